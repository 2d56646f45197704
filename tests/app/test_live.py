"""The control thread under strain: a source that it cannot keep up with, and awkwardly timed recordings."""

import time
from collections import deque
from contextlib import ExitStack, closing
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from support.hands import MaestroBoard
from support.signals import fixed_calibration, plain_stream
from support.terminal import Terminal, wait_until

from myofit.app import guard as guard_module
from myofit.app import live
from myofit.app.guard import Guard
from myofit.app.history import History
from myofit.app.live import LiveRun
from myofit.app.recent import Recent
from myofit.app.tape import Tape
from myofit.devices.outputs import link
from myofit.devices.outputs.hand import OutputSpec
from myofit.devices.outputs.hands import make_hand
from myofit.devices.session.reader import Session
from myofit.devices.source import Block, Source
from myofit.dsp.engine import Engine
from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Checkpoint, Chunk

STREAM = plain_stream()


class Tap(Source):
    """Always has 20 samples of noise ready, unless it is given other blocks or `shut`."""

    title = "Tap"

    def __init__(self):
        self.blocks, self.shut, self.reads = deque(), False, 0
        self._random = np.random.default_rng(0)

    def open(self):
        return STREAM

    def read(self):
        time.sleep(0.002)
        self.reads += 1
        if self.blocks:
            return self.blocks.popleft()
        return Block(self._random.normal(0, 20, (0 if self.shut else 20, 1)))

    def close(self):
        pass


@pytest.fixture
def run():
    run = LiveRun(Tap(), Engine(STREAM, calibration=fixed_calibration(STREAM)))
    run.start()
    yield run
    run.stop()


@pytest.fixture
def computer(run, monkeypatch):
    """By the run's clock the engine takes `load` seconds for each second of signal."""
    computer, process = SimpleNamespace(load=0.5, now=0.0), run.engine.process

    def slowly(counts):
        computer.now += computer.load * len(counts) / STREAM.rate_hz
        return process(counts)

    clocks = dict.fromkeys(("perf_counter", "thread_time"), lambda: computer.now)
    monkeypatch.setattr(live, "time", SimpleNamespace(sleep=lambda seconds: None, **clocks))
    run.engine.process = slowly
    wait_until(lambda: computer.now)  # no deadline is now on the real clock
    return computer


def test_a_real_hand_does_not_follow_samples_that_have_waited(run, computer, tmp_path, monkeypatch):
    monkeypatch.setattr(guard_module, "LONGEST_GAP_S", 5)  # so that a busy machine is no silent source
    monkeypatch.setattr(link, "_SILENCE_S", 30)
    monkeypatch.setattr(live, "_MOST_BEHIND_S", 1e6)
    with ExitStack() as stack:
        far = MaestroBoard(stack.enter_context(Terminal(tmp_path)))
        hand = make_hand(OutputSpec("maestro", far.port), run.source)
        guard = run.guard = stack.enter_context(closing(Guard(hand, STREAM)))
        wait_until(lambda: not guard.obstacle)
        guard.arm()
        computer.load = 5
        wait_until(lambda: not guard.armed)
        with pytest.raises(MyofitError, match="behind the signal"):
            guard.arm()
        computer.load = 0
        wait_until(lambda: not guard.obstacle)
        assert not guard.armed


def test_a_run_that_falls_far_behind_ends_and_lets_nothing_pile_up(run, computer, tmp_path, myofit):
    recorder = run.start_recording(tmp_path / "s.h5", {})
    computer.load = 10
    wait_until(run.ended.is_set)
    assert "cannot keep up" in run.error
    reads, samples = run.source.reads, run.history.end
    wait_until(lambda: run.source.reads > reads + 10)
    run.stop()
    assert run.history.end == samples
    assert myofit("verify", recorder.path)["max_difference"] == 0


def test_slow_decoding_puts_it_behind_too(run, computer):
    def decode(read=run.source.read):
        computer.now += 0.2
        return read()

    run.source.read = decode
    wait_until(lambda: "cannot keep up" in run.error)


@pytest.mark.parametrize("backlogged", [True, False])
def test_being_kept_from_reading_puts_it_behind_but_waiting_for_samples_does_not(run, computer, backlogged):
    def kept_waiting(read=run.source.read):
        computer.now += 0.2
        return read()

    live.time.thread_time = lambda: 0.0
    run.source.backlogged, run.source.read = backlogged, kept_waiting
    wait_until(lambda: run.error or computer.now > 3 * live._MOST_BEHIND_S)
    assert ("cannot keep up" in run.error) == backlogged


def test_samples_are_kept_exactly_when_whole_counts_give_way_to_finer_values(tmp_path):
    fresh = LiveRun(Tap(), Engine(STREAM), 120)
    sent = np.concatenate([np.arange(59.0), [np.nan], np.arange(58) + 0.1, [1e300, 2.0**24 + 1]])[:, None]
    fresh.source.blocks.extend(map(Block, np.split(sent, 12)))
    recorder = fresh.start_recording(tmp_path / "s.h5", {})
    fresh.start()
    wait_until(fresh.ended.is_set)
    fresh.stop()
    with Session(recorder.path) as session:
        np.testing.assert_array_equal(session.read(0, 120), sent)
    np.testing.assert_array_equal(fresh.history.counts(0, 120), sent)


