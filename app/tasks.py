"""Long work, off the window's thread."""

import threading
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from myofit.app import log
from myofit.devices.formats.contents import Progress
from myofit.dsp.errors import MyofitError

_POLL_MS = 25


class _Cancelled(BaseException):
    pass


class Task(QObject):
    """Runs `work(progress)` at once. Its signals come on the window's thread, and not after `cancel`."""

    progressed = Signal(float)
    done = Signal(object)
    failed = Signal(str)

    def __init__(
        self, parent: QObject, work: Callable[[Progress], Any], discard: Callable[[Any], None] | None = None
    ) -> None:
        """`discard` is given a result that nobody wants any more, so that it can be closed."""
        super().__init__(parent)
        self.running = True
        self._job = job = _Job(work, discard)
        self.destroyed.connect(lambda: job.cancel())
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)
        self._timer.start()

    def cancel(self, wait: bool = False) -> None:
        if self.running:
            self._job.cancel()
            self._end()
        if wait:
            self._job.thread.join()

    def _poll(self) -> None:
        job = self._job
        if job.thread.is_alive():
            self.progressed.emit(job.share)
            return
        self._end()
        if job.error:
            self.failed.emit(job.error)
        else:
            self.done.emit(job.take())

    def _end(self) -> None:
        self.running = False
        self._timer.stop()
        self.deleteLater()


class _Job:
    """The thread's side of a task. It holds no Qt object, as those must not die on this thread."""

    def __init__(self, work: Callable[[Progress], Any], discard: Callable[[Any], None] | None) -> None:
        self.share, self.error = 0.0, ""
        self._work, self._discard = work, discard
        self._results: list[Any] = []
        self._cancelled = False
        self.thread = threading.Thread(target=self._run, name="task", daemon=True)
        self.thread.start()

    def take(self) -> Any:
        return self._results.pop()

    def cancel(self) -> None:
        self._cancelled = True
        try:
            result = self._results.pop()
        except IndexError:
            return
        if self._discard:
            self._discard(result)

    def _progress(self, share: float) -> None:
        if self._cancelled:
            raise _Cancelled
        self.share = share

    def _run(self) -> None:
        try:
            self._results.append(self._work(self._progress))
        except _Cancelled:
            return
        except MyofitError as error:
            self.error = str(error)
        except Exception as error:
            self.error = log.unexpected(error)
        if self._cancelled:
            self.cancel()
