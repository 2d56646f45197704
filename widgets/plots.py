"""Plots that follow the theme, and the tricks that keep them fast."""

import math
from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QCoreApplication, Qt
from PySide6.QtGui import QColor, QGuiApplication, QPen

from myofit.dsp.arrays import Array, Floats
from myofit.widgets import theme
from myofit.widgets.words import with_minus

Tint = str | Callable[[], QColor]
"""A theme colour's name, or a function that gives the colour."""

AXIS_FONT_PIXELS = 11


def resolve(tint: Tint, opacity: float = 1.0) -> QColor:
    colour = theme.colour(tint) if isinstance(tint, str) else tint()
    colour.setAlphaF(opacity)
    return colour


def pen(tint: Tint, width: float = 1, opacity: float = 1.0, dashed: bool = False) -> QPen:
    """A solid pen of width 1 is one device pixel, for long or noisy curves: wider ones are far slower."""
    if (dashed or width != 1) and (screen := QGuiApplication.primaryScreen()):
        width *= screen.devicePixelRatio()
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    return pg.mkPen(resolve(tint, opacity), width=width, style=style)


def min_max(values: Array, first: int, columns: int) -> tuple[Floats, Array]:
    """At most about 2 × `columns` rows that draw like all of `values`, and the index that each stands at.

    Bins are laid from index 0, not from `first`, so that a scrolling trace does not shimmer.
    """
    size = len(values) // max(columns, 1)
    if size < 3:
        return first + np.arange(len(values), dtype=float), values
    starts = np.arange(-first % size, len(values), size)
    bins = values.take(starts + np.arange(size)[:, None], axis=0, mode="clip")
    extremes = np.stack([np.fmin.reduce(bins), np.fmax.reduce(bins)], axis=1)
    odd = (first + starts) // size % 2 == 1
    extremes[odd] = extremes[odd, ::-1]  # joining like to like halves the length of the line
    return np.repeat(first + starts + size / 2, 2), extremes.reshape(-1, *values.shape[1:])


def round_tick(largest: float) -> float:
    """The greatest of 1, 2 or 5 times a power of ten that is no more than this."""
    power = 10.0 ** math.floor(math.log10(largest))
    return power * max(step for step in (1, 2, 5) if step * power <= largest * (1 + 1e-9))


def _tick_strings(plain: Callable[..., list[str]], *ticks: Any) -> list[str]:
    return [with_minus(text) for text in plain(*ticks)]


class Plots(pg.GraphicsLayoutWidget):
    """One or more plots that only the program moves."""

    def __init__(self) -> None:
        super().__init__()
        self.ci.setContentsMargins(0, 2, 2, 0)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumSize(120, 80)
        self._stylists: list[Callable[[], object]] = []
        self._restyle()
        theme.changes.changed.connect(self._restyle)

    def styled(self, stylist: Callable[[], object]) -> None:
        """Call this now, and again whenever the theme changes."""
        self._stylists.append(stylist)
        stylist()

    def clear_plots(self) -> None:
        self._stylists.clear()
        for item in list(self.ci.items):
            self.ci.removeItem(item)
            QCoreApplication.removePostedEvents(item)  # laying out a plot that has no scene crashes Qt
            item.deleteLater()

    def add_plot(self, left: str = "", bottom: str = "", **place: int) -> Any:
        """A plot with these axis labels, at `row` and `col` or else below the last."""
        plot = self.ci.addPlot(enableMenu=False, **(place or {"row": len(self.ci.items), "col": 0}))
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        font = self.font()
        font.setPixelSize(AXIS_FONT_PIXELS)
        for side, text in (("left", left), ("bottom", bottom)):
            axis = plot.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setStyle(tickFont=font, tickLength=3, maxTickLevel=0)
            axis.label.setFont(font)
            axis.tickStrings = partial(_tick_strings, axis.tickStrings)
            if text:
                axis.setLabel(escape(text))
            self.styled(lambda axis=axis: (axis.setPen(pen("border")), axis.setTextPen(pen("muted"))))  # type: ignore[misc]
        return plot

    def add_curve(
        self,
        plot: Any,
        tint: Tint,
        width: float = 1,
        opacity: float = 1,
        dashed: bool = False,
        **options: Any,
    ) -> Any:
        curve = pg.PlotCurveItem(**options)
        plot.addItem(curve)
        self.styled(lambda: curve.setPen(pen(tint, width, opacity, dashed)))
        return curve

    def _restyle(self) -> None:
        self.setBackground(theme.colour("surface"))
        for stylist in self._stylists:
            stylist()
