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
CHANCE_EXTREMES = 4
"""So many samples may lie there by chance."""
SUSPECT_SPAN = 6
"""Times the span at which a channel is loud: three times that of its strongest gesture."""
_RINGING_S = 0.3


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


def recovery(model: Model, step: int) -> int:
    """For how many decisions a fault counts: until it has left the window and the filter has settled."""
    ringing = _RINGING_S * model.working_rate_hz if len(model.arrays["sos"]) else 0
    return math.ceil((model.window + ringing) / step)


class Voter(Stateful):
    """A decision on a faulty window counts as rest.

    One on a suspect window stands, but with no confidence. It then takes three to start a movement, and by
    the third a channel that has begun to clip is plainly faulty.
    """

    STATE = ("_choices", "_confidences", "_doubted")

    def __init__(self, model: Model, step: int) -> None:
        self._rest = model.rest
        self._limits = np.vstack([model.arrays["raw"], model.arrays["limits"]]).T.tolist()
        ends = np.array([0, 1, -2, -1]) % model.window  # of each channel's samples, once they are sorted
        self._ends = model.window * np.arange(len(model.inputs))[:, None] + ends
        self._recovery = recovery(model, step)
        self._choices = [model.rest] * 3
        self._confidences = [0.0] * 3
        self._doubted = 0

    @property
    def certain(self) -> bool:
        """Whether the last three decisions agree, each of them confidently."""
        return len(set(self._choices)) == 1 and min(self._confidences) > NEWEST_ALONE

    def cast(self, probabilities: Floats, amplitudes: Floats, unfiltered: Floats) -> int:
        """Add a decision on this window, and give the gesture that wins."""
        faulty, suspect = self._inspect(amplitudes, unfiltered)
        self._doubted = self._recovery if faulty else max(0, self._doubted - 1)
        choice = self._rest if self._doubted else int(probabilities.argmax())
        confidence = 0.0 if self._doubted or suspect else float(probabilities[choice])
        self._choices = [*self._choices[1:], choice]
        self._confidences = [*self._confidences[1:], confidence]
        return vote(self._choices, self._confidences, self._rest)

    def _inspect(self, amplitudes: Floats, window: Floats) -> tuple[bool, bool]:
        """Whether a channel is faulty, and whether one may be starting to clip."""
        ordered, suspect = window.copy(), False
        ordered.sort()
        ends, sizes = ordered.take(self._ends).tolist(), amplitudes.tolist()
        for channel, (raw, dead, wild, loud) in enumerate(self._limits):
            amplitude, (bottom, next_lowest, next_highest, top) = sizes[channel], ends[channel]
            if amplitude > wild or (raw and (amplitude < dead or top == bottom)):
                return True, True
            if not raw or top - bottom <= loud:
                continue
            suspect |= top - bottom > SUSPECT_SPAN * loud
            if next_lowest == bottom or next_highest == top:
                samples = window[channel].tolist()
                extremes = samples.count(top) + samples.count(bottom)
                if extremes > CLIPPED_SHARE * len(samples):
                    return True, True
                suspect |= extremes > CHANCE_EXTREMES or samples[-2] == samples[-1] in (top, bottom)
        return False, suspect
