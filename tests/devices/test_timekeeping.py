import numpy as np
import pytest

from myofit.devices.sample_rate import choose_rate, measure_rate
from myofit.devices.timekeeping import Timekeeper

RATE = 1000


def steady(start_s, stop_s, speed=1.0, every_s=0.01):
    """Arrivals of (time, number of samples)."""
    times = np.arange(start_s + every_s, stop_s + 1e-9, every_s)
    return [(time, round(RATE * every_s * speed)) for time in times]


def keep(arrivals, period=0):
    """Plays arrivals to a timekeeper. A third entry is how many samples the counter shows missing."""
    keeper, blocks = Timekeeper(RATE, period, 0.0), []
    for time, count, *counted in arrivals:
        rows = np.vstack([np.full((sum(counted), 1), np.nan), np.ones((count, 1))])
        blocks += keeper.push(rows, time)
    blocks += keeper.push(np.empty((0, 1)), time + 1) + keeper.push(np.empty((0, 1)), time + 2)
    assert sum(len(block.samples) for block in blocks) == sum(arrival[1] for arrival in arrivals)
    return [(block.lost, block.estimated) for block in blocks if block.lost]


@pytest.mark.parametrize(
    "arrivals",
    [
        steady(0, 3),
        steady(0, 60, speed=0.9),
        steady(0, 5, every_s=1.0),
        [*steady(0, 1), (2.0, 1000), *steady(2, 3)],
        [*steady(0, 1), *steady(2, 3, speed=2), *steady(3, 4)],
        [*steady(0, 0.2, speed=50), *steady(3, 4)],
        [*steady(0, 1), *steady(1.2, 2)],
    ],
    ids=["steady", "slow clock", "bursts", "caught up at once", "caught up slowly", "far ahead", "hiccup"],
)
def test_late_is_not_lost(arrivals):
    assert keep(arrivals) == []


@pytest.mark.parametrize("before", [steady(0, 9), steady(0, 9, speed=1.1), [(8, 5000), *steady(8, 9)]])
def test_a_silence_that_is_never_made_up_is_an_estimated_gap(before):
    assert keep([*before, *steady(10, 11)]) == [(pytest.approx(1000, abs=15), True)]


def test_a_backlog_after_the_silence_is_taken_off_the_gap():
    assert keep([*steady(0, 1), (3.0, 500), *steady(3, 4)]) == [(pytest.approx(1500, abs=15), True)]


@pytest.mark.parametrize(
    ("period", "missing", "gaps"),
    [
        (16, 1000, [(1000, True)]),
        (16, 800, [(800, True)]),
        (16, 100, [(100, True)]),
        (16, 9, [(9, False)]),
        (256, 1000, [(1000, True)]),
        (256, 250, [(250, False)]),
    ],
)
def test_the_clock_tells_how_often_a_counter_came_round(period, missing, gaps):
    back = 1 + missing / RATE
    assert keep([*steady(0, 1), (back + 0.01, 10, missing % period), *steady(back + 0.01, 4)], period) == gaps


def test_a_long_counter_that_goes_on_unbroken_is_believed():
    assert keep([*steady(0, 1), *steady(2, 3)], period=256) == []


def test_a_steady_stream_never_waits():
    keeper = Timekeeper(RATE, 0, 0.0)
    assert all(len(keeper.push(np.ones((count, 1)), time)) == 1 for time, count in steady(0, 2))


@pytest.mark.parametrize(("true_hz", "expected_hz"), [(1000, 1000), (997, 1000), (893, 893), (19.6, 19.6)])
@pytest.mark.parametrize("every_s", [0.002, 0.05, 0.4])
def test_the_rate_is_measured_despite_a_backlog_and_a_hiccup(true_hz, expected_hz, every_s):
    per_packet = max(1, round(true_hz * every_s))
    times = np.arange(0, 2, per_packet / true_hz)
    arrivals = [(0.0, 700)] + [(1.0 if 0.9 < time < 1 else time, per_packet) for time in times]
    assert measure_rate(arrivals) == pytest.approx(expected_hz, rel=0.002)


def test_one_dump_has_no_rate():
    assert measure_rate([(0.001 * index, 500) for index in range(20)]) is None
    assert measure_rate([]) is None


@pytest.mark.parametrize(("measured", "chosen"), [(480, 500), (251, 250), (9000, 250), (None, 250)])
def test_choosing_among_a_boards_rates(measured, chosen):
    assert choose_rate(measured, (250, 500)) == chosen
