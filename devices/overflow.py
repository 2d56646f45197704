"""Counts the samples that a port dropped because nobody emptied it in time."""

import math
import statistics
from collections import deque

from myofit.devices.source import Block

_HELD_UP_S = 0.06  # longer than a read waits for the device
_WATCH_S = 0.25
_LEAST_S = 0.003
_CALM_WATCHES = 9
_FIRST_DRIFT = 0.05


class OverflowWatch:
    """Such a loss leaves no silence: the backlog runs straight on into fresh samples.

    But from then on the samples are later by the clock than their number says, even those that come soonest.
    So once a port has stayed full, the step in that least lateness is a gap. Nothing waits for it, so it
    stands up to half a second after the true place.
    """

    def __init__(self, rate_hz: float, counter_period: int, now: float) -> None:
        self._rate_hz, self._period = rate_hz, counter_period
        self._signal_s = 0.0
        self._read_at = self._emptied_at = self._watched_since = self._level_at = self._least_at = now
        self._level_s, self._least_s = now, math.inf
        """The least lateness of the last watch, and of this one."""
        self._drifts = deque([_FIRST_DRIFT], maxlen=_CALM_WATCHES)
        """How fast that grows in calm times, as it does if the stated rate is too high."""
        self._suspect = self._held_up_again = self._counter_jumped = False

    def push(self, blocks: list[Block], now: float, was_full: bool) -> list[Block]:
        """The blocks of one read, and any gap after them. Call it also when none came."""
        for block in blocks:
            self._signal_s += (len(block.samples) + block.lost) / self._rate_hz
            self._counter_jumped |= block.lost > 0
        prompt, self._read_at = now - self._read_at < _HELD_UP_S, now
        if was_full:
            if now - self._emptied_at > _HELD_UP_S:
                if not self._suspect:
                    self._least_s = math.inf
                self._suspect = self._held_up_again = True
            return blocks
        if prompt:  # else the hold-up may have come between emptying the port and looking at the clock
            self._emptied_at = now
        if not blocks:
            return blocks
        late_s = now - self._signal_s
        if self._suspect and late_s < self._least_s - _LEAST_S:  # still catching up
            self._watched_since, self._held_up_again = now, False
        if late_s < self._least_s:
            self._least_s, self._least_at = late_s, now
        if now - self._watched_since >= _WATCH_S and (lost := self._end_watch(now)):
            return [*blocks, Block(blocks[-1].samples[:0], lost, estimated=True)]
        return blocks

    def _end_watch(self, now: float) -> int:
        lost, step_s, span_s = 0, self._least_s - self._level_s, self._least_at - self._level_at
        if self._suspect:
            lost = self._lost(step_s, span_s)
            self._signal_s += lost / self._rate_hz
        else:
            self._drifts.append(step_s / max(span_s, _WATCH_S))
        if step_s > 0 or not self._suspect:  # a backlog that ran ahead of the clock may fall back as far
            self._level_s, self._level_at = self._least_s - lost / self._rate_hz, self._least_at
        self._least_s, self._watched_since = math.inf, now
        self._suspect, self._held_up_again = self._held_up_again, False
        self._counter_jumped &= self._suspect
        return lost

    def _lost(self, step_s: float, span_s: float) -> int:
        """In whole laps of the counter, if there is one and it has jumped."""
        doubt_s = _LEAST_S + 2 * span_s * statistics.median(map(abs, self._drifts))
        if step_s < doubt_s or (self._period and not self._counter_jumped):
            return 0
        unit = self._period or 1
        return round((step_s - span_s * statistics.median(self._drifts)) * self._rate_hz / unit) * unit
