"""The conventional control schemes: from the sites' levels to one command, positive for closing."""

from collections.abc import Callable

from myofit.dsp.cues import Cue
from myofit.dsp.plan import Plan
from myofit.dsp.settings import SPECS, Settings
from myofit.dsp.state import Stateful

FLICKER = 0.05
"""A level that stays below this is a relaxed site brushing its on line, and decides nothing."""


class Scheme(Stateful):
    """Call `command(close, open)` once a hop. The one-site schemes use `close` alone."""

    STATE = ("_direction", "_decided", "_active_s", "_rest_s")

    def __init__(self) -> None:
        self.cue = 0
        self.restart()

    def restart(self) -> None:
        self._direction = -1.0
        self._decided = False
        self._active_s = 0.0
        self._rest_s = SPECS["alternate_ms"].highest / 1000

    def configure(self, settings: Settings, plan: Plan, hop_s: float) -> None:
        self._settings, self._hop_s = settings, hop_s
        self._quick_direction = 1.0 if plan.swapped else -1.0
        self.command: Callable[[float, float], float] = {
            "difference": self._difference,
            "gestures": self._difference,
            "first_over": self._first_over,
            "highest_wins": self._highest_wins,
            "follow_effort": self._difference,
            "auto_close": self._auto_close,
            "alternating": self._alternating,
            "fast_slow": self._fast_slow,
        }[plan.scheme]

    def _difference(self, close: float, open: float) -> float:
        return close - open

    def _highest_wins(self, close: float, open: float) -> float:
        return close if close > open else -open if open > close else 0.0

    def _first_over(self, close: float, open: float) -> float:
        if not self._decided or (close if self._direction > 0 else open) <= 0:
            self._direction = 1.0 if close >= open else -1.0
            self._decided = close > 0 or open > 0
        return close if self._direction > 0 else -open

    def _auto_close(self, site: float, _: float) -> float:
        return -site if site > 0 else self._settings.auto_close_level

    def _alternating(self, site: float, _: float) -> float:
        if site <= 0 or (site < FLICKER and not self._decided):
            self._decided = False
            self._rest_s += self._hop_s
            return 0.0
        if self._rest_s >= self._settings.alternate_ms / 1000:
            self._direction, self.cue = -self._direction, Cue.REVERSED
        self._decided, self._rest_s = True, 0.0
        return self._direction * site

    def _fast_slow(self, site: float, _: float) -> float:
        if site <= 0:
            self._decided, self._active_s = False, 0.0
        elif not self._decided:
            if self._active_s > self._settings.fast_ms / 1000:
                self._decided, self._direction, self.cue = True, -self._quick_direction, Cue.SLOW_RISE
            elif site >= self._settings.fast_level:
                self._decided, self._direction, self.cue = True, self._quick_direction, Cue.QUICK_RISE
            self._active_s += self._hop_s
        return self._direction * site if self._decided else 0.0
