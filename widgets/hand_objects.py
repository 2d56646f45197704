"""Paints what the drawn hand grasps: a wooden block, an egg or a foam ball."""

import math

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF, QRadialGradient

from myofit.dsp.arrays import Floats
from myofit.dsp.objects import BROKEN
from myofit.widgets.hand_scene import Scene

_WOOD = QColor("#e2b377")
_EGG = ("#fff6e8", "#f1d6b0", "#c9a172")
_BALL = ("#a9e5d6", "#4fb8a2", "#2a8574")
_YOLK, _CRACK = QColor("#f5b31b"), QColor("#6b4a22")
_MAT, _SHADOW, _MAT_MM = QColor(128, 143, 165, 36), QColor(10, 16, 28, 40), 56.0
_BLOCK_SIDES = np.array([0.88, 1.0, 0.8])
_CARD_SIDES = np.array([0.4, 6.5, 12.0])
_LIGHT = np.array([-0.35, -0.6, 0.72])
_CRACKS = (
    ((-0.93, 0.05), (-0.6, -0.16), (-0.36, 0.14), (-0.08, -0.2), (0.2, 0.12), (0.5, -0.18), (0.92, 0.02)),
    ((-0.08, -0.2), (-0.02, -0.5), (-0.2, -0.72)),
    ((0.2, 0.12), (0.14, 0.42), (0.32, 0.62)),
)
_CRACK_WIDTH = 0.06


def table(painter: QPainter, place: Floats, under: Floats, radius: float, flatness: float) -> None:
    """A mat at `place`, and the object's shadow at `under`."""
    painter.setPen(Qt.PenStyle.NoPen)
    for (x, y, _), size, fill in ((place, _MAT_MM, _MAT), (under, radius, _SHADOW)):
        painter.setBrush(fill)
        painter.drawEllipse(QPointF(x, y), size, size * flatness)


def paint(painter: QPainter, thing: str, condition: int, centre: Floats, axes: Floats, scene: Scene) -> None:
    """`axes` turns the hand's directions into the picture's."""
    painter.save()
    painter.translate(centre[0], centre[1])
    painter.scale(scene.radius, scene.radius)
    if thing == "rigid":
        _block(painter, axes, scene.squeeze, _BLOCK_SIDES, _WOOD)
    elif thing == "card":
        _block(painter, axes, np.array([0.0, 1.0, 0.0]), _CARD_SIDES, QColor(_BALL[1]))
    else:
        x, y, _ = axes @ scene.squeeze
        pressed = math.degrees(math.atan2(y, x))
        painter.rotate(pressed)
        painter.scale(1 - scene.squash, 1 + scene.squash / 2)
        painter.rotate(-pressed)
        if thing == "soft":
            _round(painter, _BALL)
            painter.drawEllipse(QPointF(), 1.04, 1.04)
        else:
            painter.rotate(70 * scene.fallen - 28)
            _egg(painter, condition == BROKEN)
    painter.restore()


def _block(painter: QPainter, axes: Floats, squeeze: Floats, sides: Floats, fill: QColor) -> None:
    """Two of its faces lie square to the squeeze."""
    up = np.array([0.0, 0.0, 1.0] if squeeze[1] else [0.0, 1.0, 0.0])
    normals = np.array([squeeze, up, np.cross(squeeze, up)]) @ axes.T
    normals *= np.where(normals[:, 2:] < 0, -1, 1)
    halves = sides[:, None] * normals[:, :2]
    painter.setPen(QPen(fill.darker(150), 0))
    for face, normal in enumerate(normals):
        a, b = halves[face - 1], halves[face - 2]
        corners = halves[face] + np.array([a + b, a - b, -a - b, b - a])
        painter.setBrush(fill.darker(round(122 - 28 * normal @ _LIGHT)))
        painter.drawConvexPolygon(QPolygonF([QPointF(x, y) for x, y in corners.tolist()]))


def _round(painter: QPainter, shades: tuple[str, str, str]) -> None:
    gradient = QRadialGradient(-0.25, -0.45, 1.55)
    for stop, shade in zip((0, 0.55, 1), shades, strict=True):
        gradient.setColorAt(stop, QColor(shade))
    painter.setBrush(gradient)
    painter.setPen(QPen(QColor(shades[-1]).darker(120), 0))


def _egg(painter: QPainter, broken: bool) -> None:
    shell = QPainterPath(QPointF(-1, 0.1))
    shell.cubicTo(-1, -0.55, -0.55, -1.3, 0, -1.3)
    shell.cubicTo(0.55, -1.3, 1, -0.55, 1, 0.1)
    shell.arcTo(-1, -0.92, 2, 2.04, 0, -180)
    _round(painter, _EGG)
    painter.drawPath(shell)
    if not broken:
        return
    drip = QPainterPath(QPointF(-0.6, -0.16))
    for x, y in _CRACKS[0][2:5]:
        drip.lineTo(x, y)
    drip.cubicTo(-0.15, 0.3, -0.2, 0.5, -0.3, 0.85)
    drip.cubicTo(-0.45, 1.2, -0.85, 1, -0.7, 0.65)
    drip.cubicTo(-0.55, 0.35, -0.65, 0.1, -0.6, -0.16)
    painter.fillPath(drip, _YOLK)
    painter.setPen(QPen(_CRACK, _CRACK_WIDTH, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.MiterJoin))
    for crack in _CRACKS:
        painter.drawPolyline([QPointF(x, y) for x, y in crack])
