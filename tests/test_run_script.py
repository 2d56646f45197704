"""run.py, with an environment of stand-ins so that nothing is installed."""

import os
import runpy
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support.terminal import wait_until

SCRIPT = Path(__file__).resolve().parents[1] / "run.py"

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs scripts that run and process groups")


def stand_in(folder, source):
    python = folder / "python"
    python.write_text(f"#!/bin/sh\n{source}\n", encoding="utf-8")
    python.chmod(0o755)
    return python


@pytest.fixture
def script(tmp_path):
    """The script's globals, with `made` counting the environments that it makes."""
    names = runpy.run_path(str(SCRIPT))["install"].__globals__
    names.update(ENVIRONMENT=tmp_path, made=[], make_environment=lambda: names["made"].append(True))
    return names


def test_it_installs_once_and_leaves_a_working_environment_in_place(script, tmp_path, capfd):
    script["PYTHON"] = stand_in(tmp_path, f'echo "$*" >> "{tmp_path}/calls"')
    for extras in ("", "", "[test]", "", "[test]"):
        script["install"](extras)
    calls = (tmp_path / "calls").read_text(encoding="utf-8").splitlines()
    assert [call.split()[-1] for call in calls if "install" in call] == [".", ".[test]"]
    assert not script["made"]


def test_a_broken_environment_is_made_again_and_a_failure_is_said(script, tmp_path, capfd):
    script["PYTHON"] = stand_in(tmp_path, "exit 1")
    with pytest.raises(SystemExit, match="installation failed"):
        script["install"]("")
    assert script["made"] and not (tmp_path / "installed").exists()


def test_ctrl_c_leaves_the_program_time_to_close(tmp_path):
    started = tmp_path / "started"
    python = stand_in(
        tmp_path, f'trap "sleep 1; exit 7" INT; : > "{started}"; for _ in $(seq 300); do sleep 0.1; done'
    )
    code = (
        f"import runpy, sys; hand_over = runpy.run_path({str(SCRIPT)!r})['hand_over'];"
        f"hand_over.__globals__['PYTHON'] = {str(python)!r}; sys.exit(hand_over('myofit.app'))"
    )
    with subprocess.Popen([sys.executable, "-c", code], start_new_session=True) as launcher:
        wait_until(started.exists)
        os.killpg(launcher.pid, signal.SIGINT)
    assert launcher.returncode == 7
