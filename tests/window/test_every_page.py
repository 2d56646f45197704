"""What must hold on every page alike."""

from dataclasses import replace
from itertools import pairwise

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QScrollArea, QTabWidget
from support.fittings import measured
from support.sessions import calibration, make_session
from support.user import keys, until

from myofit.app.choosing_files import ask_open, ask_save
from myofit.app.page_stack import PAGES
from myofit.app.patient_view import show_patient_view
from myofit.app.patients import create_patient
from myofit.dsp.events import Event
from myofit.widgets.dialog import Dialog
from myofit.widgets.hand import HandView
from myofit.widgets.parts import Fold
from myofit.widgets.words import quantity


def visit(window, name):
    window.pages.go(name)
    return window.pages.page(name)


def views(window, qtbot, session):
    """Each page on each of its tabs, and then the replay on each of its own."""
    for name in (*PAGES, "Replay"):
        window.review(session) if name == "Replay" else window.pages.go(name)
        page = window.pages.shown
        tabs = next((each for each in page.findChildren(QTabWidget) if each.isVisible()), None)
        for index in range(tabs.count() if tabs else 1):
            if tabs:
                tabs.setCurrentIndex(index)
            qtbot.wait(20)
            yield f"{name} {index}", page


def test_no_panel_is_clipped_no_keys_clash_and_hands_take_the_patients_side(live_window, qtbot):
    patient = create_patient("P1", "Left")
    live_window.bench.set_patient(patient)
    qtbot.wait(20)
    session = make_session(patient.new_recording_path(), 2)
    shared = [each for menu in live_window.menuBar().actions() for each in menu.menu().actions()]
    for name, page in views(live_window, qtbot, session):
        for fold in page.findChildren(Fold):
            fold.button.setChecked(fold.isVisible())
        qtbot.wait(20)
        for area in filter(QScrollArea.isVisible, page.findChildren(QScrollArea)):
            assert area.widget().width() <= area.viewport().width(), name
        used = [key.toString() for each in (*shared, *page.actions()) for key in QAction.shortcuts(each)]
        assert len(used) == len(set(used)), name
        assert all(hand._left for hand in page.findChildren(HandView) if hand.isVisible()), name


@pytest.mark.parametrize("key", [Qt.Key.Key_Tab, Qt.Key.Key_Backtab])
def test_on_a_small_screen_stop_stays_and_tab_goes_round_in_sight(live_window, qtbot, tmp_path, key):
    live_window.resize(960, 470)  # 1920 × 1080 at 200 %
    keys(live_window, "Ctrl+1")
    first = live_window.top_bar.patient
    for name, _ in views(live_window, qtbot, make_session(tmp_path / "a.h5", 2)):
        assert live_window.size().toTuple() == (960, 470), name
        first.setFocus()
        stops = []
        while not stops or stops[-1] is not first:
            QTest.keyClick(live_window.windowHandle(), key)
            stop = live_window.focusWidget()
            assert stop not in stops and not stop.visibleRegion().isEmpty(), (name, stop)
            assert stop.accessibleName() or stop.text(), (name, stop)
            stops.append(stop)


