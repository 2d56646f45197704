import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog
from support.gestures import NAMES, examples_of, performed, taught

from myofit.app import gesture_course, gesture_recording
from myofit.app.patients import create_patient
from myofit.devices.model_file import save_model
from myofit.devices.session.reader import Session
from myofit.devices.source import SourceSpec
from myofit.widgets.words import GRASP_NAMES

LONG = 120_000
RING = SourceSpec(channels=tuple(range(1, 9)))
GRIPS = ("hand_close", "palmar_pinch", "precision_sphere", "lateral_pinch")


@pytest.fixture
def page(hurried, window, qtbot, monkeypatch):
    """On eight simulated electrodes, with short repetitions and two models to compare."""
    monkeypatch.setattr(gesture_recording, "PAUSE_S", 0.2)
    monkeypatch.setattr(gesture_recording, "HOLD_S", 0.8)
    monkeypatch.setattr(gesture_course, "CLASSIFIERS", ("lda", "knn"))
    window.bench.connect_to(RING)
    qtbot.waitUntil(lambda: window.bench.calibration is not None, timeout=LONG)
    window.pages.go("Gestures")
    return window.pages.page("Gestures")


def settle(qtbot, page):
    qtbot.waitUntil(lambda: not page.recording.running and not page.course.working_on, timeout=LONG)


def record(qtbot, page, names):
    page.teaching.list.choose(names)
    page.teaching.repetitions.setValue(2)
    qtbot.mouseClick(page.teaching.record_button, Qt.MouseButton.LeftButton)
    assert page.middle.currentWidget() is page.guide


def perform_until(qtbot, page, gesture, condition):
    box = page.live.performing
    qtbot.waitUntil(lambda: box.findData(gesture) > 0, timeout=LONG)
    box.setCurrentIndex(box.findData(gesture))
    box.activated.emit(box.currentIndex())
    qtbot.waitUntil(lambda: bool(condition(page.bench.run.history.last_frame())), timeout=LONG)


def test_the_simulated_patient_is_trained_and_then_drives_every_grasp_and_the_wrist(page, qtbot, myofit):
    record(qtbot, page, [*NAMES, *GRIPS])
    settle(qtbot, page)
    assert page.middle.currentWidget() is page.results
    assert page.course.trial.held_out.accuracy_pct > 90
    assert page.results.matrix.names == page.bench.model.gestures
    for grasp, gesture in enumerate(GRIPS):
        perform_until(qtbot, page, "hand_open", lambda frame: frame["closure"] < 0.01)
        perform_until(qtbot, page, "rest", lambda frame: frame["gesture"] == 0 and frame["drive"] == 0)
        perform_until(qtbot, page, gesture, lambda f, grasp=grasp: f["grasp"] == grasp and f["force_n"] > 1)
        qtbot.waitUntil(lambda grasp=grasp: GRASP_NAMES[grasp] in page.live.reading.text(), timeout=LONG)
    perform_until(qtbot, page, "supination", lambda frame: frame["wrist_deg"] > 20)
    assert len(page.results.projection.live.points()) == 1

    session = page.bench.patient.recordings[-1].path
    trained = myofit("train", session, "--out", session.with_name("again"))
    assert trained["repetitions"] == page.course.examples.counts
    assert trained["cross_validated"]["accuracy_pct"] > 90


def test_a_repetition_done_again_loses_its_label_and_a_stop_keeps_what_is_done(page, qtbot):
    def interfere(prompt):
        if prompt.done == 2 and not redone:
            redone.append(prompt)
            page.redo.trigger()
        elif prompt.done == 3:
            page.stop.trigger()

    redone = []
    page.recording.prompted.connect(interfere, Qt.ConnectionType.QueuedConnection)
    record(qtbot, page, ["hand_close"])
    settle(qtbot, page)
    counts = page.course.examples.counts
    assert counts == {"rest": 2, "hand_close": 1}
    assert page.unsaved_work()
    assert page.bench.model is None
    with Session(page.bench.patient.recordings[-1].path) as session:
        assert [label.name for label in session.labels] == ["rest", "hand_close", "rest"]
    page.recording.prompted.disconnect(interfere)
    assert page.teaching.record_button.text() == "Record what is missing"
    page.teaching.record.trigger()
    settle(qtbot, page)
    assert page.bench.model.gestures == ("rest", "hand_close")
    assert not page.unsaved_work()


