"""The four figures by which settings are judged."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from myofit.dsp.arrays import Floats, Ints
from myofit.dsp.autotune.truth import runs
from myofit.dsp.contractions import Contraction
from myofit.dsp.response import grip, step_response
from myofit.dsp.settings import Settings

MOVING = 0.1
"""The level at which the hand has plainly begun to move."""
_TREND_S = 0.1
_RISE_S, _FALL_S = 0.3, 0.1
_BEFORE_S, _AFTER_S = 0.2, 0.4
_ONE_ACTIVATION_S = 0.3
_STEP_EFFORTS, _STEP_S = (0.25, 0.5, 0.8), 5.0


TITLES = ("Reaction time (ms)", "Ripple (%)", "False activations", "Overshoot (%)")


class Figures(NamedTuple):
    reaction_ms: float
    """From a contraction's true onset until its site's level passes MOVING, or else until after its end."""
    ripple_pct: float
    """The level's quick swings about its own trend while a contraction is held, as a share of the level."""
    false_activations: int
    """How often a site passed its on line away from any contraction."""
    overshoot_pct: float
    """The worst overshoot of the simulated grip after a step to a light, a middling and a strong effort."""


class Judge:
    """Scores site levels against the true contractions between two samples."""

    def __init__(self, truth: Sequence[Contraction], rate_hz: float, start: int, stop: int) -> None:
        self._everything, self._rate_hz, self._span = truth, rate_hz, (start, stop)
        self.contractions = [each for each in truth if start <= each.start and each.stop <= stop]

    def reaction_ms(self, samples: Ints, levels: dict[int, Floats]) -> float:
        delays = []
        for start, stop, channel in self.contractions:
            first, last = samples.searchsorted([start, stop + _AFTER_S * self._rate_hz])
            moving = levels[channel][first:last] > MOVING
            delays.append(
                (samples[first + moving.argmax()] if moving.any() else stop + _AFTER_S * self._rate_hz)
                - start
            )
        return 1000 * float(np.mean(delays)) / self._rate_hz

    def ripple_pct(self, samples: Ints, levels: dict[int, Floats]) -> float:
        width = _TREND_S * self._rate_hz / (samples[1] - samples[0])
        swings = {
            channel: level - scipy.ndimage.gaussian_filter1d(level, width)
            for channel, level in levels.items()
        }
        squares = sizes = 0.0
        for start, stop, channel in self.contractions:
            rise = min(_RISE_S * self._rate_hz, (stop - start) / 2)
            held = slice(*samples.searchsorted([start + rise, stop - rise * _FALL_S / _RISE_S]))
            squares += np.square(swings[channel][held]).sum()
            sizes += np.square(levels[channel][held]).sum()
        return 100 * float(np.sqrt(squares / sizes)) if sizes else 100.0

    def false_activations(self, samples: Ints, levels: dict[int, Floats]) -> int:
        resting = (self._span[0] <= samples) & (samples < self._span[1])
        for start, stop, _ in self._everything:
            margins = [start - _BEFORE_S * self._rate_hz, stop + _AFTER_S * self._rate_hz]
            resting[slice(*samples.searchsorted(margins))] = False
        pause = round(_ONE_ACTIVATION_S * self._rate_hz / (samples[1] - samples[0]))
        return sum(len(runs(resting & (level > 0), pause)) for level in levels.values())

    def figures(self, samples: Ints, levels: dict[int, Floats], overshoot: float) -> Figures:
        reaction, ripple = self.reaction_ms(samples, levels), self.ripple_pct(samples, levels)
        return Figures(reaction, ripple, self.false_activations(samples, levels), overshoot)


def overshoot_pct(settings: Settings, rate_hz: float) -> float:
    """In whole per cent: nobody could feel less, and the search must not give up feedback for it."""
    grips = (grip(step_response(settings, effort, _STEP_S, rate_hz)["force_n"]) for effort in _STEP_EFFORTS)
    return float(round(max(each.overshoot_pct for each in grips)))
