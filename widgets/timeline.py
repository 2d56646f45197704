"""The two views of a replay that the pointer works on: the whole session as a strip, and its traces."""

import math
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Protocol

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QLineF, QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QApplication, QWidget

from myofit.dsp.arrays import Floats
from myofit.dsp.stream import Stream
from myofit.widgets import theme
from myofit.widgets.plots import pen, resolve, round_tick
from myofit.widgets.trace_rows import LawRow, SiteRow
from myofit.widgets.traces import Traces

Span = tuple[float, float]

TINTS = {"marker": "warn", "label": "good", "gap": "bad", "change": "feedback"}
_WHEEL_NOTCH = 120
_MAIN_WEIGHT = 7
_SMALL_FONT, _BAND, _TICK_ROOM = 11, 14, 160


class Mark(Protocol):
    @property
    def start_s(self) -> float: ...
    @property
    def stop_s(self) -> float: ...
    @property
    def kind(self) -> str: ...
    @property
    def text(self) -> str: ...


def clock(seconds: float, decimals: int = 0) -> str:
    """Such as 2:05.3, or 1:02:05 from an hour on."""
    minutes, rest = divmod(round(seconds, decimals), 60)
    hours, minutes = divmod(int(minutes), 60)
    start = f"{hours}:{minutes:02}" if hours else str(minutes)
    return f"{start}:{rest:0{2 + bool(decimals) + decimals}.{decimals}f}"


class Pointer(QObject):
    """Turns the mouse over a time axis into times, in seconds."""

    clicked = Signal(float)
    dragged = Signal(float, float)
    released = Signal()
    """After a drag."""
    moved = Signal(object)
    """None once it has left."""
    wheeled = Signal(float, float)
    """Notches towards the user, and where."""
    swiped = Signal(float)

    def __init__(
        self,
        widget: QWidget,
        time_at: Callable[[float], float],
        is_taken: Callable[[QPointF], bool] | None = None,
    ) -> None:
        """`is_taken` tells where something else wants a press."""
        super().__init__(widget)
        self._time_at, self._is_taken = time_at, is_taken
        self._press: tuple[float, float] | None = None
        self._dragging = False
        widget.setMouseTracking(True)
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QWheelEvent):
            turn = event.angleDelta()
            if abs(turn.x()) > abs(turn.y()):
                self.swiped.emit(-turn.x() / _WHEEL_NOTCH)
            else:
                self.wheeled.emit(-turn.y() / _WHEEL_NOTCH, self._time_at(event.position().x()))
            return True
        if event.type() == QEvent.Type.Leave:
            self.moved.emit(None)
        return isinstance(event, QMouseEvent) and self._follow(event)

    def _follow(self, event: QMouseEvent) -> bool:
        x, left = event.position().x(), event.button() == Qt.MouseButton.LeftButton
        if event.type() == QEvent.Type.MouseMove:
            self.moved.emit(self._time_at(x))
            if self._press and (
                self._dragging or abs(x - self._press[0]) > QApplication.startDragDistance() / 2
            ):
                self._dragging = True
                self.dragged.emit(self._press[1], self._time_at(x))
        elif left and event.type() != QEvent.Type.MouseButtonRelease:
            if not (self._is_taken and self._is_taken(event.position())):
                self._press, self._dragging = (x, self._time_at(x)), False
        elif left and self._press:
            press, self._press = self._press, None
            self.released.emit() if self._dragging else self.clicked.emit(press[1])
            return True
        return self._press is not None


