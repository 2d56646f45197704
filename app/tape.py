"""What a live run has lately produced, kept so that a recording can begin in the past."""

import threading
from collections import deque
from collections.abc import Callable
from itertools import chain, islice

from myofit.app.history import MOST_VALUES
from myofit.app.recorder import Recorder
from myofit.devices.session.writer import Item
from myofit.dsp.events import Checkpoint
from myofit.dsp.stream import Stream

PAST_S = 30


class Tape:
    """The items since a checkpoint PAST_S old, or less at the highest rates. They also go to any recorder."""

    def __init__(self, start: Checkpoint, stream: Stream) -> None:
        self.recorder: Recorder | None = None
        self.listeners: list[Callable[[Item], None]] = []
        self._past = min(round(PAST_S * stream.rate_hz), MOST_VALUES // len(stream.channels))
        self._creating = False
        self._stretches: deque[tuple[Checkpoint, list[Item]]] = deque([(start, [])])
        self._lock = threading.Lock()

    def put(self, item: Item) -> None:
        for listener in tuple(self.listeners):
            listener(item)
        with self._lock:
            if isinstance(item, Checkpoint) and item.sample == self._stretches[-1][0].sample:
                return
            if self.recorder:
                self.recorder.put(item)
            if not isinstance(item, Checkpoint):
                self._stretches[-1][1].append(item)
                return
            self._stretches.append((item, []))
            while not self._creating and self._stretches[1][0].sample <= item.sample - self._past:
                self._stretches.popleft()

    def record(self, start_by: int, create: Callable[[Checkpoint], Recorder]) -> Recorder:
        """Record from the last checkpoint at or before a sample, or else from the oldest.

        The file is created outside the lock, so that the control thread does not wait for the disk.
        """
        with self._lock:
            early = [stretch for stretch in self._stretches if stretch[0].sample <= start_by]
            start = (early[-1] if early else self._stretches[0])[0]
            self._creating = True
        try:
            recorder = create(start)
            with self._lock:
                kept = [(mark, *items) for mark, items in self._stretches if mark.sample >= start.sample]
                for item in islice(chain(*kept), 1, None):
                    recorder.put(item)
                self.recorder = recorder
        finally:
            self._creating = False
        return recorder

    def stop_recording(self) -> Recorder | None:
        """Finish the recording, if there is one."""
        with self._lock:
            recorder, self.recorder = self.recorder, None
        if recorder:
            recorder.close()
        return recorder
