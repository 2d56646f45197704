"""Each real hand's driver, against the vendor's frames and an emulator on a pseudo-terminal."""

import importlib.util
import json
import subprocess
import sys
from contextlib import closing
from dataclasses import asdict
from threading import Event

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.hands import EMULATORS, AbilityHandEmulator, ArduinoBoard, MaestroBoard
from support.terminal import collect, wait_until

from myofit.devices.outputs import ability_hand, link
from myofit.devices.outputs.ability_hand import ReplyDecoder, frame, position_frame
from myofit.devices.outputs.fingers import LEAD, TRAVEL_S, Fingers
from myofit.devices.outputs.hand import Command, OutputSpec
from myofit.devices.outputs.hands import make_hand
from myofit.devices.outputs.maestro import set_target
from myofit.devices.outputs.touch import WithTouch
from myofit.devices.source import SourceSpec
from myofit.devices.sources import make_source
from myofit.dsp.errors import MyofitError
from myofit.dsp.frames import GRASPS

DEMO = SourceSpec("demo")
STEP_S = 0.02


@pytest.fixture
def connect(monkeypatch):
    monkeypatch.setattr(link, "_SILENCE_S", 30)
    monkeypatch.setattr(ability_hand, "_TOUCH_STALE_S", 30)
    hands = []

    def open_hand(kind, far, **options):
        hands.append(make_hand(OutputSpec(kind, far.port, **options), make_source(DEMO)))
        hands[-1].open(Event())
        return hands[-1]

    yield open_hand
    for hand in hands:
        hand.close()


def drive(hand, far, command, seconds):
    """Step by step, each after the last has arrived, so that no result depends on the machine's speed."""
    for _ in range(round(seconds / STEP_S)):
        before = len(far.commands)
        hand.hold() if command is None else hand.move(command, STEP_S)
        wait_until(lambda before=before: len(far.commands) > before)
    return far.commands[-1]


def test_frames_are_the_vendors():
    assert set_target(0, 6000) == bytes.fromhex("84 00 70 2E")
    assert position_frame([30] * 5 + [-30]) == bytes.fromhex("7E5010 9919 9919 9919 9919 9919 67E6 D9 7E")
    assert position_frame([13, 0, 0, 0, 0, 0]) == bytes.fromhex(
        "7E5010 170B 0000 0000 0000 0000 0000 7D5E 7E"
    )
    assert frame(0xA0) == bytes.fromhex("7E 50 A0 10 7E")


def test_touch_is_unpacked_as_the_vendor_does():
    body = bytes([0x10]) + bytes(24) + bytes.fromhex("23 61 45") + bytes(43)
    (reply,) = ReplyDecoder().feed(b"\x7e" + body + bytes([-sum(body) % 256]) + b"\x7e")
    expected = [121591 / (33000 / (count * 3.3 / 4096) + 10000) for count in (0x123, 0x456)]
    np.testing.assert_allclose(reply.touch_n.ravel(), expected + [0] * 28)


VENDOR_SCRIPT = """
import json, sys
from ah_wrapper.ah_api import create_pos_msg
from ah_wrapper.ah_parser import parse_packet
from ah_wrapper.ppp_stuffing import PPPUnstuff
reply, poses = json.load(sys.stdin)
packet = parse_packet(next(filter(None, map(PPPUnstuff().unstuff_byte, bytes.fromhex(reply)))))
print(json.dumps([packet.pos, packet.fsr, [bytes(create_pos_msg(0, pose)).hex() for pose in poses]]))
"""


