"""One channel on the Connect page: its name, role and kind, its raw trace, and the verdict on it."""

import math
from collections.abc import Mapping
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QSizePolicy, QWidget

from myofit.dsp.arrays import Floats
from myofit.dsp.quality import SPAN_S, Verdict
from myofit.dsp.stream import Channel, Stream
from myofit.widgets import theme
from myofit.widgets.parts import Picture, column, guard_wheel, label, row, set_look
from myofit.widgets.plots import Plots, min_max, pen, round_tick
from myofit.widgets.words import KINDS, ROLES, handy_unit, unit_name, with_minus

_LONGEST_NAME = 40
_LARGEST_DRAWN = 1e15
_HEADROOM = 0.6  # of the trace's swing, each side of its middle
_CLEAR_OF_EDGE = 0.8
_SHRINK = 0.9  # a frame, so that the scale does not jump when a burst scrolls out


class _Preview(Plots):
    def __init__(self) -> None:
        super().__init__()
        self.setMinimumHeight(64)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._stream: Stream | None = None
        self._index = 0
        self._reach = 0.0
        self._plot = self.add_plot()
        self._plot.hideAxis("bottom")
        self._plot.getAxis("left").setWidth(64)
        self._plot.disableAutoRange()
        self._plot.setXRange(-SPAN_S, 0, padding=0)
        self.curve = self.add_curve(self._plot, "muted", connect="finite")
        self.styled(self._colour)

    def _colour(self) -> None:
        if stream := self._stream:
            self.curve.setPen(pen(lambda: theme.channel_colour(stream, self._index)))

    def configure(self, stream: Stream, index: int) -> None:
        self._stream, self._index, self._reach = stream, index, 0.0
        self._name_unit(unit_name(stream.channels[index].unit))
        self.curve.clear()
        self._colour()

    def _name_unit(self, unit: str) -> None:
        if (axis := self._plot.getAxis("left")).labelText != escape(unit):
            axis.setLabel(escape(unit))

    def draw(self, counts: Floats, end: int) -> None:
        if not self._stream:
            return
        channel = self._stream.channels[self._index]
        places, extremes = min_max(counts, end - len(counts), self.width())
        values = extremes * channel.scale + channel.offset
        finite = values[np.abs(values) < _LARGEST_DRAWN]
        if not len(finite):
            self.curve.clear()
            return
        drawn = values.clip(-_LARGEST_DRAWN, _LARGEST_DRAWN)
        self.curve.setData((places - end) / self._stream.rate_hz, drawn, connect="finite")
        middle, swing = (finite.max() + finite.min()) / 2, np.ptp(finite)
        least = 4 * abs(channel.scale) if channel.limits or not swing else 0
        self._reach = max(_HEADROOM * swing, _SHRINK * self._reach, least)
        self._plot.setYRange(middle - self._reach, middle + self._reach, padding=0)
        factor, unit = handy_unit(abs(middle) + self._reach, channel.unit)
        self._name_unit(unit)
        ticks = _ticks(middle, _CLEAR_OF_EDGE * self._reach)
        self._plot.getAxis("left").setTicks([[(tick, with_minus(f"{tick * factor:g}")) for tick in ticks]])


def _ticks(middle: float, reach: float) -> list[float]:
    """The lowest and highest round values in reach, and between them 0 or a round middle."""
    step = round_tick(max(reach, abs(middle) * 1e-9))
    low, high = math.ceil((middle - reach) / step), math.floor((middle + reach) / step)
    between = 0 if low < 0 < high else low if (low + high) % 2 else (low + high) // 2
    return [count * step for count in {low, between, high}]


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
        self.preview = _Preview()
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
        self.preview.configure(stream, self._index)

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
