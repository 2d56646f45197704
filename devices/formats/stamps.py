"""From a column of time stamps to a clock: even, even with gaps, or uneven."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from typing import TypeAlias

import numpy as np

from myofit.devices.formats.clocks import Clock, StampedClock
from myofit.devices.formats.spool import Spool
from myofit.dsp.arrays import Floats

Stamps: TypeAlias = Callable[[], Iterable[Floats]]
"""Gives a column from its start, block by block, as often as it is asked."""

_DAY_S = 86_400
_EPOCH_S = (3e8, 5e9)  # 1979 to 2128, and LabVIEW's count from 1904
_SLOWEST_STEP = 0.2  # in seconds; a unit that makes the steps longer is taken to be the wrong one
_SAMPLE_ROWS = 50_000
_SHORTEST_GAP_S = 0.25
_GAP_STEPS = 5
_ROUNDING_STEPS = 10  # stamps that are rounded more coarsely than this many rows prove no even rate
_WRITTEN_PRECISION = 5e-6  # six significant digits


def clock_from(stamps: Stamps, rows: int, unit_s: float | None, resources: ExitStack) -> tuple[Clock, float]:
    """The clock, and the seconds in one unit of the stamps. It has no rate if time does not advance."""
    head = _head(stamps)
    steps = np.diff(head)
    if not (steps > 0).any() or (steps < 0).mean() > 0.25:
        return Clock(rows, None), 1.0
    period = _usual_step(steps[steps >= 0])
    in_clumps = (steps < period / 4).mean() > 0.25
    period = _step_in_clumps(head, period) if in_clumps else period
    unit = unit_s or _guess_unit(head[0], period)

    def times() -> Iterator[Floats]:
        return (block * unit for block in _mended(stamps, period, _DAY_S / unit))

    rounding = _rounding(head) * unit
    period *= unit
    rate_hz = _even_rate(times, rows, rounding)
    if rate_hz:
        return Clock(rows, rate_hz), unit
    knots = Spool(2)
    resources.callback(knots.close)
    steps = steps * unit
    if (np.abs(steps / period - 1) < 0.02).mean() > 0.95 and _on_grid(times, period):
        rate_hz = _simplest(1 / period, 1e-4 / period)
        _place(times(), period, rate_hz, knots)
        return StampedClock(rows, rate_hz, knots, 1.5 / rate_hz, even=True), unit
    _spread(times(), period, period if in_clumps else 0.0, knots)
    gap_s = max(_SHORTEST_GAP_S, _GAP_STEPS * period)
    return StampedClock(rows, float(f"{1 / period:.3g}"), knots, gap_s, False, unit_s is None), unit


def _head(stamps: Stamps) -> Floats:
    head = np.zeros(0)
    for block in stamps():
        head = np.append(head, block[np.isfinite(block)])
        if len(head) >= _SAMPLE_ROWS:
            break
    return head[:_SAMPLE_ROWS]


def _usual_step(steps: Floats) -> float:
    """The mean step, leaving out gaps and the backlog that follows them."""
    for share in (50, 10):
        span = max(1, len(steps) // share)
        means = steps[: len(steps) // span * span].reshape(-1, span).mean(axis=1)
        middle = np.median(means)
        if middle > 0 and (np.abs(means / middle - 1) < 0.5).mean() > 0.6:
            usual = np.abs(steps / middle - 1) < 0.02
            if usual.mean() > 0.95:
                return float(steps[usual].mean())
            return float(means[np.abs(means / middle - 1) < 0.5].mean())
    return float(steps.mean())


def _step_in_clumps(stamps: Floats, roughly: float) -> float:
    """From the end of one clump to the end of another, so that none counts in part."""
    ends = np.flatnonzero(np.diff(stamps) > roughly)
    seconds, rows = np.diff(stamps[ends]), np.diff(ends)
    usual = (seconds > 0) & (seconds < _GAP_STEPS * roughly * rows)
    return float(seconds[usual].sum() / rows[usual].sum()) if usual.any() else roughly


def _guess_unit(first: float, step: float) -> float:
    units = (1.0, 1e-3, 1e-6, 1e-9)
    for unit in units:
        if _EPOCH_S[0] < first * unit < _EPOCH_S[1] and step * unit < 1:
            return unit
    return next((unit for unit in units if step * unit <= _SLOWEST_STEP * 1.001), units[-1])


def _rounding(head: Floats) -> float:
    """The last decimal place that the stamps use."""
    for places in range(7):
        scaled = head * 10.0**places
        if np.abs(scaled - np.round(scaled)).max() < 1e-3:
            return 10.0**-places
    return 0.0


def _mended(stamps: Stamps, period: float, day: float) -> Iterator[Floats]:
    """Times from 0 that never fall: past missing and lone wild stamps, midnight and a clock's restart."""
    held, last, elapsed = np.zeros(0), np.nan, 0.0
    blocks = iter(stamps())
    while True:
        block = next(blocks, None)
        joined = np.concatenate([[last], held, held if block is None else block])
        rows = np.arange(len(joined))
        known = np.isfinite(joined)
        if known.any():
            beyond = np.minimum(rows - rows[known][0], 0) + np.maximum(rows - rows[known][-1], 0)
            joined = np.interp(rows, rows[known], joined[known]) + beyond * period
            if np.isnan(last):
                joined[0] = joined[1]
            before, middle, after = joined[:-2], joined[1:-1], joined[2:]
            wild = (before <= after) & ((middle < before) | (middle > after))
            middle = np.where(wild, (before + after) / 2, middle)
            steps = np.diff(middle, prepend=joined[0])
            steps = np.where((steps < -day / 2) & (steps > -day), steps + day, steps)
            times = elapsed + np.cumsum(np.where(steps < -_GAP_STEPS * period, period, steps))
            if len(times):
                times = np.maximum.accumulate(np.maximum(times, elapsed))
                last, elapsed = middle[-1], times[-1]
                yield times
        elif len(joined) > 2:
            yield np.zeros(len(joined) - 2)
        if block is None:
            return
        held = joined[-1:]


