"""One channel's samples as a line. It is painted directly, as a plot for each costs a megabyte."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from myofit.dsp.arrays import Floats
from myofit.dsp.stream import Channel
from myofit.widgets.plots import AXIS_FONT_PIXELS, Tint, min_max, pen, round_tick
from myofit.widgets.words import handy_unit, with_minus

_LARGEST_DRAWN = 1e15
_HEADROOM = 0.6  # of the trace's swing, each side of its middle
_CLEAR_OF_EDGE = 0.8
_SHRINK = 0.9  # a frame, so that the scale does not jump when a burst scrolls out
_AXIS_WIDTH, _TEXT_HEIGHT, _TICK = 64, 16, 3


class RawTrace(QWidget):
    def __init__(self, with_axis: bool) -> None:
        super().__init__()
        self._left = _AXIS_WIDTH * with_axis
        self.tint: Tint = "muted"
        self.start_again(Channel(""))

    def start_again(self, channel: Channel) -> None:
        self._channel, self._middle, self._reach = channel, 0.0, 0.0
        self.values = self._shares = np.zeros(0)
        self.update()

    def draw(self, counts: Floats, end: int, span: int, columns: int) -> None:
        """`counts` end at sample `end`, at the right edge, and the width stands for `span` samples."""
        channel = self._channel
        places, extremes = min_max(counts, end - len(counts), columns)
        values = extremes * channel.scale + channel.offset
        self._shares, self.values = 1 + (places - end) / span, values.clip(-_LARGEST_DRAWN, _LARGEST_DRAWN)
        if len(finite := values[np.abs(values) < _LARGEST_DRAWN]):
            self._middle, swing = (finite.max() + finite.min()) / 2, np.ptp(finite)
            least = 4 * abs(channel.scale) if channel.limits or not swing else 0
            self._reach = max(_HEADROOM * swing, _SHRINK * self._reach, least)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._reach:
            return
        x = self._left + self._shares * (self.width() - self._left)
        y = self._height_of(self.values).clip(-1, self.height())
        with QPainter(self) as painter:
            painter.setPen(pen(self.tint))
            painter.drawPath(pg.arrayToQPath(x, y, connect="finite"))
            if self._left:
                self._paint_axis(painter)

    def _height_of(self, values: Floats) -> Floats:
        return self.height() / 2 * (1 - (values - self._middle) / self._reach)

    def _paint_axis(self, painter: QPainter) -> None:
        factor, unit = handy_unit(abs(self._middle) + self._reach, self._channel.unit)
        ticks, left, align = _ticks(self._middle, _CLEAR_OF_EDGE * self._reach), self._left, Qt.AlignmentFlag
        font = self.font()
        font.setPixelSize(AXIS_FONT_PIXELS)
        painter.setFont(font)
        painter.setPen(pen("border"))
        painter.drawLine(left, 0, left, self.height())
        for tick, y in zip(ticks, self._height_of(ticks), strict=True):
            painter.setPen(pen("border"))
            painter.drawLine(left - _TICK, round(y), left, round(y))
            painter.setPen(pen("muted"))
            place = QRectF(0, y - _TEXT_HEIGHT / 2, left - 2 * _TICK, _TEXT_HEIGHT)
            painter.drawText(place, align.AlignRight | align.AlignVCenter, with_minus(f"{tick * factor:g}"))
        painter.rotate(-90)
        painter.drawText(QRectF(-self.height(), 0, self.height(), _TEXT_HEIGHT), align.AlignCenter, unit)


def _ticks(middle: float, reach: float) -> Floats:
    """The lowest and highest round values in reach, and between them 0 or a round middle."""
    step = round_tick(max(reach, abs(middle) * 1e-9))
    low, high = math.ceil((middle - reach) / step), math.floor((middle + reach) / step)
    between = 0 if low < 0 < high else low if (low + high) % 2 else (low + high) // 2
    return step * np.unique([low, between, high])
