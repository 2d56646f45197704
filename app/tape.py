"""What a live run has lately produced, kept so that a recording can begin in the past."""

import threading
from collections import deque
from collections.abc import Callable

from myofit.app.recorder import Recorder
from myofit.devices.session.writer import Item
from myofit.dsp.events import Checkpoint

PAST_S = 30


class Tape:
    """The items since a checkpoint at least PAST_S old. They also go to the recorder, if there is one."""

    def __init__(self, start: Checkpoint, rate_hz: float) -> None:
        self.recorder: Recorder | None = None
        self.listeners: list[Callable[[Item], None]] = []
        self._past = round(PAST_S * rate_hz)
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
            while self._stretches[1][0].sample <= item.sample - self._past:
                self._stretches.popleft()

    def record(self, start_by: int, create: Callable[[Checkpoint], Recorder]) -> Recorder:
        """Record from the last checkpoint at or before a sample, or else from the oldest.

        The file is created outside the lock, so that the control thread does not wait for the disk.
        """
        with self._lock:
            early = [stretch for stretch in self._stretches if stretch[0].sample <= start_by]
            start, first_items = early[-1] if early else self._stretches[0]
        recorder = create(start)
        with self._lock:
            for item in first_items:
                recorder.put(item)
            for checkpoint, items in self._stretches:
                if checkpoint.sample > start.sample:
                    for item in (checkpoint, *items):
                        recorder.put(item)
            self.recorder = recorder
        return recorder

    def stop_recording(self) -> Recorder | None:
        """Finish the recording, if there is one."""
        with self._lock:
            recorder, self.recorder = self.recorder, None
        if recorder:
            recorder.close()
        return recorder
