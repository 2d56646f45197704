"""What the window shows when the signal or the computer misbehaves."""

import time

import numpy as np
from PySide6.QtCore import QCoreApplication, QEvent
from PySide6.QtWidgets import QWidget
from support.sessions import make_session
from support.user import click, until

from myofit.app.page_stack import PAGES
from myofit.app.patients import create_patient
from myofit.devices.memory import MemoryRecording
from myofit.devices.source import Block
from myofit.dsp.stream import Channel, Stream


def test_the_status_line_shows_lost_samples_and_the_sources_warning(live_window, qtbot):
    source, status = live_window.bench.source, live_window.status
    read, losses = source.read, [250]
    source.read = lambda: Block(read().samples, losses.pop() if losses else 0)
    source.warning = "Lost the link."
    until(qtbot, lambda: (status.lost.text(), status.faults.text()) == ("Lost: 250", "Lost the link."))


def test_after_a_hold_up_the_newest_signal_is_drawn_at_once(live_window, qtbot, monkeypatch):
    history, drawn = live_window.bench.run.history, []
    traces = live_window.pages.page("Tune").traces
    monkeypatch.setattr(traces, "draw", lambda excerpt, start_s, stop_s, now_s: drawn.append(stop_s))
    later = history.end + 1000
    while history.end < later:
        time.sleep(0.05)
    until(qtbot, lambda: drawn)
    assert drawn[0] >= later / history.stream.rate_hz


def test_pages_and_replays_leave_no_widgets_behind(window, qtbot, tmp_path):
    session, counts = make_session(tmp_path / "a.h5", 2), []
    for code in ("P1", "P2", "P3"):
        window.bench.set_patient(create_patient(code))
        qtbot.wait(20)
        for name in PAGES:
            window.pages.go(name)
        for _ in range(len(counts) + 1):
            window.review(session)
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        counts.append(len(window.findChildren(QWidget)))
    assert counts[1] == counts[2]


def test_calibrate_names_a_flat_and_a_railed_channel_and_goes_no_further(hurried, window, qtbot):
    channels = Channel("Flexor", "close", limits=(0, 1023)), Channel("Extensor", "open", limits=(0, 1023))
    window.bench.connect_to(MemoryRecording(Stream(1000, channels), np.tile([512.0, 1023.0], (300_000, 1))))
    until(qtbot, lambda: window.bench.run)
    window.pages.go("Calibrate")
    page = window.pages.shown
    click(page, "Next: Rest")
    click(page, "Measure rest")
    until(qtbot, page.go.isEnabled)
    assert "Flexor" in window.notice.text() and "Extensor" in window.notice.text()
    assert page.stage.title == "Rest"
