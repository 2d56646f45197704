"""Writing a session: samples, frames, events and the engine's state, appended as they come."""

import zlib
from collections import Counter, defaultdict
from contextlib import suppress
from importlib.metadata import version
from io import BytesIO
from pathlib import Path
from typing import Any, Self, TypeAlias

import h5py
import numpy as np

from myofit.devices.atomic import writing
from myofit.devices.session import layout
from myofit.devices.session.appending import Appender
from myofit.devices.session.disk import Disk
from myofit.dsp.arrays import Array
from myofit.dsp.events import Checkpoint, Chunk, Event
from myofit.dsp.frames import frame_dtype
from myofit.dsp.stream import Stream

Item: TypeAlias = Chunk | Event | Checkpoint

_CHUNK_BYTES = 1 << 15
_TEXT_CHUNK_BYTES = 1 << 12
_BATCH_BYTES = 1 << 19  # h5py stops all other threads while it copies this much


class SessionWriter:
    """Takes items in order and in the engine's sample numbers; the file counts from `start`.

    From the moment that it exists the file opens, as interrupted until `close` has succeeded.
    """

    def __init__(
        self, path: Path, stream: Stream, start: Checkpoint, about: dict[str, Any], overwrite: bool = False
    ) -> None:
        self.path = path
        self.samples = 0
        """How many samples it has been given."""
        self._first = start.sample
        self._sample_type = layout.sample_type(stream)
        self._waiting: defaultdict[str, list[Array]] = defaultdict(list)
        self._waiting_bytes = 0
        self._lengths: Counter[str] = Counter()
        self._events = 0
        self._checksum = 0
        self._add_checkpoint(start)
        image = BytesIO()
        with h5py.File(image, "w") as file:
            _describe(file, stream, start, about)
            self._create_datasets(file, len(stream.channels))
        if overwrite:
            with suppress(OSError):
                Disk(path).close()  # refuses one that is still being recorded, which would go on unseen
        with writing(path, overwrite) as scratch:
            scratch.write_bytes(image.getbuffer())
        self._appender: Appender | None = Appender(path)

    def _create_datasets(self, file: h5py.File, channels: int) -> None:
        """The samples come first, so their count is the last thing that a flush changes."""
        rows = {
            layout.SAMPLES: np.empty((0, channels), self._sample_type),
            layout.FRAMES: np.empty(0, frame_dtype(channels)),
            layout.CHECKPOINTS: np.empty(0, layout.CHECKPOINT_ROW),
            layout.FLOATS: np.empty(0, "<f8"),
            layout.INTEGERS: np.empty(0, "<i8"),
        } | dict.fromkeys((layout.LAYOUTS, layout.EVENTS, layout.ANNOTATIONS), np.empty(0, np.uint8))
        for name, empty in rows.items():
            width = empty.shape[1:]
            budget = (
                _CHUNK_BYTES if name in (layout.SAMPLES, layout.FRAMES, layout.FLOATS) else _TEXT_CHUNK_BYTES
            )
            chunk_rows = budget // (empty.itemsize * int(np.prod(width)))
            data = np.concatenate([empty, *self._waiting.pop(name, [])])
            file.create_dataset(name, data=data, maxshape=(None, *width), chunks=(chunk_rows, *width))

    def write(self, item: Item) -> None:
        if isinstance(item, Event):
            self._add(layout.EVENTS, layout.text_bytes(self._shifted(item)))
            self._events += 1
        elif isinstance(item, Checkpoint):
            self._add_checkpoint(item)
        else:
            self._add_chunk(item)

    def _shifted(self, event: Event) -> Event:
        return Event(max(0, int(event.sample) - self._first), event.kind, event.data)

    def _add(self, name: str, rows: Array) -> None:
        if len(rows):
            self._waiting[name].append(rows)
            self._waiting_bytes += rows.nbytes
            self._lengths[name] += len(rows)

    def _add_chunk(self, chunk: Chunk) -> None:
        if len(chunk.frames):
            frames = chunk.frames.copy()
            frames["sample"] -= self._first
            self._add(layout.FRAMES, frames)
        rows = _BATCH_BYTES // (self._sample_type.itemsize * chunk.counts.shape[1])
        for first in range(0, len(chunk.counts), rows):
            counts = chunk.counts[first : first + rows].astype(self._sample_type, order="C")
            self._add(layout.SAMPLES, counts)
            self._checksum = zlib.crc32(counts.data, self._checksum)
            self.samples += len(counts)
            if self._waiting_bytes >= _BATCH_BYTES:
                self._commit(durable=False)

    def _add_checkpoint(self, checkpoint: Checkpoint) -> None:
        """Its `setup` is left out: the reader rebuilds that from the first one's and the events since."""
        places = {}
        for name, array in checkpoint.state.items():
            pool = layout.pool_of(array.dtype)
            places[name] = {"dtype": array.dtype.name, "shape": array.shape, "start": self._lengths[pool]}
            self._add(pool, layout.pooled(array))
        start = self._lengths[layout.LAYOUTS]
        self._add(layout.LAYOUTS, layout.text_bytes(places))
        row = (checkpoint.sample - self._first, self._events, start, self._lengths[layout.LAYOUTS])
        self._add(layout.CHECKPOINTS, np.array([row], layout.CHECKPOINT_ROW))

    def flush(self) -> None:
        """Put all that was written so far beyond the reach of a crash."""
        if self._waiting:
            self._commit(durable=True)

    def _commit(self, durable: bool) -> None:
        appender, self._appender = self._appender, None  # given back only if all goes well
        if appender is None:
            raise ValueError(f"{self.path.name} is closed")
        try:
            for name, pieces in self._waiting.items():
                appender.append(name, _joined(pieces))
            appender.file.attrs.modify("checksum", [self.samples, self._checksum])
            appender.commit(durable)
        except BaseException:
            appender.close()
            raise
        self._waiting.clear()
        self._waiting_bytes = 0
        self._appender = appender

    def close(self, complete: bool = True) -> None:
        """Harmless to repeat. After a failed write the session stays marked as interrupted."""
        if self._appender is None:
            return
        self.flush()
        appender, self._appender = self._appender, None
        try:
            appender.file.attrs.modify("complete", int(complete))
            appender.commit()
            appender.sync()
        finally:
            appender.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *details: object) -> None:
        self.close(complete=failure is None)


