import gc
import time

import pytest
from PySide6.QtCore import QTimer

from myofit.app.pages import source_card
from myofit.app.window import MainWindow
from myofit.devices import pace
from myofit.devices.sound import SoundInput
from myofit.devices.source import SourceSpec


@pytest.fixture(autouse=True)
def plugged_in(monkeypatch):
    """The ports that the Connect page finds, in place of this computer's own devices."""
    ports = []
    monkeypatch.setattr(source_card, "list_ports", lambda: list(ports))
    monkeypatch.setattr(source_card, "list_inputs", lambda: [SoundInput("USB Audio", 2, 48000, 0, True)])
    return ports


@pytest.fixture
def open_window(qtbot):
    """Opens real windows, and closes them after the test. Garbage is collected on this thread only."""
    windows = []

    def open_one():
        window = MainWindow()
        windows.append(window)
        window.resize(1366, 700)
        window.show()
        window.activateWindow()
        qtbot.waitExposed(window)
        return window

    gc.disable()
    yield open_one
    for window in windows:
        window.shut_down()
        window.hide()
        window.deleteLater()
    qtbot.wait(10)
    gc.enable()
    gc.collect()


@pytest.fixture
def window(open_window):
    """With no source."""
    return open_window()


@pytest.fixture
def live_window(window, qtbot):
    """On the simulated patient, with a provisional calibration."""
    window.bench.connect_to(SourceSpec())
    qtbot.waitUntil(lambda: window.bench.calibration is not None, timeout=30_000)
    return window


@pytest.fixture
def hurried(monkeypatch, qtbot):
    """The simulated patient and played files run at four times real time. Name it before `live_window`.

    They give at most 0.2 s for each turn of the window's thread, so a busy machine misses no prompt.
    """
    start, wait, served = pace.Pace.__init__, pace.Pace.wait, set()

    def wait_for_the_window(self):
        if self in served:
            time.sleep(0.002)
            return 0
        served.add(self)
        return wait(self)

    monkeypatch.setattr(pace.Pace, "__init__", lambda self, rate_hz: start(self, 4 * rate_hz))
    monkeypatch.setattr(pace.Pace, "wait", wait_for_the_window)
    monkeypatch.setattr(pace, "_LARGEST_BLOCK_S", 0.2 / 4)
    timer = QTimer(interval=10)
    timer.timeout.connect(lambda: served.clear())
    timer.start()
    yield
    timer.stop()
