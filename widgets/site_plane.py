"""The two sites against each other."""

from functools import partial

import numpy as np
import pyqtgraph as pg

from myofit.dsp.arrays import Floats
from myofit.widgets import theme
from myofit.widgets.plots import Plots, Tint, pen, resolve

_TOP = 125
_TINTS: dict[str, Tint] = {
    "rest": "muted",
    "close": partial(theme.series_colour, 0),
    "open": partial(theme.series_colour, 1),
}


class SitePlane(Plots):
    """Points are (closing, opening) as shares of maximum. Well-separated sites hug the two axes."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Closing site against opening site")
        plot = self.add_plot("Opening site (% of maximum)", "Closing site (% of maximum)")
        plot.setRange(xRange=(-4, _TOP), yRange=(-4, _TOP), padding=0)
        for side in ("left", "bottom"):
            plot.getAxis(side).setTicks([[(value, str(value)) for value in (0, 50, 100)]])
        self._clouds = {key: pg.ScatterPlotItem(size=6, pen=None) for key in _TINTS}
        self._lines = pg.InfiniteLine(angle=90), pg.InfiniteLine(angle=0)
        self._trail = self.add_curve(plot, "text", opacity=0.4, antialias=True)
        self._now = pg.ScatterPlotItem(size=11)
        for item in (*self._clouds.values(), *self._lines, self._now):
            plot.addItem(item)
        self.styled(self._style)

    def _style(self) -> None:
        for key, cloud in self._clouds.items():
            cloud.setBrush(resolve(_TINTS[key], 0.55))
        for line, key in zip(self._lines, ("close", "open"), strict=True):
            line.setPen(pen(_TINTS[key], dashed=True))
        self._now.setBrush(theme.colour("text"))
        self._now.setPen(pen("surface"))

    def show_takes(self, points: dict[str, Floats]) -> None:
        """By `rest`, `close` and `open`."""
        for key, cloud in self._clouds.items():
            cloud.setData(*_percent(points.get(key, np.zeros((0, 2)))))

    def show_on_lines(self, closing: float, opening: float | None) -> None:
        for line, level in zip(self._lines, (closing, opening), strict=True):
            line.setVisible(level is not None)
            line.setValue(100 * (level or 0))

    def show_live(self, points: Floats) -> None:
        self._trail.setData(*_percent(points))
        self._now.setData(*_percent(points[-1:]))


def _percent(points: Floats) -> Floats:
    return np.clip(100 * points.T, 0, _TOP - 3)
