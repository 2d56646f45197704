"""Detectors of the signals with which a patient switches. Each hop, each gives a cue, mostly NONE.

They are told the table's present row, and look only for the triggers that it has.
"""

from myofit.dsp.cues import Cue
from myofit.dsp.schemes import FLICKER
from myofit.dsp.settings import Settings
from myofit.dsp.state import Stateful
from myofit.dsp.tables import Row

RELEASE_SHARE = 0.5
"""A signal counts as let go once it is below this share of what it had to reach, or of its peak."""
NEARLY_HELD = 0.75

NO_IMPULSE, GOOD_IMPULSE, STRAY_IMPULSE = range(3)


class CoContraction(Stateful):
    """Both sites reach their level within a window that opens when the first one starts."""

    STATE = ("engaged", "_active_s", "_engaged_s", "_judged", "_weaker", "_close_was_weaker")

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.engaged = False
        """True from when a co-contraction is certain until it is known to be short or long."""
        self._active_s = 0.0
        self._engaged_s = 0.0
        self._judged = False
        self._weaker = 0.0
        self._close_was_weaker = False

    def configure(self, settings: Settings, hop_s: float) -> None:
        self._hop_s, self._level = hop_s, settings.co_contraction_level
        self._window_s, self._long_s = settings.co_contraction_ms / 1000, settings.long_ms / 1000

    @property
    def deciding(self) -> bool:
        """Whether the present activation may still turn out to be a co-contraction."""
        return 0 < self._active_s <= self._window_s

    def step(self, close: float, open: float, row: Row) -> Cue:
        weaker = min(close, open)
        if Cue.SHORT_CO_CONTRACTION not in row and Cue.LONG_CO_CONTRACTION not in row:
            self.restart()
        elif self.engaged:
            return self._time(weaker, row)
        elif close <= 0 and open <= 0:
            tried = not self._judged and self._weaker >= RELEASE_SHARE * self._level
            cue = Cue.CLOSE_TOO_WEAK if self._close_was_weaker else Cue.OPEN_TOO_WEAK
            self.restart()
            return cue if tried else Cue.NONE
        else:
            in_time = self._active_s <= self._window_s
            self._active_s += self._hop_s
            if weaker > self._weaker:
                self._weaker, self._close_was_weaker = weaker, close < open
            if weaker >= self._level and not self._judged:
                self._judged, self.engaged = True, in_time
                return Cue.NONE if in_time else Cue.CO_TOO_SLOW
        return Cue.NONE

    def _time(self, weaker: float, row: Row) -> Cue:
        self._engaged_s += self._hop_s
        if weaker < RELEASE_SHARE * self._level:
            self.engaged = False
            return Cue.SHORT_CO_CONTRACTION if Cue.SHORT_CO_CONTRACTION in row else Cue.CO_TOO_SHORT
        if self._engaged_s >= self._long_s:
            self.engaged = False
            return Cue.LONG_CO_CONTRACTION if Cue.LONG_CO_CONTRACTION in row else Cue.CO_TOO_LONG
        return Cue.NONE


class Impulses(Stateful):
    """Opening signals given to a hand that is already open: short, long, doubled or held."""

    STATE = ("_burst_s", "_stop_s", "_peak", "_dip", "_from_open", "_first", "_gap_s")

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self._first = NO_IMPULSE
        self._gap_s = 0.0
        self._end_burst()

    def configure(self, settings: Settings, hop_s: float) -> None:
        self._hop_s, self._level, self._long_s = hop_s, settings.impulse_level, settings.long_ms / 1000
        self._longest_gap_s, self._hold_s = settings.impulse_gap_ms / 1000, settings.hold_open_ms / 1000

    def step(self, opening: float, at_stop: bool, row: Row) -> Cue:
        """`opening` is the opening signal's level; it is negative while the hand closes."""
        if opening < -FLICKER:
            self.restart()
            return Cue.NONE
        # The envelope is too slow to reach rest between two quick bursts, so a deep dip parts them too.
        rose_again = self._dip < RELEASE_SHARE * self._peak and opening > 2 * self._dip + self._level
        cue = Cue.NONE
        if self._burst_s and (opening <= 0 or (rose_again and Cue.DOUBLE_IMPULSE in row and self._short)):
            cue = self._released(row)
            self._end_burst()
        elif opening > 0:
            cue = self._held(opening, at_stop, row)
        if self._first and self._peak < self._level and not cue:
            cue = self._await_second(row)
        return cue

    @property
    def _short(self) -> bool:
        return self._burst_s < self._long_s

    def _end_burst(self) -> None:
        self._burst_s = 0.0
        self._stop_s = 0.0
        self._peak = 0.0
        self._dip = 0.0
        self._from_open = True

    def _held(self, opening: float, at_stop: bool, row: Row) -> Cue:
        self._burst_s += self._hop_s
        self._stop_s = self._stop_s + self._hop_s if at_stop else 0.0
        self._from_open = self._from_open and at_stop
        self._dip = opening if opening > self._peak else min(self._dip, opening)
        self._peak = max(self._peak, opening)
        if self._peak < self._level:
            return Cue.NONE
        if self._stop_s >= self._hold_s and Cue.HOLD_OPEN in row:
            return Cue.HOLD_OPEN
        if self._short:
            return Cue.NONE
        first, self._first = self._first, NO_IMPULSE
        if self._from_open and Cue.LONG_OPEN in row and Cue.HOLD_OPEN not in row:
            return Cue.LONG_OPEN
        return Cue.IMPULSE_TOO_LONG if first == GOOD_IMPULSE else Cue.NONE

    def _released(self, row: Row) -> Cue:
        if self._peak < self._level:
            listening = any(
                cue in row for cue in (Cue.SHORT_OPEN, Cue.LONG_OPEN, Cue.DOUBLE_IMPULSE, Cue.HOLD_OPEN)
            )
            return (
                Cue.IMPULSE_TOO_WEAK if listening and self._from_open and self._peak >= FLICKER else Cue.NONE
            )
        if self._short and Cue.DOUBLE_IMPULSE in row:
            return self._count_impulse()
        if not self._from_open:
            nearly = Cue.HOLD_OPEN in row and self._stop_s >= NEARLY_HELD * self._hold_s
            return Cue.HOLD_TOO_SHORT if nearly else Cue.NONE
        trigger = Cue.SHORT_OPEN if self._short else Cue.LONG_OPEN
        if trigger in row:
            return trigger
        if Cue.HOLD_OPEN in row:
            return Cue.HOLD_TOO_SHORT
        return Cue.IMPULSE_TOO_LONG if Cue.DOUBLE_IMPULSE in row or Cue.SHORT_OPEN in row else Cue.NONE

    def _count_impulse(self) -> Cue:
        first, self._gap_s = self._first, 0.0
        if not self._from_open:
            self._first = STRAY_IMPULSE
            return Cue.NOT_OPEN if first == STRAY_IMPULSE else Cue.NONE
        self._first = NO_IMPULSE if first == GOOD_IMPULSE else GOOD_IMPULSE
        return Cue.DOUBLE_IMPULSE if first == GOOD_IMPULSE else Cue.FIRST_IMPULSE

    def _await_second(self, row: Row) -> Cue:
        self._gap_s += self._hop_s
        if self._gap_s <= self._longest_gap_s:
            return Cue.NONE
        first, self._first = self._first, NO_IMPULSE
        if first == STRAY_IMPULSE:
            return Cue.NONE
        return Cue.SHORT_OPEN if Cue.SHORT_OPEN in row else Cue.NO_SECOND_IMPULSE
