"""Paints a scene. Each part of the hand is the outline of a few spheres, and far parts are painted first."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from pyqtgraph.functions import create_qpolygonf, ndarray_from_qpolygonf
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QLinearGradient, QPainter, QPainterPath, QPen, QPolygonF, QTransform

from myofit.dsp.arrays import Floats
from myofit.widgets import hand_objects
from myofit.widgets.hand_scene import Scene
from myofit.widgets.hand_shape import FINGER_RADII, KNUCKLES, THUMB_RADII, joints, rotation
from myofit.widgets.theme import colour


class _Finish(NamedTuple):
    """How a part looks. Its brush runs from the lit edge, at y = −1, to the shaded one, at y = 1."""

    brush: QBrush
    pen: QPen


@lru_cache(maxsize=128)
def _finish(shades: tuple[str, ...], tint: int = 0, share: float = 0.0) -> _Finish:
    aim = np.array(QColor.fromRgb(tint).getRgbF())
    *fills, edge = (
        QColor.fromRgbF(*(1 - share) * np.array(QColor(shade).getRgbF()) + share * aim) for shade in shades
    )
    gradient = QLinearGradient(0, -1, 0, 1)
    gradient.setStops(list(zip((0.0, 0.24, 0.66, 1.0), fills, strict=True)))
    return _Finish(QBrush(gradient), QPen(edge, 0))  # a hairline is much quicker than any other


# From the lit edge of a part to the shaded one, and last its outline.
_SHELL = ("#eef1f5", "#ffffff", "#dde3ea", "#aab5c3", "#6d7a8b")
_RUBBER = ("#566274", "#6b788b", "#414b5a", "#2d3541", "#262d38")
_SOCKET = ("#5d6b7f", "#8291a6", "#4b586a", "#323b49", "#2b333f")
_METAL = ("#b8c1cc", "#f4f6f9", "#9aa6b5", "#6c7888", "#566171")
_PAD, _PLATE = QColor(120, 135, 156, 150), QColor(150, 163, 181, 70)
_RADII = [FINGER_RADII] * 4 + [THUMB_RADII]
_ARROW_MM = 4.5
_BELOW_MM = 6.0

_ANGLES = np.linspace(0, 2 * np.pi, 48, endpoint=False)
_COMPASS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])


def _rings(*rings: tuple[float, float, float]) -> Floats:
    """Spheres (x, y, z, radius) round the forearm's axis, from each ring's x, half-width and half-depth."""
    edge = 1.5
    return np.array(
        [(x, (y - edge) * cos, (z - edge) * sin, edge) for x, y, z in rings for cos, sin in _COMPASS.T]
    )


_FOREARM = (
    _rings(
        (-88, 22, 20), (-86, 29, 27), (-82, 32.5, 30.5), (-76, 33.5, 31.5), (-62, 32.5, 30.5), (-26, 26, 25)
    ),
    _rings((-25, 25.6, 24.8), (-23, 25.3, 24.6)),
    _rings((-21, 24.5, 24), (-11, 23.5, 23)),
)
_WRIST = np.array([(-2, 4, 0, 19), (-2, -4, 0, 19), (10, 8, 0, 17), (10, -8, 0, 17)], float)
_PALM = np.array(
    [(20, 12, 0, 17), (20, -12, 0, 17), (40, 22, -1, 16), (40, -21, -1, 16), (60, 25, 0, 14.5)]
    + [(58, -25, -1, 14)]
    + [(x - 7, y, z, 12) for x, y, z in KNUCKLES]
)
_PALM_MIDDLE = _PALM[:, :3].mean(axis=0)
_PALM_PAD = np.array(
    [(30, -12, -15, 9), (52, 6, -14, 9), (72, 20, -12, 8), (75, 6, -12, 8), (66, -22, -13, 8)]
)
_BACK_PLATE = np.array([(26, 8, 16, 8), (26, -8, 16, 8), (70, 21, 13, 8), (73, 3, 14, 8), (65, -20, 12, 8)])
_LAMP = np.array([(36, 0, 17, 4)])


def _outline(centres: Floats, radii: Floats) -> Floats:
    """The convex hull of circles."""
    outermost = (centres[:, :2] @ _COMPASS + radii[:, None]).argmax(axis=0)
    return centres[outermost, :2] + radii[outermost, None] * _COMPASS.T


def _polygon(points: Floats) -> QPolygonF:
    polygon = create_qpolygonf(len(points))
    ndarray_from_qpolygonf(polygon)[:] = points[:, :2]
    return polygon


def _discs(discs: Floats) -> Floats:
    """The outline of discs (x, y, z, radius) that lie flat on the hand."""
    outermost = (discs[:, :2] @ _COMPASS + discs[:, 3:]).argmax(axis=0)
    return np.column_stack([_outline(discs, discs[:, 3]), discs[outermost, 2]])


_PALM_PAD, _BACK_PLATE, _LAMP = _discs(_PALM_PAD), _discs(_BACK_PLATE), _discs(_LAMP)


def _hull(centres: Floats, radii: Floats, axis: Floats) -> tuple[QPolygonF, QTransform]:
    """The outline of spheres, and where the shading of a part that lies along `axis` goes."""
    outline = _outline(centres, radii)
    x, y = _across(*axis[:2].tolist())
    reach = outline @ (x, y)
    near, far = float(reach.min()), float(reach.max())
    half, middle = (far - near) / 2, (far + near) / 2
    return _polygon(outline), QTransform(half * y, -half * x, half * x, half * y, middle * x, middle * y)


def _across(x: float, y: float) -> tuple[float, float]:
    """The unit vector at right angles to (x, y) that points away from the light."""
    length = math.copysign(math.hypot(x, y), x - 0.4 * y)
    return (-y / length, x / length) if length else (0.0, 1.0)


@lru_cache(maxsize=16)
def _view(elevation: float, heading: float) -> tuple[Floats, list[tuple[QPolygonF, QTransform]]]:
    """The matrix from the arm's directions to the picture's, and the forearm's parts as seen so."""
    eye = -rotation(0, -elevation) @ rotation(1, -heading)
    return eye, [_hull(spheres[:, :3] @ eye.T, spheres[:, 3], eye[:, 0]) for spheres in _FOREARM]


