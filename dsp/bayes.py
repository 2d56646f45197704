"""A recursive Bayesian estimate of amplitude, after Sanger (2007)."""

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.state import Stateful

LEVELS = 128
DRIFT_PER_ROOT_S = 0.06
"""How far the logarithm of the amplitude wanders."""
JUMPS_PER_S = 0.001
EVIDENCE_PER_S = 700.0
"""The inverse variance of a log amplitude measured over one second of typical surface EMG."""


class BayesEnvelope(Stateful):
    """A belief over a logarithmic grid of levels, which drifts a little and, rarely, jumps anywhere."""

    STATE = ("_belief",)

    def __init__(self, start: Floats) -> None:
        self._start = start
        self._log_grid = np.zeros((0, LEVELS))
        self._belief = np.zeros((0, LEVELS))

    def configure(self, rest: Floats, maximum: Floats, hop: int, rate_hz: float) -> None:
        """Lay the grid from below rest to above the maximum, and carry the belief over to it."""
        log_grid = np.linspace(np.log(rest / 2), np.log(maximum * 2), LEVELS).T.copy()
        spacing = log_grid[:, 1:2] - log_grid[:, :1]
        if not self._belief.size:
            start = np.log(np.clip(self._start, rest / 2, maximum * 2))[:, None]
            self._belief = np.exp(-0.5 * ((log_grid - start) / (2 * spacing)) ** 2)
        elif not np.array_equal(log_grid, self._log_grid):
            self._belief = np.array(list(map(np.interp, log_grid, self._log_grid, self._belief)))
        self._log_grid, self.grid = log_grid, np.exp(log_grid)
        hop_s = hop / rate_hz
        self.drift = np.minimum(DRIFT_PER_ROOT_S**2 * hop_s / (2 * spacing**2), 1 / 3)
        self.jump = JUMPS_PER_S * hop_s / LEVELS
        self.evidence = min(EVIDENCE_PER_S * hop_s, float(hop))

    def process(self, amplitudes: Floats) -> Floats:
        """The mean of the belief after each hop, given each hop's own amplitude as (channels, hops)."""
        estimates = np.empty_like(amplitudes)
        belief = self._belief
        for hop, amplitude in enumerate(amplitudes.T):
            flow = self.drift * (belief[:, 1:] - belief[:, :-1])
            belief = belief + self.jump
            belief[:, :-1] += flow
            belief[:, 1:] -= flow
            surprise = self.evidence * (self._log_grid + amplitude[:, None] / self.grid)
            belief *= np.exp(surprise.min(axis=1, keepdims=True) - surprise)
            belief /= belief.sum(axis=1, keepdims=True)
            estimates[:, hop] = (belief * self.grid).sum(axis=1)
        self._belief = belief
        return estimates
