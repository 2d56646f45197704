"""The front end of frequency identification: a narrow band of the raw signal, and its regressors."""

from dataclasses import dataclass

import numpy as np
import scipy

from myofit.dsp.arrays import Floats
from myofit.dsp.errors import MyofitError

_LOWEST_WORKING_HZ = 200
_SAMPLES_A_CYCLE = 10  # at the band's top, after decimation
_SKIRT = 1.6  # how far outside the band the extra high-pass and low-pass turn down
_RINGING, _FADE_IN = 1.5, 2.0  # in units of `Band.response_s`
_MARGIN = 0.25  # of the band's width: a tone that far outside still passes the filter well


@dataclass(frozen=True)
class Band:
    """Where tones are looked for. The default is the paper's."""

    low_hz: float = 12.0
    high_hz: float = 20.0

    def __post_init__(self) -> None:
        if not 0 < self.low_hz < self.high_hz:
            raise MyofitError(f"{self} is not a band. Give two frequencies above zero, the lower one first.")

    def __str__(self) -> str:
        return f"{self.low_hz:g}–{self.high_hz:g} Hz"

    @property
    def response_s(self) -> float:
        """The time scale of everything in this band: its filter's response, or a cycle and a half."""
        return max(1 / (self.high_hz - self.low_hz), 1.5 / self.low_hz)

    @property
    def shortest_s(self) -> float:
        """How much signal it takes for an estimate to settle."""
        return self.response_s * (_RINGING + _FADE_IN)

    @property
    def reach_hz(self) -> tuple[float, float]:
        """The lowest and highest frequency that can be an answer."""
        margin = _MARGIN * (self.high_hz - self.low_hz)
        return max(self.low_hz - margin, 0), self.high_hz + margin

    def check(self, rate_hz: float) -> None:
        if self.high_hz >= rate_hz / 2:
            raise MyofitError(
                f"The band {self} reaches half the sample rate of {rate_hz:g} Hz, and nothing can be "
                f"measured there. Choose a band below {rate_hz / 2:g} Hz, or sample faster."
            )

    def holds(self, frequency_hz: Floats) -> Floats:
        """The frequencies, with NaN for those well outside the band."""
        low, high = self.reach_hz
        return np.where((frequency_hz > low) & (frequency_hz < high), frequency_hz, np.nan)


class Filter:
    """Second-order sections along the first axis, which remember where the last block ended."""

    def __init__(self, sections: Floats) -> None:
        self._sections = sections
        self._state: Floats | None = None

    def __call__(self, block: Floats) -> Floats:
        if not len(block):
            return block
        if self._state is None:
            self._state = np.zeros((len(self._sections), 2, *block.shape[1:]))
        filtered, self._state = scipy.signal.sosfilt(self._sections, block, axis=0, zi=self._state)
        return filtered


class BandDesign:
    """The filters for one band and sample rate.

    A tone is described by its *place* x: its squared frequency, shifted and scaled so that the band
    runs from −1 to 1. The frequency is first warped as the bilinear transform warps it, so the
    filters below multiply a tone by exactly x, at any sample rate.
    """

    def __init__(self, band: Band, rate_hz: float) -> None:
        band.check(rate_hz)
        self.band = band
        self.step = max(1, int(rate_hz // max(_LOWEST_WORKING_HZ, _SAMPLES_A_CYCLE * band.high_hz)))
        self.rate_hz = rate_hz / self.step
        low, high = np.tan(np.pi * np.array([band.low_hz, band.high_hz]) / self.rate_hz)
        self._lambda = np.sqrt(low * high)
        self._centre, self._half_width = (high / low + low / high) / 2, (high / low - low / high) / 2
        self._plain = self._section([1.0])
        self._placed = self._section([-1 / self._half_width, 0, -self._centre / self._half_width])
        butter = scipy.signal.butter
        sections = [
            butter(2, band.low_hz / _SKIRT, "highpass", fs=rate_hz, output="sos"),
            butter(2, (band.low_hz, band.high_hz), "bandpass", fs=rate_hz, output="sos"),
        ]
        if band.high_hz * _SKIRT < rate_hz / 2:
            sections.append(butter(6, band.high_hz * _SKIRT, fs=rate_hz, output="sos"))
        self.band_pass = np.vstack(sections)

    def trust(self, age_s: Floats) -> Floats:
        """The weight of a sample this long after the signal began: none while the filters ring."""
        return np.clip((age_s / self.band.response_s - _RINGING) / _FADE_IN, 0, 1)

    def regressors(self, tones: int) -> list[Floats]:
        """Sections that give ξ, xξ, x²ξ… up to the power `tones`, where ξ = λ^2k/(s + λ)^2k of the band."""
        return [
            np.array([self._placed] * power + [self._plain] * (tones - power)) for power in range(tones + 1)
        ]

    def _section(self, numerator: list[float]) -> Floats:
        """numerator(s)/(s + 1)², with s in units of λ."""
        return np.concatenate(scipy.signal.bilinear(numerator, [1, 2, 1], fs=0.5 / self._lambda))

    def frequency_hz(self, place: Floats) -> Floats:
        warped = self._lambda * np.sqrt(np.maximum(self._centre + self._half_width * place, 0))
        return np.arctan(warped) * self.rate_hz / np.pi
