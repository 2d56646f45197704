"""Each input from end to end: a device sends, `record` stores, and `export --counts` gives it back."""

import json
import os
import signal
import subprocess
import sys
import time
import wave
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import numpy as np
import pytest
from serial.tools.list_ports_common import ListPortInfo
from support.boards import BOARDS, Bitalino, muscle_counts
from support.terminal import text_lines, wait_until

from myofit.app.cli import main
from myofit.app.profile_changes import describe
from myofit.devices.connection import Connection
from myofit.devices.device_source import DeviceSource
from myofit.devices.formats.opening import open_recording
from myofit.devices.pace import Pace
from myofit.devices.profile import Profile
from myofit.devices.source import SourceSpec
from myofit.devices.sources import KINDS, SourceKind
from myofit.dsp.errors import MyofitError
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Channel, Stream

SAMPLES = 5000


@pytest.fixture(params=["made up", "real"])
def emg(request):
    """Six channels of ten-bit counts."""
    if request.param == "made up":
        return muscle_counts(SAMPLES, 6)
    path = request.getfixturevalue("shared_data") / "recordings" / "opensignals-txt" / "bitalino_2024.txt"
    with open_recording(path) as recording:
        counts = recording.read(0, recording.samples)[:, recording.stream.close].astype(int)
    return np.column_stack([counts[start : start + SAMPLES] for start in range(0, 21_000, 3500)])


@pytest.fixture
def exported(myofit, tmp_path):
    def export():
        myofit("export", tmp_path / "out.h5", "--out", tmp_path / "out.csv", "--counts")
        return np.genfromtxt(tmp_path / "out.csv", delimiter=",", skip_header=1)[:, 1:]

    return export


@pytest.mark.parametrize("protocol", BOARDS)
def test_a_serial_board(myofit, terminal, tmp_path, exported, emg, protocol):
    encode, channels, rate_hz = BOARDS[protocol]
    counts = np.tile(emg, 2)[:, :channels]
    if protocol == "cyton":
        counts = (counts - 512) * 2**14
    terminal.play(encode(counts))
    source = ("--source", "serial", "--port", terminal.port, "--protocol", protocol, "--rate", rate_hz)
    said = myofit("record", *source, "--seconds", SAMPLES / rate_hz, "--out", tmp_path / "out.h5")
    assert (said["samples"], said["lost_samples"]) == (SAMPLES, 0)
    np.testing.assert_array_equal(exported(), counts)


@pytest.mark.parametrize("corrupted", [False, True])
def test_a_bitalino(myofit, terminal, tmp_path, exported, emg, corrupted):
    spoilt = np.arange(50, SAMPLES, 100) if corrupted else []
    Bitalino(terminal, emg).spoil = lambda frames: [
        bytes([frame[0] ^ 0x10]) + frame[1:] if at in spoilt else frame for at, frame in enumerate(frames)
    ]
    source = ("--source", "bitalino", "--port", terminal.port, "--channels", "1,3")
    said = myofit("record", *source, "--seconds", SAMPLES / 1000, "--out", tmp_path / "out.h5")
    expected = emg[:, [0, 2]].astype(float)
    expected[spoilt] = np.nan
    assert (said["samples"], said["lost_samples"]) == (SAMPLES, len(spoilt))
    np.testing.assert_array_equal(exported(), expected)


def test_every_third_packet_dropped_is_stored_as_a_gap_in_true_time(myofit, terminal, tmp_path, exported):
    encode, channels, rate_hz = BOARDS["olimex"]
    counts = muscle_counts(302, channels)
    frames, expected = encode(counts), counts.astype(float)
    del frames[2::3]
    expected[2::3] = np.nan
    terminal.play(frames)
    source = "--port", terminal.port, "--protocol", "olimex"
    said = myofit("record", *source, "--seconds", len(counts) / rate_hz, "--out", tmp_path / "out.h5")
    assert (said["samples"], said["lost_samples"]) == (302, 100)
    np.testing.assert_array_equal(exported(), expected)
    with open_recording(tmp_path / "out.h5") as session:
        assert sum(event.data["samples"] for event in session.events if event.kind == "gap") == 100


def test_a_new_kind_of_source_needs_one_line(myofit, tmp_path, exported, monkeypatch):
    class Ramp(Connection):
        title, warning, stream = "Ramp", "", Stream(100.0, (Channel("EMG", "close"),))

        def __init__(self, spec, cancelled):
            self.spec, self.rows = spec, [np.arange(100.0)[:, None]]

        def read(self):
            time.sleep(0.01)
            return self.rows.pop() if self.rows else np.empty((0, 1))

        def close(self):
            pass

    monkeypatch.setitem(KINDS, "ramp", SourceKind("Ramp", partial(DeviceSource, connect=Ramp)))
    myofit("record", "--source", "ramp", "--seconds", 1, "--out", tmp_path / "out.h5")
    np.testing.assert_array_equal(exported()[:, 0], range(100))
    assert describe(Profile(Settings(), source=SourceSpec("ramp")))["Source"] == "Ramp"


