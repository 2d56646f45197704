"""Reading a session piece by piece, whether it was closed properly or not."""

import json
import weakref
import zlib
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, Any

import h5py
import numpy as np

from myofit.devices.recording import Recording
from myofit.devices.session import layout
from myofit.devices.stored import blaming, build, check_version
from myofit.dsp.arrays import Floats
from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Checkpoint, Chunk, Event, Label
from myofit.dsp.frames import Frames, frame_dtype
from myofit.dsp.stream import Channel, Stream

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_HEAD_BYTES = 1 << 13
_FRAMES_AT_ONCE = 1024
_FOR_THE_RECORD = ("gap", *layout.ANNOTATION_KINDS)
_NUMBERS = {layout.SAMPLES: "f", layout.FLOATS: "f", layout.INTEGERS: "i"}
_TEXTS = (layout.ABOUT, layout.SETUP, layout.EVENTS, layout.ANNOTATIONS, layout.LAYOUTS)
_TABLES = (layout.CHANNELS, layout.FRAMES, layout.CHECKPOINTS)


def is_session(path: Path) -> bool:
    """Whether Myofit wrote this file. True also for one that is damaged or from a newer release."""
    try:
        with path.open("rb") as raw:
            head = raw.read(_HEAD_BYTES)
            if not head.startswith(_SIGNATURE):
                return False
            if layout.FORMAT.encode() in head:
                return True
            with h5py.File(raw, "r") as file:
                return _text(file.attrs.get("format")) == layout.FORMAT
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError):
        return False


