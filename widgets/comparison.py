"""A site's level before and after a change of settings."""

from collections.abc import Sequence

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.widgets.plots import Plots, resolve

_WIDTH = 1.2


class Comparison(Plots):
    """The true contractions are shaded."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Level before and after")
        self._plot = self.add_plot("Level (% of full drive)", "Time (s)")
        self._shade = self.add_curve(self._plot, "grid", opacity=0, fillLevel=0)
        self._before = self.add_curve(self._plot, "warn", _WIDTH, antialias=True)
        self._after = self.add_curve(self._plot, "accent", _WIDTH, antialias=True)
        self.styled(lambda: self._shade.setBrush(resolve("raised")))

    def show_levels(
        self,
        before: tuple[Floats, Floats],
        after: tuple[Floats, Floats],
        spans: Sequence[tuple[float, float, int]],
    ) -> None:
        """A curve is times and levels. A span is a start, a stop, and 1 for closing or −1 for opening."""
        self._before.setData(before[0], 100 * before[1])
        self._after.setData(after[0], 100 * after[1])
        times = [time for start, stop, _ in spans for time in (start, start, stop, stop)]
        self._shade.setData(
            np.array(times), np.array([each for *_, sign in spans for each in (0, 105 * sign, 105 * sign, 0)])
        )
        low = -105 if any(sign < 0 for *_, sign in spans) else 0
        self._plot.setRange(
            xRange=(before[0][0], min(before[0][-1], before[0][0] + 30)), yRange=(low, 105), padding=0.01
        )
