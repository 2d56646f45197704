"""The estimators' transients, over the spectrogram of their band and beside its spectrum."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from myofit.dsp.analysis.estimators import METHODS
from myofit.dsp.analysis.spectrum import Spectrogram
from myofit.dsp.analysis.tracking import Track
from myofit.widgets import theme
from myofit.widgets.analysis_plots import AnalysisPlots, draw_image

METHOD_NAMES = {method: method.replace("-", " ").capitalize() for method in METHODS}
_LEGEND_ROOM = 0.1


class TonePlots(AnalysisPlots):
    def __init__(self) -> None:
        super().__init__()
        self._transients = self.add_titled(
            "Estimates over the spectrogram", "Frequency (Hz)", "Time (s)", row=0, col=0
        )
        self._spectrum = self.add_titled("Spectrum", "", "Density (% of its peak)", row=0, col=1)
        self._spectrum.setFixedWidth(190)
        self._spectrum.getAxis("left").setWidth(28)
        self._image = self.add_image(self._transients, "border")
        self._density = self.add_curve(self._spectrum, "muted", 2, antialias=True)
        legend = self.add_legend(self._transients, columns=len(METHODS))
        self.curves = {}
        for index, (method, name) in enumerate(METHOD_NAMES.items()):
            self.curves[method] = self.add_curve(self._transients, partial(theme.series_colour, index))
            legend.addItem(self.curves[method], name)

    def draw(self, tracks: Mapping[str, Track], found: Spectrogram, start_s: float) -> None:
        for method, (time_s, tones_hz) in tracks.items():
            apart = np.vstack(
                [tones_hz, np.full(tones_hz.shape[1], np.nan)]
            )  # one curve, broken between tones
            times = np.tile(start_s + np.append(time_s, time_s[-1]), tones_hz.shape[1])
            self.curves[method].setData(times, apart.T.ravel(), connect="finite")
        density = np.nan_to_num(found.density)
        size, mean = np.sqrt(density), density.mean(axis=0)
        draw_image(self._image, found, size, (0, size.max() or 1), start_s)
        self._density.setData(100 * mean / (mean.max() or 1), found.frequency_hz)
        low, high = found.frequency_hz[[0, -1]]
        hertz = low, high + _LEGEND_ROOM * (high - low)
        self._transients.setRange(xRange=(start_s, start_s + time_s[-1]), yRange=hertz, padding=0)
        self._spectrum.setRange(xRange=(0, 110), yRange=hertz, padding=0)