class Session(Recording):
    """Every sample number here counts from the session's first sample. Any thread may read."""

    format = layout.FORMAT
    rate_hz: float
    about: dict[str, Any]
    interrupted: bool
    """Whether it was not closed properly, or is still being recorded."""
    events: list[Event]
    """As recorded, in order. `markers` and `labels` also have the edits made since."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with blaming(path):
            raw = path.open("rb")
            if not is_session(path):
                raw.close()
                raise MyofitError(f"{path.name} is not a Myofit session. Choose a file that Myofit recorded.")
            self._open(raw)
            try:
                self._read_header()
                self._read_events()
            except BaseException:
                self.close()
                raise

    def _open(self, raw: IO[bytes]) -> None:
        """Through a file object, so that HDF5 locks neither the file nor, while it reads, other threads."""
        try:
            self._file = h5py.File(raw, "r")
        except OSError as error:
            raw.close()
            cut = "truncated" in str(error)
            raise ValueError("its end is missing" if cut else "its header cannot be read") from error
        self._close = weakref.finalize(self, _close, self._file, raw)

    def _read_header(self) -> None:
        attributes = self._file.attrs
        check_version(self.path, np.asarray(attributes.get("version")).tolist(), layout.VERSION)
        self._data = {name: self._checked(name) for name in (*_NUMBERS, *_TEXTS, *_TABLES)}
        self.channels = tuple(map(_channel, self._data[layout.CHANNELS][:]))
        self.rate_hz = Stream(float(attributes["rate_hz"]), self.channels).rate_hz
        self.samples, columns = self._data[layout.SAMPLES].shape
        if columns != len(self.channels):
            raise ValueError(f"it names {len(self.channels)} channels but holds {columns}")
        self.about = dict(layout.text_lines(self._data[layout.ABOUT])[0])
        self.interrupted = not attributes["complete"]
        if self.interrupted:
            self.notes = (f"The recording was interrupted after {self.samples / self.rate_hz:.1f} s.",)

    def _checked(self, name: str) -> h5py.Dataset:
        """A dataset of the right kind that lies within this file, and so is no larger than it."""
        if not isinstance(self._file.get(name, getlink=True), h5py.HardLink):
            raise ValueError(f"it has no {name}")
        dataset = self._file[name]
        kind = _NUMBERS.get(name, "u" if name in _TEXTS else "V")
        if (
            dataset.dtype.kind != kind
            or dataset.dtype.hasobject
            or dataset.ndim != 1 + (name == layout.SAMPLES)
        ):
            raise ValueError(f"its {name} are of the wrong type")
        if dataset.external or dataset.is_virtual or dataset.nbytes > self.path.stat().st_size:
            raise ValueError(f"it claims more {name} than it holds")
        return dataset

    def _read_events(self) -> None:
        self._setup = layout.events_from(layout.text_lines(self._data[layout.SETUP]))
        self._written = layout.events_from(layout.text_lines(self._data[layout.EVENTS]))
        self.events = self._in_order(self._written)
        index = self._data[layout.CHECKPOINTS][:]
        self._checkpoints = index[index["sample"] <= self.samples]
        if (
            self._checkpoints["sample"][:1].tolist() != [0]
            or (np.diff(self._checkpoints["sample"]) < 0).any()
        ):
            raise ValueError("its checkpoints are out of order")
        edits = self._data[layout.ANNOTATIONS][:].tobytes().splitlines()
        self.set_annotations(layout.events_from(json.loads(edits[-1])) if edits else self.events)

    def _in_order(self, events: Sequence[Event]) -> list[Event]:
        return sorted(
            (each for each in events if 0 <= each.sample <= self.samples), key=lambda each: each.sample
        )

    def set_annotations(self, events: Sequence[Event]) -> None:
        """Take `markers` and `labels` from these events. The file is not changed."""
        events = self._in_order(events)
        self.markers = [
            Event(each.sample, "marker", each.data | {"text": str(each.data.get("text", ""))})
            for each in events
            if each.kind == "marker"
        ]
        labels = (
            Label(
                str(each.data["name"]),
                each.sample,
                min(self.samples, each.sample + int(each.data["samples"])),
            )
            for each in events
            if each.kind == "label"
        )
        self.labels = [label for label in labels if label.stop > label.start]

    def read(self, start: int, stop: int) -> Floats:
        with blaming(self.path), np.errstate(invalid="ignore"):
            return self._data[layout.SAMPLES][self._cut(start) : self._cut(stop)].astype(np.float64)

    def _cut(self, sample: int) -> int:
        return min(max(int(sample), 0), self.samples)

    def frames(self, start: int = 0, stop: int | None = None) -> Frames:
        """The frames that the samples from `start` up to `stop` completed: start < sample ≤ stop."""
        return np.concatenate([np.empty(0, frame_dtype(len(self.channels))), *self.frame_blocks(start, stop)])

    def frame_blocks(self, start: int = 0, stop: int | None = None) -> Iterator[Frames]:
        """The same in pieces of bounded size. Fields are matched by name; one that the file lacks is 0."""
        with blaming(self.path):
            stored = self._data[layout.FRAMES]
            first, last = (
                bisect_right(range(len(stored)), self._cut(sample), key=lambda row: stored[row]["sample"])
                for sample in (start, self.samples if stop is None else stop)
            )
            for row in range(first, last, _FRAMES_AT_ONCE):
                found = stored[row : min(row + _FRAMES_AT_ONCE, last)]
                frames = np.zeros(len(found), frame_dtype(len(self.channels)))
                for name in self.frame_fields:
                    frames[name] = found[name]
                yield frames

    @property
    def frame_fields(self) -> list[str]:
        """The fields that both the file and this release have."""
        known = frame_dtype(len(self.channels)).names or ()
        return [name for name in self._data[layout.FRAMES].dtype.names if name in known]

    def checkpoint_before(self, sample: int) -> Checkpoint:
        """The latest one at or before `sample`. Carry on from it with `events_after`."""
        return self._checkpoint(self._checkpoint_row(sample))

    def _checkpoint(self, row: Any) -> Checkpoint:
        with blaming(self.path):
            places = json.loads(
                self._data[layout.LAYOUTS][row["layout_start"] : row["layout_stop"]].tobytes()
            )
            state = {name: layout.unpooled(self._data, **place) for name, place in places.items()}
        at = int(row["sample"])
        return Checkpoint(at, layout.fold(self._setup, self._written[: row["events"]], at), state)

    def events_after(self, checkpoint: Checkpoint) -> list[Event]:
        """What to apply after a checkpoint, which may include some events at its own sample."""
        later = self._written[self._checkpoint_row(checkpoint.sample)["events"] :]
        return self._in_order([event for event in later if event.kind not in _FOR_THE_RECORD])

    def setup_at(self, sample: int) -> dict[str, dict[str, Any]]:
        """The data of the `settings`, `calibration`, `model` and `hand` in force at a sample, by kind."""
        before = (event for event in self.events if event.sample <= sample)
        return {event.kind: event.data for event in layout.fold(self._setup, before, sample)}

    def _checkpoint_row(self, sample: int) -> Any:
        return self._checkpoints[np.searchsorted(self._checkpoints["sample"], max(sample, 0), "right") - 1]

    def items(self) -> Iterator[Chunk | Event | Checkpoint]:
        """All that it holds, starting with a checkpoint, in an order in which a writer can take it."""
        ends = [(row["sample"], row["events"]) for row in self._checkpoints[1:]] + [(self.samples, None)]
        for row, (stop, events) in zip(self._checkpoints, ends, strict=True):
            yield self._checkpoint(row)
            yield from self._in_order(self._written[row["events"] : events])
            start = int(row["sample"])
            for block in self.blocks(start, int(stop)):
                yield Chunk(block, self.frames(start, start + len(block)))
                start += len(block)

    def samples_intact(self) -> bool:
        """Whether the samples are those that were recorded, by their checksum. It reads them all."""
        with blaming(self.path):
            count, recorded = map(int, self._file.attrs["checksum"])
            checksum = 0
            for block in self.blocks(0, count):
                checksum = zlib.crc32(block.astype(self._data[layout.SAMPLES].dtype).tobytes(), checksum)
        return checksum == recorded and (count == self.samples or (self.interrupted and count < self.samples))

    def close(self) -> None:
        self._close()


def _close(file: h5py.File, raw: IO[bytes]) -> None:
    with raw:
        file.close()


def _text(value: object) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _channel(row: Any) -> Channel:
    values: dict[str, Any] = {name: _text(row[name]) for name in ("name", "role", "kind", "unit")}
    limits = [float(row["lowest"]), float(row["highest"])]
    values |= {"scale": float(row["scale"]), "offset": float(row["offset"])}
    return build(Channel, values | {"limits": None if np.isnan(limits).any() else limits}, "channel")
