"""One channel's spectrum and spectrogram, and its signal before and after spectral subtraction."""

import numpy as np

from myofit.dsp.analysis.spectrum import Cleanliness, decibels
from myofit.dsp.analysis.subtraction import BeforeAndAfter
from myofit.dsp.filters import EMG_BAND_HZ
from myofit.widgets.analysis_plots import AnalysisPlots, draw_image, draw_trace, name_left_axis
from myofit.widgets.plots import Tint
from myofit.widgets.words import unit_name

_TOP_HZ = EMG_BAND_HZ[1] + 50
_DEEPEST_DB = 80


class NoisePlots(AnalysisPlots):
    def configure(self, unit: str, tint: Tint) -> None:
        self.clear_plots()
        self._unit = unit
        density = f"Density (dB re 1 {unit_name(unit) if unit else 'unit'}²/Hz)"
        self._spectrum = self.add_titled("Spectrum", density, "Frequency (Hz)", row=0, col=0)
        legend = self.add_legend(self._spectrum, columns=3)
        self.effort = self.add_curve(self._spectrum, tint)
        self.rest = self.add_curve(self._spectrum, "muted")
        self._hum = self.add_dots(self._spectrum, "warn")
        for item, name in ((self.effort, "Loudest"), (self.rest, "Quietest"), (self._hum, "Hum")):
            legend.addItem(item, name)
        self._spectrogram = self.add_titled(
            "Spectrogram (stronger colour, more power)", "Frequency (Hz)", "Time (s)", row=0, col=1
        )
        self._image = self.add_image(self._spectrogram, tint, "text")
        titles = ("Before noise removal (learnt from the shaded part)", "After noise removal")
        self._signals = [
            self.add_titled(title, "", "Time (s)", row=1, col=col) for col, title in enumerate(titles)
        ]
        self.before, self.after = (self.add_curve(plot, tint) for plot in self._signals)
        self._learnt_from = self.add_span(self._signals[0], "muted")

    def draw(self, found: Cleanliness, cleaned: BeforeAndAfter, start_s: float) -> None:
        frequency_hz = found.spectrogram.frequency_hz
        shown = (frequency_hz > 0) & (frequency_hz <= _TOP_HZ)
        rest, effort = decibels(found.rest_density), decibels(found.effort_density)
        self.rest.setData(frequency_hz[shown], rest[shown], connect="finite")
        self.effort.setData(frequency_hz[shown], effort[shown], connect="finite")
        self._hum.setData(found.hum_hz, np.interp(found.hum_hz, frequency_hz, rest))
        top = np.nanmax([rest[shown], effort[shown]])
        floor = max(np.nanpercentile(rest[shown], 10), top - _DEEPEST_DB)
        top_hz = frequency_hz[shown][-1]
        self._spectrum.setRange(
            xRange=(0, top_hz), yRange=(floor - 10, top + 0.25 * (top - floor + 10)), padding=0
        )

        rate_hz = cleaned.rate_hz
        times_s = start_s, start_s + len(cleaned.before) / rate_hz
        draw_image(
            self._image, found.spectrogram, decibels(found.spectrogram.density), (floor, top + 5), start_s
        )
        self._spectrogram.setRange(xRange=times_s, yRange=(0, top_hz), padding=0)
        draw_trace(self.before, cleaned.before, rate_hz, start_s)
        draw_trace(self.after, cleaned.after, rate_hz, start_s)
        self._learnt_from.setRegion(
            [start_s + end / rate_hz for end in (cleaned.rest.start, cleaned.rest.stop)]
        )
        low, high = np.nanmin(cleaned.before), np.nanmax(cleaned.before)
        for plot in self._signals:
            name_left_axis(plot, "EMG", max(-low, high), self._unit)
            plot.setRange(xRange=times_s, yRange=(low, high), padding=0)
