"""Following fatigue: an LDA model's gestures move slowly towards what the patient now does."""

from dataclasses import replace

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.gestures.model import Model
from myofit.dsp.state import Stateful

_FOLLOWING_S = 20.0  # of holding the gesture
_ANCHOR = 0.25
"""How hard a gesture is pulled back to where it was taught, against a pull of 1 towards the patient."""
_REACH = 1 / 3
"""How far a gesture may move, as a share of the distance to the nearest other one."""


class Adaptation(Stateful):
    """The trained model is never changed, so dropping this undoes it all."""

    STATE = ("shifts",)

    def __init__(self, model: Model) -> None:
        self._model = model
        self._centres, self._owners = model.arrays["centres"], model.arrays["owners"]
        self._rate = model.step / model.working_rate_hz / _FOLLOWING_S
        means = self._owners.T @ self._centres / self._owners.sum(axis=0)[:, None]
        apart = np.linalg.norm(means[:, None] - means, axis=2)
        np.fill_diagonal(apart, np.inf)
        self.reach = _REACH * apart.min(axis=1)
        self.shifts = np.zeros_like(means)

    @property
    def model(self) -> Model:
        """The model as it has been adapted."""
        centres = self._centres + self._owners @ self.shifts
        return replace(self._model, arrays={**self._model.arrays, "centres": centres})

    def follow(self, gesture: int, place: Floats) -> None:
        """Learn from a window that is surely of this gesture."""
        shift = self.shifts[gesture]
        misses = place - shift - self._centres[self._owners[:, gesture] > 0]
        shift = shift + self._rate * (misses[(misses**2).sum(axis=1).argmin()] - _ANCHOR * shift)
        length = np.linalg.norm(shift)
        self.shifts[gesture] = (
            shift * (self.reach[gesture] / length) if length > self.reach[gesture] else shift
        )
