"""The sample rate of a device that does not state it, from when its samples arrive."""

from collections.abc import Sequence

import numpy as np

MEASURE_S = 2.0
_BACKLOG_S = 0.2  # what had queued up before we listened says nothing of the rate
_SHORTEST_BASE_S = 0.3
_ROUND_RATES_HZ = (
    10,
    20,
    25,
    50,
    100,
    125,
    200,
    250,
    256,
    400,
    500,
    512,
    1000,
    2000,
    2500,
    4000,
    5000,
    10000,
)
_ROUND_WITHIN = 0.01
_CANDIDATE_WITHIN = 0.15


def measure_rate(arrivals: Sequence[tuple[float, int]]) -> float | None:
    """From (time, number of samples) pairs. None if the samples did not keep coming.

    It is the median slope between arrivals half the span apart, which a hiccup does not move.
    """
    times, counts = np.array(arrivals, dtype=float).reshape(-1, 2).T
    settled = times > times[:1].sum() + _BACKLOG_S
    times, totals = times[settled], np.cumsum(counts)[settled]
    half = (len(times) + 1) // 2
    spans, gains = times[half:] - times[: len(times) - half], totals[half:] - totals[: len(times) - half]
    usable = spans > _SHORTEST_BASE_S
    if not usable.any():
        return None
    measured = float(np.median(gains[usable] / spans[usable]))
    return _nearest(measured, _ROUND_RATES_HZ, _ROUND_WITHIN) or float(f"{measured:.3g}")


def choose_rate(measured_hz: float | None, candidates_hz: Sequence[float]) -> float:
    """The candidate that was measured, or else the first."""
    return (measured_hz and _nearest(measured_hz, candidates_hz, _CANDIDATE_WITHIN)) or candidates_hz[0]


def _nearest(rate_hz: float, rates_hz: Sequence[float], within: float) -> float | None:
    nearest = min(rates_hz, key=lambda each: abs(each - rate_hz))
    return float(nearest) if abs(nearest - rate_hz) <= within * nearest else None
