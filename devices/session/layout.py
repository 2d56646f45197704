"""What a session file holds, and how events and states are laid out in it. See docs/sessions.md."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

import h5py
import numpy as np

from myofit.devices.stored import build
from myofit.dsp.arrays import Array
from myofit.dsp.events import Event
from myofit.dsp.stream import Stream

FORMAT = "Myofit session"
VERSION = 1

SAMPLES = "samples"
FRAMES = "frames"
EVENTS = "events"
ANNOTATIONS = "annotations"
SETUP = "setup"
ABOUT = "about"
CHANNELS = "channels"
CHECKPOINTS = "checkpoints/index"
LAYOUTS = "checkpoints/layouts"
FLOATS = "checkpoints/floats"
INTEGERS = "checkpoints/integers"

CHECKPOINT_ROW = np.dtype([(name, "<i8") for name in ("sample", "events", "layout_start", "layout_stop")])
ANNOTATION_KINDS = ("marker", "label")

_EXACT_IN_FLOAT32 = 1 << 24


def sample_type(stream: Stream) -> np.dtype:
    """The smallest type that holds every count exactly, and NaN."""
    small = all(each.limits and max(map(abs, each.limits)) <= _EXACT_IN_FLOAT32 for each in stream.channels)
    return np.dtype("<f4" if small else "<f8")


def text_bytes(value: Any) -> Array:
    """One line of ASCII JSON. It is encoded piece by piece, so that a large model lets other threads run."""
    line = "".join(json.JSONEncoder(separators=(",", ":"), default=_plain).iterencode(value))
    return np.frombuffer(f"{line}\n".encode("ascii"), np.uint8)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    return vars(value) if isinstance(value, Event) else str(value)


def text_lines(dataset: h5py.Dataset) -> list[Any]:
    return [json.loads(line) for line in dataset[:].tobytes().splitlines()]


def events_from(lines: Iterable[Any]) -> list[Event]:
    events = []
    for line in lines:
        sample, kind, data = line["sample"], line["kind"], line["data"]
        events.append(
            Event(build(int, sample, "an event's sample"), build(str, kind, "its kind"), dict(data))
        )
    return events


def fold(setup: Iterable[Event], events: Iterable[Event], sample: int) -> tuple[Event, ...]:
    """The events that set an engine up as `setup` followed by `events` left it."""
    folded = {event.kind: event.data for event in setup}
    for event in events:
        if event.kind in ("settings", "hand"):
            folded[event.kind] = folded.get(event.kind, {}) | event.data
        elif event.kind in ("calibration", "model"):
            folded[event.kind] = event.data
    return tuple(Event(sample, kind, data) for kind, data in folded.items())


def pool_of(dtype: np.dtype) -> str:
    return FLOATS if dtype.kind in "fc" else INTEGERS


def pooled(array: Array) -> Array:
    """An array's values as its pool holds them; a complex number takes two places."""
    flat = np.ravel(array)
    if flat.dtype.kind == "c":
        return flat.astype(np.complex128).view(np.float64)
    return flat.astype(np.float64 if flat.dtype.kind == "f" else np.int64)


def unpooled(pools: Mapping[str, h5py.Dataset], dtype: str, shape: list[int], start: int) -> Array:
    kind = np.dtype(dtype)
    if kind.kind not in "biufc":
        raise ValueError(f"a state is of type {dtype}")
    values = pools[pool_of(kind)][start : start + math.prod(shape) * (2 if kind.kind == "c" else 1)]
    return np.array(values.view(np.complex128) if kind.kind == "c" else values).astype(kind).reshape(shape)
