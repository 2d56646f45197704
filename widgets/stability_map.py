"""The stable region of β against τ_d, with the present settings in it."""

import numpy as np
import pyqtgraph as pg

from myofit.dsp.arrays import Floats
from myofit.widgets import theme
from myofit.widgets.plots import Plots, pen, round_tick


class StabilityMap(Plots):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(112)
        self.setAccessibleName("Stable region of feedback gain against delay")
        self._plot = plot = self.add_plot("β", "Feedback delay τ_d (ms)")
        plot.getAxis("left").setWidth(32)
        plot.getAxis("bottom").setHeight(32)
        plot.getAxis("bottom").setTicks([[(value, str(value)) for value in (0, 50, 100, 150)]])
        self._limit = self.add_curve(plot, "bad", antialias=True, fillLevel=0)
        self._point = pg.ScatterPlotItem(size=9)
        self._words = pg.TextItem("rings", anchor=(1, 0)), pg.TextItem("stable", anchor=(0, 0.95))
        for item in (self._point, *self._words):
            plot.addItem(item)
        self.styled(self._style)

    def _style(self) -> None:
        self._plot.vb.setBackgroundColor(theme.colour("bad_soft"))
        self._limit.setBrush(theme.colour("good_soft"))
        self._point.setBrush(theme.colour("accent"))
        self._point.setPen(pen("surface"))
        for word, tint in zip(self._words, ("bad", "good"), strict=True):
            word.setColor(theme.colour(tint))
            word.setFont(self._plot.getAxis("left").style["tickFont"])

    def show_limits(self, delays_ms: Floats, limits: Floats, delay_ms: float, beta: float) -> None:
        top = max(1.15 * beta, min(1.6 * float(np.median(limits)), 11.0), 1.0)
        self._limit.setData(delays_ms, np.minimum(limits, 2 * top))
        self._point.setData([delay_ms], [beta])
        self._plot.setRange(xRange=(delays_ms[0], delays_ms[-1]), yRange=(0, top), padding=0)
        tick = round_tick(0.9 * top)
        self._plot.getAxis("left").setTicks([[(value, f"{value:g}") for value in (tick / 2, tick)]])
        self._words[0].setPos(delays_ms[-1], top)
        self._words[1].setPos(delays_ms[0], 0)