class HandPainter:
    """Paints in millimetres from the wrist: x to the right, y down, and z towards the eye."""

    def __init__(self, painter: QPainter, scene: Scene) -> None:
        self._painter, self._scene = painter, scene
        self._eye, self._forearm_parts = _view(scene.elevation, scene.heading)
        self._up = self._eye[:, 1]
        self._raised = scene.lift * self._up
        self._hand = (
            self._eye @ rotation(0, scene.turn) @ rotation(1, scene.flexion) @ rotation(2, scene.deviation)
        )

    def paint(self, thing: str, condition: int) -> None:
        scene = self._scene
        points = self._on_hand(joints(scene.digits))
        parts: list[tuple[float, Callable[[], None]]] = [(self._on_hand(_PALM_MIDDLE)[2], self._palm)]
        shell, touch = _finish(_SHELL), colour("feedback").rgb()
        for digit, radii, grip in zip(points.tolist(), _RADII, scene.grip.tolist(), strict=True):
            tips = _finish(_RUBBER, touch, round(0.25 + 0.6 * grip, 1) if grip > 0 else 0.0)
            for bone, finish in enumerate((shell, shell, tips)):
                root, tip = digit[bone : bone + 2]
                paint = partial(self._bone, root, tip, radii[bone], radii[bone + 1], finish)
                parts.append(((root[2] + tip[2]) / 2, paint))
        if thing:
            parts.append(self._object(thing, condition))
        self._forearm()
        for _, part in sorted(parts, key=lambda part: part[0]):
            part()

    def arrow(self) -> None:
        """Show which way the wrist has moved from straight, if it has."""
        scene, shares = self._scene, np.linspace(0, 1, 24)
        if scene.turn:
            sweep = math.copysign(1, scene.turn) * (shares - 0.5) * 170 - 42
            path = [rotation(0, angle) @ (-44, 46, 0) for angle in sweep]
        elif scene.flexion:
            path = [rotation(1, scene.flexion * (0.68 * share - 0.08)) @ (160, 0, 0) for share in shares]
        elif scene.deviation:
            way = math.copysign(1, scene.deviation)
            path = [rotation(2, scene.deviation + way * (20 * share - 42)) @ (172, 0, 0) for share in shares]
        else:
            return
        points = (np.array(path) @ self._eye.T)[:, :2]
        ahead = points[-1] - points[-2]
        ahead *= _ARROW_MM / math.hypot(*ahead)
        aside = 1.7 * ahead[::-1] * (1, -1)
        painter = self._painter
        painter.setPen(QPen(colour("accent"), _ARROW_MM, c=Qt.PenCapStyle.RoundCap))
        painter.drawPolyline(_polygon(points))
        painter.setPen(QPen(colour("accent"), _ARROW_MM / 3, j=Qt.PenJoinStyle.RoundJoin))
        painter.setBrush(colour("accent"))
        painter.drawPolygon(_polygon(points[-1] + np.array([aside, 3 * ahead, -aside])))

    def _on_hand(self, points: Floats) -> Floats:
        return points @ self._hand.T + self._raised

    def _object(self, thing: str, condition: int) -> tuple[float, Callable[[], None]]:
        scene = self._scene
        held = self._on_hand(scene.centre)
        table = held - (held @ self._up - scene.centre[1] + scene.radius + _BELOW_MM) * self._up
        lying = table + self._eye @ (-8, 0.8 * scene.radius, -36)
        slid = held - scene.sunk * self._up
        centre = slid + scene.fallen * (lying - slid)
        if scene.squeeze.any():
            under = centre - ((centre - table) @ self._up) * self._up
            hand_objects.table(
                self._painter, table, under, scene.radius, math.sin(math.radians(scene.elevation))
            )
        axes = self._eye @ rotation(1, 50) if scene.fallen else self._hand
        paint = partial(hand_objects.paint, self._painter, thing, condition, centre, axes, scene)
        return centre[2], paint

    def _forearm(self) -> None:
        finishes = _finish(_SOCKET), _finish(_METAL, colour("accent").rgb(), 0.8), _finish(_METAL)
        self._painter.translate(*self._raised[:2].tolist())
        for (outline, shading), finish in zip(self._forearm_parts, finishes, strict=True):
            self._shade(shading, finish)
            self._painter.drawConvexPolygon(outline)
        self._painter.translate(*(-self._raised[:2]).tolist())
        self._solid(_WRIST, _finish(_RUBBER))

    def _palm(self) -> None:
        self._solid(_PALM, _finish(_SHELL))
        back = self._hand[2, 2]
        self._painter.setPen(Qt.PenStyle.NoPen)
        self._painter.setOpacity(min(1.0, 3 * abs(back)))
        for outline, fill in (
            ((_BACK_PLATE, _PLATE), (_LAMP, colour("accent"))) if back > 0 else ((_PALM_PAD, _PAD),)
        ):
            self._painter.setBrush(fill)
            self._painter.drawConvexPolygon(_polygon(self._on_hand(outline)))
        self._painter.setOpacity(1)

    def _solid(self, spheres: Floats, finish: _Finish) -> None:
        outline, shading = _hull(self._on_hand(spheres[:, :3]), spheres[:, 3], self._hand[:, 0])
        self._shade(shading, finish)
        self._painter.drawConvexPolygon(outline)

    def _bone(self, root: list[float], tip: list[float], wide: float, narrow: float, finish: _Finish) -> None:
        (x, y, _), (tip_x, tip_y, _) = root, tip
        length = math.hypot(tip_x - x, tip_y - y)
        heading = math.degrees(math.atan2(y - tip_y, tip_x - x))
        flank = math.degrees(math.acos((wide - narrow) / max(length, wide - narrow)))
        first = QRectF(x - wide, y - wide, 2 * wide, 2 * wide)
        path = QPainterPath()
        path.arcMoveTo(first, heading + flank)
        path.arcTo(first, heading + flank, 360 - 2 * flank)
        path.arcTo(tip_x - narrow, tip_y - narrow, 2 * narrow, 2 * narrow, heading - flank, 2 * flank)
        path.closeSubpath()
        dx, dy = _across(tip_x - x, tip_y - y)
        self._shade(QTransform(wide * dy, -wide * dx, wide * dx, wide * dy, x, y), finish)
        self._painter.drawPath(path)

    def _shade(self, shading: QTransform, finish: _Finish) -> None:
        finish.brush.setTransform(shading)
        self._painter.setBrush(finish.brush)
        self._painter.setPen(finish.pen)
