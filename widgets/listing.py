"""A list or tree of plain texts, each row of which stands for a value."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from myofit.widgets import theme

_MARGIN = 16


class Row(QTreeWidgetItem):
    value: Any = None


class Listing(QTreeWidget):
    empty_text = ""
    """What it says while it has no rows."""

    def __init__(self, name: str, headers: Sequence[str], stretch: int = 0) -> None:
        """The column `stretch` takes the room that the others leave; −1 is the last."""
        super().__init__()
        self.setAccessibleName(name)
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.rows: list[Row] = []
        self.setHeaderLabels(list(headers))
        self.header().setStretchLastSection(stretch < 0)
        self.header().setSectionsMovable(False)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.setProperty("stretchesLast", stretch < 0)
        if stretch >= 0:
            self.header().setSectionResizeMode(stretch, QHeaderView.ResizeMode.Stretch)

    def share_columns(self, headers: Sequence[str]) -> None:
        """Other columns: the first as wide as its texts, and the rest of equal width."""
        self.setColumnCount(len(headers))
        self.setHeaderLabels(list(headers))
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        if len(headers) > 1:
            self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)

    def add(self, texts: Sequence[str], value: Any = None, under: Row | None = None) -> Row:
        row = Row(under or self, list(texts))
        row.value = value
        for column, text in enumerate(texts):
            if text:
                row.setToolTip(column, f"<p>{escape(text)}</p>")
        self.rows.append(row)
        return row

    def show_rows(self, rows: Iterable[Sequence[str]]) -> None:
        """In place of those so far. Each stands for its own index."""
        self.clear()
        for index, texts in enumerate(rows):
            self.add(texts, index)

    def clear(self) -> None:
        self.clearSelection()
        self.rows = []
        super().clear()

    def selected(self) -> list[Any]:
        return [row.value for row in self.rows if row.isSelected()]

    def choose(self, value: Any) -> bool:
        """Select the row with this value, if there is one."""
        row = next((row for row in self.rows if row.value == value), None)
        if row:
            self.setCurrentItem(row)
        return row is not None

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.rows:
            with QPainter(self.viewport()) as painter:
                painter.setPen(theme.colour("muted"))
                area = self.viewport().rect().adjusted(_MARGIN, 0, -_MARGIN, 0)
                painter.drawText(
                    area, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.empty_text
                )
