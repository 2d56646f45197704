"""The command line as a whole, and the commands that run the engine."""

import errno
import io
import itertools
import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support.signals import bursts, write_table

from myofit.app.cli import build_parser, main
from myofit.app.engines import file_engine
from myofit.devices.formats.opening import open_recording
from myofit.devices.profile import Profile, save_profile
from myofit.dsp.settings import SPECS, Settings


@pytest.fixture
def table(tmp_path):
    return write_table(tmp_path / "grip.csv", {"emg": bursts([(1, 2.5), (4, 5)], 6)}, 1000)


def modules_after(*commands):
    """What is imported after running these commands in a new process."""
    script = (
        "import contextlib, json, sys\nfrom myofit.app.cli import main\n"
        "for words in json.loads(sys.argv[1]):\n"
        "    with contextlib.suppress(SystemExit):\n        assert not main(words)\n"
        "print(json.dumps(list(sys.modules)))"
    )
    printed = subprocess.run(
        [sys.executable, "-c", script, json.dumps(commands)], capture_output=True, check=True
    )
    return set(json.loads(printed.stdout.splitlines()[-1]))


def test_help_imports_neither_qt_nor_scipy_signal():
    helps = [["--help"], *([name, "--help"] for name in build_parser()[1])]
    assert not {"PySide6", "pyqtgraph", "scipy.signal", "sklearn"} & modules_after(*helps)


def test_a_command_imports_no_other():
    own = {name for name in modules_after(["info", "--help"]) if name.startswith("myofit.app.commands.")}
    assert own == {"myofit.app.commands.info"}
    assert all(list(build_parser(name)[1]) == [name] for name in build_parser()[1])


def test_commands_without_a_patient_need_no_qt(table, tmp_path):
    session = str(tmp_path / "session.h5")
    commands = ["process", str(table), "--out", session], ["verify", session], ["info", session], ["simulate"]
    assert "PySide6" not in modules_after(*commands)


def test_process_counts_every_counted_public_recording(myofit, shared_data):
    expected = json.loads((shared_data / "recordings" / "expected.json").read_text())
    counted = [each for each in expected if each["contractions"] is not None]
    counts = {}
    for each in counted:
        words = [
            shared_data / "recordings" / each["file"],
            *([] if each["rate_hz"] else ["--rate", each["rate_hint_hz"]]),
        ]
        first = next(
            channel["name"] for channel in myofit("info", *words)["channels"] if channel["role"] == "emg"
        )
        counts[each["file"]] = sum(
            found["channel"] == first for found in myofit("process", *words)["contractions"]
        )
    assert counts == {each["file"]: each["contractions"] for each in counted}


def test_process_writes_a_row_for_each_hop(myofit, table, tmp_path):
    sets = "--set", "adaptive=false", "--set", "alpha=1.2", "--set", "beta=0,7"
    found = myofit("process", table, "--out", tmp_path / "out.csv", *sets)["contractions"]
    rows = np.genfromtxt(tmp_path / "out.csv", delimiter=",", names=True)
    np.testing.assert_allclose(
        [(each["onset_s"], each["offset_s"]) for each in found], [(1, 2.5), (4, 5)], atol=0.06
    )
    np.testing.assert_allclose(rows["time_s"], np.arange(0.06, 6.001, 0.015))
    np.testing.assert_allclose(
        rows["u"], np.clip(1.2 * rows["emg_level"] - 0.7 * rows["piezo_delayed"], -1, 1)
    )
    assert rows["force_n"].max() > 20


def test_a_processed_session_keeps_its_settings(myofit, table, tmp_path):
    myofit("process", table, "--out", tmp_path / "long.h5", "--set", "onset_hold_ms=2000")
    assert myofit("verify", tmp_path / "long.h5")["max_difference"] == 0
    assert len(myofit("process", tmp_path / "long.h5")["contractions"]) == 1
    assert len(myofit("process", tmp_path / "long.h5", "--set", "onset_hold_ms=200")["contractions"]) == 2


def test_nothing_is_overwritten_without_force(myofit, refusal, table, tmp_path):
    out = tmp_path / "out.csv"
    out.write_text("mine")
    assert "--force" in refusal("process", table, "--out", out)
    (tmp_path / "out.h5").touch()
    assert "--force" in refusal("record", "--source", "demo", "--seconds", 1, "--out", tmp_path / "out.h5")
    assert out.read_text() == "mine"
    myofit("process", table, "--out", out, "--force")
    assert out.read_text().startswith("time_s,")


@pytest.mark.parametrize("command", ["process", "export", "denoise", "frequencies", "tune", "train"])
def test_not_even_force_replaces_the_recording_being_read(refusal, table, command):
    before = table.read_bytes()
    assert "being read" in refusal(command, table, "--out", table, "--force")
    assert table.read_bytes() == before


@pytest.mark.parametrize("refusals", [2, 1000])
def test_a_file_that_windows_holds_open_is_waited_for(table, tmp_path, monkeypatch, capsys, refusals):
    out, move, tries = tmp_path / "out.csv", Path.replace, itertools.count()

    def held(scratch, path):
        if next(tries) < refusals:
            raise PermissionError(errno.EACCES, "Access is denied")
        move(scratch, path)

    monkeypatch.setattr(Path, "replace", held)
    failed = main(["export", str(table), "--out", str(out)])
    assert failed == (refusals > 2) == ("open in a program" in capsys.readouterr().err)
    assert set(tmp_path.iterdir()) == ({table} if failed else {table, out})