def test_tab_reaches_what_was_added_later_in_its_place(live_window, qtbot):
    page = visit(live_window, "Tune")
    folds = list(page.settings.folded.folds.values())[1:]
    folds[0].button.click()
    qtbot.wait(20)
    folds[0].button.setFocus()
    heights = []
    while (focused := live_window.focusWidget()) is not folds[1].button and len(heights) < 50:
        assert folds[0].isAncestorOf(focused)
        heights.append(focused.mapTo(folds[0], QPoint(0, focused.height() // 2)).y())
        QTest.keyClick(focused, Qt.Key.Key_Tab)
    assert len(heights) > 3 and all(lower >= upper - 2 for upper, lower in pairwise(heights))


def test_space_plays_a_replay_but_works_a_switch_that_has_the_focus(window, tmp_path):
    window.review(make_session(tmp_path / "a.h5", 20))
    replay = window.pages.shown.replay
    replay.switch.trigger()
    keys(window, "Space")
    assert replay.transport.playing
    fold = next(iter(replay.trial.panel.folds.values())).button
    fold.setFocus()
    QTest.keyClick(window.windowHandle(), Qt.Key.Key_Space)
    assert fold.isChecked() and replay.transport.playing


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("Calibrate", "Try these sites"),
        ("Tune", "Capture maximum"),
        ("Gestures", "Record gestures"),
        ("Analyse", "Record the movements"),
    ],
)
def test_prompts_end_when_their_page_is_left(live_window, name, command):
    next(each for each in visit(live_window, name).actions() if each.text() == command).trigger()
    assert any(live_window.bench.prompt)
    visit(live_window, "Connect")
    assert not any(live_window.bench.prompt) and not live_window.bench.recording
    assert "prompts were stopped" in live_window.notice.text()


def test_a_test_goes_on_only_while_the_patient_sees_it_and_nothing_else(live_window, qtbot):
    live_window.bench.set_calibration(measured(2))
    page = visit(live_window, "Test")
    page.start.trigger()
    visit(live_window, "Tune")
    assert page.examiner.task is None and "its page was left" in live_window.notice.text()

    visit(live_window, "Test").start.trigger()
    show_patient_view(live_window, live_window.bench)
    tune = visit(live_window, "Tune")
    assert page.examiner.task
    tune.capture.rest.trigger()
    until(qtbot, lambda: page.examiner.task is None)
    assert "other prompts" in live_window.notice.text()


def test_calibrate_follows_a_new_name_and_never_ends_a_recording(live_window):
    bench, finder = live_window.bench, visit(live_window, "Calibrate").finder
    bench.set_channels([replace(each, name=f"Left {each.name}") for each in bench.stream.channels])
    assert finder.table.topLevelItem(0).text(1) == "Left Flexor"
    bench.start_recording()
    finder.use["open"].trigger()
    assert bench.recording and bench.stream.close == 0


def test_a_provisional_calibration_neither_clutters_nor_crops_a_replay(window, qtbot, tmp_path):
    usual = calibration()
    timid = tuple(replace(each, maximum=2 * each.rest) for each in usual.channels)
    guess = Event(0, "calibration", replace(usual, channels=timid, origin="provisional").to_dict())
    window.review(make_session(tmp_path / "a.h5", 8, events=[guess]))
    replay = window.pages.shown.replay
    until(qtbot, lambda: replay.feed.stretch)
    replay.refresh()
    peak = replay.session.frames()["envelope"][:, 0].max()
    assert 10 * timid[0].maximum < peak <= replay.player.traces.rows[0].plot.viewRange()[1][1] < 2 * peak
    assert not replay.marks.moments


def test_file_dialogs_share_a_folder_and_replace_only_what_they_asked_about(window, tmp_path, monkeypatch):
    for typed, target in (("a.SVG", ("a.SVG", True)), ("visit 1.2", ("visit 1.2.png", False))):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, name=typed: (str(tmp_path / name), ""))
        path, overwrite = ask_save(window, "Save", "plot.png", "PNG (*.png);;SVG (*.svg)")
        assert (path.name, overwrite) == target
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda _, title, folder, kinds: (f"{folder}/b", ""))
    assert ask_open(window, "Open") == tmp_path / "b"


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [(4.04e-5, "V", "40.4 µV"), (4e-6, "V", "4 µV"), (-35.04, "uV", "−35 µV"), (0, "V", "0 V"), (2, "", "2")],
)
def test_quantities_are_written_alike(value, unit, text):
    assert quantity(value, unit) == text


def test_a_dialog_is_no_larger_than_the_screen(window):
    dialog = Dialog(window, "Large")
    dialog.resize(9000, 9000)
    dialog.show()
    assert dialog.size().boundedTo(dialog.screen().availableSize()) == dialog.size()
    dialog.reject()
