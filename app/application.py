"""What must hold for the whole process."""

import gc
import sys
import threading

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QWindow
from PySide6.QtWidgets import QApplication

from myofit.app import log
from myofit.app.window import MainWindow

_COLLECT_MS = 1000
_FULL_COLLECTION_EVERY = 60


class Supervisor(QObject):
    """Keeps the hand safe whatever the window is doing.

    Esc stops a real hand even from a dialog or a menu, and so does an unexpected error. Garbage is collected
    here, on the window's thread: Qt objects must not die on another, and control must not pause for it.
    """

    _thread_failed = Signal(object)

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._collections = window, 0
        self._old_hooks = sys.excepthook, threading.excepthook
        sys.excepthook = lambda kind, error, trace: self._unexpected(error)
        threading.excepthook = lambda failure: self._thread_failed.emit(failure.exc_value)
        self._thread_failed.connect(self._unexpected, Qt.ConnectionType.QueuedConnection)
        gc.disable()
        timer = QTimer(self, interval=_COLLECT_MS)
        timer.timeout.connect(self._collect)
        timer.start()
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusWindowChanged.connect(self._watch)

    def close(self) -> None:
        sys.excepthook, threading.excepthook = self._old_hooks
        gc.unfreeze()
        gc.enable()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape and self._window.bench.guard:
            self._window.top_bar.stop_hand()
        return False

    def _watch(self, window: QWindow | None) -> None:
        if window:
            window.installEventFilter(self)

    def _collect(self) -> None:
        guard = self._window.bench.guard
        if self._collections == 0:
            gc.freeze()  # what the start left behind stays for good, and need not be searched again
        self._collections += 1
        full = self._collections % _FULL_COLLECTION_EVERY == 0 and not (guard and guard.armed)
        gc.collect(2 if full else 1)

    def _unexpected(self, error: BaseException) -> None:
        bench = self._window.bench
        if guard := bench.guard:
            guard.stop("An unexpected error occurred.")
        if isinstance(error, KeyboardInterrupt):
            QApplication.exit(130)
            return
        kept = " The recording goes on." * bench.recording
        bench.tell(f"{log.unexpected(error)}{' The hand is stopped.' * bool(guard)}{kept}", "bad")
