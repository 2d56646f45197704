"""The report's plots, drawn as vectors. Nothing in them rests on colour alone."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF

from myofit.app.report.contents import Contents
from myofit.app.report.sheet import SMALL, WIDTH, Block, Style, ink, write
from myofit.dsp.arrays import Floats
from myofit.dsp.outcomes.summary import SiteLevels, shown_unit, site_levels

_TICK = Style(6.5, "muted")
_LEFT, _LINE_NAMES, _TITLE, _AXIS = 28.0, 22.0, 17.0, 22.0
_PANELS_HEIGHT, _SQUARE = 180.0, 140.0
_MINUTES_FROM_S = 300


class Axes:
    """A frame whose values run from zero."""

    def __init__(self, painter: QPainter, box: QRectF, right: float, top: float) -> None:
        self.painter, self.box = painter, box
        self.right, self.top = (value if 0 < value < math.inf else 1.0 for value in (right, top))

    def point(self, x: float, y: float) -> QPointF:
        box = self.box
        across, up = (min(max(share, 0.0), 1.0) for share in (x / self.right, y / self.top))
        return QPointF(box.left() + box.width() * across, box.bottom() - box.height() * up)

    def line(self, a: tuple[float, float], b: tuple[float, float], pen: QPen) -> None:
        self.painter.setPen(pen)
        self.painter.drawLine(self.point(*a), self.point(*b))

    def grid(self, title: str, x_title: str = "", most_y: int = 3) -> None:
        painter, box = self.painter, self.box
        write(painter, title, SMALL._replace(ink="text"), box.left(), box.top() - 11, box.width())
        for y in _ticks(self.top, most_y):
            self.line((0, y), (self.right, y), QPen(ink("grid" if y else "muted"), 0.5))
            write(painter, f"{y:g}", _TICK.right(), box.left() - 43, self.point(0, y).y() - 4.5, 40)
        for x in _ticks(self.right, round(box.width() / 35)):
            self.line((x, 0), (x, self.top), QPen(ink("grid" if x else "muted"), 0.5))
            if x_title:
                write(painter, f"{x:g}", _TICK.centred(), self.point(x, 0).x() - 20, box.bottom() + 1, 40)
        write(painter, x_title, SMALL.centred(), box.left(), box.bottom() + 10, box.width())

    def area(self, xs: Floats, ys: Floats, colour: str | int) -> None:
        """A filled curve that breaks where there is no value."""
        known = np.flatnonzero(np.isfinite(ys))
        for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(known) else ():
            curve = [self.point(xs[index], ys[index]) for index in run]
            self.painter.setPen(Qt.PenStyle.NoPen)
            self.painter.setBrush(ink(colour, 0.18))
            self.painter.drawPolygon(
                QPolygonF([self.point(xs[run[0]], 0), *curve, self.point(xs[run[-1]], 0)])
            )
            self.painter.setPen(QPen(ink(colour), 0.6))
            self.painter.drawPolyline(QPolygonF(curve))


def _ticks(top: float, most: int) -> list[float]:
    power = 10 ** math.floor(math.log10(top / most))
    step = next(power * factor for factor in (1, 2, 5, 10) if top / (power * factor) < most + 1)
    return [float(f"{index * step:.6g}") for index in range(math.floor(top / step + 1e-9) + 1)]


def _dashed() -> QPen:
    pen = QPen(ink("text"), 0.5, c=Qt.PenCapStyle.FlatCap)
    pen.setDashPattern([6, 4])
    return pen


def signal_plots(contents: Contents) -> Block:
    """Each site and the grip over time, and beside them one site against the other."""
    stream, profile = contents.stream, contents.profile
    sites = [index for index in (stream.close, stream.open) if index is not None]
    calibration = profile.calibration
    levels = [
        site_levels(stream, profile.settings, calibration, index) if calibration else None for index in sites
    ]
    pair = [each for each in levels if each] if len(sites) == 2 else []

    def draw(painter: QPainter) -> None:
        _panels(painter, contents, sites, levels, WIDTH - (_SQUARE + _LEFT + 8 if pair else 0))
        if pair:
            _one_against_other(painter, contents, sites, pair)

    return Block(_PANELS_HEIGHT + _AXIS + 2, draw)


def _panels(
    painter: QPainter, contents: Contents, sites: list[int], levels: Sequence[SiteLevels | None], width: float
) -> None:
    stream, overview = contents.stream, contents.overview
    curves: list[tuple[str, Floats, str | int, SiteLevels | None]] = []
    for colour, index in enumerate([*sites, stream.feedback]):
        if index is None:
            curves.append(("Grip force of the simulated hand (N)", overview.force_n, "feedback", None))
            continue
        unit, scale = shown_unit(stream.channels[index])
        title, values = f"{stream.channels[index].name} ({unit})", scale * overview.envelope[:, index]
        is_site = index in sites
        curves.append((title, values, colour if is_site else "feedback", levels[colour] if is_site else None))
    per_unit, x_title = (60, "Time (min)") if contents.seconds > _MINUTES_FROM_S else (1, "Time (s)")
    pitch = _PANELS_HEIGHT / len(curves)
    for row, (title, values, colour_name, lines) in enumerate(curves):
        marks = {"On": lines.on, "Full": lines.full} if lines else {}
        top = 1.05 * max([np.nanmax(values, initial=0), *filter(None, marks.values())])
        box = QRectF(_LEFT, row * pitch + _TITLE, width - _LEFT - _LINE_NAMES, pitch - _TITLE)
        axes = Axes(painter, box, contents.seconds / per_unit, top)
        axes.grid(title, x_title if row == len(curves) - 1 else "")
        axes.area(overview.seconds / per_unit, values, colour_name)
        named_at = math.inf
        for name, level in marks.items():
            if level:
                axes.line((0, level), (axes.right, level), _dashed())
                named_at = min(axes.point(0, level).y() - 4.5, named_at - _TICK.size)
                write(painter, name, _TICK, box.right() + 3, named_at, _LINE_NAMES)


def _one_against_other(
    painter: QPainter, contents: Contents, sites: list[int], pair: list[SiteLevels]
) -> None:
    to_percent = np.array([100 * each.scale / (each.maximum or 1) for each in pair])
    box = QRectF(WIDTH - _SQUARE - 4, _TITLE, _SQUARE, _PANELS_HEIGHT - _TITLE)
    axes = Axes(painter, box, 120, 120)
    axes.grid("Opening site (% of maximum)", "Closing site (% of maximum)", most_y=4)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(ink("text", 0.25))
    for x, y in contents.overview.glimpses[:, sites] * to_percent:
        painter.drawEllipse(axes.point(x, y), 0.9, 0.9)
    x, y = (100 * (each.on or 0) / (each.maximum or 1) for each in pair)
    axes.line((x, 0), (x, axes.top), _dashed())
    axes.line((0, y), (axes.right, y), _dashed())


def trend(painter: QPainter, box: QRectF, values: Sequence[float | None]) -> None:
    """One dot a visit, on a scale that starts at zero, so that a small change looks small."""
    known = {visit: value for visit, value in enumerate(values) if value is not None}
    lowest = min([0.0, *known.values()])
    axes = Axes(painter, box, len(values) - 1, max([0.0, *known.values()]) - lowest)
    axes.line((0, -lowest), (axes.right, -lowest), QPen(ink("border"), 0.5))
    points = [axes.point(visit, value - lowest) for visit, value in known.items()]
    painter.setPen(QPen(ink("accent"), 0.9))
    painter.drawPolyline(QPolygonF(points))
    painter.setBrush(ink("accent"))
    for point in points:
        painter.drawEllipse(point, 1.2, 1.2)
