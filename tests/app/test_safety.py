"""Every safety rule, through the real control thread, judged by what reaches the far end of the hand's port.

The patient is an emulated Arduino on one pseudo-terminal. It is also the hand, or another hand has a second.
"""

import threading
from contextlib import ExitStack, closing
from dataclasses import replace

import numpy as np
import pytest
from support.hands import EMULATORS, ArduinoBoard
from support.terminal import Terminal, wait_until

from myofit.app import guard as guard_module
from myofit.app.guard import Guard
from myofit.app.live import LiveRun
from myofit.devices.outputs import ability_hand, link
from myofit.devices.outputs.hand import OutputSpec
from myofit.devices.outputs.hands import make_hand
from myofit.devices.source import SourceSpec
from myofit.devices.sources import make_source
from myofit.dsp import faults
from myofit.dsp.calibration import Calibration, Levels
from myofit.dsp.engine import Engine
from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Event
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Stream

MILLIVOLTS = 5000 / 1024
LEVELS = Levels(5 * MILLIVOLTS, 80 * MILLIVOLTS, 5 * MILLIVOLTS, 80 * MILLIVOLTS, offset=512 * MILLIVOLTS)
NEWTONS = Levels(0.1, 60, 1, 10)
CLOSE, OPEN, FEEDBACK = range(3)
RELAXED, STRONG = 4, 150
CREEP = {"alpha": 0.06, "beta": 0, "adaptive": False, "stall_timeout_s": 10}
"""So slow that no hand stops merely because it is shut."""

every_hand = pytest.mark.parametrize("kind", EMULATORS)


class Rig:
    def __init__(self, stack, folder, kind, separate=False, touch=False, sensor="piezo", **settings):
        self.patient = self.far = ArduinoBoard(stack.enter_context(Terminal(folder, "source")))
        if kind != "arduino" or separate:
            self.far = EMULATORS[kind](stack.enter_context(Terminal(folder, "hand")))
        source = make_source(SourceSpec("serial", self.patient.port, protocol="myofit"))
        self.hand = make_hand(OutputSpec(kind, self.far.port, touch), source)
        source = stack.enter_context(closing(self.hand.sensing(source)))
        channels = list(source.open().channels)
        channels[FEEDBACK] = replace(channels[FEEDBACK], kind=sensor)
        self.calibration = Calibration((LEVELS,) * 3 + (NEWTONS,) * touch, origin="measured")
        self.engine = Engine(Stream(1000, tuple(channels)), Settings(**CREEP | settings), self.calibration)
        self.engine.apply(Event(0, "hand", {"real": True}))
        self.run = LiveRun(source, self.engine)
        self.guard = self.run.guard = stack.enter_context(closing(Guard(self.hand, self.engine.stream)))
        stack.callback(self.run.stop)
        self.run.start()
        self.patient.spread[CLOSE] = STRONG
        wait_until(lambda: not self.guard.obstacle)

    def start_closing(self):
        self.guard.arm()
        wait_until(lambda: self.far.direction() == 1)
        return self

    def assert_holds(self, words):
        """The hand is disarmed for this reason, and goes on being told to keep still where it was."""
        wait_until(lambda: not self.guard.armed)
        assert words in self.guard.reason
        self.far.next_commands(3)  # any that were on their way
        assert self.far.direction() == 0
        self.assert_never_opened()

    def assert_never_opened(self):
        firsts = np.array(self.far.commands)[:, 0]
        assert (firsts if isinstance(self.far, ArduinoBoard) else np.diff(firsts)).min() >= 0

    def assert_cannot_arm(self, words):
        with pytest.raises(MyofitError, match=words):
            self.guard.arm()
        assert self.far.direction() == 0


@pytest.fixture
def rig(tmp_path, monkeypatch):
    """A busy machine must not trip the time-outs, so each is long unless a test is about it."""
    monkeypatch.setattr(guard_module, "LONGEST_GAP_S", 30)
    monkeypatch.setattr(faults, "LONGEST_GAP_S", 30)
    monkeypatch.setattr(link, "_SILENCE_S", 30)
    monkeypatch.setattr(ability_hand, "_TOUCH_STALE_S", 30)
    with ExitStack() as stack:
        yield lambda kind="arduino", **options: Rig(stack, tmp_path, kind, **options)


@every_hand
def test_it_moves_only_once_armed_and_stop_holds_it(rig, kind):
    rig = rig(kind)
    wait_until(lambda: rig.engine.sample > 400)
    rig.assert_holds("Press Arm")
    assert len(set(rig.far.commands)) == 1
    rig.guard.stop()
    rig.start_closing().guard.arm()
    rig.guard.stop("Esc was pressed.")
    rig.assert_holds("Esc")


