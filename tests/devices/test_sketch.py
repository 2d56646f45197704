"""The Arduino sketch: built by Arduino's own tools, and run on a simulated ATmega328P."""

import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from myofit.devices.protocols.arduino import ArduinoDecoder, crc8, motor_frame
from myofit.devices.source import SourceSpec

ROOT = Path(__file__).resolve().parents[2]
SKETCH = ROOT / "resources" / "myofit_arduino" / "myofit_arduino.ino"
STILL = (0, 0)


class Ran(NamedTuple):
    sent: bytes
    motors: tuple[int, int]


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    if not shutil.which("arduino-builder"):
        pytest.skip("arduino-builder is not installed")
    folder = tmp_path_factory.mktemp("sketch")
    command = [
        "arduino-builder", "-compile", "-warnings", "all", "-fqbn", "arduino:avr:uno", "-build-path", folder,
        "-hardware", "/usr/share/arduino/hardware", "-hardware", "/usr/share/arduino-builder",
        "-tools", "/usr/bin",
        "-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__",  # Debian 12's core needs it
        SKETCH,
    ]  # fmt: skip
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder / f"{SKETCH.name}.elf", done.stderr


@pytest.fixture(scope="module")
def uno(build):
    """Runs a script, and gives what the board had sent and its motors' duty after each `run`."""
    firmware, _ = build
    if not Path("/usr/include/simavr").is_dir():
        pytest.skip("libsimavr-dev is not installed")
    simulator = firmware.with_name("uno")
    subprocess.run(["cc", ROOT / "tests/support/simulated_uno.c", "-o", simulator, "-lsimavr"], check=True)

    def run(*script):
        lines = [f"send {step.hex()}" if isinstance(step, bytes) else step for step in script]
        printed = subprocess.check_output([simulator, firmware], input="\n".join(lines), text=True)
        rows = [line.split(",") for line in printed.splitlines() if line.startswith("ran,")]
        return [Ran(bytes.fromhex(sent), (int(hand), int(wrist))) for _, sent, hand, wrist in rows]

    return run


def test_the_checksum_is_crc8_smbus():
    assert crc8(b"123456789") == 0xF4


def test_the_documented_frames():
    assert motor_frame(0.5, -1).hex(" ") == "a7 4d 3f 81 3e"
    decoder = ArduinoDecoder(SourceSpec())
    rows = decoder.feed(bytes.fromhex("a7 53 00 00 fe 1f 00 7f a7 53 01 00 fe 1f 00 1d"))
    assert rows.tolist() == [[512, 1023, 1], [512, 1023, 1]]


def test_the_sketch_compiles_without_a_warning(build):
    firmware, messages = build
    assert firmware.exists()
    assert SKETCH.name not in messages


def test_it_sends_each_pin_a_thousand_times_a_second_while_it_takes_commands(uno):
    commands = [motor_frame(0.5, -0.5), "run 10"] * 50
    steps = uno("volts 0 2500", "volts 1 5000", "volts 2 100", "run 100", "volts 2 1000", *commands)
    rows = ArduinoDecoder(SourceSpec()).feed(b"".join(step.sent for step in steps))
    assert 598 <= len(rows) <= 600
    np.testing.assert_allclose(rows[:98], [[512, 1023, 20]] * 98, atol=1)
    np.testing.assert_allclose(rows[101:], [[512, 1023, 205]] * (len(rows) - 101), atol=1)


@pytest.mark.parametrize(
    ("drives", "duty"), [((1, -1), (255, -255)), ((-0.5, 0.25), (-126, 62)), (STILL, STILL)]
)
def test_the_motors_start_still_and_follow_a_command(uno, drives, duty):
    before, _, after = uno("run 5", motor_frame(0.9, 0.9), "run 5", motor_frame(*drives), "run 5")
    assert (before.motors, after.motors) == (STILL, duty)


def test_the_motors_stop_200_ms_after_the_last_sound_command(uno):
    damaged = bytearray(motor_frame(1, 1))
    damaged[2] ^= 1
    steps = uno("run 5", motor_frame(1, -0.5), "run 100", bytes(damaged), "run 95", "run 10", "run 300")
    assert [step.motors for step in steps] == [STILL, (255, -126), (255, -126), STILL, STILL]


def test_garbage_moves_nothing_and_hides_no_command(uno):
    garbage = [part for seed in range(30) for part in (np.random.default_rng(seed).bytes(40), "run 5")]
    *noisy, last = uno("run 5", *garbage, motor_frame(1, 1)[:3] + motor_frame(-1, 0), "run 5")
    assert {step.motors for step in noisy} == {STILL}
    assert last.motors == (-255, 0)
