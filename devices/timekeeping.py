"""Keeps time true across silences, by judging from the clock how many samples never came."""

import math

import numpy as np

from myofit.devices.source import Block
from myofit.dsp.arrays import Floats

_SILENCE_S = 0.25
_CAUGHT_UP_S = 0.1
_WATCH_S = 0.2
_GAIN_PER_WATCH_S = 0.04
_LONGEST_HOLD_S = 2.0
_PATIENCE_IF_COUNTED = 0.2  # shortens those times where the counter has already shown a loss
_MEMORY_S = 0.15  # short, so that an old backlog cannot hide a later gap
_TRUSTED_PERIOD = 256  # a counter this long hardly ever comes round to the very next value by chance


class Timekeeper:
    """Turns rows into blocks, given the time at which they came.

    After a silence the samples may be late or lost. So the first ones are held back while they come faster
    than real time, and whatever is then still owed is a gap. At all other times nothing waits.
    """

    def __init__(self, rate_hz: float, counter_period: int, now: float) -> None:
        self._rate_hz = rate_hz
        self._period = counter_period
        self._last_arrival = now
        self._covered_until = math.inf
        self._recent_s = 0.0
        self._broken = False
        self._patience = 1.0
        self._held: list[Floats] = []
        self._held_rows = 0
        self._held_since = self._watched_since = now
        self._owed_s = self._owed_before_s = 0.0

    @property
    def holding(self) -> bool:
        return bool(self._held)

    @property
    def _ahead_s(self) -> float:
        """A stream that has just run ahead of the clock may rest for this long."""
        return max(0.0, self._recent_s - _MEMORY_S)

    @property
    def _caught_up(self) -> bool:
        return self._owed_s - self._ahead_s <= self._patience * _CAUGHT_UP_S

    def interrupt(self) -> list[Block]:
        """The link broke: something is lost for sure, and the counter will start afresh."""
        blocks = self._release() if self._held else []
        self._broken = True
        self._covered_until = self._last_arrival
        return blocks

    def push(self, rows: Floats, now: float) -> list[Block]:
        """The blocks that are ready. Call it also when no rows came."""
        if len(rows):
            if not self._held:
                self._patience = _PATIENCE_IF_COUNTED if self._period and math.isnan(rows[0, 0]) else 1.0
            late = now - self._covered_until - self._ahead_s > self._patience * _SILENCE_S + 1 / self._rate_hz
            if not (self._held or self._broken or late):
                self._note_arrival(len(rows), now)
                return self._blocks(rows)
            self._hold(rows, now)
        if not self._held:
            return []
        if not self._caught_up and now - self._held_since < _LONGEST_HOLD_S:
            if now - self._watched_since < self._patience * _WATCH_S:
                return []
            if self._owed_before_s - self._owed_s > self._patience * _GAIN_PER_WATCH_S:
                self._watched_since, self._owed_before_s = now, self._owed_s
                return []
        return self._release()

    def _note_arrival(self, count: int, now: float) -> None:
        fading = math.exp(min(0.0, self._covered_until - now) / _MEMORY_S)
        self._recent_s = self._recent_s * fading + count / self._rate_hz
        self._covered_until = self._last_arrival = now

    def _hold(self, rows: Floats, now: float) -> None:
        self._held_rows += len(rows)
        owed_s = now - self._covered_until - self._held_rows / self._rate_hz
        if not self._held:
            self._held_since = self._watched_since = now
            self._owed_s = self._owed_before_s = owed_s
        self._owed_s = min(self._owed_s, owed_s)
        self._held.append(rows)
        self._last_arrival = now

    def _release(self) -> list[Block]:
        blocks = self._blocks(np.concatenate(self._held))
        unseen = self._unseen(counted=blocks[0].lost)
        if unseen:
            blocks[0] = Block(blocks[0].samples, blocks[0].lost + unseen, estimated=True)
        self._recent_s = self._held_rows / self._rate_hz if self._caught_up else 0.0
        self._held, self._held_rows, self._broken = [], 0, False
        self._covered_until = self._last_arrival
        return blocks

    def _unseen(self, counted: int) -> int:
        """How many samples the silence took, beyond those that the counter shows."""
        if self._broken:
            away_s = self._owed_s if self._owed_s > 0 else self._held_since - self._covered_until
            return max(1, round(away_s * self._rate_hz))
        if self._caught_up or (self._period >= _TRUSTED_PERIOD and not counted):
            return 0
        unit = self._period or 1
        return round(self._owed_s * self._rate_hz / unit) * unit

    def _blocks(self, rows: Floats) -> list[Block]:
        """The rows, cut wherever some are wholly NaN."""
        if not any(map(math.isnan, rows[:, 0].tolist())):  # for a few rows, far quicker than NumPy
            return [Block(rows)]
        lost = np.logical_and.reduce(np.isnan(rows), axis=1)
        cuts = np.flatnonzero(lost[1:] & ~lost[:-1]) + 1
        counts = [int(piece.sum()) for piece in np.split(lost, cuts)]
        return [
            Block(piece[count:], count, estimated=count > 0 and not self._period)
            for piece, count in zip(np.split(rows, cuts), counts, strict=True)
        ]
