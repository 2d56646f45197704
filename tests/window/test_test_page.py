"""The Test page, the patient view and the report's dialog, in the real window."""

from dataclasses import replace
from datetime import datetime

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFileDialog
from support.fittings import SHORT, measured
from support.gestures import taught
from support.pdfs import needs_poppler, text_of
from support.terminal import Terminal

from myofit.app.pages.score_dialogs import DetailsDialog, TableScoreForm
from myofit.app.patient_view import PatientView
from myofit.app.patients import Visit, create_patient
from myofit.app.report.dialog import ReportDialog
from myofit.app.scores import keep_score, replayed_scores, stored_scores
from myofit.devices.outputs.hand import OutputSpec
from myofit.devices.profile import Profile
from myofit.devices.session.reader import Session
from myofit.devices.source import SourceSpec
from myofit.dsp.errors import MyofitError
from myofit.dsp.outcomes.table import TABLE_TESTS, typed_score
from myofit.dsp.settings import Settings
from myofit.widgets import theme
from myofit.widgets.parts import Button

LONG = 120_000
LEFT = Qt.MouseButton.LeftButton


def seat(window, qtbot, channels=2):
    """A calibrated simulated patient with a record, on the Test page."""
    bench = window.bench
    bench.set_patient(create_patient("P001", "Left"))
    bench.connect_to(SourceSpec(channels=tuple(range(1, channels + 1))))
    qtbot.waitUntil(lambda: bench.run is not None, timeout=LONG)
    bench.set_calibration(measured(channels))
    window.pages.go("Test")
    return window.pages.page("Test")


@pytest.fixture
def page(hurried, window, qtbot):
    return seat(window, qtbot)


def press(qtbot, page, action):
    (button,) = (each for each in page.findChildren(Button) if each.text() == action.iconText())
    qtbot.mouseClick(button, LEFT)


def start(qtbot, page, test, **options):
    page.choice.buttons[test].click()
    page.choice.folds[test].button.setChecked(True)
    for key, value in (SHORT[test] | options).items():
        page.choice.editors[test, key].box.setValue(value)
    press(qtbot, page, page.start)
    assert page.examiner.task, page.window().notice.text()


def finish(qtbot, page):
    qtbot.waitUntil(lambda: page.examiner.task is None, timeout=LONG)


def put_back(qtbot, bench):
    engine = bench.run.engine
    qtbot.waitUntil(
        lambda: engine.settings == bench.settings and engine.mode.handling == "auto", timeout=LONG
    )


def visible(window, kind):
    (found,) = (each for each in window.findChildren(kind) if each.isVisible())
    return found


def test_the_simulated_patient_does_every_test_and_the_recording_scores_the_same(page, qtbot):
    bench = page.bench
    path = bench.start_recording()
    start(qtbot, page, "motion")
    page.stop.trigger()
    for test in SHORT:
        start(qtbot, page, test)
        finish(qtbot, page)
        assert page.board.picked[0].test == test
        assert not page.window().grab().isNull()
    put_back(qtbot, bench)
    bench.stop_recording()

    stored = stored_scores(bench.patient)
    with Session(path) as session:
        assert list(replayed_scores(session)) == stored
    assert [score.test for score in stored] == list(SHORT)
    assert all(score.simulated and score.definition and score.settings["window_ms"] == 60 for score in stored)
    assert stored[2].measures["completion_pct"] == 100
    assert not bench.tuning.can_undo
    assert bench.simulated_patient.roaming


def test_two_profiles_get_the_same_targets_and_stand_side_by_side(page, qtbot):
    bench = page.bench
    bench.patient.save_profile(Profile(Settings(window_ms=600)), "Sluggish")
    bench.records_changed.emit()
    page.choice.second.setCurrentIndex(page.choice.second.count() - 1)
    start(qtbot, page, "motion")
    finish(qtbot, page)
    put_back(qtbot, bench)
    present, saved = page.board.picked
    assert present.targets == saved.targets
    assert (present.profile, saved.profile[:8]) == ("", "Sluggish")
    assert f"{present.measures['completion_s']:.2f} s ✓" in page.board.figures.texts()
    press(qtbot, page, page.board.details)
    differing = visible(page, DetailsDialog).table.topLevelItem(0)
    assert differing.childCount() == 1
    assert [differing.child(0).text(column) for column in range(3)] == ["Window length Δt", "60 ms", "600 ms"]