def test_the_vendors_client_agrees_with_driver_and_emulator(terminal, tmp_path):
    if not importlib.util.find_spec("ah_wrapper"):
        pytest.skip("PSYONIC's ability-hand package is not installed")
    far = AbilityHandEmulator(terminal)
    far.grip_n = 30.0
    poses = (np.random.default_rng(0).uniform(0, 100, (500, 6)) * [1, 1, 1, 1, 1, -1]).tolist()
    question = json.dumps([far.reply(0x10).hex(), poses])
    printed = subprocess.check_output(
        [sys.executable, "-c", VENDOR_SCRIPT], input=question.encode(), cwd=tmp_path
    )
    degrees, newtons, frames = json.loads(printed)
    (ours,) = ReplyDecoder().feed(far.reply(0x10))
    np.testing.assert_allclose(ours.degrees, degrees)
    np.testing.assert_allclose(degrees, far.degrees, atol=0.01)
    np.testing.assert_allclose(ours.touch_n.ravel()[:24] + 0.878894, newtons[:24])
    assert frames == [position_frame(pose).hex() for pose in poses]


def test_replies_are_found_among_garbage_in_a_bounded_buffer(terminal):
    sound, random, decoder = (
        AbilityHandEmulator(terminal).reply(0x10),
        np.random.default_rng(1),
        ReplyDecoder(),
    )
    damaged = sound[:40] + bytes([sound[40] ^ 1]) + sound[41:]
    data = b"".join(random.bytes(200) + damaged + sound[:30] + sound + bytes(1000) for _ in range(100))
    found = 0
    for piece in np.split(np.frombuffer(data, np.uint8), np.sort(random.integers(len(data), size=2000))):
        found += len(decoder.feed(piece.tobytes()))
        assert len(decoder._tail) <= 144
    assert found == 100


def test_the_arduinos_samples_arrive_as_sent_and_its_port_takes_commands(terminal):
    counts = np.random.default_rng(0).integers(1024, size=(600, 3)).astype(float)
    frames = [ArduinoBoard.frame(number, row) for number, row in enumerate(counts)]
    frames[300], counts[300] = frames[300][:4] + bytes([frames[300][4] ^ 4]) + frames[300][5:], np.nan
    terminal.play(frames, 1000)
    with closing(make_source(SourceSpec("serial", terminal.port))) as source:
        hand = make_hand(OutputSpec("arduino"), source)
        stream = source.open()
        assert (stream.rate_hz, stream.close, stream.open, stream.feedback) == (1000, 0, 1, 2)
        np.testing.assert_array_equal(collect(source, 600), counts)
        hand.open(Event())
        hand.move(Command(0.5, -1), STEP_S)
        wait_until(lambda: bytes.fromhex("a7 4d 3f 81 3e") in terminal.received)


def test_no_command_goes_to_a_board_with_another_sketch(terminal):
    terminal.play([b"1,2\n"] * 1000, 1000)
    with closing(make_source(SourceSpec("serial", terminal.port, protocol="text", rate_hz=1000))) as source:
        source.open()
        with pytest.raises(MyofitError, match="Upload Myofit's sketch"):
            make_hand(OutputSpec("arduino", terminal.port), source).open(Event())
    assert not terminal.received


@pytest.mark.parametrize(("kind", "remedy"), [("maestro", "USB Dual Port"), ("ability-hand", "We46")])
def test_a_silent_device_is_refused_with_its_remedy(terminal, connect, kind, remedy):
    far = EMULATORS[kind](terminal)
    far.answering = False
    with pytest.raises(MyofitError, match=remedy):
        connect(kind, far)


@pytest.mark.parametrize("kind", EMULATORS)
def test_connecting_can_be_cancelled(terminal, kind):
    cancelled, hand = Event(), make_hand(OutputSpec(kind, terminal.port), make_source(DEMO))
    cancelled.set()
    with closing(hand), pytest.raises(MyofitError, match="cancelled"):
        hand.open(cancelled)


@pytest.mark.parametrize("kind", EMULATORS)
def test_a_hand_without_a_port_is_refused(kind):
    with pytest.raises(MyofitError, match="needs a port"):
        make_hand(OutputSpec(kind), make_source(DEMO))


