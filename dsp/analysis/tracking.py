"""Following the tones in one channel as its samples arrive."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from myofit.dsp.analysis.band import Band, BandDesign, Filter
from myofit.dsp.analysis.estimators import METHODS, fading_sum, places, ratio, solve
from myofit.dsp.arrays import Flags, Floats, Ints

DEFAULT_METHOD = "least-squares"
MOST_TONES = 4

_MEMORY, _LATEST = 1.5, 0.5  # in units of `Band.response_s`
_FADED = 0.02  # the latest power, as a share of the remembered power, once a tone has stopped
_STEADY = 1 / 32  # of the band's width: 0.25 Hz in the paper's band
_ONE_TONE_SPREAD = 0.1  # of half the band's width; one tone in noise is narrower than this
_SECOND_TONE_RESIDUAL = 0.25  # a true second tone leaves less than this share of the first fit's residual


class Track(NamedTuple):
    time_s: Floats
    tones_hz: Floats
    """(rows, tones), ascending. NaN where there is no answer."""

    @classmethod
    def joined(cls, parts: Iterable["Track"]) -> "Track":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def is_steady(self, band: Band) -> bool:
        """Whether the estimates mostly hold still, as those of true tones do and those of noise do not."""
        later = np.searchsorted(self.time_s, self.time_s + band.shortest_s)
        known = later < len(later)
        moved = np.fmax.reduce(np.abs(self.tones_hz[later[known]] - self.tones_hz[known]), axis=1)
        moved = moved[np.isfinite(moved)]
        return bool(len(moved) and np.median(moved) < _STEADY * (band.high_hz - band.low_hz))


def has_two_tones(products: Floats) -> Flags:
    """Whether two tones fit clearly better than one, from sums of the products of ξ, xξ and x²ξ."""
    one = products[..., 1, 1] - ratio(products[..., 0, 1], products[..., 0, 0]) * products[..., 0, 1]
    two = products[..., 2, 2] - (solve(products) * products[..., :2, 2]).sum(axis=-1)
    return (one > _ONE_TONE_SPREAD**2 * products[..., 0, 0]) & (two < _SECOND_TONE_RESIDUAL * one)


class _Fit:
    """One estimator with the filters that feed it."""

    def __init__(self, design: BandDesign, method: str, tones: int, memory: float) -> None:
        self._design = design
        self._filters = [Filter(sections) for sections in design.regressors(tones)]
        self._estimator = METHODS[method](tones, memory)

    def process(self, banded: Floats, trust: Floats) -> tuple[Floats, Floats]:
        """The regressors and the frequencies."""
        signals = np.stack([each(banded) * trust for each in self._filters], axis=1)
        found = self._design.frequency_hz(places(self._estimator.process(signals)))
        return signals, self._design.band.holds(found)


class Tracker:
    """Gives a row of frequencies at least every 5 ms, or for each sample of a slower signal.

    With `tones` None it fits one tone and two, and keeps the second only where the residual calls for it.
    The rows depend neither on how the samples are cut into blocks nor on their scale and offset.
    """

    def __init__(
        self, rate_hz: float, method: str = DEFAULT_METHOD, tones: int | None = None, band: Band | None = None
    ) -> None:
        self._design = design = BandDesign(band or Band(), rate_hz)
        self._rate_hz = rate_hz
        self.columns = tones or 2
        response = design.band.response_s * design.rate_hz
        self._band_pass = Filter(design.band_pass)
        self._fit = _Fit(design, method, self.columns, _MEMORY * response)
        self._single = None if tones else _Fit(design, method, 1, _MEMORY * response)
        self._products = fading_sum(2 * _MEMORY * response)
        self._power, self._latest_power = fading_sum(_MEMORY * response), fading_sum(_LATEST * response)
        self._count = 0
        self._first = self._last = np.nan
        self._longest_pause = round(rate_hz / design.band.low_hz)
        self._changed_at, self._silent_at = -self._longest_pause, -1

    def process(self, samples: Floats) -> Track:
        """`samples` are one channel's, in any unit; NaN where they were lost."""
        index = self._count + np.arange(len(samples))
        kept = slice(-self._count % self._design.step, None, self._design.step)
        self._count += len(samples)
        held = self._hold(samples)
        trust = self._design.trust(self._age(held, index)[kept] / self._rate_hz)
        banded = self._band_pass(np.nan_to_num(held[1:] - self._first))[kept]
        signals, tones_hz = self._fit.process(banded, trust)
        if self._single:
            single = np.pad(self._single.process(banded, trust)[1], ((0, 0), (0, 1)), constant_values=np.nan)
            two = has_two_tones(self._products(signals[:, :, None] * signals[:, None, :]))
            tones_hz = np.where((two & np.isfinite(tones_hz).all(axis=1))[:, None], tones_hz, single)
        power = signals[:, 0] ** 2
        sounding = self._latest_power(power) / _LATEST > _FADED * self._power(power) / _MEMORY
        tones_hz[~(sounding & (trust > 0) & np.isfinite(samples[kept]))] = np.nan
        return Track(index[kept] / self._rate_hz, np.sort(tones_hz, axis=1))

    def _hold(self, samples: Floats) -> Floats:
        """The previous sample and then these, each lost one replaced by the one before it."""
        joined = np.append(self._last, samples)
        found = np.isfinite(joined)
        if np.isnan(self._first) and found.any():
            self._first = joined[found.argmax()]
        held = joined[np.maximum.accumulate(np.where(found, np.arange(len(joined)), 0))]
        self._last = held[-1]
        return held

    def _age(self, held: Floats, index: Ints) -> Ints:
        """How many samples ago the signal last stood still for a whole cycle."""
        changed = np.abs(np.diff(held)) > 0
        changed_at = np.maximum.accumulate(np.where(changed, index, self._changed_at))
        silent = index - changed_at >= self._longest_pause
        silent_at = np.maximum.accumulate(np.where(silent, index, self._silent_at))
        if len(index):
            self._changed_at, self._silent_at = changed_at[-1], silent_at[-1]
        return index - silent_at
