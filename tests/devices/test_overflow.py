"""A simulated port with a small buffer, whose reader is sometimes held up. The port knows what it dropped."""

from collections import deque

import numpy as np
import pytest

from myofit.devices.overflow import OverflowWatch
from myofit.devices.source import Block
from myofit.devices.timekeeping import Timekeeper

RATE, READ = 5000, 25


def read_port(stalls, holds_ms=100, speed=1.0, packet_ms=1, period=0, seconds=30):
    """The samples dropped and counted. `stalls` maps a millisecond to how long the reader is then away."""
    keeper, watch = Timekeeper(RATE, period, 0.0), OverflowWatch(RATE, period, 0.0)
    port, sent, dropped, counted, expected, busy_until = deque(), 0, 0, 0, 0, 0
    for ms in range(1, 1000 * seconds):
        if ms % packet_ms == 0:
            new = range(sent, round(ms * speed * RATE / 1000))
            kept = new[: holds_ms * RATE // 1000 - len(port)]
            port += kept
            sent, dropped = new.stop, dropped + len(new) - len(kept)
        busy_until = max(busy_until, ms + stalls.get(ms, 0))
        if ms < busy_until:
            continue
        rows = []
        for _ in range(min(READ, len(port))):
            number = port.popleft()
            rows += [np.nan] * ((number - expected) % period if period else 0) + [1.0]
            expected = number + 1
        blocks = watch.push(keeper.push(np.array(rows)[:, None], ms / 1000), ms / 1000, bool(port))
        counted += sum(block.lost for block in blocks)
    return dropped, counted


def stalls_of(shortest_ms, longest_ms, count):
    random = np.random.default_rng(0)
    return dict(
        zip(
            random.integers(3000, 26_000, count), random.integers(shortest_ms, longest_ms, count), strict=True
        )
    )


@pytest.mark.parametrize("away_ms", [110, 150, 240, 300, 1000])
@pytest.mark.parametrize("packet_ms", [1, 16])
def test_what_one_stall_drops_is_counted(away_ms, packet_ms):
    dropped, counted = read_port({5000: away_ms}, packet_ms=packet_ms, seconds=9)
    assert dropped > 0
    assert counted == pytest.approx(dropped, abs=0.004 * RATE)


@pytest.mark.parametrize("count", [10, 60, 200])
def test_many_stalls_are_counted_even_when_they_run_together(count):
    dropped, counted = read_port(stalls_of(20, 400, count))
    assert counted == pytest.approx(dropped, rel=0.02)


@pytest.mark.parametrize("speed", [0.9, 0.99, 1.0, 1.1])
@pytest.mark.parametrize("packet_ms", [1, 16, 50, 100])
def test_a_backlog_that_the_port_holds_is_no_loss_whatever_the_boards_clock(speed, packet_ms):
    assert read_port(stalls_of(20, 140, 12), 5000, speed, packet_ms) == (0, 0)


@pytest.mark.parametrize("period", [16, 256])
@pytest.mark.parametrize("away_ms", [105, 175, 230])
def test_whole_laps_are_added_to_what_a_counter_shows(period, away_ms):
    dropped, counted = read_port({5000: away_ms}, period=period, seconds=9)
    assert counted == dropped > 0


def test_a_sender_that_waits_for_the_port_and_is_ahead_of_the_clock_loses_nothing():
    watch, now = OverflowWatch(1000, 0, 0.0), 0.0
    for samples in [5000, 5000, 100, 100, 100, 5000, 100, 100]:
        now += 0.3
        for was_full in (True, False):
            assert len(watch.push([Block(np.ones((samples // 2, 1)))], now, was_full)) == 1


def test_the_gap_is_called_estimated_and_no_sample_waits_for_it():
    watch, gaps = OverflowWatch(1000, 0, 0.0), []
    for ms in [*range(1, 3000), *range(3100, 4000)]:
        block = Block(np.ones((1, 2)))
        first, *others = watch.push([block], ms / 1000, was_full=ms == 3100)
        assert first is block
        gaps += [(gap.lost, gap.estimated, gap.samples.shape) for gap in others]
    assert gaps == [(100, True, (0, 2))]