def test_a_gesture_model_is_compared_with_two_sites_and_comes_back(hurried, window, qtbot):
    page, bench = seat(window, qtbot, channels=8), window.bench
    bench.save_profile("Two sites")
    bench.set_model(taught())
    qtbot.waitUntil(lambda: bench.run.engine.model is not None, timeout=LONG)
    page.choice.second.setCurrentIndex(page.choice.second.count() - 1)
    start(qtbot, page, "tracking", levels=1)
    finish(qtbot, page)
    assert [score.control.scheme for score in page.board.picked] == ["gestures", "difference"]
    qtbot.waitUntil(lambda: bench.run.engine.model is not None, timeout=LONG)


@pytest.mark.parametrize(
    ("upset", "why"),
    [
        (lambda window: window.bench.change_settings({"alpha": 2}), "settings were changed"),
        (lambda window: window.top_bar.stop.trigger(), "hand was stopped"),
        (lambda window: window.bench.disconnect_source(), "source was changed"),
    ],
)
def test_a_test_that_is_upset_has_no_score_and_says_why(page, qtbot, upset, why):
    start(qtbot, page, "grasp", attempts=30)
    upset(page.window())
    finish(qtbot, page)
    assert why in page.window().notice.text()
    assert page.start.isEnabled()
    assert not stored_scores(page.bench.patient)
    if page.bench.run:
        put_back(qtbot, page.bench)


def test_a_new_patient_ends_the_test_and_sees_nothing_of_the_last(page, qtbot):
    window, bench = page.window(), page.bench
    page.board.add(replace(typed_score(TABLE_TESTS[0], "5"), when="2031-01-01T10:00:00"), [])
    start(qtbot, page, "tracking", levels=30)
    assert page.unsaved_work()
    bench.set_patient(create_patient("P002"))
    qtbot.waitUntil(lambda: window.pages.page("Test") is not page, timeout=LONG)
    page = window.pages.page("Test")
    assert page.examiner.task is None
    assert not page.board.scores


def test_what_cannot_start_is_explained(page, qtbot):
    bench = page.bench
    close, other = bench.stream.channels
    bench.set_channels([close, replace(other, role="emg")])
    page.choice.buttons["tac"].click()
    assert "cannot stay on target" in page.choice.notice.text()
    bench.disconnect_source()
    press(qtbot, page, page.start)
    assert "needs a live signal" in page.window().notice.text()


def test_a_real_hand_holds_still_for_a_test_and_rules_out_simulated_touch(page, qtbot, tmp_path):
    bench, arm = page.bench, page.window().top_bar.arm
    with Terminal(tmp_path) as servos:
        servos.on_receive = lambda data: servos.write(
            b"\x70\x17" * data.count(0x90) + b"\0\0" * data.count(0xA1)
        )
        bench.set_output(OutputSpec("maestro", servos.port))
        try:
            page.choice.buttons["grasp"].click()
            assert "real hand is connected" in page.choice.notice.text()
            qtbot.waitUntil(lambda: bool(arm.trigger() or bench.guard.armed), timeout=LONG)
            start(qtbot, page, "tracking", levels=30)
            assert not bench.guard.armed
            assert page.examiner.task.plan.real_hand
            qtbot.waitUntil(lambda: page.examiner.task is None or bool(arm.trigger()), timeout=LONG)
            assert not bench.guard.armed
        finally:
            bench.set_output(None)


def test_table_scores_are_typed_in_plotted_across_visits_and_removed(window, qtbot, monkeypatch):
    patient = create_patient("P001")
    keep_score(patient, replace(typed_score(TABLE_TESTS[0], "9"), when="2001-01-01T10:00:00"))
    window.bench.set_patient(patient)
    qtbot.wait(10)
    window.pages.go("Test")
    page = window.pages.page("Test")
    refusals = []

    def fill_in():
        form = visible(page, TableScoreForm)
        qtbot.keyClicks(form.value, "170")
        qtbot.keyClick(form.value, Qt.Key.Key_Return)
        refusals.append(form.notice.text())
        qtbot.keyClick(form.value, Qt.Key.Key_Backspace)
        qtbot.keyClick(form.value, Qt.Key.Key_Return)

    QTimer.singleShot(0, fill_in)
    press(qtbot, page, page.type_in)
    assert "0 to 150" in refusals[0]
    assert page.board.plot.line.getData()[1].tolist() == [9, 17]
    assert "17 blocks" in page.board.figures.texts()

    monkeypatch.setattr("myofit.app.pages.score_board.confirm", lambda *_: True)
    page.board.remove.trigger()
    assert [score.measures["value"] for score in stored_scores(patient)] == [9]
    assert window.pages.minimumSizeHint().width() < 1150


