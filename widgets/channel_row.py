"""One channel on the Connect page: its name, role and kind, its raw trace, and the verdict on it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QSizePolicy, QWidget

from myofit.dsp.quality import Verdict
from myofit.dsp.stream import Channel, Stream
from myofit.widgets import theme
from myofit.widgets.parts import Picture, column, guard_wheel, label, row, set_look
from myofit.widgets.raw_trace import RawTrace
from myofit.widgets.words import KINDS, ROLES

_LONGEST_NAME = 40
_LOWEST_TRACE = 64


class ChannelRow(QWidget):
    edited = Signal(int, object)
    """The channel's index, and the channel as the user wants it."""

    def __init__(self, index: int) -> None:
        super().__init__()
        self._index, self._channel = index, Channel("")
        self.name = QLineEdit(maxLength=_LONGEST_NAME)
        self.name.setAccessibleName(f"Name of channel {index + 1}")
        self.name.setMinimumWidth(70)
        self.name.setMaximumWidth(260)
        self.name.editingFinished.connect(self._edit)
        self.role = self._choice(ROLES, "Role")
        self.kind = self._choice(KINDS, "Kind")
        self.verdict, self.remedy = label(), label()
        self.remedy.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.verdict.setMinimumWidth(self.fontMetrics().horizontalAdvance("Humming at 60 Hz") + 4)
        self.remedy.setContentsMargins(26, 0, 0, 0)
        self._sign = Picture("timer-sand", 18)
        self.preview = RawTrace(with_axis=True)
        self.preview.setMinimumHeight(_LOWEST_TRACE)
        number = label(str(index + 1), "muted")
        number.setFixedWidth(18)
        editors = row(number, self.name, self.role, self.kind, None, self._sign, self.verdict)
        editors.setStretchFactor(self.name, 100)
        self.setLayout(layout := column(editors, self.remedy, gap=4))
        layout.addWidget(self.preview, 1)

    def _choice(self, titles: Mapping[Any, str], what: str) -> QComboBox:
        box = QComboBox()
        box.setAccessibleName(f"{what} of channel {self._index + 1}")
        box.setToolTip(what)
        for value, title in titles.items():
            box.addItem(title, value)
        box.activated.connect(self._edit)
        guard_wheel(box)
        return box

    def configure(self, stream: Stream) -> None:
        self._channel = channel = stream.channels[self._index]
        self.name.setText(channel.name)
        self.name.setCursorPosition(0)
        self.role.setCurrentIndex(self.role.findData(channel.role))
        self.kind.setCurrentIndex(self.kind.findData(channel.kind))
        self.preview.tint = partial(theme.channel_colour, stream, self._index)
        self.preview.start_again(channel)

    def set_editable(self, editable: bool) -> None:
        for editor in (self.name, self.role, self.kind):
            editor.setEnabled(editable)

    def show_verdict(self, verdict: Verdict) -> None:
        used = self._channel.role != "other"
        if used and verdict.is_fault:
            icon, look = "alert-outline", "warn"
        elif used and verdict.state == "good":
            icon, look = "check-circle-outline", "good"
        else:
            icon, look = "information-outline", "muted"
        self._sign.set_icon(icon, look)
        self.verdict.setText(verdict.title)
        self.remedy.setText(verdict.remedy)
        self.remedy.setToolTip(verdict.remedy)
        self.remedy.setVisible(used and bool(verdict.remedy))
        for part in (self.verdict, self.remedy):
            set_look(part, look)

    def _edit(self) -> None:
        name, role, kind = self.name.text().strip(), self.role.currentData(), self.kind.currentData()
        wanted = replace(self._channel, name=name, role=role, kind=kind)
        if wanted != self._channel:
            self.edited.emit(self._index, wanted)