def _even_rate(times: Callable[[], Iterator[Floats]], rows: int, rounding: float) -> float | None:
    span = max(float(block[-1]) for block in times())
    if not 0 < span < np.inf:
        return None
    period = span / (rows - 1)
    rounded = np.isclose(period, rounding, rtol=0.02) or rounding > _ROUNDING_STEPS * period
    allowed = max(0.3 * period, 0.0 if rounded else 1.01 * rounding, _WRITTEN_PRECISION * span)
    worst, done = 0.0, 0
    for block in times():
        worst = max(worst, np.abs(block - (done + np.arange(len(block))) * period).max())
        done += len(block)
    return _simplest(1 / period, (worst / span + 1e-9) / period) if worst <= allowed else None


def _simplest(value: float, tolerance: float) -> float:
    """The number with the fewest digits that is this near."""
    candidates = (float(f"{value:.{digits}g}") for digits in range(1, 16))
    return next((each for each in candidates if abs(each - value) <= tolerance), value)


def _on_grid(times: Callable[[], Iterator[Floats]], period: float) -> bool:
    """Whether every row has a place of its own, a whole number of periods after the last."""
    last = -period
    for block in times():
        steps = np.diff(block, prepend=last) / period
        if (steps < 0.5).any() or (np.abs(steps - np.round(steps))[steps < _GAP_STEPS] > 0.25).any():
            return False
        last = block[-1]
    return True


def _place(times: Iterator[Floats], period: float, rate_hz: float, knots: Spool) -> None:
    last, place, done = -period, -1.0, 0
    for block in times:
        places = place + np.cumsum(np.round(np.diff(block, prepend=last) / period))
        knots.append(np.column_stack([done + np.arange(len(block)), places / rate_hz]))
        last, place, done = block[-1], places[-1], done + len(block)


def _spread(times: Iterator[Floats], period: float, apart: float, knots: Spool) -> None:
    """Rows that arrived together were sampled one by one before their stamp, so only the last is a knot."""
    last, shift = np.zeros((0, 2)), 0.0
    for ends in _clump_ends(times, apart):
        if not len(last):
            shift = ends[0, 0] * period - ends[0, 1]
            last = np.zeros((1, 2))
            knots.append(last)
            ends = ends[ends[:, 0] > 0]
        joined = np.vstack([last, ends + np.array([0.0, shift])])
        rows, seconds = np.diff(joined, axis=0).T
        late = np.flatnonzero((rows > 1) & (seconds > 2 * rows * period + _SHORTEST_GAP_S))
        resumed = np.column_stack([joined[late, 0] + 1, joined[late + 1, 1] - (rows[late] - 1) * period])
        knots.append(np.insert(joined[1:], late, resumed, axis=0))
        last = joined[-1:]


def _clump_ends(times: Iterator[Floats], apart: float) -> Iterator[Floats]:
    """The row and time of each stamp that the next one follows by more than `apart`, and of the last."""
    held, done = np.zeros(0), 0
    for block in times:
        joined = np.append(held, block)
        ends = np.flatnonzero(np.diff(joined) > apart)
        if len(ends):
            yield np.column_stack([done + ends, joined[ends]])
        held, done = joined[-1:], done + len(joined) - 1
    yield np.array([[done, held[0]]])
