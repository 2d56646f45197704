"""The vote over the last three decisions, and the watch for faulty electrodes that goes before it."""

import math

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.gestures.model import Model
from myofit.dsp.state import Stateful

NEWEST_PAIR = 0.75
NEWEST_ALONE = 0.90
OLDEST_PAIR = 0.80
CLIPPED_SHARE = 0.4
"""A loud channel is clipping if this share of a window lies at its highest and its lowest value."""


def vote(choices: list[int], confidences: list[float], otherwise: int) -> int:
    """The winner among three decisions, given oldest first with the probability of each."""
    first, second, third = choices
    if first == second == third:
        return third
    if second == third and (confidences[1] + confidences[2]) / 2 > NEWEST_PAIR:
        return third
    if confidences[2] > NEWEST_ALONE:
        return third
    if first == second and (confidences[0] + confidences[1]) / 2 > OLDEST_PAIR:
        return first
    return otherwise


class Voter(Stateful):
    """A decision on a faulty window counts as rest, with no confidence."""

    STATE = ("_choices", "_confidences", "_doubted")

    def __init__(self, model: Model, step: int) -> None:
        self._rest = model.rest
        self._raw = model.arrays["raw"] > 0
        self._lowest, self._highest, loud = model.arrays["limits"]
        self._loud = np.where(self._raw, loud, np.inf)
        self._recovery = math.ceil(model.window / step)
        self._choices = [model.rest] * 3
        self._confidences = [0.0] * 3
        self._doubted = 0

    @property
    def certain(self) -> bool:
        """Whether the last three decisions agree, each of them confidently."""
        return len(set(self._choices)) == 1 and min(self._confidences) > NEWEST_ALONE

    def cast(self, probabilities: Floats, amplitudes: Floats, unfiltered: Floats) -> int:
        """Add a decision on this window, and give the gesture that wins."""
        self._doubted = max(self._doubted - 1, self._doubt(amplitudes, unfiltered))
        choice = self._rest if self._doubted else int(probabilities.argmax())
        self._choices = [*self._choices[1:], choice]
        self._confidences = [*self._confidences[1:], 0.0 if self._doubted else float(probabilities[choice])]
        return vote(self._choices, self._confidences, self._rest)

    def _doubt(self, amplitudes: Floats, window: Floats) -> int:
        """For how many decisions, from this one on, the signal cannot be trusted."""
        top, bottom = window.max(axis=1), window.min(axis=1)
        span = top - bottom
        extreme = (window == top[:, None]) | (window == bottom[:, None])
        loud = span > self._loud
        clipping = loud & (extreme.sum(axis=1) > CLIPPED_SHARE * window.shape[1])
        dead = self._raw & ((span == 0) | (amplitudes < self._lowest))
        if (clipping | dead | (amplitudes > self._highest)).any():
            return self._recovery  # until the fault has left the window
        just_pinned = loud & extreme[:, -1] & (window[:, -1] == window[:, -min(2, window.shape[1])])
        return int(just_pinned.any())
