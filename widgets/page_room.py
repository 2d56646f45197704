"""Room for the pages, also on a screen that is too small for them."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QScrollArea, QWidget

from myofit.widgets.parts import column

_LEAST_READABLE = QSize(1130, 470)


class _Holder(QWidget):
    def minimumSizeHint(self) -> QSize:
        return super().minimumSizeHint().expandedTo(_LEAST_READABLE)

    def heightForWidth(self, width: int) -> int:
        """Or a page with wrapped text would get the height that it likes, and not only what it needs."""
        return 0


class PageRoom(QScrollArea):
    """The pages scroll if they must, so that the window, and with it Stop, stays on the screen."""

    def __init__(self, pages: QWidget) -> None:
        super().__init__(widgetResizable=True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        holder = _Holder()
        holder.setObjectName("scrolled")
        holder.setLayout(column(pages))
        self.setWidget(holder)
