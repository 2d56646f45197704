"""A small table of text."""

from collections.abc import Sequence

from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem


class TextTable(QTreeWidget):
    """Columns fit their text, and the last takes what is left."""

    def __init__(self, name: str, headings: Sequence[str]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setHeaderLabels(headings)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setSectionsMovable(False)
        self.setMinimumHeight(70)

    @property
    def chosen(self) -> int:
        """The current row, or −1."""
        return self.currentIndex().row()

    def show_rows(self, rows: Sequence[Sequence[str]], chosen: int = -1) -> None:
        items = [QTreeWidgetItem([f"{cell}  " for cell in row]) for row in rows]
        self.clear()
        self.addTopLevelItems(items)
        if 0 <= chosen < len(items):
            self.setCurrentItem(items[chosen])
