"""Is the muscle tiring? Median frequency and amplitude from one contraction to the next."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from myofit.dsp.analysis.spectrum import SEGMENT_S, muscle_bins, sound_windows, spectrogram, without_hum
from myofit.dsp.arrays import Floats
from myofit.dsp.contractions import contractions
from myofit.dsp.errors import MyofitError
from myofit.dsp.frames import Edge

FEWEST_POINTS = 4
LONGEST_PIECE_S = 5.0

_SMALLEST_CHANGE = 0.05
_SIGNIFICANCE = 0.05


class Point(NamedTuple):
    time_s: float
    median_hz: float
    rms: float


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


def pieces(spans: Iterable[tuple[int, int]], rate_hz: float) -> list[tuple[int, int]]:
    """Ranges of samples to measure: one for each contraction, and several for a long hold."""
    ranges: list[tuple[int, int]] = []
    for start, stop in spans:
        count = int(np.ceil((stop - start) / rate_hz / LONGEST_PIECE_S))
        ranges += pairwise(np.linspace(start, stop, count + 1).astype(int).tolist())
    return ranges


def ready_pieces(edges: Sequence[Edge], done: int, now: int, rate_hz: float) -> list[tuple[int, int]]:
    """For a live channel: the ranges between `done` and `now` that have ended or lasted long enough."""
    spans = [(max(start, done), stop) for start, stop, _ in contractions(edges) if stop > done]
    if edges and edges[-1].onset:
        start, length = max(edges[-1].sample, done), int(LONGEST_PIECE_S * rate_hz)
        spans.append((start, now - (now - start) % length))
    return pieces(spans, rate_hz)


def median_frequency(frequency_hz: Floats, density: Floats) -> float:
    """Where half of the power lies below."""
    below = scipy.integrate.cumulative_trapezoid(density, initial=0)
    return float(np.interp(below[-1] / 2, below, frequency_hz))


def measure(start_s: float, samples: Floats, rate_hz: float, hum_hz: Sequence[float]) -> Point | None:
    """One contraction's raw samples on one channel; None if it is too short, flat or lost."""
    _, frequency_hz, density = spectrogram(samples, rate_hz)
    density = density[sound_windows(density)]
    if not len(density):
        return None
    band = muscle_bins(frequency_hz, rate_hz)
    mean = without_hum(density.mean(axis=0), muscle_bins(frequency_hz, rate_hz, hum_hz))[band]
    rms = float(np.sqrt(mean.sum() * frequency_hz[1]))
    return Point(start_s + len(samples) / rate_hz / 2, median_frequency(frequency_hz[band], mean), rms)


def fatigue(measured: Iterable[Point | None]) -> Fatigue:
    points = [point for point in measured if point]
    if len(points) < FEWEST_POINTS:
        raise MyofitError(
            f"A trend needs {FEWEST_POINTS} contractions of {SEGMENT_S:g} s or more, and {len(points)} "
            f"{'was' if len(points) == 1 else 'were'} found. Record rest and then more of them, "
            f"or one hold of {FEWEST_POINTS * LONGEST_PIECE_S:g} s."
        )
    time_s, median_hz, rms = np.array(points).T
    return Fatigue(time_s, median_hz, rms, _trend(time_s, median_hz), _trend(time_s, rms))


def _trend(time_s: Floats, values: Floats) -> Trend:
    line = scipy.stats.linregress(time_s, values)
    first, last = (line.intercept + line.slope * time_s[[0, -1]]).tolist()
    return Trend(first, last, float(60 * line.slope), float(np.nan_to_num(line.pvalue, nan=1)))
