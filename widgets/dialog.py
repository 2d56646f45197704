"""What every dialog has in common."""

from PySide6.QtCore import QSize
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QPushButton, QVBoxLayout, QWidget

from myofit.widgets.parts import Part, column

_NARROWEST, _MARGIN, _GAP = 420, 16, 12
_FRAME = QSize(16, 40)
"""Room for the borders and the title that the system draws."""


class Dialog(QDialog):
    """`cancel` rejects it, and `ok` is the primary button, which Enter presses."""

    def __init__(self, parent: QWidget, title: str, verb: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(_NARROWEST)
        self.cancel = QPushButton("Cancel")
        self.cancel.clicked.connect(self.reject)
        self.ok = QPushButton(verb, default=True)
        self.ok.setProperty("look", "primary")

    def lay_out(self, *parts: Part) -> QVBoxLayout:
        layout = column(*parts, gap=_GAP)
        layout.setContentsMargins(_MARGIN, _MARGIN, _MARGIN, _MARGIN)
        self.setLayout(layout)
        return layout

    def showEvent(self, event: QShowEvent) -> None:
        self.resize(self.size().boundedTo(self.screen().availableSize() - _FRAME))
        super().showEvent(event)

    def grow_to_fit(self) -> None:
        """Qt does not make room for a wrapped message by itself."""
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))