def test_a_bad_repetition_is_pointed_out_and_recorded_again(page, qtbot):
    stream, counts, labels = performed(NAMES[:3], cycles=4)
    counts[labels[4].start : labels[4].stop] = counts[labels[5].start : labels[5].stop][::-1]
    page.teaching.take_over(examples_of(stream, counts, labels))
    settle(qtbot, page)
    assert "Repetition 2 of hand close" in page.results.notices[0].text()
    assert page.teaching.list.selected == ("hand_close", 1)
    page.teaching.redo.trigger()
    settle(qtbot, page)
    assert page.course.examples.counts["hand_close"] == 4
    assert page.course.trial.held_out.accuracy_pct > 95


def test_another_model_is_chosen_by_a_click_and_control_can_go_back_to_the_sites(page, qtbot):
    page.teaching.take_over(examples_of(*performed(cycles=2)))
    settle(qtbot, page)
    table, item = page.results.table, page.results.rows["knn"]
    assert all(item.text(index) for index in range(table.columnCount()))
    qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=table.visualItemRect(item).center())
    assert page.bench.model.classifier == "knn"
    qtbot.waitUntil(page.live.in_use.isChecked, timeout=LONG)
    qtbot.keyClick(page.live.in_use, Qt.Key.Key_Space)
    qtbot.waitUntil(lambda: page.bench.run.engine.model is None, timeout=LONG)


def test_at_the_next_visit_the_socket_is_put_on_again_one_electrode_round(page, window, qtbot):
    def page_of(patient):
        old = window.pages.shown
        window.bench.set_patient(patient)
        qtbot.waitUntil(lambda: window.pages.shown is not old, timeout=LONG)
        return window.pages.page("Gestures")

    patient = create_patient("P1")
    page = page_of(patient)
    stream, counts, labels = performed(cycles=2)
    page.teaching.take_over(examples_of(stream, np.roll(counts, -1, axis=1), labels))
    settle(qtbot, page)
    window.bench.save_profile()

    assert page_of(create_patient("P2")).course.model is None
    page = page_of(patient)
    qtbot.waitUntil(lambda: page.course.trial is not None and not window.bench.connecting, timeout=LONG)
    told = []
    window.bench.told.connect(lambda text, grade: told.append(text))
    page.teaching.recalibrate.trigger()
    settle(qtbot, page)
    assert any("moved 1 electrode towards the higher channels" in text for text in told)
    perform_until(qtbot, page, "pronation", lambda frame: frame["gesture"] == NAMES.index("pronation"))


def test_losing_the_source_ends_the_recording_and_other_channels_are_refused(
    page, qtbot, monkeypatch, tmp_path
):
    told = []
    page.bench.told.connect(lambda text, grade: told.append(text))
    record(qtbot, page, ["hand_close"])
    qtbot.waitUntil(lambda: "close" in page.guide.prompt.text(), timeout=LONG)
    page.bench.disconnect_source()
    assert not page.recording.running
    page.bench.connect_to(SourceSpec())
    qtbot.waitUntil(lambda: page.bench.stream is not None, timeout=LONG)
    page.teaching.record.trigger()
    assert "8 muscle channels" in told[-1]
    save_model(taught(), tmp_path / "m")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "m"), ""))
    page.open_model.trigger()
    assert told[-1].startswith("The model is for 8 muscle channels")
    assert page.bench.model is None
