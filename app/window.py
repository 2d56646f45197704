"""The main window."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QSize, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QToolButton, QWidget

from myofit.app import preferences
from myofit.app.bench import Bench
from myofit.app.importing import without_flags
from myofit.app.leaving import may_leave
from myofit.app.menus import Menus
from myofit.app.muscle_keys import MuscleKeys
from myofit.app.page_stack import PageStack
from myofit.app.status_line import StatusLine
from myofit.app.switch_sound import SwitchSound
from myofit.app.top_bar import TopBar
from myofit.widgets import theme
from myofit.widgets.page_room import PageRoom
from myofit.widgets.parts import GAP, Grade, Notice, action, column, icon_button, row, set_look
from myofit.widgets.tab_order import order_tabs, scroll_to

_GOOD_NEWS_MS = 5000
_FIRST_SIZE = QSize(1600, 900)
_ROOMY_RAIL_PX = 560


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        theme.apply(preferences.recall("theme", "system"))
        super().__init__()
        self.setWindowTitle("Myofit")
        self.setWindowIcon(theme.logo())
        self.setAcceptDrops(True)
        self.bench = bench = Bench(self)
        self._keys = MuscleKeys(bench)
        SwitchSound(bench)
        self.menus = Menus(self, bench)
        self.top_bar = TopBar(bench, self.menus.patients)
        self.pages = PageStack(bench, self.menus.open)
        self.status = StatusLine(bench)
        self.menus.fill(self.top_bar, self.pages)

        self.notice = Notice()
        self.notice.line.addWidget(icon_button(action(self, "Dismiss", lambda: self.notice.say(""), "close")))
        self.notice.line.setContentsMargins(10, 2, 4, 2)
        self._notice_timer = QTimer(self, interval=_GOOD_NEWS_MS, singleShot=True)
        self._notice_timer.timeout.connect(lambda: self.notice.say(""))
        bench.told.connect(self._tell)
        bench.review_wanted.connect(self.review)

        self.room = PageRoom(self.pages)
        content = column(self.notice, self.room)
        content.setStretch(1, 1)
        content.setContentsMargins(GAP, GAP, GAP, GAP)
        centre = QWidget()
        centre.setLayout(column(self.top_bar, row(self.pages.rail, content, gap=0), gap=0))
        self.setCentralWidget(centre)
        centre.setFocus()
        self.setStatusBar(self.status)
        if not self.restoreGeometry(QByteArray.fromHex(preferences.recall("geometry", "").encode())):
            self.resize(self.screen().availableSize().boundedTo(_FIRST_SIZE))
        self.pages.go("Tune")

    def review(self, path: Path) -> None:
        """Show a file in the replay view."""
        self.pages.go("Sessions")
        self.pages.page("Sessions").review(path)  # type: ignore[attr-defined]

    def _tell(self, text: str, grade: Grade) -> None:
        self.notice.say(without_flags(text), grade)
        if grade in ("info", "good"):
            self._notice_timer.start(_GOOD_NEWS_MS + 40 * len(text))
        else:
            self._notice_timer.stop()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not self._keys.handle(event):
            super().keyPressEvent(event)

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if not self._keys.handle(event):
            super().keyReleaseEvent(event)

    def focusNextPrevChild(self, forward: bool) -> bool:
        order_tabs(self.pages.shown)
        moved = super().focusNextPrevChild(forward)
        scroll_to(self.focusWidget())
        return moved

    def resizeEvent(self, event: QResizeEvent) -> None:
        for button in self.pages.rail.findChildren(QToolButton):
            set_look(button, "small" if self.height() < _ROOMY_RAIL_PX else "")
        super().resizeEvent(event)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange:
            self._keys.let_go()
        super().changeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        path = next(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile())
        QTimer.singleShot(
            0, self, lambda: self.menus.open_file(path)
        )  # let the drag end before any dialog opens

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.bench.guard:
            self.top_bar.stop_hand()
        if not may_leave(self, self.bench, self.pages, "Close Myofit"):
            event.ignore()
            return
        self.shut_down()

    def shut_down(self) -> None:
        """Let go of every thread, port and file, asking nothing. Harmless to repeat."""
        preferences.remember("geometry", bytes(self.saveGeometry().toHex().data()).decode())
        self.bench.close()
        self.pages.close_pages()