@pytest.mark.parametrize("origin", ["provisional", "file"])
def test_only_a_measured_calibration_may_move_it(rig, origin):
    rig = rig().start_closing()
    rig.run.send("calibration", replace(rig.calibration, origin=origin).to_dict())
    rig.assert_holds("Calibrate")
    rig.assert_cannot_arm("Calibrate")


@every_hand
def test_a_source_that_falls_silent_stops_it_for_good(rig, kind, monkeypatch):
    rig = rig(kind).start_closing()
    rig.patient.answering = False
    wait_until(lambda: rig.run.source.warning)  # no backlog is left that could be the reason instead
    monkeypatch.setattr(guard_module, "LONGEST_GAP_S", 0.2)
    rig.assert_holds("No samples came for 200 ms")
    rig.assert_cannot_arm("No samples")
    rig.patient.answering = True
    wait_until(lambda: not rig.guard.obstacle)
    rig.assert_holds("No samples")


def test_it_stops_when_the_control_thread_hangs(rig, monkeypatch):
    rig, hung, carry_on = rig().start_closing(), threading.Event(), threading.Event()
    process = rig.engine.process
    rig.engine.process = lambda counts: hung.set() or (carry_on.wait(60) and process(counts))
    wait_until(hung.is_set)
    monkeypatch.setattr(guard_module, "LONGEST_GAP_S", 0.2)
    try:
        rig.assert_holds("No samples")
    finally:
        carry_on.set()


@every_hand
def test_an_exception_in_the_engine_stops_it(rig, kind):
    rig = rig(kind).start_closing()
    rig.engine.process = lambda counts: 1 / 0
    rig.assert_holds("division by zero")


@pytest.mark.parametrize("field", ["drive", "wrist_drive", "u"])
def test_a_command_that_is_not_finite_stops_it(rig, field):
    rig = rig().start_closing()
    process = rig.engine.process

    def spoiled(counts):
        output = process(counts)
        output.frames[field] = np.nan
        return output

    rig.engine.process = spoiled
    rig.assert_holds("not a number")


def test_one_sample_that_is_not_finite_stops_it(rig):
    rig = rig().start_closing()
    read = rig.run.source.read

    def spoiled():
        block = read()
        if len(block.samples):
            block.samples[0, CLOSE], rig.run.source.read = np.inf, read
        return block

    rig.run.source.read = spoiled
    rig.assert_holds("A0 gives values that are not numbers")


@pytest.mark.parametrize(
    ("pin", "level", "words"),
    [
        (CLOSE, 512, "A0 is flat"),
        (CLOSE, 1023, "A0 is stuck"),
        (OPEN, 512, "A1 is flat"),
        (FEEDBACK, 0, "A2 is"),
    ],
)
def test_a_flat_or_railed_channel_stops_it(rig, pin, level, words):
    rig = rig().start_closing()
    rig.patient.spread[pin], rig.patient.middle[pin] = 0, level
    rig.assert_holds(words)
    rig.assert_cannot_arm(words)


@every_hand
def test_closing_the_program_leaves_it_still(rig, kind):
    rig = rig(kind).start_closing()
    rig.guard.close()
    if kind == "arduino":
        wait_until(lambda: rig.far.commands[-1] == (0, 0))
    else:
        wait_until(lambda: rig.far.commands[-1] == rig.far.commands[-2])
    rig.assert_never_opened()
    for refused in (rig.guard.arm, rig.guard.release):
        with pytest.raises(MyofitError, match="disconnected"):
            refused()


@every_hand
def test_release_opens_it_even_without_a_signal_and_stop_ends_a_release(rig, kind, monkeypatch):
    rig = rig(kind, alpha=1).start_closing()
    rig.patient.spread[:] = 0
    wait_until(lambda: not rig.guard.armed)
    monkeypatch.setattr(guard_module, "RELEASE_S", 60)
    rig.guard.release()
    opening = {"arduino": -127, "maestro": 1000, "ability-hand": 0}[kind]
    wait_until(lambda: rig.far.commands[-1][0] == opening)
    rig.guard.stop()
    wait_until(lambda: rig.far.direction() == 0)
    assert not rig.guard.armed


def test_a_release_disarms_and_ends_by_itself(rig):
    rig = rig().start_closing()
    rig.guard.release()
    wait_until(lambda: (-127, 0) in rig.far.commands)
    wait_until(lambda: rig.far.direction() == 0)
    assert not rig.guard.armed


@pytest.mark.parametrize("kind", ["arduino", "maestro"])
def test_the_stall_time_out_cuts_the_drive_until_it_rests(rig, kind):
    rig = rig(kind, stall_timeout_s=0.5)
    rig.guard.arm()
    wait_until(lambda: rig.guard.stalled and rig.far.direction() == 0)
    assert len(set(rig.far.commands)) > 1
    rig.patient.spread[CLOSE] = RELAXED
    wait_until(lambda: not rig.guard.stalled)
    rig.run.send("settings", {"stall_timeout_s": 10})
    rig.patient.spread[CLOSE] = STRONG
    wait_until(lambda: rig.far.direction() == 1)


