"""Handing out samples in real time."""

import time

_TICK_S = 0.002
_LARGEST_BLOCK_S = 0.25


class Pace:
    """Counts from its start, so that late wake-ups do not add up to drift.

    Like all that times samples it reads `perf_counter`, as `monotonic` moves in steps of 16 ms on Windows.
    """

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._started = time.perf_counter()
        self._given = 0

    def wait(self) -> int:
        """Wait a moment unless behind, and say how many more samples are due."""
        if self._due() < max(1, _TICK_S * self._rate_hz):
            time.sleep(_TICK_S)
        count = min(self._due(), max(1, round(_LARGEST_BLOCK_S * self._rate_hz)))
        self._given += count
        return count

    def _due(self) -> int:
        return int((time.perf_counter() - self._started) * self._rate_hz) - self._given