def _joined(pieces: list[Array]) -> Array:
    """`np.concatenate`, which is slow on many small structured arrays."""
    return np.frombuffer(b"".join(map(np.ndarray.tobytes, pieces)), pieces[0].dtype).reshape(
        -1, *pieces[0].shape[1:]
    )


def _describe(file: h5py.File, stream: Stream, start: Checkpoint, about: dict[str, Any]) -> None:
    """What never changes, and the two attributes that do. No text has variable length: HDF5 keeps
    such text in a heap, on which it can hang if the file is damaged."""
    file.attrs["format"] = np.bytes_(layout.FORMAT)
    file.attrs["version"] = layout.VERSION
    file.attrs["written_by"] = np.bytes_(f"Myofit {version('myofit')}")
    file.attrs["rate_hz"] = float(stream.rate_hz)
    file.attrs["complete"] = 0
    file.attrs["checksum"] = [0, 0]
    file[layout.CHANNELS] = _channel_table(stream)
    file[layout.ABOUT] = layout.text_bytes(about)
    lines = [layout.text_bytes(Event(0, event.kind, event.data)) for event in start.setup]
    file[layout.SETUP] = np.concatenate([np.empty(0, np.uint8), *lines])


def _channel_table(stream: Stream) -> Array:
    texts = {
        name: [getattr(channel, name).encode(errors="replace") for channel in stream.channels]
        for name in ("name", "role", "kind", "unit")
    }
    numbers = [(each.scale, each.offset, *(each.limits or (np.nan, np.nan))) for each in stream.channels]
    row_type = [(name, h5py.string_dtype(length=max(1, *map(len, column)))) for name, column in texts.items()]
    row_type += [(name, "<f8") for name in ("scale", "offset", "lowest", "highest")]
    return np.array(
        [(*words, *values) for *words, values in zip(*texts.values(), numbers, strict=True)], row_type
    )
