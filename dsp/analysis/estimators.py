"""Four ways to fit k tones, sample by sample. docs/analysis.md derives them.

Each takes rows of (ξ, xξ, … x^k ξ) from `BandDesign.regressors`, and gives rows of the k coefficients
θ in x^k ξ = θ₀ξ + θ₁xξ + …. The tones' places are the roots of that polynomial in x. Each is made
from k and its `memory`: the time constant of its forgetting, in samples.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from myofit.dsp.analysis.band import Filter
from myofit.dsp.arrays import Floats

_RIDGE = 1e-12
_POWER_MEMORIES = 3  # the gradient's running power forgets this many times more slowly than its estimate
_LEAK_FROM = 1.5  # θ₀ of equation 16, as a place: a little outside the band
_FULL_LEAK = 0.5  # the share of an estimate lost in one sample, at 2θ₀ and beyond
_TINY = np.finfo(float).tiny


def fading_sum(memory: float) -> Filter:
    """An integral that forgets, with a time constant of `memory` samples."""
    return Filter(np.array([[1, 0, 0, 1, -np.exp(-1 / memory), 0]]))


def ratio(above: Floats, below: Floats) -> Floats:
    """Of two fading sums; zero while the lower one is empty."""
    return np.divide(above, below, out=np.zeros_like(above), where=below > _TINY)


def _divide(power: Floats, vector: Floats) -> Floats:
    """power⁻¹·vector, whatever their scale, and finite even where there are fewer tones than unknowns."""
    scale = np.trace(power, axis1=-2, axis2=-1)[..., None, None]
    regular = ratio(power, scale) + _RIDGE * np.eye(power.shape[-1])
    return np.linalg.solve(regular, ratio(vector[..., None], scale))[..., 0].astype(float)


def solve(products: Floats) -> Floats:
    """The least-squares θ, from sums of the products of each two columns."""
    return _divide(products[..., :-1, :-1], products[..., :-1, -1])


def places(theta: Floats) -> Floats:
    """The roots, ascending. Two tones too close to part give a complex pair, and share its real part."""
    tones = theta.shape[-1]
    companion = np.broadcast_to(np.eye(tones, k=1), (*theta.shape, tones)).copy()
    companion[..., -1, :] = theta
    return np.sort(np.linalg.eigvals(companion).real, axis=-1)


def _coefficients(roots: list[float]) -> list[float]:
    """Of the monic polynomial with these roots, lowest power first."""
    coefficients = [1.0]
    for root in roots:
        coefficients = [a - root * b for a, b in zip([0.0, *coefficients], [*coefficients, 0.0], strict=True)]
    return coefficients


def _dot(left: list[float], right: list[float]) -> float:
    return sum(a * b for a, b in zip(left, right, strict=False))


def _sub_band_centres(tones: int) -> list[float]:
    return [(2 * index + 1) / tones - 1 for index in range(tones)]


class Estimator(Protocol):
    def process(self, signals: Floats) -> Floats: ...


class Gradient:
    """Equations 10 and 21, with the gain divided by the regressors' running power."""

    def __init__(self, tones: int, memory: float) -> None:
        self._theta = [-each for each in _coefficients(_sub_band_centres(tones))[:-1]]
        self._power = fading_sum(_POWER_MEMORIES * memory)

    def process(self, signals: Floats) -> Floats:
        regressors = signals[:, :-1]
        power = self._power(regressors[:, :, None] * regressors[:, None, :]) / _POWER_MEMORIES
        gains = _divide(power, regressors)
        gains /= np.maximum(1, (gains * regressors).sum(axis=1, keepdims=True))  # never step past zero error
        rows = []
        for row, gain in zip(signals.tolist(), gains.tolist(), strict=True):
            error = row[-1] - _dot(self._theta, row)
            self._theta = [theta + each * error for theta, each in zip(self._theta, gain, strict=True)]
            rows.append(self._theta)
        return np.reshape(rows, regressors.shape)


class Cascade:
    """Equations 22 to 27: take one regressor out, fit the smaller model, then put the regressor back.

    A scalar gradient law whose gain is one over its regressor's fading energy is a ratio of two fading sums.
    """

    def __init__(self, tones: int, memory: float) -> None:
        self._gammas, self._remainder = fading_sum(memory), fading_sum(memory)
        self._reduced = Cascade(tones - 1, memory) if tones > 1 else None

    def process(self, signals: Floats) -> Floats:
        first = signals[:, :1]
        gammas = self._gammas(signals * first)
        shares = ratio(gammas[:, 1:], gammas[:, :1])
        if self._reduced is None:
            return shares
        others = self._reduced.process(signals[:, 1:] - shares * first)
        remainder = signals[:, -1:] - (others * signals[:, 1:-1]).sum(axis=1, keepdims=True)
        return np.hstack([ratio(self._remainder(remainder * first), gammas[:, :1]), others])


class Robust:
    """Equations 12 to 16: one main-frequency estimator for each sub-band, which leaks once outside the band.

    Each starts in the middle of its share of the band, and hears the band less the others' tones.
    """

    def __init__(self, tones: int, memory: float) -> None:
        self._places = _sub_band_centres(tones)
        self._powers = [0.0] * tones
        self._kept = float(np.exp(-1 / memory))

    def process(self, signals: Floats) -> Floats:
        rows = []
        for row in signals.tolist():
            for tone in range(len(self._places)):
                self._adapt(tone, row)
            rows.append(_coefficients(self._places)[:-1])
        return -np.reshape(rows, (len(signals), len(self._places)))

    def _adapt(self, tone: int, row: list[float]) -> None:
        place = self._places[tone]
        notches = _coefficients(self._places[:tone] + self._places[tone + 1 :])
        heard, placed = _dot(notches, row), _dot(notches, row[1:])
        power = self._powers[tone] = self._kept * self._powers[tone] + heard * heard
        if power > _TINY:
            place += heard * (placed - place * heard) / power
        leak = min(max(abs(place) / _LEAK_FROM - 1, 0), 1)
        self._places[tone] = place * (1 - leak * _FULL_LEAK)


class LeastSquares:
    """Equation 20, solved outright over the recent past."""

    def __init__(self, tones: int, memory: float) -> None:
        self._products = fading_sum(memory)

    def process(self, signals: Floats) -> Floats:
        return solve(self._products(signals[:, :, None] * signals[:, None, :]))


METHODS: dict[str, Callable[[int, float], Estimator]] = {
    "gradient": Gradient,
    "cascade": Cascade,
    "robust": Robust,
    "least-squares": LeastSquares,
}
