"""The recent past of a live run. The control thread adds to it, and any thread reads copies."""

import threading
from bisect import bisect_right
from collections import deque

import numpy as np

from myofit.dsp.arrays import Array, Floats
from myofit.dsp.conditioning import decimation
from myofit.dsp.events import Event
from myofit.dsp.frames import Edge, Excerpt, Frames, Output, frame_dtype
from myofit.dsp.ring import Ring
from myofit.dsp.stream import Stream

SECONDS = 32
_COUNTS_S = 41  # a recording of the last 30 s begins at a checkpoint up to 10 s older
_MOST_VALUES = 1 << 23
_FRAMES = 1 << 13
_MARKS = 2000


class History:
    """Samples are numbered from the start of the run. What is asked for is cut to what is still here."""

    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        self._step = decimation(stream.rate_hz)
        channels = len(stream.channels)
        self.capacity = min(round(_COUNTS_S * stream.rate_hz), _MOST_VALUES // channels)
        """How many samples are kept as counts."""
        self._counts = Ring(self.capacity, (channels,), np.float32)
        rows = min(round(SECONDS * stream.rate_hz), self.capacity)
        self._filtered = Ring(rows // self._step, (channels,), np.float32)
        self._frames = Ring(_FRAMES, (), frame_dtype(channels))
        self._edges: deque[Edge] = deque(maxlen=_MARKS)
        self._markers: deque[Event] = deque(maxlen=_MARKS)
        self._lock = threading.Lock()

    @property
    def end(self) -> int:
        """How many samples have arrived."""
        return self._counts.stop

    def add(self, counts: Array, output: Output) -> None:
        with self._lock:
            self._counts.widen(counts.dtype)
            self._counts.add(counts)
            self._filtered.add(output.filtered)
            self._frames.add(output.frames)
            self._edges.extend(output.edges)

    def mark(self, event: Event) -> None:
        with self._lock:
            self._markers.append(event)

    def counts(self, start: int, stop: int) -> Floats:
        return self.compact_counts(start, stop).astype(float, copy=False)

    def compact_counts(self, start: int, stop: int) -> Array:
        """The same values, in single precision if that holds them."""
        with self._lock:
            return self._counts.read(start, stop)

    def last_counts(self, seconds: float) -> Array:
        """Compact, too."""
        end = self.end
        return self.compact_counts(end - round(seconds * self.stream.rate_hz), end)

    def frames(self, start: int, stop: int) -> Frames:
        """The frames with start < sample ≤ stop."""
        with self._lock:
            ring = self._frames
            rows = range(ring.start, ring.stop)
            first, last = (
                bisect_right(rows, at, key=lambda row: int(ring[row]["sample"])) for at in (start, stop)
            )
            return ring.read(ring.start + first, ring.start + last)

    def last_frame(self) -> Frames | None:
        with self._lock:
            return self._frames[self._frames.stop - 1].copy() if self._frames.stop else None

    def edges(self) -> list[Edge]:
        with self._lock:
            return list(self._edges)

    def excerpt(self, start: int, stop: int) -> Excerpt:
        frames = self.frames(start, stop)
        with self._lock:
            first = max(start // self._step, self._filtered.start)
            filtered = self._filtered.read(first, stop // self._step)
            edges, markers = list(self._edges), list(self._markers)
        return Excerpt(
            frames,
            filtered,
            first * self._step,
            self._step,
            [edge for edge in edges if start <= edge.sample <= stop],
            [marker for marker in markers if start <= marker.sample <= stop],
        )
