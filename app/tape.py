"""What a live run has lately produced, kept so that a recording can begin in the past."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

from myofit.app.history import History
from myofit.app.recorder import Recorder
from myofit.devices.session.writer import Item
from myofit.dsp.arrays import Array
from myofit.dsp.events import Checkpoint, Chunk, Event

PAST_S = 30


class _Step(NamedTuple):
    """A chunk without its counts, which the history has."""

    samples: int
    frames: Array


class Tape:
    """The items since a checkpoint PAST_S old, or less at the highest rates. They also go to any recorder."""

    def __init__(self, start: Checkpoint, history: History) -> None:
        self.recorder: Recorder | None = None
        self.listeners: list[Callable[[Item], None]] = []
        self._history = history
        self._past = round(PAST_S * history.stream.rate_hz)
        self._first = self._end = start.sample
        self._stretches: deque[tuple[Checkpoint, list[_Step | Event]]] = deque([(start, [])])
        self._awaiting_file: list[Item] | None = None
        self._lock = threading.Lock()

    def put(self, item: Item) -> None:
        """A chunk must be in the history already."""
        for listener in tuple(self.listeners):
            listener(item)
        with self._lock:
            if isinstance(item, Checkpoint) and item.sample == self._stretches[-1][0].sample:
                return
            if self.recorder:
                self.recorder.put(item)
            if self._awaiting_file is not None:
                self._awaiting_file.append(item)
            if isinstance(item, Chunk):
                self._end += len(item.counts)
                self._stretches[-1][1].append(_Step(len(item.counts), item.frames))
            elif isinstance(item, Checkpoint):
                self._stretches.append((item, []))
                while self._stretches[1][0].sample <= item.sample - self._past:
                    self._stretches.popleft()
            else:
                self._stretches[-1][1].append(item)

    def record(self, start_by: int, create: Callable[[Checkpoint], Recorder]) -> Recorder:
        """Record from the last checkpoint at or before a sample, or else from the oldest.

        The file is created outside the lock, so that the control thread does not wait for the disk.
        """
        with self._lock:
            start, *items = self._since(start_by)
            self._awaiting_file = items
        assert isinstance(start, Checkpoint)
        try:
            recorder = create(start)
            with self._lock:
                for item in items:
                    recorder.put(item)
                self.recorder = recorder
        finally:
            with self._lock:
                self._awaiting_file = None
        return recorder

    def stop_recording(self) -> Recorder | None:
        """Finish the recording, if there is one."""
        with self._lock:
            recorder, self.recorder = self.recorder, None
        if recorder:
            recorder.close()
        return recorder

    def _since(self, start_by: int) -> Iterator[Item]:
        """From a checkpoint whose counts are all still there."""
        marks = [mark.sample for mark, _ in self._stretches]
        start = max((sample for sample in marks if sample <= start_by), default=marks[0])
        counts = self._history.compact_counts(start - self._first, self._end - self._first)
        oldest = self._end - len(counts)
        for mark, items in self._stretches:
            if (at := mark.sample - oldest) < 0:
                continue
            yield mark
            for item in items:
                if isinstance(item, _Step):
                    yield Chunk(counts[at : at + item.samples], item.frames)
                    at += item.samples
                else:
                    yield item
