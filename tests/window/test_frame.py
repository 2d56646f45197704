"""The window's frame: sources, patients, recording, errors and closing."""

import sys
import threading
from xml.etree import ElementTree

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDropEvent, QImage
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLabel
from support.answering import answering
from support.fittings import measured
from support.signals import bursts, write_table
from support.terminal import Terminal
from support.user import choose, click, keys, pixels_of, until

from myofit.app.application import Supervisor
from myofit.app.cli import main
from myofit.app.page_stack import PAGES
from myofit.app.patients import UNASSIGNED, create_patient
from myofit.app.window import MainWindow
from myofit.devices.outputs.hand import OutputSpec
from myofit.devices.profile import Profile, save_profile
from myofit.devices.session.reader import Session
from myofit.devices.source import SourceSpec
from myofit.dsp.settings import Settings
from myofit.widgets import theme


def drop(window, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    nothing = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
    window.dropEvent(QDropEvent(QPointF(300, 300), Qt.DropAction.CopyAction, data, *nothing))


def test_with_nothing_given_the_window_opens_on_the_simulated_patient(qapp, monkeypatch, qtbot):
    seen = []

    def look():
        (window,) = (
            each for each in qapp.topLevelWidgets() if isinstance(each, MainWindow) and each.isVisible()
        )
        until(qtbot, lambda: window.bench.calibration)
        seen.extend([window.pages.name, window.top_bar.badge.isVisible(), window.close()])

    monkeypatch.setattr(QApplication, "exec", lambda _: look())
    assert main([]) == 0
    assert seen == ["Tune", True, True]


@pytest.mark.parametrize("channels", [0, 1, 16])
def test_every_page_fits_a_small_screen(hurried, window, qtbot, channels):
    if channels:
        window.bench.connect_to(SourceSpec(channels=tuple(range(1, channels + 1))))
        until(qtbot, lambda: window.bench.calibration)
    for number, name in enumerate(PAGES, 1):
        keys(window, f"Ctrl+{number}")
        qtbot.wait(150)
        assert window.pages.name == name
        for button in window.findChildren(QAbstractButton):
            if button.isVisible() and button.text():
                assert button.width() >= min(button.minimumSizeHint().width(), button.maximumWidth()) - 2, (
                    button.text()
                )
    assert window.room.widget().size() == window.room.size()


def test_a_missing_port_is_explained_and_the_old_source_runs_on(live_window, qtbot):
    bench, run = live_window.bench, live_window.bench.run
    bench.connect_to(SourceSpec("serial", "no-such-port"))
    until(qtbot, lambda: "no-such-port" in live_window.notice.text())
    bench.connect_to(SourceSpec())
    assert (bench.run, bench.connecting, run.ended.is_set()) == (run, None, False)


def test_switching_sources_leaves_no_thread_behind(window, qtbot):
    before = set(threading.enumerate())
    for channels in (1, 2) * 5:
        window.bench.connect_to(SourceSpec(channels=tuple(range(1, channels + 1))))
        until(qtbot, lambda: not window.bench.connecting)
        click(window, "Record")
    choose(window, "Disconnect")
    until(qtbot, lambda: set(threading.enumerate()) <= before)
    assert len(UNASSIGNED.recordings) == 10
    assert "needs a signal" in window.pages.empty.text.text()


def test_a_dropped_file_plays_and_a_bad_one_leaves_the_window_usable(hurried, window, qtbot, tmp_path):
    drop(window, write_table(tmp_path / "grip.csv", {"emg": bursts([(1, 2)], 3)}, 1000))
    until(qtbot, lambda: "played to its end" in window.notice.text())
    assert [edge.onset for edge in window.bench.run.history.excerpt(0, 3000).edges] == [True, False]
    assert not window.top_bar.badge.isVisible()
    (tmp_path / "empty.csv").touch()
    said = []
    with answering(lambda box: (said.extend(each.text() for each in box.findChildren(QLabel)), box.close())):
        drop(window, tmp_path / "empty.csv")
        until(qtbot, lambda: said)
    assert "empty" in " ".join(said)
    first = window.bench.run
    keys(window, "F5")
    until(qtbot, lambda: window.bench.run not in (None, first))


def test_a_recording_can_begin_in_the_past_and_keeps_its_marks(hurried, live_window, qtbot, myofit):
    bench = live_window.bench
    keys(live_window, "Ctrl+M")
    bench.change_settings({"alpha": 2})
    until(qtbot, lambda: bench.run.history.end > 11_000)
    choose(live_window, "Record the last 30 s too")
    click(live_window, "Record")
    click(live_window, "Mark")
    until(qtbot, lambda: len(bench.run.history.excerpt(0, sys.maxsize).markers) == 2)
    path = bench.stop_recording()
    with Session(path) as session:
        assert session.samples > 11_000
        assert [marker.data["text"] for marker in session.markers] == ["Mark 1", "Mark 2"]
    assert myofit("verify", path)["max_difference"] == 0
    drop(live_window, path)
    until(qtbot, lambda: live_window.pages.name == "Sessions")


def test_changing_patient_clears_everything_of_the_last(live_window, qtbot):
    bench, old_run = live_window.bench, live_window.bench.run
    create_patient("P2")
    bench.change_settings({"alpha": 3})
    bench.set_calibration(measured(2))
    with answering("Cancel"):
        choose(live_window, "P2")
    assert (bench.patient, bench.settings.alpha) == (UNASSIGNED, 3)
    with answering("Don't save"):
        choose(live_window, "P2")
    assert (bench.settings, bench.tuning.can_undo, bench.calibration) == (Settings(), False, None)
    assert bench.run is not old_run
    until(qtbot, lambda: live_window.top_bar.patient.text() == "P2")


def test_closing_asks_about_a_recording_and_unsaved_settings(live_window):
    bench = live_window.bench
    path = bench.start_recording()
    with answering("Cancel"):
        assert not live_window.close()
    assert bench.recording
    bench.change_settings({"beta": 0.9})
    with answering("Save profile"):
        assert live_window.close()
    assert len(UNASSIGNED.profiles) == 1
    with Session(path) as session:
        assert not session.interrupted


def test_an_unexpected_error_disarms_the_hand_and_keeps_the_recording(live_window, qtbot, tmp_path):
    bench, supervisor = live_window.bench, Supervisor(live_window)
    with Terminal(tmp_path) as servos:
        try:
            bench.set_calibration(measured(2))
            bench.set_output(OutputSpec("maestro", servos.port))
            servos.on_receive = lambda data: servos.write(
                b"\x70\x17" * data.count(0x90) + b"\0\0" * data.count(0xA1)
            )
            bench.start_recording()
            until(qtbot, lambda: live_window.top_bar.arm.trigger() or bench.guard.armed)
            QTimer.singleShot(0, lambda: 1 / 0)
            until(qtbot, lambda: "myofit.log" in live_window.notice.text())
            assert (bench.guard.armed, bench.recording) == (False, True)
            qtbot.wait(100)
            assert "myofit.log" in live_window.notice.text()
        finally:
            supervisor.close()
            bench.set_output(None)


def test_the_theme_is_changed_and_remembered(live_window, open_window):
    choose(live_window, "Dark")
    dark = theme.colour("surface")
    assert dark.lightness() < 60
    assert pixels_of(live_window.pages.page("Tune").traces, dark) > 50_000
    theme.apply("light")
    open_window()
    assert theme.colour("surface") == dark


def test_a_plot_is_saved_as_png_or_svg(live_window, tmp_path, monkeypatch):
    for name in ("plot.png", "plot.svg"):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, name=name: (str(tmp_path / name), ""))
        choose(live_window, "Save the plot as a picture…")
    assert (
        QImage(tmp_path / "plot.png").width() == 2 * live_window.pages.page("Tune").traces.viewport().width()
    )
    assert "Time (s)" in "".join(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())
    assert "<image" not in (tmp_path / "plot.svg").read_text(encoding="utf-8")


