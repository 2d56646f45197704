"""When the rows of a file were sampled."""

from dataclasses import dataclass

import numpy as np

from myofit.devices.formats.spool import Spool
from myofit.dsp.arrays import Floats

_ROW, _TIME = 0, 1
_SAME_ROW = 1e-4  # nearer than this to a row, rounding is to blame


@dataclass(frozen=True)
class Clock:
    """Evenly spaced rows. With no rate, a row counts as a second."""

    rows: int
    rate_hz: float | None

    @property
    def duration_s(self) -> float:
        return self.rows / (self.rate_hz or 1.0)

    def time_of(self, row: int) -> float:
        return row / (self.rate_hz or 1.0)

    def rows_at(self, times: Floats) -> Floats:
        """The fractional row at each of some rising times, and NaN where nothing was recorded."""
        rows = _snapped(times * (self.rate_hz or 1.0))
        return np.where(rows < self.rows, np.minimum(rows, self.rows - 1), np.nan)


@dataclass(frozen=True)
class StampedClock(Clock):
    """Rows with gaps or at uneven times. Between two knots, each a row and its time, they are even."""

    rate_hz: float
    knots: Spool
    gap_s: float
    """Two rows further apart than this have a gap between them."""
    even: bool
    """Whether the rows lie on the grid of `rate_hz`, which is otherwise only their usual rate."""
    unit_guessed: bool = False

    @property
    def duration_s(self) -> float:
        return self.time_of(self.rows)

    def time_of(self, row: int) -> float:
        knots = self.knots.around(_ROW, row, row)
        beyond = max(0.0, row - knots[-1, _ROW]) / self.rate_hz
        return float(np.interp(row, knots[:, _ROW], knots[:, _TIME]) + beyond)

    def rows_at(self, times: Floats) -> Floats:
        knots = self.knots.around(_TIME, times[0], times[-1])
        rows = np.interp(times, knots[:, _TIME], knots[:, _ROW])
        steps = np.diff(knots, axis=0)
        after = np.searchsorted(knots[:, _TIME], times, side="right")
        in_gap = np.concatenate([[False], steps[:, _TIME] > self.gap_s * steps[:, _ROW], [False]])[after]
        near = np.abs(times - np.interp(np.round(rows), knots[:, _ROW], knots[:, _TIME])) * self.rate_hz < 0.5
        rows = np.where(in_gap, np.where(near, np.round(rows), np.nan), _snapped(rows))
        return np.where(times < self.duration_s, rows, np.nan)


def _snapped(rows: Floats) -> Floats:
    whole = np.round(rows)
    return np.where(np.abs(rows - whole) < _SAME_ROW, whole, rows)