def test_devices_lists_the_ports_that_it_finds(myofit, monkeypatch):
    found = [ListPortInfo(name, skip_link_detection=True) for name in ("COM12", "COM3", "COM20")]
    found[2].vid, found[2].description = 0x2341, "Arduino Uno"
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: found)
    monkeypatch.setattr("myofit.app.commands.devices.list_inputs", list)
    ports = [(port["name"], port["description"]) for port in myofit("devices")["ports"]]
    assert ports == [("COM20", "Arduino Uno"), ("COM3", ""), ("COM12", "")]


def test_the_recording_survives_a_pulled_cable(myofit, terminal, tmp_path, exported):
    counts, out = muscle_counts(60_000, 2), tmp_path / "out.h5"

    def mishap():
        terminal.write(b"".join(text_lines(counts[:100])))
        wait_until(out.exists)
        terminal.unplug()
        terminal.plug()
        terminal.play(text_lines(counts[100:]))

    with ThreadPoolExecutor() as background:
        background.submit(mishap)
        said = myofit("record", "--port", terminal.port, "--rate", 1000, "--seconds", 30, "--out", out)
    rows = exported()
    arrived = rows[~np.isnan(rows[:, 0])]
    assert 0 < said["lost_samples"] == len(rows) - len(arrived)
    np.testing.assert_array_equal(arrived, counts[: len(arrived)])


def test_a_wrong_rate_is_told(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("myofit.app.commands.record._PACE_S", 1.2)
    monkeypatch.setattr("myofit.devices.demo.Pace", lambda rate_hz: Pace(rate_hz / 4))
    assert main(["record", "--source", "demo", "--seconds", "1", "--out", str(tmp_path / "out.h5")]) == 0
    assert "but the session says 1000 Hz" in capsys.readouterr().err


def test_a_board_whose_names_suggest_no_muscle_is_still_recorded(myofit, terminal, tmp_path, exported):
    terminal.play([b"fsr:%d\n" % count for count in range(100)])
    myofit("record", "--port", terminal.port, "--rate", 100, "--seconds", 1, "--out", tmp_path / "out.h5")
    np.testing.assert_array_equal(exported()[:, 0], range(100))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl+C to one process")
def test_ctrl_c_keeps_a_whole_session(myofit, tmp_path):
    out = tmp_path / "out.h5"

    def has_samples():
        with suppress(MyofitError), open_recording(out) as session:
            return session.samples

    script = (  # a shell may have started the tests with Ctrl+C ignored
        "import signal, sys\nfrom myofit.app.cli import main\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\nsys.exit(main())"
    )
    words = ["record", "--source", "demo", "--seconds", "600", "--out", out, "--json"]
    with subprocess.Popen([sys.executable, "-c", script, *words], stdout=subprocess.PIPE) as recording:
        try:
            wait_until(has_samples, 120)
        finally:
            recording.send_signal(signal.SIGINT)
        said = json.load(recording.stdout)
    verified = myofit("verify", out)
    assert (recording.returncode, verified["interrupted"], verified["samples"]) == (0, False, said["samples"])


@pytest.mark.skipif(
    "MYOFIT_TEST_SINK" not in os.environ, reason="needs the server that .ci/sound-server starts"
)
def test_a_sound_card_through_pulseaudio(tmp_path, exported, emg):
    """The signal plays over and over, so that it does not matter how long the recorder takes to start."""
    counts = ((emg[:, :2].repeat(8, axis=0) - 512) * 60).astype("<i2")
    with wave.open(str(tmp_path / "in.wav"), "wb") as sound:
        sound.setparams((2, 2, 48_000, 0, "NONE", ""))
        sound.writeframes(counts.tobytes() * 100)
    source = ("--source", "sound", "--device", "pulse", "--rate", "48000")
    command = [sys.executable, "-m", "myofit.app", "record", *source, "--seconds", "4", "--json"]
    sink = f"--device={os.environ['MYOFIT_TEST_SINK']}"
    with subprocess.Popen(["paplay", sink, tmp_path / "in.wav"]) as player:
        try:
            said = json.loads(subprocess.check_output([*command, "--out", tmp_path / "out.h5"]))
        finally:
            player.terminate()
    assert (said["samples"], said["lost_samples"]) == (4 * 48_000, 0)
    assert counts.tobytes() * 2 in exported().astype("<i2").tobytes()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--source serial", "--port"),
        ("--port nowhere", "does not exist"),
        ("--port x --channels 0,1", "not a list of channels"),
        ("--port x --channels 1,1", "not a list of channels"),
        ("--port x --rate nan", "out of range"),
        ("--port x --baud 0", "not a speed"),
        ("--source sound --protocol text", "does not apply"),
    ],
)
def test_bad_options_are_refused_and_leave_no_file(refusal, tmp_path, options, message):
    assert message in refusal("record", *options.split(), "--seconds", 1, "--out", tmp_path / "out.h5")
    assert not (tmp_path / "out.h5").exists()
