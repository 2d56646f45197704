"""Recording on a thread of its own, so that the disk never holds up control."""

import atexit
import logging
import threading
import time
from collections import deque
from pathlib import Path
from typing import Any

from myofit.devices.session.writer import Item, SessionWriter
from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Checkpoint, Chunk
from myofit.dsp.stream import Stream

FLUSH_S = 0.4
_MOST_WAITING_BYTES = 1 << 27
_STALLED = (
    "Recording has stopped, as the drive does not keep up. "
    "What came before is written once it answers, and Myofit waits for that before it ends."
)


class Recorder:
    """Creates the session at once, or raises MyofitError. A later failure ends it and sets `error`."""

    def __init__(
        self, path: Path, stream: Stream, start: Checkpoint, about: dict[str, Any], overwrite: bool = False
    ) -> None:
        self.path = path
        self.error = ""
        """Why recording has stopped, for the user; empty while all is well."""
        self._writer = SessionWriter(path, stream, start, about, overwrite)
        self._queue: deque[Item] = deque()
        self._queued_bytes = self._taken_bytes = 0
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)
        self._thread.start()

    @property
    def samples(self) -> int:
        """How many samples have been taken off the queue; after `close`, the session's length."""
        return self._writer.samples

    def put(self, item: Item) -> None:
        """Never blocks. The item's arrays must not be changed afterwards."""
        if self.error or self._closing.is_set():
            return
        self._queue.append(item)
        self._queued_bytes += _size(item)
        if self._queued_bytes - self._taken_bytes > _MOST_WAITING_BYTES:
            self.error = _STALLED
            self._closing.set()
            atexit.register(self._thread.join)

    def close(self) -> None:
        """Write what is queued and finish the session. Harmless to repeat; see `error` afterwards."""
        self._closing.set()
        if self.error != _STALLED:
            self._thread.join()

    def _run(self) -> None:
        try:
            with self._writer:
                closing, due = False, time.monotonic()
                while not closing:
                    closing = self._closing.wait(due - time.monotonic())
                    due = time.monotonic() + FLUSH_S
                    for _ in range(len(self._queue)):
                        item = self._queue.popleft()
                        self._writer.write(item)
                        self._taken_bytes += _size(item)
                    self._writer.flush()
        except MyofitError as error:
            self.error = f"Recording has stopped. {error}"
        except Exception as error:
            logging.getLogger(__name__).exception("The recorder failed")
            self.error = (
                f"Recording has stopped after an unexpected error: {error}. What was written is kept."
            )
        self._queue.clear()


def _size(item: Item) -> int:
    return item.counts.nbytes + item.frames.nbytes if isinstance(item, Chunk) else 0
