"""The command line as a whole, and the commands that run the engine."""

import json
import subprocess
import sys

import numpy as np
import pytest
from support.signals import bursts, write_table

from myofit.app.cli import build_parser, main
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
    assert "--force" in refusal("record", "--source", "demo", "--seconds", 1, "--out", out)
    assert "being read" in refusal("process", table, "--out", table, "--force")
    assert out.read_text() == "mine"
    myofit("process", table, "--out", out, "--force")
    assert out.read_text().startswith("time_s,")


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


def test_an_unforeseen_error_goes_to_the_log(monkeypatch, capsys):
    monkeypatch.setattr("myofit.app.commands.simulate.grip", lambda _: 1 / 0)
    assert main(["simulate"]) == 1
    message = capsys.readouterr().err
    assert "Traceback" not in message
    with open(message.partition("The details are in ")[2].strip().removesuffix("."), encoding="utf-8") as log:  # noqa: PTH123
        assert "ZeroDivisionError" in log.read()


def test_every_default_is_valid_and_listed(myofit):
    assert Settings(**{name: spec.default for name, spec in SPECS.items()}) == Settings()
    assert myofit("settings", "--set", "mains=60")["settings"] == {**Settings().to_dict(), "mains": "60"}
