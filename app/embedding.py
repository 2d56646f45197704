"""Writing an engine out as C: the sources in resources/embed, and two headers of its constants."""

import textwrap
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from myofit.devices.atomic import check_free, writing
from myofit.dsp.embedding import constants
from myofit.dsp.engine import Engine
from myofit.dsp.errors import MyofitError

_HEADING = (
    "/* Written by `myofit embed`. To change a value, change the profile or the model and run it again. */"
)
_LINE_LENGTH = 110


def write_c(engine: Engine, folder: Path, overwrite: bool = False) -> list[str]:
    """Write every file or none, and give their names. The engine must not have run yet."""
    sources = files("myofit.resources").joinpath("embed").iterdir()
    texts = {each.name: each.read_text("ascii") for each in sources if each.name.endswith((".c", ".h"))}
    texts["myofit_config.h"] = _header("MYOFIT_CONFIG_H", _config(engine))
    texts["myofit_constants.h"] = _header(
        "MYOFIT_CONSTANTS_H", [_declared(name, value) for name, value in constants(engine).items()]
    )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise MyofitError(f"Could not make the folder {folder}: {error.strerror}. Choose another.") from error
    for name in texts:
        check_free(folder / name, overwrite)
    for name, text in texts.items():
        with writing(folder / name, overwrite) as scratch:
            scratch.write_text(text, encoding="ascii")
    return sorted(texts)


def _header(guard: str, lines: Sequence[str]) -> str:
    return "\n".join([_HEADING, f"#ifndef {guard}", f"#define {guard}", "", *lines, "", "#endif", ""])


def _config(engine: Engine) -> list[str]:
    stream, gestures = engine.stream, engine.model.gestures if engine.model else ()
    values = {
        "RATE_HZ": repr(float(stream.rate_hz)),
        "CHANNELS": len(stream.channels),
        "CHANNEL_NAMES": _strings([channel.name for channel in stream.channels]),
        "HAS_CONTROL": int(engine.calibration is not None),
        "GESTURES": len(gestures),
        "GESTURE_NAMES": _strings(gestures),
    }
    return [f"#define MYOFIT_{name} {value}" for name, value in values.items()]


def _strings(names: Sequence[str]) -> str:
    """An initialiser in which no name, whatever it holds, can be read as C."""

    def escaped(byte: int) -> str:
        return chr(byte) if byte < 128 and (chr(byte).isalnum() or chr(byte) in " _-.") else f"\\{byte:03o}"

    return "{" + ", ".join(f'"{"".join(map(escaped, name.encode()))}"' for name in names) + "}"


def _declared(name: str, value: Any) -> str:
    array = np.asarray(value)
    whole = array.dtype.kind in "bi"
    if not whole and not np.isfinite(array).all():
        raise MyofitError(f"The constant {name} is not a number. Calibrate, or train the model, again.")
    if not array.ndim:
        return f"#define {name} {int(array)}" if whole else f"#define {name} ((real){float(array)!r})"
    if not len(array):  # C has no empty arrays
        array = np.zeros((1, *array.shape[1:]))
    shape = "".join(f"[{size}]" for size in array.shape)
    numbers = str(array.astype(int if whole else float).tolist()).replace("[", "{").replace("]", "}")
    line = f"static const {'signed char' if whole else 'real'} {name}{shape} = {numbers};"
    return textwrap.fill(line, _LINE_LENGTH, subsequent_indent="    ", break_on_hyphens=False)