def test_a_score_that_cannot_be_saved_is_still_shown(window, monkeypatch):
    def full(*_):
        raise MyofitError("The disk is full.")

    monkeypatch.setattr(Visit, "add_score", full)
    window.pages.go("Test")
    board = window.pages.page("Test").board
    board.add(replace(typed_score(TABLE_TESTS[0], "5"), when=datetime.now().isoformat()), [])
    assert "not saved. The disk is full." in window.notice.text()
    assert "5 blocks" in board.figures.texts()


def test_the_patient_view_shows_the_prompt_of_any_page_and_then_the_test(page, qtbot):
    window, bench = page.window(), page.bench
    window.pages.go("Tune")
    next(each for each in window.findChildren(QAction) if each.shortcut() == "F11").trigger()
    view = visible(window, PatientView)
    assert view.isFullScreen()
    bench.prompt = ("Close as hard as is comfortable", "hand_close")
    bench.simulated_patient.set_efforts(0.9)
    stage = view.stage
    qtbot.waitUntil(
        lambda: stage.scene.pose == "hand_close" and stage.scene.bars[0].height > 0.5, timeout=LONG
    )
    assert stage.scene.prompt == bench.prompt[0]
    picture = stage.bars.grab().toImage()
    assert picture.pixelColor(picture.width() // 4, picture.height() * 2 // 3) == theme.channel_colour(
        bench.stream, 0
    )

    bench.prompt = ("", "")
    window.pages.go("Test")
    start(qtbot, page, "fitts", repetitions=30)
    qtbot.waitUntil(lambda: bool(stage.scene.field and stage.scene.field.target), timeout=LONG)
    qtbot.keyClick(view, Qt.Key.Key_Escape)
    finish(qtbot, page)
    assert bench.run.engine.mode.halted
    assert not [each for each in window.findChildren(PatientView) if each.isVisible()]


@needs_poppler
@pytest.mark.parametrize("recorded", [False, True])
def test_the_report_is_saved_with_the_name_which_is_stored_nowhere(
    page, qtbot, monkeypatch, tmp_path, recorded
):
    bench, out = page.bench, tmp_path / "report.pdf"
    bench.change_settings({"alpha": 1.11})
    bench.start_recording()
    qtbot.waitUntil(lambda: bench.run.recorder.samples > 2000, timeout=LONG)
    bench.stop_recording()
    bench.change_settings({"alpha": 2.22})
    press(qtbot, page, page.report)
    dialog = visible(page, ReportDialog)
    dialog.basis.setCurrentIndex(recorded)
    dialog.open_after.setChecked(False)
    for field, text in (
        (dialog.name, "Ann Smith"),
        (dialog.clinician, "J. Doe"),
        (dialog.notes, "Went well."),
    ):
        qtbot.keyClicks(field, text)

    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "absent" / "r.pdf"), ""))
    qtbot.mouseClick(dialog.save, LEFT)
    qtbot.waitUntil(lambda: "no folder" in dialog.notice.text(), timeout=LONG)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "report"), ""))
    with qtbot.waitSignal(dialog.accepted, timeout=LONG):
        qtbot.mouseClick(dialog.save, LEFT)

    text = text_of(out)
    for expected in (
        "P001",
        "Ann Smith",
        "J. Doe",
        "Went well.",
        "SIMULATED",
        "1.11" if recorded else "2.22",
    ):
        assert expected in text
    assert bench.patient.visit().notes == "Went well."
    files = (each for each in bench.patient.folder.parents[1].rglob("*") if each.is_file())
    assert not [each for each in files if b"Ann Smith" in each.read_bytes()]
