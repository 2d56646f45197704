"""A file's columns, each with a sketch of its signal and a choice of role and kind."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from myofit.dsp.arrays import Floats
from myofit.dsp.kinds import kind_for
from myofit.dsp.stream import Channel, Role
from myofit.widgets import theme
from myofit.widgets.parts import guard_wheel, row
from myofit.widgets.plots import Tint
from myofit.widgets.raw_trace import RawTrace
from myofit.widgets.words import KINDS, ROLES

_SINGLE_ROLES = ("close", "open", "feedback")
_NUMBER, _NAME, _SKETCH, _ROLE, _KIND = range(5)
_WIDTHS = {_NUMBER: 64, _NAME: 210, _ROLE: 136, _KIND: 158}
_ROW_HEIGHTS = (40, 130)
_USUAL_HEIGHT = 320
_MARGIN = 5
_SKETCH_COLUMNS = 1000


def _sketch(values: Floats) -> RawTrace:
    trace = RawTrace(with_axis=False)
    trace.draw(values, len(values), max(len(values), 1), _SKETCH_COLUMNS)
    return trace


def _tint(role: Role) -> Tint:
    if role in ("feedback", "other"):
        return "feedback" if role == "feedback" else "muted"
    return partial(theme.series_colour, list(ROLES).index(role))


class ImportTable(QTableWidget):
    """Only one column at a time closes, opens or feeds back: taking such a role frees it elsewhere."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__(0, len(_WIDTHS) + 1)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.channels: list[Channel] = []
        self.roles: list[QComboBox] = []
        self.kinds: list[QComboBox] = []
        self._sketches: list[RawTrace] = []
        self.setSelectionMode(self.SelectionMode.NoSelection)
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setHorizontalHeaderLabels(["Column", "Name", "Start of the signal", "Role", "Kind"])
        self.verticalHeader().hide()
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.horizontalHeader().setSectionResizeMode(_SKETCH, QHeaderView.ResizeMode.Stretch)
        for place, width in _WIDTHS.items():
            self.setColumnWidth(place, width)

    def fill(self, channels: Sequence[Channel], numbers: Sequence[int], sketches: Sequence[Floats]) -> None:
        self.setRowCount(0)
        self.verticalHeader().setDefaultSectionSize(
            int(np.clip(_USUAL_HEIGHT / len(channels), *_ROW_HEIGHTS))
        )
        self.setRowCount(len(channels))
        self.channels = list(channels)
        self._sketches = [_sketch(values) for values in sketches]
        self.roles, self.kinds = [], []
        for index, (channel, number) in enumerate(zip(channels, numbers, strict=True)):
            self.setItem(index, _NUMBER, QTableWidgetItem(f" {number}"))
            self.setItem(index, _NAME, QTableWidgetItem(channel.name))
            self.setCellWidget(index, _SKETCH, self._sketches[index])
            self.roles.append(self._add_box(index, _ROLE, f"Role of {channel.name}"))
            self.kinds.append(self._add_box(index, _KIND, f"Kind of {channel.name}"))
            for role, title in ROLES.items():
                self.roles[index].addItem(title, role)
            self.roles[index].activated.connect(self._choose_role)
            self.kinds[index].activated.connect(self._choose_kind)
            self._set_role(index, channel.role)

    def _add_box(self, index: int, place: int, name: str) -> QComboBox:
        box, holder = QComboBox(), QWidget()
        box.setAccessibleName(name)
        guard_wheel(box)
        layout = row(box)
        layout.setContentsMargins(_MARGIN, 0, _MARGIN, 0)
        holder.setLayout(layout)
        self.setCellWidget(index, place, holder)
        return box

    def _choose_role(self) -> None:
        index = next(index for index, box in enumerate(self.roles) if box is self.sender())
        role, before = self.roles[index].currentData(), self.channels[index].role
        for other, channel in enumerate(self.channels):
            if role in _SINGLE_ROLES and channel.role == role and other != index:
                swaps = channel.is_emg and before != "feedback"
                self._set_role(other, before if swaps else "other")
        self._set_role(index, role)
        self.changed.emit()

    def _choose_kind(self) -> None:
        index = next(index for index, box in enumerate(self.kinds) if box is self.sender())
        self.channels[index] = replace(self.channels[index], kind=self.kinds[index].currentData())
        self.changed.emit()

    def _set_role(self, index: int, role: Role) -> None:
        kind, box = kind_for(role, self.channels[index].kind), self.kinds[index]
        self.channels[index] = replace(self.channels[index], role=role, kind=kind)
        self.roles[index].setCurrentIndex(self.roles[index].findData(role))
        box.clear()
        for each, title in KINDS.items():
            if kind_for(role, each) == each:
                box.addItem(title, each)
        box.setCurrentIndex(box.findData(kind))
        box.setVisible(role != "other")
        self._sketches[index].tint = _tint(role)
        self._sketches[index].update()
