import json
import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from support.terminal import Terminal

from myofit.app.cli import main

if sys.platform == "linux" and not os.environ.get("DISPLAY"):
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=HealthCheck,
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_data_folder(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("MYOFIT_DATA", str(tmp_path_factory.mktemp("data")))


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public recordings, which is not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public recordings in ../shared/data are absent")
    return folder


@pytest.fixture
def terminal(tmp_path):
    """A pseudo-terminal, with the test at the device's end."""
    with Terminal(tmp_path) as far_end:
        yield far_end


@pytest.fixture
def myofit(capsys):
    """Runs a command that must succeed, and gives its JSON."""

    def run(*words):
        status = main([*map(str, words), "--json"])
        printed = capsys.readouterr()
        assert status == 0, printed.err
        return json.loads(printed.out)

    return run


@pytest.fixture
def refusal(capsys):
    """Runs a command that must fail plainly, and gives its message."""

    def run(*words):
        try:
            status = main(list(map(str, words)))
        except SystemExit as stop:
            status = stop.code
        printed = capsys.readouterr()
        assert status != 0
        assert not printed.out
        assert "Unexpected error" not in printed.err
        return printed.err

    return run
