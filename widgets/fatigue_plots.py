"""Median frequency and amplitude of each contraction, with their trends."""

from myofit.dsp.analysis.fatigue import Fatigue
from myofit.widgets.analysis_plots import AnalysisPlots, name_left_axis
from myofit.widgets.plots import Tint


class FatiguePlots(AnalysisPlots):
    def configure(self, unit: str, tint: Tint) -> None:
        self.clear_plots()
        self._plots = (
            self.add_titled("Median frequency of each contraction", "Median frequency (Hz)", ""),
            self.add_titled("Amplitude of each contraction", "", "Time (s)"),
        )
        self._unit = unit
        self._lines = [self.add_curve(plot, "muted", 2, dashed=True, antialias=True) for plot in self._plots]
        self.dots = [self.add_dots(plot, tint, 9) for plot in self._plots]

    def draw(self, found: Fatigue) -> None:
        name_left_axis(self._plots[1], "RMS", found.rms.max(), self._unit)
        measures = ((found.median_hz, found.frequency), (found.rms, found.amplitude))
        for plot, line, dots, (values, trend) in zip(
            self._plots, self._lines, self.dots, measures, strict=True
        ):
            dots.setData(found.time_s, values)
            line.setData(found.time_s[[0, -1]], [trend.first, trend.last])
            # never so close that mere scatter looks like a trend
            plot.setRange(xRange=found.time_s[[0, -1]], yRange=(0.85 * values.min(), 1.15 * values.max()))
