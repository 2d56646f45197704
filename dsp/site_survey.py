"""Judging electrode sites, and proposing their gains and thresholds, from prompted rest and effort."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.calibration import Calibration
from myofit.dsp.capture import WEAKEST, envelopes
from myofit.dsp.settings import Settings
from myofit.dsp.sites import sites
from myofit.dsp.stream import Stream

MUCH_CROSS_TALK = 0.35
STRONG = 8.0
"""Times rest."""

_LOWEST_ON, _HIGHEST_ON, _MAX_LEVEL = 0.06, 0.5, 0.9
_REST_SPREADS = 3
_CROSS_TALK_PERCENTILE, _CROSS_TALK_MARGIN = 90, 1.15
_HELD_PERCENTILE = 40


class Candidate(NamedTuple):
    """One electrode's median envelope at rest, while closing and while opening."""

    rest: float
    closing: float
    opening: float

    @property
    def role(self) -> str:
        return "close" if self.closing >= self.opening else "open"

    @property
    def strongest(self) -> float:
        return max(self.closing, self.opening)

    @property
    def strength(self) -> float:
        return self.strongest / self.rest

    @property
    def cross_talk(self) -> float:
        """The rise in the other movement, as a share of the rise in its own."""
        rise = self.strongest - self.rest
        return min(1.0, max(0.0, min(self.closing, self.opening) - self.rest) / rise) if rise > 0 else 1.0

    @property
    def verdict(self) -> str:
        if self.strength < WEAKEST:
            return "Too weak"
        if self.cross_talk > MUCH_CROSS_TALK:
            return "Much cross-talk"
        grade = "Good" if self.strength >= STRONG else "Fair"
        return f"{grade} for {'closing' if self.role == 'close' else 'opening'}"


def candidates(
    stream: Stream, settings: Settings, calibration: Calibration, takes: Sequence[Floats]
) -> dict[int, Candidate]:
    """For each muscle channel, from a take of rest, one of closing and one of opening."""
    medians = np.array(
        [np.median(envelopes(stream, settings, calibration, counts), axis=0) for counts in takes]
    )
    return {
        index: Candidate(calibration.channels[index].rest, *medians[1:, index].tolist())
        for index in stream.emg
    }


def levels(stream: Stream, settings: Settings, calibration: Calibration, takes: Sequence[Floats]) -> Floats:
    """Each channel between rest (0) and maximum (1), in each stretch of these takes."""
    rest, maximum = np.array([(each.rest, each.maximum) for each in calibration.channels]).T
    return (np.vstack([envelopes(stream, settings, calibration, counts) for counts in takes]) - rest) / (
        maximum - rest
    )


class Proposed(NamedTuple):
    settings: dict[str, float]
    cross_talk: dict[str, float]
    """By role: a site's level while the other one works."""
    warnings: list[str]


def propose(stream: Stream, rests: Sequence[Floats], efforts: dict[str, Floats]) -> Proposed:
    """From `levels` in each resting posture, and in each role's effort.

    The gain lets the patient hold full drive. The on line clears rest in every posture, and the cross-talk.
    """
    proposed = Proposed({}, {}, [])
    for site in sites(stream):
        name = stream.channels[site.channel].name
        gain = float(
            np.clip(
                _MAX_LEVEL / max(np.percentile(efforts[site.role][:, site.channel], _HELD_PERCENTILE), 0.01),
                0.5,
                2,
            )
        )
        resting = max(
            each[:, site.channel].mean() + _REST_SPREADS * each[:, site.channel].std() for each in rests
        )
        on = gain * resting
        if on > _HIGHEST_ON / 2:
            proposed.warnings.append(
                f"{name} does not relax in every posture, so its on line is high. Check the socket's fit."
            )
        for other in efforts.keys() - {site.role}:
            leak = efforts[other][:, site.channel]
            proposed.cross_talk[site.role] = max(0.0, float(np.median(leak)))
            on = max(on, gain * _CROSS_TALK_MARGIN * np.percentile(leak, _CROSS_TALK_PERCENTILE))
            if proposed.cross_talk[site.role] > MUCH_CROSS_TALK:
                proposed.warnings.append(
                    f"{name} also answers to the opposite movement. Move its electrode, or choose first-over."
                )
        lines = {"gain": gain, "on_level": np.clip(on, _LOWEST_ON, _HIGHEST_ON), "max_level": _MAX_LEVEL}
        proposed.settings.update({site.setting(key): round(float(value), 2) for key, value in lines.items()})
    return proposed
