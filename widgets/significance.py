"""Fisher's significance axis, and the spectral variances of the pair that is marked on it."""

import math
from functools import partial
from html import escape

import numpy as np
import pyqtgraph as pg

from myofit.dsp.analysis.separability import Comparison, Pair, Zones
from myofit.dsp.analysis.spectrum import SEGMENT_S, decibels
from myofit.widgets import theme
from myofit.widgets.analysis_plots import AnalysisPlots
from myofit.widgets.plots import pen, resolve

ZONES = {
    "insignificant": ("Alike", "bad"),
    "uncertain": ("Uncertain", "warn"),
    "significant": ("Distinct", "good"),
}
"""Each verdict's plain word and colour."""
PAIR_TINTS = (partial(theme.series_colour, 0), partial(theme.series_colour, 1))

_TICKS = (1, 1.2, 1.5, 2, 3, 5, 10, 30, 100, 1000, 10**4, 10**6, 10**9)
_LARGEST_F = 1e12


def _position(f: float) -> float:
    """Root of the logarithm, so that limits near 1 and ratios in the millions show on one axis."""
    return math.sqrt(math.log10(min(f, _LARGEST_F)))


def _paint_zone(zone: pg.BarGraphItem, tint: str) -> None:
    zone.setOpts(brush=resolve(tint, 0.25), pen=pen("surface"))


class SignificanceAxis(AnalysisPlots):
    """A band of three zones for each kind of limits, and a dot for each pair."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(150)

    def draw(self, found: Comparison, marked: Pair) -> None:
        self.clear_plots()
        plot = self.add_plot(bottom="F: the larger spectral variance over the smaller")
        bands = {"Tables": found.tabulated} | ({"Own repeats": found.own} if found.own else {})
        end = max(_position(found.pairs[-1].f) * 1.05, _position(found.zones.significant_from) * 1.3)
        for height, zones in enumerate(bands.values()):
            self._add_band(plot, height, zones, end)
        places = [_position(pair.f) for pair in found.pairs]
        self.dots = self.add_dots(plot, "muted")
        self.dots.setData(places * len(bands), np.repeat(np.arange(len(bands)) - 0.2, len(places)))
        self.add_curve(plot, "text", width=2).setData([_position(marked.f)] * 2, [-0.5, len(bands) - 0.5])
        plot.getAxis("left").setTicks([list(enumerate(bands))])
        plot.getAxis("left").setWidth(80)
        plot.getAxis("bottom").setTicks([[(_position(f), f"{f:,}") for f in _TICKS]])
        plot.setRange(xRange=(-0.01 * end, end), yRange=(-0.5, len(bands) - 0.5), padding=0)

    def _add_band(self, plot: pg.PlotItem, height: int, zones: Zones, end: float) -> None:
        edges = [0, *map(_position, zones), end]
        for (word, tint), left, right in zip(ZONES.values(), edges, edges[1:], strict=False):
            zone = pg.BarGraphItem(x0=[left], x1=[right], y0=[height - 0.45], y1=[height + 0.45])
            plot.addItem(zone)
            self.styled(partial(_paint_zone, zone, tint))
            if (right - left) / end * self.width() > 1.2 * self.fontMetrics().horizontalAdvance(word):
                text = pg.TextItem(word, anchor=(0.5, 0.5))
                text.setPos((left + right) / 2, height + 0.17)
                plot.addItem(text)
                self.styled(lambda text=text: text.setColor(resolve("text")))  # type: ignore[misc]


class VariancePlot(AnalysisPlots):
    """d in the sliding window, a line for each repetition of two movements."""

    def draw(self, found: Comparison, pair: Pair, names: tuple[str, str], channel: str) -> None:
        self.clear_plots()
        plot = self.add_titled(
            f"Each repetition on {escape(channel)}", "Spectral variance d (dB)", "Time (s)"
        )
        legend = self.add_legend(plot, columns=2)
        shown = []
        for movement, name, tint in zip((pair.a, pair.b), names, PAIR_TINTS, strict=True):
            for repetition in (each for each in found.repetitions if each.name == movement):
                d = decibels(repetition.variances[:, pair.channel])
                curve = self.add_curve(plot, tint, antialias=True, dashed=movement == pair.b)
                curve.setData((1 + np.arange(len(d))) * SEGMENT_S / 2, d, connect="finite")
                shown.append(d)
            legend.addItem(curve, escape(name))
        low, high = np.nanmin(np.concatenate(shown)), np.nanmax(np.concatenate(shown))
        plot.setYRange(low, high + 0.2 * (high - low))  # room for the legend
