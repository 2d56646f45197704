"""Fetching the part of a session that is in view, off the window's thread."""

from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from myofit.app.replay import WhatIf, as_recorded
from myofit.app.tasks import Progress, Task
from myofit.devices.session.reader import Session
from myofit.dsp.frames import Excerpt, Frames

_LEAST_S, _BEFORE_S = 20, 1


class Stretch(NamedTuple):
    start: int
    stop: int
    what_if: WhatIf | None
    excerpt: Excerpt
    recorded: Frames | None
    """Beside a What if."""
    exact: bool


class ReplayFeed(QObject):
    """Only the latest wish counts. A first picture is let finish, so that traces follow a moving slider."""

    arrived = Signal()
    failed = Signal(str)

    def __init__(self, parent: QObject, session: Session) -> None:
        super().__init__(parent)
        self.stretch: Stretch | None = None
        self._session = session
        self._task: Task | None = None
        self._refining = False
        self._wanted: tuple[int, int, WhatIf | None] = (0, 0, None)

    @property
    def current(self) -> bool:
        """Whether `stretch` answers the latest wish."""
        start, stop, what_if = self._wanted
        have = self.stretch
        return bool(have and have.what_if is what_if and have.start <= start and stop <= have.stop)

    def want(self, start: int, stop: int, what_if: WhatIf | None) -> None:
        self._wanted = start, min(stop, self._session.samples), what_if
        if not self.current and (self._task is None or self._refining):
            self.stop()
            self._fetch(refining=False)

    def stop(self) -> None:
        if self._task:
            self._task.cancel(wait=True)
            self._task = None

    def _fetch(self, refining: bool) -> None:
        session, (start, stop, what_if) = self._session, self._wanted
        start = max(0, start - round(_BEFORE_S * session.rate_hz))
        stop = min(max(stop, start + round(_LEAST_S * session.rate_hz)), session.samples)
        if refining and self.stretch:
            start, stop = self.stretch.start, self.stretch.stop

        def work(progress: Progress) -> Stretch:
            if what_if is None:
                return Stretch(start, stop, None, as_recorded(session, start, stop, progress), None, True)
            exact = refining or what_if.is_near(start)
            excerpt = (what_if.exact if exact else what_if.estimate)(start, stop, progress)
            return Stretch(start, stop, what_if, excerpt, session.frames(start, stop), exact)

        self._task, self._refining = Task(self, work), refining
        self._task.done.connect(self._take)
        self._task.failed.connect(self._fail)

    def _take(self, stretch: Stretch) -> None:
        self.stretch, self._task = stretch, None
        if not (self.current and stretch.exact):
            self._fetch(refining=self.current)
        self.arrived.emit()

    def _fail(self, message: str) -> None:
        self._task = None
        self.failed.emit(message)