@pytest.mark.parametrize(
    ("settings", "most"),
    [({"max_force": 15}, 15 / 60), ({"feedback": "model", "sensorless_drive": 0.4}, 0.4)],
)
def test_a_motors_drive_is_capped(rig, settings, most):
    rig = rig(alpha=3, **settings).start_closing()
    wait_until(lambda: rig.far.commands[-1][0] == int(127 * most))
    rig.far.next_commands(20)
    assert max(rig.far.commands)[0] == int(127 * most)


def test_simulated_feedback_does_not_steer_it(rig):
    rig = rig(alpha=0.5, beta=5, feedback="model", max_level=0.5).start_closing()
    wait_until(lambda: rig.far.commands[-1][0] == 63)
    start = rig.engine.sample
    wait_until(lambda: rig.engine.sample > start + 1000)  # the simulated hand is by now pressing its object
    assert set(rig.far.next_commands()) == {(63, 0)}


@pytest.mark.parametrize("touch", [False, True])
def test_the_ability_hands_fingertips_hold_it_to_max_force(rig, touch):
    rig = rig("ability-hand", touch=touch, alpha=1, max_force=20)
    rig.far.object_degrees, rig.far.NEWTONS_PER_DEGREE = 25, 8.0
    rig.guard.arm()
    wait_until(lambda: rig.far.grip_n > 15)

    def holds_at_the_limit():
        return all(15 < 8.0 * (index - 25) < 20.5 for index, *_ in rig.far.next_commands(30))

    wait_until(holds_at_the_limit)
    assert rig.guard.armed
    assert rig.engine.stream.feedback == (3 if touch else FEEDBACK)


def test_a_force_sensor_stops_servos_at_max_force_and_still_lets_them_open(rig):
    rig = rig("maestro", sensor="force", max_force=30).start_closing()
    rig.patient.middle[FEEDBACK] = 512 + 60  # three quarters of the calibrated maximum: 45 N
    wait_until(lambda: rig.far.direction() == 0)
    assert rig.guard.armed and rig.far.commands[-1][0] < 2000
    rig.patient.spread[[CLOSE, OPEN]] = RELAXED, STRONG
    wait_until(lambda: rig.far.direction() == -1)


def test_fingertips_that_feel_nothing_are_a_dead_sensor(rig):
    rig = rig("ability-hand", touch=True, alpha=1)
    rig.far.has_sensors = False
    rig.guard.arm()
    rig.assert_holds("Fingertips felt nothing")


@pytest.mark.parametrize(("kind", "separate"), [("arduino", False), *((kind, True) for kind in EMULATORS)])
def test_a_pulled_cable_is_reported_and_the_hand_comes_back_disarmed(rig, kind, separate):
    rig = rig(kind, separate=separate).start_closing()
    rig.far.terminal.unplug()
    wait_until(lambda: not rig.guard.connected)
    assert not rig.guard.armed and rig.far.port in rig.guard.reason
    with pytest.raises(MyofitError):
        rig.guard.arm()
    rig.far.commands.clear()
    rig.far.terminal.plug()
    if kind == "arduino":
        rig.far.start()
    wait_until(lambda: not rig.guard.obstacle)
    rig.assert_holds("connected again")
    rig.start_closing()


@every_hand
def test_a_hand_that_stops_answering_is_disarmed(rig, kind, monkeypatch):
    rig = rig(kind, separate=True).start_closing()
    rig.far.answering = False
    monkeypatch.setattr(link, "_SILENCE_S", 0.5)
    wait_until(lambda: "does not answer" in rig.guard.reason)
    assert not rig.guard.armed
    if kind == "arduino":
        wait_until(lambda: rig.far.commands[-1] == (0, 0))


def test_a_port_that_hangs_holds_up_neither_the_control_thread_nor_stop(rig):
    rig, hanging, carry_on = rig("maestro").start_closing(), threading.Event(), threading.Event()
    rig.hand.move = lambda *_: (hanging.set(), carry_on.wait(60))
    try:
        wait_until(hanging.is_set)
        start = rig.engine.sample
        wait_until(lambda: rig.engine.sample > start + 300)
        rig.guard.stop()
    finally:
        carry_on.set()
    rig.assert_holds("Stopped")


def test_a_hand_that_is_missing_at_the_start_is_found_later(tmp_path):
    hand = make_hand(OutputSpec("maestro", str(tmp_path / "port")), make_source(SourceSpec("demo")))
    with closing(make_source(SourceSpec("demo"))) as source, closing(Guard(hand, source.open())) as guard:
        wait_until(lambda: "does not exist" in guard.reason)
        with Terminal(tmp_path) as terminal:
            assert EMULATORS["maestro"](terminal).direction() == 0
            assert not guard.armed
