"""A gesture model on disk: a NumPy archive of plain arrays, with the examples that taught it."""

import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from myofit.devices.atomic import writing
from myofit.devices.stored import blaming, build, check_version
from myofit.dsp.errors import MyofitError
from myofit.dsp.gestures.examples import Examples, Repetition
from myofit.dsp.gestures.model import VERSION, Model
from myofit.dsp.stream import Stream

FORMAT = "Myofit gesture model"
_ZIP = b"PK\x03\x04"
_ARRAYS = "model/"


def save_model(model: Model, path: Path, examples: Examples | None = None, overwrite: bool = False) -> None:
    """The examples are what lets the model be recalibrated without forgetting them."""
    heading = {"format": FORMAT, **model.heading()}
    arrays: dict[str, Any] = {_ARRAYS + name: array for name, array in model.arrays.items()}
    if examples:
        heading["stream"] = examples.stream.to_dict()
        heading["repetitions"] = [
            {"gesture": each.gesture, "rows": len(each.samples), "lead": each.lead, "weight": each.weight}
            for each in examples.repetitions
        ]
        arrays["samples"] = np.concatenate([each.samples for each in examples.repetitions], dtype=np.float32)
        arrays["lost"] = np.concatenate([each.lost for each in examples.repetitions])
    with writing(path, overwrite) as scratch, scratch.open("wb") as file:  # given a name, NumPy adds .npz
        np.savez_compressed(file, heading=np.array(json.dumps(heading)), **arrays)


def is_model_file(path: Path) -> bool:
    """Whether it starts as a model does. Only loading tells whether it is whole."""
    with blaming(path), path.open("rb") as file:
        return file.read(len(_ZIP)) == _ZIP


def load_model(path: Path) -> Model:
    with _opened(path) as (heading, archive):
        names = [name for name in archive.files if name.startswith(_ARRAYS)]
        return Model.assemble(heading, {name[len(_ARRAYS) :]: archive[name].astype(float) for name in names})


def load_examples(path: Path) -> Examples | None:
    """The examples that taught the model, if they were saved with it."""
    with _opened(path) as (heading, archive):
        if "repetitions" not in heading:
            return None
        stream, listed = build(Stream, heading["stream"], "stream"), heading["repetitions"]
        samples, lost = archive["samples"].astype(float), archive["lost"].astype(bool)
        stops = np.cumsum([each["rows"] for each in listed])
        shapes = (stops[-1], len(heading["channels"])), (stops[-1],)
        if (samples.shape, lost.shape) != shapes or not np.isfinite(samples).all():
            raise ValueError("its examples are not as it lists them")
        pieces = zip(listed, np.split(samples, stops[:-1]), np.split(lost, stops[:-1]), strict=True)
        repetitions = (
            Repetition(str(each["gesture"]), rows, flags, int(each["lead"]), float(each["weight"]))
            for each, rows, flags in pieces
        )
        return Examples(stream, tuple(repetitions))


@contextmanager
def _opened(path: Path) -> Iterator[tuple[dict[str, Any], Any]]:
    foreign = MyofitError(f"{path.name} is not a {FORMAT}. Choose a file that `myofit train` wrote.")
    if not is_model_file(path):
        raise foreign
    with blaming(path), path.open("rb") as file:
        try:
            with np.load(file, allow_pickle=False) as archive:
                heading = json.loads(str(archive["heading"])) if "heading" in archive else {}
                if heading.get("format") != FORMAT:
                    raise foreign
                check_version(path, heading.get("version"), VERSION)
                yield heading, archive
        except (zipfile.BadZipFile, zlib.error, EOFError) as error:
            raise ValueError("it is cut short, or has been changed") from error