class Overview(QWidget):
    """The sites' activity over the whole session, with its marks, the part in view and the playhead."""

    def __init__(self, length_s: float) -> None:
        super().__init__(accessibleName="Overview of the session")
        self.setFixedHeight(64)
        self.pointer = Pointer(self, lambda x: x / self.width() * self._length)
        self.marks: Sequence[Mark] = ()
        self._length = length_s or 1.0
        self._outline: Floats = np.zeros((0, 0))
        self._state: tuple[float, Span, Span | None] = (0.0, (0.0, 0.0), None)

    def set_outline(self, outline: Floats) -> None:
        """Equal bins from 0 to 1, with a column for the closing site and perhaps one for the opening site."""
        self._outline = outline
        self.update()

    def show_state(self, at: float, view: Span, selection: Span | None) -> None:
        self._state = at, view, selection
        self.update()

    def _box(self, area: QRectF, start: float, stop: float) -> QRectF:
        left, right = (each / self._length * (area.width() - 1) for each in (start, stop))
        return QRectF(left, area.top(), max(right - left, 1), area.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = QRectF(self.rect()).adjusted(0, 0, 0, -_BAND - 1)
        at, view, selection = self._state
        with QPainter(self) as painter:
            _use_small_font(painter)
            painter.fillRect(area, theme.colour("window"))
            painter.fillRect(self._box(area, *view), theme.colour("accent_soft"))
            self._draw_outline(painter, area.adjusted(0, _BAND, 0, 0))
            for mark in self.marks:
                _draw_mark(painter, self._box(area, mark.start_s, mark.stop_s), mark)
            painter.setPen(pen("accent"))
            painter.drawRect(self._box(area, *view))
            if selection:
                _draw_selection(painter, self._box(area, *selection))
            painter.fillRect(self._box(area, at, at).adjusted(-1, 0, 0, 0), theme.colour("text"))
            self._draw_times(painter, area)

    def _draw_outline(self, painter: QPainter, area: QRectF) -> None:
        if not self._outline.size:
            return
        columns = np.arange(self.width())
        peaks = np.maximum.reduceat(self._outline, columns * len(self._outline) // self.width())
        for index, heights in enumerate(peaks.T * area.height()):
            ends = np.stack([np.full(len(columns), area.bottom()), area.bottom() - heights], axis=1)
            painter.setPen(QPen(resolve(partial(theme.series_colour, index), 0.6), 1))
            painter.drawPath(pg.arrayToQPath(np.repeat(columns, 2).astype(float), ends.ravel(), "pairs"))

    def _draw_times(self, painter: QPainter, area: QRectF) -> None:
        room = max(1.0, self._length * _TICK_ROOM / self.width())
        unit = 60 if room >= 60 else 1
        painter.setPen(theme.colour("muted"))
        for time in np.arange(0, self._length, unit * round_tick(room / unit)):
            x, text = self._box(area, time, time).left(), clock(time)
            if x + painter.fontMetrics().horizontalAdvance(text) + 3 < area.right():
                painter.drawLine(QLineF(x, area.bottom(), x, area.bottom() + 4))
                painter.drawText(QPointF(x + 3, self.height() - 2), text)


class ReplayTraces(Traces):
    """The traces, with a playhead, a measuring cursor, the selected range and the labels."""

    def __init__(self) -> None:
        super().__init__()
        self.pointer = Pointer(self.viewport(), self.time_at, self._is_on_a_level_line)
        self.marks: Sequence[Mark] = ()
        self._state: tuple[float | None, float | None, Span | None] = (None, None, None)

    def _build(self, stream: Stream, sensor: int | None, hidden: Collection[str]) -> None:
        """U and the grip are what a replay compares, so they get as much room as a site."""
        super()._build(stream, sensor, hidden)
        for row in self.rows:
            if isinstance(row, LawRow | SiteRow) or row is self.rows[-1]:
                row.weight = _MAIN_WEIGHT
            if isinstance(row, SiteRow):
                row.widens = True
        axis = self.rows[-1].plot.getAxis("bottom")
        axis.setLabel("Time (min:s)")
        axis.tickStrings = _clock_ticks
        self._share_height()

    def time_at(self, x: float) -> float:
        return float(self.rows[0].plot.vb.mapSceneToView(QPointF(x, 0)).x()) if self.rows else 0.0

    def x_of(self, time: float) -> float:
        return float(self.rows[0].plot.vb.mapViewToScene(QPointF(time, 0)).x())

    def _is_on_a_level_line(self, place: QPointF) -> bool:
        return any(isinstance(item, pg.InfiniteLine) and item.movable for item in self.items(place.toPoint()))

    def show_state(self, at: float, cursor: float | None, selection: Span | None) -> None:
        self._state = at, cursor, selection
        self.viewport().update()

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        if not self.rows:
            return
        area = self.rows[0].plot.vb.sceneBoundingRect().united(self.rows[-1].plot.vb.sceneBoundingRect())
        first, last = self.time_at(area.left()), self.time_at(area.right())

        def box(start: float, stop: float) -> QRectF:
            left, right = self.x_of(max(start, first)), self.x_of(min(stop, last))
            return QRectF(left, area.top(), max(right - left, 1), area.height())

        at, cursor, selection = self._state
        _use_small_font(painter)
        for mark in self.marks:
            if mark.kind == "label" and mark.stop_s > first and mark.start_s < last:
                foot = self.rows[0].plot.vb.sceneBoundingRect().bottom() - _BAND
                _draw_mark(painter, box(mark.start_s, mark.stop_s).translated(0, foot - area.top()), mark)
            elif mark.kind == "change" and first <= mark.start_s <= last:
                _draw_mark(painter, box(mark.start_s, mark.start_s), mark)
        if selection and selection[1] > first and selection[0] < last:
            _draw_selection(painter, box(*selection))
        for time, tint in ((cursor, "muted"), (at, "text")):
            if time is not None and first <= time <= last:
                painter.fillRect(box(time, time).adjusted(-(tint == "text"), 0, 0, 0), theme.colour(tint))


def _clock_ticks(values: Sequence[float], scale: float, spacing: float) -> list[str]:
    return [clock(value, max(0, math.ceil(-math.log10(spacing)))) for value in values]


def _use_small_font(painter: QPainter) -> None:
    font = QApplication.font()
    font.setPixelSize(_SMALL_FONT)
    painter.setFont(font)


def _draw_selection(painter: QPainter, box: QRectF) -> None:
    painter.fillRect(box, theme.colour("accent", 0.14))
    painter.setPen(pen("accent", dashed=True))
    painter.drawLines([QLineF(box.topLeft(), box.bottomLeft()), QLineF(box.topRight(), box.bottomRight())])


def _draw_mark(painter: QPainter, box: QRectF, mark: Mark) -> None:
    """Each kind has a shape of its own as well as a colour."""
    tint = TINTS[mark.kind]
    colour: QColor = theme.colour(tint)
    if mark.kind == "label":
        band = QRectF(box.left(), box.top(), max(box.width() - 1, 1), _BAND)
        painter.fillRect(band, theme.colour("good_soft"))
        painter.fillRect(band.adjusted(0, _BAND - 2, 0, 0), colour)
        if painter.fontMetrics().horizontalAdvance(mark.text) < band.width():
            painter.setPen(colour)
            painter.drawText(band.translated(0, -1), Qt.AlignmentFlag.AlignCenter, mark.text)
    elif mark.kind == "gap":
        painter.fillRect(box, theme.colour(tint, 0.35))
    else:
        painter.setPen(pen(tint, dashed=mark.kind == "change"))
        painter.drawLine(QLineF(box.topLeft(), box.bottomLeft()))
        if mark.kind == "marker":
            painter.fillRect(QRectF(box.left(), box.top(), 8, 6), colour)
