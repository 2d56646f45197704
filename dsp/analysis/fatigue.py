"""Is the muscle tiring? Median frequency and amplitude from one contraction to the next."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from myofit.dsp.analysis.spectrum import SEGMENT_S, muscle_bins, sound_windows, spectrogram, without_hum
from myofit.dsp.arrays import Floats
from myofit.dsp.errors import MyofitError

FEWEST_POINTS = 4

_LONGEST_PIECE_S = 5.0
_SMALLEST_CHANGE = 0.05
_SIGNIFICANCE = 0.05


class Trend(NamedTuple):
    """A straight line through the points, by its values at the first and the last."""

    first: float
    last: float
    slope_per_min: float
    p: float

    @property
    def change(self) -> float:
        """As a share of the first value."""
        return (self.last - self.first) / abs(self.first)

    @property
    def direction(self) -> int:
        """−1 or 1 for a change that is both real and large enough to matter, else 0."""
        return (
            int(np.sign(self.change))
            if self.p < _SIGNIFICANCE and abs(self.change) >= _SMALLEST_CHANGE
            else 0
        )


@dataclass(frozen=True)
class Fatigue:
    time_s: Floats
    median_hz: Floats
    rms: Floats
    frequency: Trend
    amplitude: Trend


def pieces(contractions: Iterable[tuple[int, int]], rate_hz: float) -> list[tuple[int, int]]:
    """Ranges of samples to measure: one for each contraction, and several for a long hold."""
    ranges: list[tuple[int, int]] = []
    for start, stop in contractions:
        count = int(np.ceil((stop - start) / rate_hz / _LONGEST_PIECE_S))
        ranges += pairwise(np.linspace(start, stop, count + 1).astype(int).tolist())
    return ranges


def median_frequency(frequency_hz: Floats, density: Floats) -> float:
    """Where half of the power lies below."""
    below = scipy.integrate.cumulative_trapezoid(density, initial=0)
    return float(np.interp(below[-1] / 2, below, frequency_hz))


def fatigue(contractions: Iterable[tuple[float, Floats]], rate_hz: float, hum_hz: Sequence[float]) -> Fatigue:
    """From each contraction's starting time and its raw samples on one channel."""
    points = []
    for start_s, samples in contractions:
        _, frequency_hz, density = spectrogram(samples, rate_hz)
        density = density[sound_windows(density)]
        if len(density):
            band = muscle_bins(frequency_hz, rate_hz)
            mean = without_hum(density.mean(axis=0), muscle_bins(frequency_hz, rate_hz, hum_hz))[band]
            middle_s = start_s + len(samples) / rate_hz / 2
            points.append(
                (middle_s, median_frequency(frequency_hz[band], mean), np.sqrt(mean.sum() * frequency_hz[1]))
            )
    if len(points) < FEWEST_POINTS:
        raise MyofitError(
            f"A trend needs {FEWEST_POINTS} contractions of {SEGMENT_S:g} s or more, and {len(points)} "
            f"{'was' if len(points) == 1 else 'were'} found. Record rest and then more of them, "
            f"or one hold of {FEWEST_POINTS * _LONGEST_PIECE_S:g} s."
        )
    time_s, median_hz, rms = np.array(points).T
    return Fatigue(time_s, median_hz, rms, _trend(time_s, median_hz), _trend(time_s, rms))


def _trend(time_s: Floats, values: Floats) -> Trend:
    line = scipy.stats.linregress(time_s, values)
    first, last = (line.intercept + line.slope * time_s[[0, -1]]).tolist()
    return Trend(first, last, float(60 * line.slope), float(np.nan_to_num(line.pvalue, nan=1)))