def test_a_computer_that_slept_is_not_too_slow(run, computer):
    process = run.engine.process

    def asleep(counts):
        computer.now, run.engine.process = computer.now + 3600, process
        return process(counts)

    run.engine.process = asleep
    wait_until(lambda: computer.now > 3601 or run.error)
    assert not run.error


def test_it_stops_in_the_midst_of_days_of_lost_samples(run, tmp_path, myofit):
    recorder = run.start_recording(tmp_path / "s.h5", {})
    run.source.blocks.append(Block(np.zeros((1, 1)), lost=10**9))
    wait_until(lambda: run.lost)
    run.stop()
    assert myofit("verify", recorder.path)["max_difference"] == 0


@pytest.mark.parametrize("silent", [False, True])
def test_each_recording_keeps_its_last_marker_and_verifies_whatever_goes_on(run, tmp_path, myofit, silent):
    run.source.shut = silent
    for number in range(6):
        run.send("settings", {"window_ms": 30 + 20 * number, "denoise": number % 3 == 0})
        recorder = run.start_recording(tmp_path / f"{number}.h5", {}, with_past=number % 2)
        run.send("settings", {"envelope": ("bayes", "mav", "rms")[number % 3]})
        run.send("marker", {"text": str(number)})
        run.stop_recording()
        with Session(recorder.path) as session:
            assert session.markers[-1].data["text"] == str(number)
        assert myofit("verify", recorder.path)["max_difference"] == 0


def play(tape, history, seconds):
    """Samples that hold their own numbers, with a checkpoint every ten seconds."""
    for _ in range(seconds):
        counts = np.arange(history.end, history.end + 1000.0)[:, None]
        history.add(counts, Engine(STREAM).process(counts[:0]))
        tape.put(Chunk(counts, np.empty(0)))
        if history.end % 10_000 == 0:
            tape.put(Checkpoint(history.end, (), {}))


@pytest.mark.parametrize(
    ("most_values", "played_s", "first_s"),
    [(10**6, 5, 0), (10**6, 79, 40), (10**6, 80, 50), (25_000, 79, 60)],
)
def test_the_past_is_recorded_whole_from_a_checkpoint_however_slow_the_disk(
    monkeypatch, most_values, played_s, first_s
):
    monkeypatch.setattr("myofit.app.history._MOST_VALUES", most_values)
    history = History(STREAM)
    tape, recorded = Tape(Checkpoint(0, (), {}), history), []
    play(tape, history, played_s)

    def create(start):
        assert start.sample == 1000 * first_s
        play(tape, history, 100)
        return SimpleNamespace(put=recorded.append)

    tape.record(history.end - 30_000, create)
    play(tape, history, 1)
    counts = np.concatenate([item.counts[:, 0] for item in recorded if isinstance(item, Chunk)])
    np.testing.assert_array_equal(counts, np.arange(1000 * first_s, history.end))


def test_recent_signal_keeps_its_place_while_the_history_moves_on():
    history = History(STREAM)
    tape = Tape(Checkpoint(0, (), {}), history)
    play(tape, history, 50)
    recent = Recent(history, 15)
    play(tape, history, 30)
    expected = np.arange(35_000.0, 50_000)
    expected[expected < history.end - history.capacity] = np.nan
    np.testing.assert_array_equal(recent.read(-5, 20_000)[:, 0], expected)
    assert np.isnan(recent.read(0, 10)).sum() == 10


def test_a_backlog_is_taken_whole_before_the_engine_runs():
    fresh, sizes = LiveRun(Tap(), Engine(STREAM), 200), []
    fresh.source.blocks.extend([Block(np.zeros((20, 1)))] * 10)
    fresh.listeners.append(lambda item: isinstance(item, Chunk) and sizes.append(len(item.counts)))

    def read():
        fresh.source.backlogged = len(fresh.source.blocks) > 1
        return fresh.source.blocks.popleft()

    fresh.source.read = read
    fresh.start()
    wait_until(fresh.ended.is_set)
    fresh.stop()
    assert sizes == [200]


def test_an_unhurried_run_goes_on_when_the_stated_rate_is_far_too_high():
    run = LiveRun(Tap(), Engine(replace(STREAM, rate_hz=384_000)), unhurried=True)
    run.start()
    wait_until(lambda: run.history.end)
    first = run.received
    run.stop()
    assert first < live._UNHURRIED_S * 384_000


@pytest.mark.parametrize(("channels", "rate_hz"), [(8, 1000), (32, 5000), (64, 10_000)])
def test_it_rests_between_hops_but_not_until_a_port_is_full(monkeypatch, channels, rate_hz):
    stream, source, now, reads = plain_stream(rate_hz, channels), Tap(), [0.0], []

    def sleep(seconds):
        now[0] += seconds

    def read():
        sleep(0.001)
        reads.append(round(now[0] * rate_hz) - sum(reads))
        return Block(np.zeros((reads[-1], channels)))

    clocks = {"perf_counter": lambda: now[0], "thread_time": lambda: 0.0}
    monkeypatch.setattr(live, "time", SimpleNamespace(sleep=sleep, **clocks))
    source.read = read
    run = LiveRun(source, Engine(stream, calibration=fixed_calibration(stream)), most_samples=rate_hz // 2)
    run.start()
    assert run.ended.wait(30)
    run.stop()
    assert not run.error
    assert rate_hz / 500 < max(reads) <= 2500 / channels
