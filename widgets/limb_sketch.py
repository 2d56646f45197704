"""A sketch of the forearm from both sides, on which electrode sites are marked."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPainterPath, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QWidget

from myofit.dsp.placement import FOREARM_CM, Place
from myofit.widgets import theme
from myofit.widgets.plots import Tint, resolve

_UPPER_ARM_CM, _HAND_CM, _VIEW_CM = 5.0, 9.0, 11.0
_VIEWS = ("Palm side", "Back")
_MARK_RADIUS = 9
_STEPS = {
    Qt.Key.Key_Left: (-0.5, 0),
    Qt.Key.Key_Right: (0.5, 0),
    Qt.Key.Key_Up: (0, 15),
    Qt.Key.Key_Down: (0, -15),
}


def _radius_cm(along_cm: float) -> float:
    return 2.5 + 2.0 * math.exp(-(((along_cm - 5) / 12) ** 2))


class LimbSketch(QWidget):
    """The thumb is uppermost in both views. A click, or the arrow keys, choose a place."""

    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__(accessibleName="Sketch of the forearm", focusPolicy=Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(320, 110)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._marks: Sequence[tuple[Place, str, Tint]] = ()
        self._current: Place | None = None

    def show_marks(self, marks: Sequence[tuple[Place, str, Tint]], current: Place | None) -> None:
        self._marks, self._current = marks, current
        self.update()

    def _frame(self, view: int) -> tuple[QPointF, float]:
        """Where this view's elbow is, and its pixels to the centimetre."""
        length = _UPPER_ARM_CM + FOREARM_CM + _HAND_CM + 2
        scale = min(self.width() / 2 / length, (self.height() - 36) / _VIEW_CM)
        left = self.width() * (0.25 + 0.5 * view) - scale * length / 2
        return QPointF(left + scale * (_UPPER_ARM_CM + 1), self.height() / 2), scale

    def point(self, place: Place) -> QPointF:
        angle = math.radians(place.round_deg)
        origin, scale = self._frame(math.cos(angle) < -1e-9)
        along, across = place.below_elbow_cm, -math.sin(angle) * _radius_cm(place.below_elbow_cm)
        return origin + QPointF(scale * along, scale * across)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        view = event.position().x() > self.width() / 2
        origin, scale = self._frame(view)
        offset = (event.position() - origin) / scale
        along = min(max(round(2 * offset.x()) / 2, 0), FOREARM_CM)
        angle = math.degrees(math.asin(min(max(-offset.y() / _radius_cm(along), -0.99), 0.99)))
        self.chosen.emit(Place(along, round(180 - angle if view else angle) % 360))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := _STEPS.get(Qt.Key(event.key())):
            along, angle = self._current or Place(6, 0)
            self.chosen.emit(Place(min(max(along + step[0], 0), FOREARM_CM), (angle + step[1]) % 360))
        else:
            event.ignore()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            font = painter.font()
            font.setPixelSize(11)
            painter.setFont(font)
            for view in range(len(_VIEWS)):
                self._paint_view(painter, view)
            for place, text, tint in self._marks:
                painter.setPen(QPen(theme.colour("text" if place == self._current else "surface"), 2))
                painter.setBrush(resolve(tint))
                box = QRectF(-_MARK_RADIUS, -_MARK_RADIUS, 2 * _MARK_RADIUS, 2 * _MARK_RADIUS).translated(
                    self.point(place)
                )
                painter.drawEllipse(box)
                painter.setPen(theme.colour("on_accent"))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def _paint_view(self, painter: QPainter, view: int) -> None:
        origin, scale = self._frame(view)
        stations = [step / 2 for step in range(-2 * int(_UPPER_ARM_CM), 2 * int(FOREARM_CM) + 1)]
        edge = [QPointF(along, -_radius_cm(along)) for along in stations]
        arm = QPolygonF(edge + [QPointF(point.x(), -point.y()) for point in reversed(edge)])
        hand = QPainterPath(edge[-1])
        for curve in (
            ((2, -3), (2.5, -6), (4.5, -5.6)),
            ((5.2, -5.2), (4, -4), (4, -3.2)),
            ((11, -3.8), (11, 3.6), (4, 3.3)),
            ((2.5, 3.3), (1.5, 2.7), (0, -edge[-1].y())),
        ):
            hand.cubicTo(*(QPointF(FOREARM_CM + x, y) for x, y in curve))
        outline = QPen(theme.colour("accent" if self.hasFocus() else "muted"), 1.2)
        outline.setCosmetic(True)
        painter.save()
        painter.translate(origin)
        painter.scale(scale, scale)
        painter.setPen(outline)
        painter.setBrush(theme.colour("raised"))
        painter.drawPolygon(arm)
        outline.setStyle(Qt.PenStyle.DotLine)
        painter.setPen(outline)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawPath(hand)
        painter.drawLine(QPointF(0, -_radius_cm(0)), QPointF(0, _radius_cm(0)))
        painter.restore()
        painter.setPen(theme.colour("muted"))
        centred = Qt.AlignmentFlag.AlignCenter
        for along, text in ((0, "elbow"), (10, "10"), (20, "20 cm")):
            painter.drawText(
                QRectF(origin.x() + along * scale - 30, origin.y() + 4.6 * scale, 60, 16), centred, text
            )
        painter.setPen(theme.colour("text"))
        painter.drawText(
            QRectF(origin.x(), origin.y() - 4.6 * scale - 18, 20 * scale, 16), centred, _VIEWS[view]
        )
