"""The electrodes round the forearm, seen in cross-section."""

import math
from collections.abc import Sequence
from html import escape

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QWidget

from myofit.dsp.arrays import Floats
from myofit.widgets import theme
from myofit.widgets.plots import Tint, pen, resolve

FEWEST_CHANNELS = 4
"""Fewer electrodes are not a ring."""

_ELECTRODE_RADIUS = 10
_Values = Sequence[float] | Floats


class ElectrodeRing(QWidget):
    """Numbered clockwise from the top. Values run from 0 in the centre to 1 at the skin; NaN is 0."""

    chosen = Signal(int)
    """An electrode was clicked; its place in the ring, from 0."""

    def __init__(self) -> None:
        super().__init__(accessibleName="Electrodes round the forearm", mouseTracking=True)
        self.setMinimumSize(120, 120)
        self.names: Sequence[str] = ()
        self.values: _Values = ()
        self.outlines: Sequence[tuple[_Values, Tint]] = ()
        self._tints: Sequence[Tint] = ()
        self._marked: int | None = None

    def set_channels(self, names: Sequence[str], tints: Sequence[Tint]) -> None:
        """Names show as tool tips."""
        self.names, self._tints = names, tints
        self.update()

    def set_values(self, values: _Values) -> None:
        """A spoke to each electrode."""
        self.values = values
        self.update()

    def set_outlines(self, outlines: Sequence[tuple[_Values, Tint]]) -> None:
        """A closed shape for each movement."""
        self.outlines = outlines
        self.update()

    def mark(self, place: int | None) -> None:
        """Fill one electrode in."""
        self._marked = place
        self.update()

    def electrode_at(self, place: int) -> QPointF:
        return self._point(place, self._radius)

    @property
    def _radius(self) -> float:
        return min(self.width(), self.height()) / 2 - _ELECTRODE_RADIUS - 2

    def _point(self, place: int, radius: float) -> QPointF:
        angle = 2 * math.pi * place / len(self.names)
        return QRectF(self.rect()).center() + QPointF(math.sin(angle), -math.cos(angle)) * radius

    def _points(self, values: _Values) -> list[QPointF]:
        reach = self._radius - _ELECTRODE_RADIUS - 4
        shares = (min(float(value), 1) if value > 0 else 0 for value in values[: len(self.names)])
        return [self._point(place, reach * share) for place, share in enumerate(shares)]

    def paintEvent(self, event: QPaintEvent) -> None:
        centre = QRectF(self.rect()).center()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(pen("border"))
            painter.setBrush(theme.colour("window"))
            painter.drawEllipse(centre, self._radius, self._radius)
            for place in range(len(self.names)):
                painter.drawLine(centre, self.electrode_at(place))
            for values, tint in self.outlines:
                painter.setPen(pen(tint, 2))
                painter.setBrush(resolve(tint, 0.15))
                painter.drawPolygon(QPolygonF(self._points(values)))
            for point, tint in zip(self._points(self.values), self._tints, strict=False):
                spoke = pen(tint, 5)
                spoke.setCapStyle(Qt.PenCapStyle.RoundCap)
                painter.setPen(spoke)
                painter.drawLine(centre, point)
            self._draw_electrodes(painter)

    def _draw_electrodes(self, painter: QPainter) -> None:
        radius = min(_ELECTRODE_RADIUS, math.pi * self._radius / max(len(self.names), 1))
        font = painter.font()
        font.setPixelSize(max(1, round(1.1 * radius)))
        painter.setFont(font)
        for place, tint in enumerate(self._tints):
            box = QRectF(0, 0, 2 * radius, 2 * radius)
            box.moveCenter(self.electrode_at(place))
            painter.setPen(pen(tint, 1.5))
            painter.setBrush(resolve(tint if place == self._marked else "surface"))
            painter.drawEllipse(box)
            painter.setPen(pen("on_accent" if place == self._marked else "text"))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, str(place + 1))

    def _nearest(self, event: QMouseEvent) -> int:
        offset = event.position() - QRectF(self.rect()).center()
        turns = math.atan2(offset.x(), -offset.y()) / (2 * math.pi)
        return round(turns * len(self.names)) % len(self.names)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.names:
            self.setToolTip(f"<p>{escape(self.names[self._nearest(event)])}</p>")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.names:
            self.chosen.emit(self._nearest(event))
