from dataclasses import replace

import numpy as np
import pytest

from myofit.devices.formats.opening import open_recording
from myofit.dsp.calibration import Calibration, Levels
from myofit.dsp.faults import SignalCheck
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Channel, Stream
from myofit.dsp.survey import guess_calibration

LIMITS = (0, 1023)
RAW = Channel("Flexor", "close", "raw", "mV", 0.01, limits=LIMITS)
NOISY = Levels(0.04, 2.0, 1, 10, offset=5.12)
SILENT = Levels(0.001, 5.0, 1, 10)


class Bench:
    """A healthy muscle channel, and a second channel under test."""

    def __init__(self, role, kind, levels, rate_hz=1000, **settings):
        self.rate_hz, self.settings = rate_hz, Settings(**settings)
        self.calibration = Calibration((NOISY, levels), origin="measured")
        self.check = SignalCheck(Stream(rate_hz, (RAW, replace(RAW, name="Probe", role=role, kind=kind))))
        self.random = np.random.default_rng(0)

    def play(self, seconds, middle, spread=0.0, drive=0.0):
        """The first fault that this stretch of signal shows."""
        size = (round(seconds * self.rate_hz), 2)
        counts = np.rint(self.random.normal([512, middle], [4, spread], size))
        return self.feed(np.where(np.isinf(counts), counts, counts.clip(*LIMITS)), drive)

    def feed(self, counts, drive=0.0):
        blocks = np.array_split(counts, max(1, 50 * len(counts) // self.rate_hz))
        faults = [self.check.process(block, self.settings, self.calibration, drive) for block in blocks]
        return next(filter(None, faults), "")


@pytest.mark.parametrize("rate_hz", [200, 1000, 48000])
@pytest.mark.parametrize(
    ("middle", "spread", "words"),
    [(512, 0, "flat"), (700, 0.17, "flat"), (0, 0, "end of its range"), (1023, 1, "end of its range"),
     (512, 1e5, "end of its range"), (np.inf, 0, "not numbers"), (np.nan, 0, "not numbers")],
)  # fmt: skip
def test_a_broken_raw_channel_is_named_within_a_quarter_second_and_recovers(rate_hz, middle, spread, words):
    bench = Bench("open", "raw", replace(NOISY, rest=0.05), rate_hz)
    assert not bench.play(1, 512, 5)
    fault = bench.play(0.25, middle, spread)
    assert fault.startswith("Probe") and words in fault
    bench.play(0.25, 512, 5)
    assert not bench.play(0.5, 512, 5)


@pytest.mark.parametrize("spread", [1.5, 4, 100, 600])
def test_deep_rest_and_a_clipping_contraction_are_no_fault(spread):
    assert not Bench("open", "raw", NOISY).play(10, 512, spread)


def test_a_channel_that_steers_nothing_is_not_watched():
    assert not Bench("other", "raw", NOISY).play(1, np.nan)
    assert not Bench("feedback", "piezo", NOISY, feedback="model").play(1, 512)


def test_short_gaps_pass_and_200_ms_of_them_in_a_row_do_not():
    bench = Bench("open", "raw", NOISY)
    for _ in range(3):
        assert not bench.play(0.02, 512, 4) and not bench.feed(np.full((199, 2), np.nan))
    assert "lost" in bench.feed(np.full((1, 2), np.nan))
    hidden = np.vstack([[500, 500], np.full((200, 2), np.nan), [505, 505]])
    assert "lost" in bench.check.process(hidden, bench.settings, bench.calibration, 0)
    assert not bench.feed(np.zeros((0, 2)))


@pytest.mark.parametrize(("top", "spread"), [(1023, 0), (480, 1)])
def test_an_envelope_sensor_may_rest_at_zero_and_sit_at_its_top_for_a_few_seconds(top, spread):
    bench = Bench("open", "envelope", SILENT)
    assert not bench.play(20, 0)
    assert not bench.play(20, 450, 15)
    assert not bench.play(4, top, spread)
    assert "stuck at its top" in bench.play(2, top, spread)


@pytest.mark.parametrize("kind", ["piezo", "force"])
def test_a_feedback_sensor_that_loses_its_noise_is_dead(kind):
    bench = Bench("feedback", kind, NOISY)
    assert not bench.play(5, 512, 4, drive=1)
    assert "flat" in bench.play(0.25, 512)


@pytest.mark.parametrize("kind", ["piezo", "force"])
def test_a_silent_sensor_is_dead_only_if_it_feels_nothing_through_a_whole_closing(kind):
    bench = Bench("feedback", kind, SILENT)
    assert not bench.play(10, 0)
    for _ in range(3):
        assert not bench.play(0.8, 0, drive=1) and not bench.play(0.8, 0, drive=-1)
    assert not bench.play(0.5, 0, drive=1) and not bench.play(0.1, 200, 50, drive=1)
    assert not bench.play(3, 200 if kind == "force" else 0, drive=1)
    assert not bench.play(1, 0, drive=-1)
    assert "felt nothing" in bench.play(2.1, 0, drive=0.5)
    assert "felt nothing" in bench.play(1, 0)
    assert not bench.play(0.02, 100, 20)


def test_a_force_sensor_may_saturate_for_a_while_and_a_piezo_may_not():
    force = Bench("feedback", "force", SILENT)
    assert not force.play(4, 1023)
    assert "short circuit" in force.play(2, 1023)
    assert "short circuit" in Bench("feedback", "piezo", SILENT).play(0.25, 1023)


def test_the_grip_is_read_from_a_force_sensor_only_and_ignores_a_lone_wild_value():
    for kind, expected in (("force", 30), ("piezo", 0)):
        bench = Bench("feedback", kind, SILENT)
        bench.play(0.1, 250)
        bench.play(0.001, 1023)
        assert bench.check.grip_n(bench.settings, bench.calibration) == pytest.approx(expected)


@pytest.mark.parametrize(
    "folder", ["biosppy-txt", "edf", "openbci", "opensignals-h5", "opensignals-txt", "wav"]
)
def test_real_muscles_raise_no_false_alarm(shared_data, folder):
    for path in sorted((shared_data / "recordings" / folder).iterdir()):
        recording, settings = open_recording(path), Settings()
        stream, counts = recording.stream, np.vstack(list(recording.blocks()))
        calibration, check = guess_calibration(stream, recording.blocks, settings), SignalCheck(stream)
        for block in np.array_split(counts, round(10 * len(counts) / stream.rate_hz)):
            assert check.process(block, settings, calibration, 0) == "", path.name