def test_record_takes_exactly_the_time_asked_for(myofit, tmp_path):
    out = tmp_path / "demo.h5"
    result = myofit("record", "--source", "demo", "--seconds", 1.5, "--out", out)
    assert (result["samples"], result["lost_samples"]) == (1500, 0)
    assert myofit("info", out)["samples"] == 1500
    assert myofit("verify", out)["max_difference"] == 0


@pytest.mark.parametrize(
    ("words", "says"),
    [
        (["simulate", "--set", "window_ms=5"], "20 to 800 ms"),
        (["simulate", "--set", "alpha=nan"], "0 to 10"),
        (["simulate", "--set", "envelope=peak"], "mav, rms, hilbert or bayes"),
        (["simulate", "--set", "adaptive=perhaps"], "true or false"),
        (["simulate", "--set", "alfa=1"], "Did you mean alpha?"),
        (["simulate", "--set", "alpha"], "NAME=VALUE"),
        (["simulate", "--set", "on_level=0.95"], "must be below"),
        (["simulate", "--effort", "2"], "0 to 1"),
        (["simulate", "--seconds", "0"], "more than 0"),
        (["simulate", "--profile", "absent.json"], "absent.json"),
        (["process", "absent.csv"], "absent.csv"),
        (["process", "absent.csv", "--out", "result.txt"], ".csv or .h5"),
        (["record", "--port", "absent", "--seconds", "1", "--out", "never.h5"], "absent"),
        (["record", "--source", "demo", "--seconds", "1", "--out", "session.csv"], ".h5"),
        (["record", "--source", "demo", "--seconds", "1", "--out", "x" * 300 + ".h5"], "Could not write"),
        (["proces"], "invalid choice"),
    ],
)
def test_bad_input_gets_one_plain_message(refusal, tmp_path, monkeypatch, words, says):
    monkeypatch.chdir(tmp_path)
    assert says in refusal(*words)
    assert not list(tmp_path.iterdir())


def test_a_file_with_no_rate_names_the_flag(myofit, refusal, tmp_path):
    path = write_table(tmp_path / "bare.csv", {"emg": bursts([(1, 2)], 3)})
    assert "--rate" in refusal("process", path)
    assert len(myofit("process", path, "--rate", 1000)["contractions"]) == 1


def test_a_low_rate_is_told_what_became_of_the_band(tmp_path, capsys):
    assert main(["process", str(write_table(tmp_path / "slow.csv", {"emg": bursts([], 3, 200)}, 200))]) == 0
    assert "20–90 Hz" in capsys.readouterr().err


def test_a_force_that_is_not_the_feedback_is_pointed_out(tmp_path, capsys):
    path = write_table(tmp_path / "grip.csv", {"emg": bursts([], 1), "fsr": np.arange(1000) % 9}, 1000)
    for flags in ([], ["--piezo", "fsr"]):
        assert main(["process", str(path), *flags]) == 0
        assert ("--piezo" in capsys.readouterr().err) == (not flags)


@pytest.mark.parametrize("unit", ["", "mV"])
def test_a_calibration_that_does_not_fit_is_told(table, tmp_path, capsys, unit):
    with open_recording(table) as recording:
        engine = file_engine(recording, Profile(Settings()))
    channels = tuple(replace(each, unit=unit) for each in engine.stream.channels)
    calibration = replace(engine.calibration, origin="measured")
    save_profile(Profile(Settings(), calibration, None, channels, None, 1000.0), tmp_path / "p.json")
    assert main(["process", str(table), "--profile", str(tmp_path / "p.json")]) == 0
    assert ("guessed anew" in capsys.readouterr().err) == bool(unit)


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "cp932", "ascii", None])
def test_any_console_will_do_and_so_will_none(monkeypatch, encoding):
    """Windows has legacy code pages, and gives pythonw no console."""
    console = encoding and io.TextIOWrapper(io.BytesIO(), encoding)
    with monkeypatch.context() as patched:
        patched.setattr(sys, "stdout", console)
        patched.setattr(sys, "stderr", console)
        statuses = [main(["settings"]), main(["settings", "--set", "delay_ms=900"])]
    assert statuses == [0, 1]
    if console:
        console.flush()
        assert b"Feedback delay" in console.buffer.getvalue() and b"cannot be" in console.buffer.getvalue()


def test_an_unforeseen_error_goes_to_the_log(monkeypatch, capsys):
    monkeypatch.setattr("myofit.app.commands.simulate.grip", lambda _: 1 / 0)
    assert main(["simulate"]) == 1
    message = capsys.readouterr().err
    assert "Traceback" not in message
    log = Path(message.partition("The details are in ")[2].strip().removesuffix("."))
    assert "ZeroDivisionError" in log.read_text("utf-8")


def test_every_default_is_valid_and_listed(myofit):
    assert Settings(**{name: spec.default for name, spec in SPECS.items()}) == Settings()
    assert myofit("settings", "--set", "mains=60")["settings"] == {**Settings().to_dict(), "mains": "60"}
