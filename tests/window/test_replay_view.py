import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication
from support.answering import answering, press, typing
from support.sessions import calibration, eventful, make_session, write_items

from myofit.app.folders import data_folder
from myofit.app.patients import UNASSIGNED, create_patient
from myofit.app.report.dialog import ReportDialog
from myofit.devices.profile import load_profile
from myofit.devices.session.reader import Session
from myofit.dsp.events import Label
from myofit.dsp.patient import SimulatedPatient
from myofit.widgets.trace_rows import LawRow

LEFT = Qt.MouseButton.LeftButton


def settle(qtbot, replay):
    """Until the exact picture of what is in view has been drawn."""

    def drawn():
        replay.refresh()
        return replay.feed.current and replay.feed.stretch.exact

    qtbot.waitUntil(drawn, timeout=60_000)
    qtbot.wait(40)


def review(window, qtbot, path):
    window.review(path)
    replay = window.pages.page("Sessions").replay
    assert replay, window.notice.text()
    settle(qtbot, replay)
    return replay


@pytest.fixture
def patient():
    return create_patient("P001")


@pytest.fixture
def replay(window, qtbot, patient):
    return review(window, qtbot, write_items(patient.new_recording_path("Cup"), *eventful()))


def place(replay, seconds):
    traces = replay.player.traces
    return QPoint(round(traces.x_of(seconds)), traces.height() * 2 // 3)


def drag(qtbot, widget, start, stop):
    qtbot.mousePress(widget, LEFT, pos=start)
    qtbot.mouseMove(widget, stop)
    qtbot.mouseRelease(widget, LEFT, pos=stop)


def key(qtbot, replay, name):
    """Through the window, as a shortcut goes."""
    replay.window().activateWindow()
    qtbot.waitUntil(replay.window().isActiveWindow)
    replay.setFocus()
    qtbot.keyClick(replay.player, name)


def u_curves(replay):
    """What is drawn as U now, and as it was before."""
    row = next(row for row in replay.player.traces.rows if isinstance(row, LawRow))
    return row._now, row._before


def test_it_shows_whose_it_is_what_happened_and_the_recorded_commands(replay):
    assert replay.title.text().startswith("P001  ·  Cup")
    assert [(moment.start_s, moment.text) for moment in replay.marks.moments][:6] == [
        (0.7, "Muscle gain α: 2.1, Feedback delay τ_d: 80 ms"),
        (1.5, "Mrs Smith grips"),
        (2.0, "Window length Δt: 120 ms, Envelope: RMS"),
        (2.6, "250 samples lost"),
        (3.333, "New calibration"),
        (4.1, "Hand close"),
    ]
    now, before = u_curves(replay)
    assert now.values.tolist() == replay.session.frames()["u"].tolist() and not before.isVisible()
    size = replay.minimumSizeHint()
    assert size.width() < 1150 and size.height() < 520


def test_seek_step_play_and_loop(replay, qtbot):
    transport, player = replay.transport, replay.player
    qtbot.mouseClick(player.overview, LEFT, pos=QPoint(player.overview.width() // 3, 20))
    assert transport.at == pytest.approx(3, abs=0.05)
    following = replay.session.frames(round(transport.at * 1000))["sample"] / 1000
    for name, expected in ((Qt.Key.Key_Right, 0), (Qt.Key.Key_Period, 1), (Qt.Key.Key_Left, 0)):
        key(qtbot, replay, name)
        assert transport.at == following[expected]

    drag(qtbot, player.traces.viewport(), place(replay, 6), place(replay, 5))
    assert transport.selection == pytest.approx((5, 6), abs=0.03)
    player.speed.setCurrentText("8×")
    key(qtbot, replay, Qt.Key.Key_L)
    key(qtbot, replay, Qt.Key.Key_Space)
    seen = [0]
    qtbot.waitUntil(lambda: seen.append(transport.at) or seen[-1] < seen[-2], timeout=30_000)
    assert min(seen[1:]) > 4.9 and max(seen) < 6.1
    key(qtbot, replay, Qt.Key.Key_L)
    qtbot.waitUntil(lambda: not transport.playing, timeout=30_000)
    assert transport.at == 9


def test_zoom_and_the_measuring_cursor(replay, qtbot):
    viewport, at = replay.player.traces.viewport(), QPointF(place(replay, 2.3))
    buttons, phase = (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier), Qt.ScrollPhase.NoScrollPhase
    QApplication.sendEvent(viewport, QWheelEvent(at, at, QPoint(), QPoint(0, 1200), *buttons, phase, False))
    settle(qtbot, replay)
    assert replay.transport.span == pytest.approx(9 / 1.25**10)
    assert replay.player.traces.time_at(at.x()) == pytest.approx(2.3, abs=0.02)

    drag(qtbot, viewport, place(replay, 2.1), place(replay, 2.5))
    replay.refresh()
    start, stop = (round(1000 * each) for each in replay.transport.selection)
    force = replay.session.frames(start, stop)["force_n"]
    shown = [float(cell.text()) for cell in replay.measures.cells[4][1:]]
    assert shown == pytest.approx([force[-1], force.mean(), force.max()], abs=0.06) and force.max() > 1
    assert "playhead +2.5" in replay.measures.where.text().replace("2.49", "2.5")


def test_markers_and_labels_are_added_edited_and_deleted_in_the_file(replay, qtbot, window, myofit):
    replay.transport.seek(7)
    with answering(typing("Text", "<i>Egg</i> {0}", "Save")):
        key(qtbot, replay, Qt.Key.Key_M)
    replay.marks.add_label.trigger()
    assert "No range is selected" in window.notice.text()
    replay.transport.select(4.4, 4.6)
    with answering(typing("Movement", "hand open", "Save")):
        key(qtbot, replay, Qt.Key.Key_N)

    def choose(text):
        assert replay.marks.list.choose(next(each for each in replay.marks.moments if each.text == text))

    def move(form):
        form.editors["At"].setValue(7.25)
        press(form, "Save")

    choose("<i>Egg</i> {0}")
    with answering(move):
        replay.marks.edit.trigger()
    choose("250 samples lost")
    assert replay.transport.selection == (2.6, 2.85) and not replay.marks.delete.isEnabled()
    choose("Mrs Smith grips")
    key(qtbot, replay, Qt.Key.Key_Delete)
    settle(qtbot, replay)
    with Session(replay.session.path) as stored:
        assert [(each.sample, each.data["text"]) for each in stored.markers] == [(7250, "<i>Egg</i> {0}")]
        assert stored.labels == [
            Label("hand_close", 4100, 4400),
            ("hand_open", 4400, 4600),
            ("hand_close", 4600, 5000),
        ]
    assert myofit("verify", replay.session.path)["max_difference"] == 0


def test_what_if_draws_over_the_old_and_is_kept_for_the_recordings_patient(replay, qtbot, window, patient):
    recorded = replay.session.frames()["u"]
    replay.transport.seek(4)
    key(qtbot, replay, Qt.Key.Key_W)
    assert replay.what_if.settings.alpha == 2.1
    replay.trial.panel.editors["alpha"].edited.emit(0.3)
    settle(qtbot, replay)
    now, before = u_curves(replay)
    assert before.isVisible() and before.values.tolist() == recorded.tolist()
    assert 0 < now.values.max() <= 0.3 < recorded.max()
    assert window.bench.settings.alpha == 1.5

    with answering("Cancel"):
        replay.back.trigger()
    replay.trial.use.trigger()
    assert "not the present patient" in window.notice.text()
    with answering(typing("Title", "Gentle", "Save")):
        replay.trial.keep.trigger()
    kept = load_profile(patient.profiles[0].path)
    assert (kept.settings.alpha, kept.settings.feedback, kept.calibration) == (
        0.3,
        "channel",
        calibration(seed=2),
    )
    replay.back.trigger()
    assert window.pages.page("Sessions").records.isVisible()


def test_far_into_a_session_only_the_view_is_read_and_an_estimate_comes_first(window, qtbot, tmp_path):
    replay = review(
        window, qtbot, make_session(tmp_path / "long.h5", 120, block=10_000, checkpoint_every=10_000)
    )
    replay.transport.seek(105)
    settle(qtbot, replay)
    assert replay.feed.stretch.start > 90_000 and len(replay.feed.stretch.excerpt.filtered) < 25_000
    arrivals = []
    replay.feed.arrived.connect(lambda: arrivals.append(replay.feed.stretch.exact))
    replay.switch.trigger()
    settle(qtbot, replay)
    assert arrivals == [False, True]
    assert replay.feed.stretch.excerpt.frames.tobytes() == replay.feed.stretch.recorded.tobytes()


def test_an_imported_recording_replays_and_keeps_its_labels_as_a_session(window, qtbot, tmp_path):
    counts, path = SimulatedPatient().generate(6000), tmp_path / "arm.csv"
    np.savetxt(path, np.c_[np.arange(6000) / 1000, counts], "%g", ",", header="time_s,emg1,emg2", comments="")
    original = path.read_bytes()
    replay = review(window, qtbot, path)
    assert "arm.csv" in replay.title.text() and u_curves(replay)[0].values.max() > 0.5
    replay.transport.select(1.5, 3)
    with answering(typing("Movement", "Key grip", "Save")):
        replay.marks.add_label.trigger()
    page = window.pages.page("Sessions")
    assert "markers and labels" in page.unsaved_work()
    replay.save.trigger()
    (entry,) = UNASSIGNED.recordings
    assert (entry.title, page.replay.session.path, page.unsaved_work()) == ("arm", entry.path, "")
    assert page.replay.session.labels == [Label("Key grip", 1500, 3000)]
    assert path.read_bytes() == original and not list((data_folder() / "scratch").iterdir())


def test_changing_patient_closes_the_replay(replay, qtbot, window):
    window.bench.set_patient(create_patient("P002"))
    qtbot.waitUntil(lambda: window.pages.page("Sessions").replay is None)


@pytest.mark.parametrize("chunks", [0, 1])
def test_a_session_that_was_killed_at_once_opens(window, qtbot, tmp_path, chunks):
    stream, items = eventful()
    replay = review(window, qtbot, write_items(tmp_path / "s.h5", stream, items[: 1 + chunks]))
    for action in (replay.player.play, replay.switch, replay.player.loop):
        action.trigger()
        settle(qtbot, replay)
    replay.player.step(1)
    assert replay.transport.at <= 0.097 and not window.notice.text()


def test_a_replay_leads_on_to_export_the_report_analysis_and_the_live_view(replay, qtbot, window):
    with answering(lambda dialog: dialog.reject()):
        replay.commands.export.trigger()
    replay.commands.report.trigger()
    replay.findChild(ReportDialog).reject()
    replay.transport.select(1, 4)
    replay.analyse.trigger()
    assert window.pages.name == "Analyse"
    replay.commands.play_live.trigger()
    qtbot.waitUntil(lambda: window.bench.run is not None, timeout=30_000)
    assert (window.pages.name, window.bench.stream) == ("Tune", replay.session.stream)
