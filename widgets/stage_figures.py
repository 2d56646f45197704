"""What a patient steers by: large bars, a moving band, and a field with a target."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QWidget

from myofit.dsp.arrays import Floats
from myofit.widgets.theme import colour

PAST_S, FUTURE_S = 3.0, 4.0
_CENTRED = Qt.AlignmentFlag.AlignCenter


class Bar(NamedTuple):
    """Heights run from 0 to 1."""

    name: str
    height: float
    tint: QColor
    lines: tuple[float, ...] = ()


class Course(NamedTuple):
    """Points as (seconds from now, level)."""

    target: Floats
    tolerance: float
    trail: Floats


class Aim(NamedTuple):
    """A cursor and a target, with one value for each joint."""

    ranges: Sequence[tuple[float, float]]
    position: tuple[float, ...]
    target: tuple[float, ...] = ()
    tolerance: float = 0.0
    held: float = 0.0


class _Figure(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__(accessibleName=name)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            font = painter.font()
            font.setPixelSize(self._type_size())
            painter.setFont(font)
            self._paint(painter)

    def _type_size(self) -> int:
        return max(12, (self.parentWidget() or self).height() // 28)

    def _paint(self, painter: QPainter) -> None:
        raise NotImplementedError


def _fill(painter: QPainter, box: QRectF, tint: QColor, radius: float = 6) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(tint)
    painter.drawRoundedRect(box, radius, radius)


def _caption(painter: QPainter, box: QRectF, text: str, place: Qt.AlignmentFlag = _CENTRED) -> None:
    painter.setPen(colour("muted"))
    painter.drawText(
        box, place, painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
    )


class Bars(_Figure):
    def __init__(self) -> None:
        super().__init__("Muscle levels")
        self.bars: Sequence[Bar] = ()

    def show_bars(self, bars: Sequence[Bar]) -> None:
        self.bars = bars
        self.update()

    def _paint(self, painter: QPainter) -> None:
        caption = 2 * self._type_size()
        pitch, height = self.width() / max(2, len(self.bars)), self.height() - caption
        for index, bar in enumerate(self.bars):
            left = self.width() / 2 + (index - len(self.bars) / 2) * pitch
            box = QRectF(left + 0.14 * pitch, 0, 0.72 * pitch, height)
            _fill(painter, box, colour("raised"))
            _fill(painter, box.adjusted(0, height * (1 - min(max(bar.height, 0), 1)), 0, 0), bar.tint)
            painter.setPen(QPen(colour("text"), max(1.5, height / 250)))
            for y in (height * (1 - line) for line in bar.lines if 0 < line < 1):
                painter.drawLine(QPointF(box.left(), y), QPointF(box.right(), y))
            _caption(painter, QRectF(left, height, pitch, caption), bar.name)


class CourseView(_Figure):
    """The band comes in from the right, so that the patient sees what is next."""

    def __init__(self) -> None:
        super().__init__("Target band")
        self.course: Course | None = None

    def show_course(self, course: Course) -> None:
        self.course = course
        self.update()

    def _points(self, rows: Floats, raised: float = 0.0) -> list[QPointF]:
        xs = (rows[:, 0] + PAST_S) / (PAST_S + FUTURE_S) * self.width()
        ys = (0.95 - 0.9 * (rows[:, 1] + raised)) * self.height()
        return [QPointF(x, y) for x, y in zip(xs.tolist(), ys.tolist(), strict=True)]

    def _paint(self, painter: QPainter) -> None:
        _fill(painter, QRectF(self.rect()), colour("raised"))
        if not self.course:
            return
        target, tolerance, trail = self.course
        painter.setBrush(colour("good", 0.3))
        painter.drawPolygon(
            QPolygonF(self._points(target, tolerance) + self._points(target, -tolerance)[::-1])
        )
        painter.setPen(QPen(colour("good"), 1, Qt.PenStyle.DashLine))
        painter.drawPolyline(QPolygonF(self._points(target)))
        if points := self._points(trail):
            size = max(2.0, self.height() / 160)
            painter.setPen(QPen(colour("accent"), size, c=Qt.PenCapStyle.RoundCap))
            painter.drawLines([point for pair in zip(points, points[1:], strict=False) for point in pair])  # noqa: RUF007
            painter.setBrush(colour("accent"))
            painter.drawEllipse(points[-1], 3 * size, 3 * size)


class Field(_Figure):
    """The fingers run from left to right. With a wrist, that runs upwards, on the same scale."""

    def __init__(self) -> None:
        super().__init__("Target field")
        self.aim: Aim | None = None

    def show_aim(self, aim: Aim) -> None:
        self.aim = aim
        self.update()

    def _paint(self, painter: QPainter) -> None:
        if not self.aim or not self.aim.position:
            return
        aim, line = self.aim, 2 * self._type_size()
        flat = len(aim.position) == 1
        (left, right), (low, high) = aim.ranges[0], (-12.0, 12.0) if flat else aim.ranges[1]
        margin = line if flat else 2.2 * line
        scale = min((self.width() - 2 * margin) / (right - left), (self.height() - 2 * line) / (high - low))
        box = QRectF(0, 0, scale * (right - left), scale * (high - low))
        box.moveCenter(QRectF(self.rect()).center())
        _fill(painter, box, colour("raised"))
        if flat:
            _ends(painter, QRectF(box.left(), box.bottom(), box.width(), line), "Open", "Close")
        else:
            _ends(painter, box.adjusted(-margin, 0, margin, 0), "Open", "Close")
            for top, text in ((box.top() - line, "Palm up"), (box.bottom(), "Palm down")):
                _caption(painter, QRectF(0, top, self.width(), line), text)

        def point(values: tuple[float, ...]) -> QPointF:
            return QPointF(
                box.left() + scale * (values[0] - left), box.bottom() - scale * (sum(values[1:]) - low)
            )

        if aim.target:
            radius = scale * aim.tolerance
            painter.setPen(QPen(colour("good"), 2))
            painter.setBrush(colour("good", 0.2))
            painter.drawEllipse(point(aim.target), radius, radius)
            pie = QPainterPath(point(aim.target))
            pie.arcTo(
                QRectF(-radius, -radius, 2 * radius, 2 * radius).translated(point(aim.target)),
                90,
                -360 * aim.held,
            )
            painter.fillPath(pie, colour("good", 0.6))
        painter.setPen(QPen(colour("surface"), 1.5))
        painter.setBrush(colour("accent"))
        painter.drawEllipse(point(aim.position), max(5.0, 1.4 * scale), max(5.0, 1.4 * scale))


class Gauges(Field):
    """A track for each joint, with the stretch to be reached."""

    def _paint(self, painter: QPainter) -> None:
        if not self.aim:
            return
        aim, pitch = self.aim, self.height() / max(1, len(self.aim.position))
        names = (("Open", "Close"), ("Palm down", "Palm up"))
        margin = (
            painter.fontMetrics().horizontalAdvance(names[len(aim.position) > 1][0]) + 2 * self._type_size()
        )
        for joint, position in enumerate(aim.position):
            line = QRectF(
                0, (joint + 0.5) * pitch - 0.7 * self._type_size(), self.width(), 1.4 * self._type_size()
            )
            track = line.adjusted(margin, 0, -margin, 0)
            _ends(painter, line, *names[joint])
            _fill(painter, track, colour("raised"))
            ends = aim.ranges[joint], (track.left(), track.right())
            if aim.target:
                low, high = np.interp(aim.target[joint] + np.array([-1, 1]) * aim.tolerance, *ends).tolist()
                _fill(painter, QRectF(low, track.top(), high - low, track.height()), colour("good", 0.55), 0)
            x = float(np.interp(position, *ends))
            _fill(painter, QRectF(x - 2.5, track.top() - 4, 5, track.height() + 8), colour("accent"), 2)


def _ends(painter: QPainter, box: QRectF, left: str, right: str) -> None:
    for text, side in ((left, Qt.AlignmentFlag.AlignLeft), (right, Qt.AlignmentFlag.AlignRight)):
        _caption(painter, box, text, side | Qt.AlignmentFlag.AlignVCenter)
