"""Spectra in a sliding window, and what they say about noise and hum."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from myofit.dsp.analysis.band import Band
from myofit.dsp.arrays import Flags, Floats
from myofit.dsp.errors import MyofitError
from myofit.dsp.filters import emg_band

SEGMENT_S = 0.4
LOWEST_RATE_HZ = 100

_HUM_REACH_HZ = 2 / SEGMENT_S  # the main lobe of a Hann window
_EXTREME_SHARE = 0.1  # of the windows: the quietest stand for rest and the loudest for effort
_FEWEST_WINDOWS = 4
_CUT_DB = -20
_CLOSE_UP_RESPONSES, _CLOSE_UP_WINDOWS, _CLOSE_UP_BINS = 8, 300, 97


class Spectrogram(NamedTuple):
    time_s: Floats
    frequency_hz: Floats
    density: Floats
    """(windows, bins), or (windows, channels, bins), in unit²/Hz. NaN for a window with a lost sample."""


def segment_samples(rate_hz: float) -> int:
    """An even number, so that windows overlap by exactly half."""
    return 2 * max(1, round(SEGMENT_S * rate_hz / 2))


def bin_frequencies(rate_hz: float) -> Floats:
    return np.linspace(0, rate_hz / 2, segment_samples(rate_hz) // 2 + 1)


def spectrogram(samples: Floats, rate_hz: float) -> Spectrogram:
    """Periodograms of half-overlapping Hann windows, each less its mean. A flat window gives exactly zero."""
    size = segment_samples(rate_hz)
    frequency_hz = bin_frequencies(rate_hz)
    if len(samples) < size:
        return Spectrogram(np.zeros(0), frequency_hz, np.zeros((0, *samples.shape[1:], len(frequency_hz))))
    finite = np.where(np.isfinite(samples), samples, np.nan)
    frames = np.lib.stride_tricks.sliding_window_view(finite, size, axis=0)[:: size // 2]
    _, density = scipy.signal.periodogram(frames - frames[..., :1], rate_hz, "hann")
    return Spectrogram((1 + np.arange(len(frames))) * size / 2 / rate_hz, frequency_hz, density)


def check_rate(rate_hz: float) -> None:
    if rate_hz < LOWEST_RATE_HZ:
        raise MyofitError(
            f"At {rate_hz:g} samples a second there is no EMG spectrum to look at. "
            f"Record raw EMG at {LOWEST_RATE_HZ} Hz or more; 1,000 Hz is best."
        )


def muscle_bins(frequency_hz: Floats, rate_hz: float, hum_hz: Sequence[float] = ()) -> Flags:
    """The bins in the EMG band that no hum reaches."""
    check_rate(rate_hz)
    low, high = emg_band(rate_hz)
    humming = (np.abs(frequency_hz[:, None] - np.array(hum_hz)) <= _HUM_REACH_HZ).any(axis=1)
    return (frequency_hz >= low) & (frequency_hz <= high) & ~humming


def decibels(power: Floats) -> Floats:
    """NaN where there is none."""
    return 10 * np.log10(np.where(power > 0, power, np.nan))


def sound_windows(density: Floats) -> Flags:
    """Which of one channel's windows are neither broken by a gap nor flat."""
    return density.sum(axis=1) > 0


@dataclass(frozen=True)
class Cleanliness:
    """One channel at its quietest and at its loudest. Levels are RMS in the EMG band, without the hum."""

    spectrogram: Spectrogram
    rest_density: Floats
    effort_density: Floats
    rest: float
    effort: float
    hum: float
    """The RMS of the hum at rest."""
    hum_hz: tuple[float, ...]

    @property
    def snr_db(self) -> float:
        return float(20 * np.log10(self.effort / self.rest))


def cleanliness(samples: Floats, rate_hz: float, hum_hz: Sequence[float]) -> Cleanliness:
    whole = spectrogram(samples, rate_hz)
    clear = muscle_bins(whole.frequency_hz, rate_hz, hum_hz)
    if len(whole.density) < _FEWEST_WINDOWS:
        raise MyofitError("This is too short to judge. Take a few seconds with both rest and a contraction.")
    density = whole.density[sound_windows(whole.density)]
    if len(density) < _FEWEST_WINDOWS:
        raise MyofitError("The signal is flat or lost here. Check the electrode, or choose another channel.")
    ranked = density[np.argsort(density[:, clear].sum(axis=1))]
    count = max(2, round(_EXTREME_SHARE * len(ranked)))
    rest, effort = ranked[:count].mean(axis=0), ranked[-count:].mean(axis=0)
    band = muscle_bins(whole.frequency_hz, rate_hz)
    rest_power, effort_power = (without_hum(each, clear)[band].sum() for each in (rest, effort))
    powers = np.array([rest_power, effort_power, max(rest[band].sum() - rest_power, 0)])
    rest_rms, effort_rms, hum_rms = np.sqrt(powers * whole.frequency_hz[1]).tolist()
    return Cleanliness(whole, rest, effort, rest_rms, effort_rms, hum_rms, tuple(hum_hz))


def without_hum(density: Floats, clear: Flags) -> Floats:
    """The spectrum with a straight line across the bins that are not clear."""
    return np.interp(np.arange(len(density)), np.flatnonzero(clear), density[clear])


def band_spectrogram(samples: Floats, rate_hz: float, band: Band) -> Spectrogram:
    """A close-up of one channel round a band, in windows long enough to part its tones."""
    size = min(len(samples), round(_CLOSE_UP_RESPONSES * band.response_s * rate_hz))
    hop = max(1, size // 8, len(samples) // _CLOSE_UP_WINDOWS)
    frames = np.lib.stride_tricks.sliding_window_view(samples, size)[::hop]
    window = np.hanning(size)
    frequency_hz = np.linspace(band.reach_hz[0], min(band.reach_hz[1], rate_hz / 2), _CLOSE_UP_BINS)
    tones = np.exp(-2j * np.pi * np.outer(np.arange(size) / rate_hz, frequency_hz))
    power = np.abs((frames - frames.mean(axis=1, keepdims=True)) * window @ tones) ** 2
    time_s = (hop * np.arange(len(frames)) + size / 2) / rate_hz
    return Spectrogram(time_s, frequency_hz, 2 * power / (rate_hz * window @ window))


def band_is_cut(samples: Floats, rate_hz: float, band: Band) -> bool:
    """Whether the band is so much weaker than the two octaves above it that a high-pass must have cut it."""
    _, frequency_hz, density = spectrogram(samples, rate_hz)
    density = density[sound_windows(density)]
    inside = (frequency_hz >= band.low_hz) & (frequency_hz <= band.high_hz)
    above = (frequency_hz >= 2 * band.high_hz) & (frequency_hz <= 8 * band.high_hz)
    if not (len(density) and inside.any() and above.any()):
        return False
    mean = density.mean(axis=0)
    return bool(mean[inside].mean() < 10 ** (_CUT_DB / 10) * np.median(mean[above]))
