"""Can two movements be told apart? Fisher's test on the variance of their spectral densities."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np
import scipy

from myofit.dsp.analysis.spectrum import SEGMENT_S, bin_frequencies, muscle_bins, segment_samples, spectrogram
from myofit.dsp.arrays import Floats
from myofit.dsp.errors import MyofitError

Verdict = Literal["insignificant", "uncertain", "significant"]

FEWEST_SPARE_REPEATS = 3
"""Zones of the patient's own need this many repetitions beyond the first of each movement, all told."""

_PROBABILITIES = np.array([0.05, 0.01])


class Zones(NamedTuple):
    """The critical values of F for p = 0.05 and p = 0.01."""

    uncertain_from: float
    significant_from: float

    def verdict(self, f: float) -> Verdict:
        if f > self.significant_from:
            return "significant"
        return "uncertain" if f >= self.uncertain_from else "insignificant"


class Repetition(NamedTuple):
    name: str
    variances: Floats
    """d, as (windows, channels); NaN for a window with a lost sample."""

    @property
    def d(self) -> Floats:
        """Each channel's mean over the windows; zero where it has none."""
        whole = np.isfinite(self.variances)
        return np.where(whole, self.variances, 0).sum(axis=0) / np.maximum(whole.sum(axis=0), 1)


class Pair(NamedTuple):
    a: str
    b: str
    f: float
    channel: int
    """Where the two differ most."""


@dataclass(frozen=True)
class Comparison:
    movements: dict[str, Floats]
    """Each movement's d on every channel: its repetitions' geometric mean, or NaN if it was left out."""
    repetitions: list[Repetition]
    """Those that had a signal."""
    pairs: list[Pair]
    """The most alike first."""
    freedom: int
    tabulated: Zones
    own: Zones | None
    flat_channels: list[int]

    @property
    def zones(self) -> Zones:
        """Those that give the verdict."""
        return self.own or self.tabulated

    def shapes(self, pair: Pair) -> Floats:
        """The two movements' amplitudes on each channel (the fourth root of d), as shares of the greatest."""
        sizes = np.array([self.movements[pair.a], self.movements[pair.b]]) ** 0.25
        return sizes / np.nanmax(sizes)


def spectral_variances(blocks: Iterable[Floats], rate_hz: float, hum_hz: Sequence[float] = ()) -> Floats:
    """d in each window of consecutive blocks, of which there is at least one."""
    variances: list[Floats] = []
    left: list[Floats] = []
    for block in blocks:
        samples = np.vstack([*left, block])
        _, frequency_hz, density = spectrogram(samples, rate_hz)
        variances.append(density[..., muscle_bins(frequency_hz, rate_hz, hum_hz)].var(axis=-1, ddof=1))
        left = [samples[len(density) * segment_samples(rate_hz) // 2 :]]
    return np.vstack(variances)


def degrees_of_freedom(rate_hz: float, hum_hz: Sequence[float] = ()) -> int:
    """One less than the bins that d is taken over."""
    return int(muscle_bins(bin_frequencies(rate_hz), rate_hz, hum_hz).sum()) - 1


def fisher(first: Floats, second: Floats) -> tuple[float, int]:
    """The larger d over the smaller on the channel where that is greatest, and that channel."""
    ratios = np.maximum(first / second, second / first)
    channel = int(np.nanargmax(ratios))
    return float(ratios[channel]), channel


def tabulated_zones(freedom: int, channels: int = 1) -> Zones:
    """Two-sided, with the probability shared among the channels (Bonferroni)."""
    return Zones(*scipy.stats.f.isf(_PROBABILITIES / 2 / channels, freedom, freedom).tolist())


def own_zones(repeats: Sequence[Sequence[Floats]], channels: int) -> Zones | None:
    """What F stays below, 95 and 99 times in 100, between two new repetitions of one movement.

    (ln F)² between the known repetitions is fitted as a scaled χ², and the limits allow for how few those
    are. On one channel that is Student's prediction interval for a difference of two values of ln d.
    """
    spare = sum(len(each) - 1 for each in repeats)
    if spare < FEWEST_SPARE_REPEATS:
        return None
    squares = np.log([fisher(a, b)[0] for each in repeats for a, b in combinations(each, 2)]) ** 2
    shape = np.clip(2 * squares.mean() ** 2 / squares.var(), 1, channels) if squares.var() else 1
    limits = squares.mean() * scipy.stats.f.isf(_PROBABILITIES, shape, shape * spare)
    return Zones(*np.exp(np.sqrt(limits)).tolist())


def compare(repetitions: Sequence[Repetition], freedom: int) -> Comparison:
    """Every pair of movements. Repetitions with no signal are left out, then channels that were ever flat."""
    sound = [each for each in repetitions if each.d.any()]
    if len({each.name for each in sound}) < 2:
        raise MyofitError(
            f"It takes two movements to compare, each with a signal for at least {SEGMENT_S:g} s. "
            "Label more of them, or longer ranges."
        )
    live = np.all([each.d > 0 for each in sound], axis=0)
    if not live.any():
        raise MyofitError(
            "Every channel is flat or lost in some movement. Check the electrodes and record again."
        )
    repeats: dict[str, list[Floats]] = {}
    for each in sound:
        repeats.setdefault(each.name, []).append(np.where(live, each.d, np.nan))
    movements = {name: np.exp(np.log(each).mean(axis=0)) for name, each in repeats.items()}
    pairs = [Pair(a, b, *fisher(movements[a], movements[b])) for a, b in combinations(movements, 2)]
    tabulated = tabulated_zones(freedom, int(live.sum()))
    own = own_zones(list(repeats.values()), int(live.sum()))
    return Comparison(
        movements,
        sound,
        sorted(pairs, key=lambda pair: pair.f),
        freedom,
        tabulated,
        Zones(*map(max, own, tabulated)) if own else None,
        np.flatnonzero(~live).tolist(),
    )