def test_servos_start_where_they_are_and_integrate_the_drive(terminal, connect):
    far = MaestroBoard(terminal, [1200, 1200, 1200, 1200, 1800, 1500])
    pulses = ((1000, 2000),) * 4 + ((2000, 1000), (1000, 2000))
    hand = connect("maestro", far, pulses_us=pulses)
    assert drive(hand, far, None, 0.1) == (1200, 1200, 1200, 1200, 1800, 1500)
    assert drive(hand, far, Command(0.5, -1), TRAVEL_S / 2) == (1450, 1450, 1450, 1450, 1650, 1300)
    assert drive(hand, far, Command(1, -1), 1) == (2000, 2000, 2000, 2000, 1400, 1000)
    assert drive(hand, far, Command(-1), 1) == (1000, 1000, 1000, 1000, 2000, 1000)


def test_a_servo_that_is_off_stays_off_until_it_is_driven(terminal, connect):
    far = MaestroBoard(terminal, [0] * 6)
    hand = connect("maestro", far)
    assert drive(hand, far, None, 0.1) == drive(hand, far, Command(), 0.1) == (0,) * 6
    assert drive(hand, far, Command(1), STEP_S) == (1025, 1025, 1025, 1025, 1015, 0)


def test_the_ability_hand_is_asked_where_it_is_before_it_is_told(terminal, connect):
    far = AbilityHandEmulator(terminal, [40, 41, 42, 43, 30, -60])
    held = drive(connect("ability-hand", far), far, None, 0.1)
    assert far.headers[0] == 0xA0
    np.testing.assert_allclose(held, [40, 41, 42, 43, 30, -60], atol=0.01)


@pytest.mark.parametrize("effort", [0.2, 0.6])
def test_a_blocked_ability_hand_pushes_in_proportion_to_the_drive_and_keeps_the_grip(
    terminal, connect, effort
):
    far = AbilityHandEmulator(terminal)
    far.object_degrees = 25
    hand = connect("ability-hand", far)
    drive(hand, far, Command(effort), 1.5)
    expected = effort * LEAD * 100 * far.NEWTONS_PER_DEGREE
    assert far.grip_n == pytest.approx(expected, rel=0.01)
    assert hand.grip_n == pytest.approx(expected, rel=0.02)
    for command in (Command(effort / 2), Command(), None):
        drive(hand, far, command, 0.1)
        assert far.grip_n == pytest.approx(expected, rel=0.01)


def test_the_fingertips_become_the_only_feedback_channel(terminal):
    frames = [ArduinoBoard.frame(number, [1, 2, 3]) for number in range(200) if number != 50]
    terminal.play(frames, 1000)
    with closing(WithTouch(make_source(SourceSpec("serial", terminal.port)), lambda: 7.0)) as source:
        stream = source.open()
        rows = collect(source, 200)
    assert [channel.role for channel in stream.channels] == ["close", "open", "other", "feedback"]
    assert source.title.startswith("Myofit Arduino")
    assert np.isnan(rows[50]).all()
    assert (np.delete(rows, 50, axis=0) == [1, 2, 3, 7]).all()


def moved(fingers, command, seconds):
    for _ in range(round(seconds / STEP_S)):
        fingers.move(command, STEP_S)
    return fingers.targets


def test_each_grasp_has_a_shape_of_its_own_and_every_one_opens_again():
    shapes = set()
    for grasp in range(len(GRASPS)):
        fingers = Fingers(np.zeros(6))
        shapes.add(tuple(moved(fingers, Command(1, grasp=grasp), 2)))
        assert not moved(fingers, Command(-1), 1.5)[:5].any()
    assert len(shapes) == len(GRASPS)


@given(st.integers(0, 3), st.lists(st.tuples(st.floats(0, 1), st.integers(0, 3)), max_size=20))
def test_no_change_of_grasp_loosens_a_closed_hand(first, commands):
    fingers = Fingers(np.zeros(6))
    before = moved(fingers, Command(0.5, grasp=first), 0.8)
    for effort, grasp in commands:
        after = moved(fingers, Command(effort, grasp=grasp), 0.1)
        assert (after >= before).all() and after[5] == before[5]
        before = after


def test_a_choice_of_output_survives_json():
    spec = OutputSpec("maestro", "COM4", pulses_us=((900, 2100),) * 6)
    assert OutputSpec.from_dict(json.loads(json.dumps(asdict(spec)))) == spec
