"""The gestures to choose from, each with its recorded repetitions."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from myofit.dsp.gestures.examples import gesture_title
from myofit.dsp.gestures.model import REST
from myofit.widgets import theme

_NAME = Qt.ItemDataRole.UserRole
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class Take(NamedTuple):
    """What is known of a repetition."""

    share_right: float | None = None
    odd: bool = False
    earlier: bool = False
    """Recorded before the socket was last put on."""


class GestureList(QTreeWidget):
    choice_changed = Signal()

    def __init__(self, names: Sequence[str], chosen: Collection[str]) -> None:
        super().__init__(columnCount=2)
        self.setHeaderHidden(True)
        self.setIndentation(14)
        self.setAccessibleName("Gestures")
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.items_by_name: dict[str, QTreeWidgetItem] = {}
        self._shown: dict[str, Sequence[Take]] = {}
        for name in names:
            self._item(name)
        self.choose(chosen)
        self.itemChanged.connect(self.choice_changed)

    @property
    def chosen(self) -> list[str]:
        items = self.items_by_name.items()
        return [name for name, item in items if item.checkState(0) == Qt.CheckState.Checked]

    @property
    def selected(self) -> tuple[str, int | None] | None:
        """The gesture in hand, and the number of its repetition if one is picked."""
        item = self.currentItem()
        if item is None:
            return None
        parent = item.parent()
        return (parent.data(0, _NAME), parent.indexOfChild(item)) if parent else (item.data(0, _NAME), None)

    def choose(self, names: Collection[str]) -> None:
        """Tick these, and rest, and no others. Any that are not listed yet are added."""
        with QSignalBlocker(self):
            for name in dict.fromkeys([*self.items_by_name, *names]):
                ticked = name in names or name == REST
                self._item(name).setCheckState(
                    0, Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked
                )

    def show_takes(self, takes: Mapping[str, Sequence[Take]]) -> None:
        for name in dict.fromkeys([*self.items_by_name, *takes]):
            own = takes.get(name, [])
            if own != self._shown.get(name, []):
                self._shown[name] = own
                with QSignalBlocker(self):
                    self._fill(self._item(name), own)

    def _item(self, name: str) -> QTreeWidgetItem:
        if name not in self.items_by_name:
            item = self.items_by_name[name] = QTreeWidgetItem(self, [gesture_title(name)])
            item.setData(0, _NAME, name)
            item.setCheckState(0, Qt.CheckState.Unchecked)
            item.setTextAlignment(1, _RIGHT)
            if name == REST:
                item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsUserCheckable)
                item.setToolTip(0, "Rest is always taught: it is what stops the hand.")
        return self.items_by_name[name]

    def _fill(self, item: QTreeWidgetItem, takes: Sequence[Take]) -> None:
        item.setText(1, f"{len(takes)} ×" if takes else "")
        while item.childCount() > len(takes):
            item.takeChild(item.childCount() - 1)
        for number, take in enumerate(takes):
            child = item.child(number) or QTreeWidgetItem(item)
            child.setText(0, f"Repetition {number + 1}{' (earlier)' * take.earlier}")
            child.setText(1, "" if take.share_right is None else f"{100 * take.share_right:.0f} %")
            child.setToolTip(1, "How much of it was recognised while it was held out of training")
            child.setTextAlignment(1, _RIGHT)
            child.setIcon(0, theme.icon("alert-outline", "warn") if take.odd else QIcon())
            if take.odd:
                item.setExpanded(True)
                self.setCurrentItem(child)