def test_the_connect_pages_trace_is_saved_too(live_window, qtbot, tmp_path, monkeypatch):
    live_window.pages.go("Connect")
    trace = live_window.pages.page("Connect").rows[0].preview
    until(qtbot, lambda: len(trace.values))
    for name in ("plot.png", "plot.svg"):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, name=name: (str(tmp_path / name), ""))
        choose(live_window, "Save the plot as a picture…")
    assert QImage(tmp_path / "plot.png").size() == 2 * trace.size()
    assert "<path" in (tmp_path / "plot.svg").read_text(encoding="utf-8")


def test_stop_is_harmless_with_no_source_and_when_repeated(window, qtbot):
    click(window, "Stop")
    window.bench.connect_to(SourceSpec())
    until(qtbot, lambda: window.bench.calibration)
    assert not window.bench.run.engine.mode.halted
    for _ in range(2):
        click(window, "Stop")
    until(qtbot, lambda: window.bench.run.engine.mode.halted and window.top_bar.arm.isEnabled())


def test_loading_a_profile_asks_before_it_replaces_unsaved_settings(window, tmp_path):
    save_profile(Profile(Settings(alpha=2)), tmp_path / "other.json")
    window.bench.change_settings({"alpha": 3})
    for reply, alpha in (("Cancel", 3), ("Load the profile", 2)):
        with answering(reply):
            window.menus.open_file(tmp_path / "other.json")
        assert window.bench.settings.alpha == alpha


def test_a_long_contraction_is_not_taken_for_noise_at_once(hurried, live_window, qtbot, monkeypatch):
    bench, faults = live_window.bench, live_window.status.faults
    bench.simulated_patient.set_efforts(0.8)
    start = bench.run.history.end
    until(qtbot, lambda: bench.run.history.end > start + 16_000 and faults.text() == "No signal faults")
    monkeypatch.setattr("myofit.app.status_line._LONGEST_HOLD_S", 0)
    until(qtbot, lambda: "Flexor: Noisy" in faults.text())
