"""From electrodes to a printed record with the simulated patient, and finding it all again next time."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog
from support.answering import answering, typing
from support.fittings import SHORT
from support.pdfs import needs_poppler, text_of
from support.user import LEFT, choose, click, until

from myofit.app.pages.auto_tune import AutoTuneDialog
from myofit.app.report.dialog import ReportDialog
from myofit.app.scores import stored_scores
from myofit.dsp.placement import Place


def connect(window, qtbot):
    click(window.pages.rail, "Connect")
    page = window.pages.currentWidget()
    devices = page.source.devices
    until(qtbot, lambda: devices.findItems("Simulated", Qt.MatchFlag.MatchContains))
    (item,) = devices.findItems("Simulated", Qt.MatchFlag.MatchContains)
    QTest.mouseClick(devices.viewport(), LEFT, pos=devices.visualItemRect(item).center())
    click(page.source, "Connect")
    until(qtbot, lambda: window.bench.calibration)


def calibrate(window, qtbot):
    click(window.pages.rail, "Calibrate")
    page = window.pages.currentWidget()
    click(page, "Try these sites")
    until(qtbot, page.go.isEnabled)
    assert "Good for closing" in page.finder.table.topLevelItem(0).text(4)
    QTest.mouseClick(page.finder.sketch, LEFT, pos=page.finder.sketch.point(Place(6, 0)).toPoint())
    click(page, "Next: Rest")
    for button in ("Measure rest", "Measure effort"):
        click(page, button)
        until(qtbot, page.go.isEnabled)
    assert window.bench.calibration.origin == "provisional"
    click(page, "Apply and go to Tune")


def auto_tune(window, qtbot):
    before = window.bench.settings
    click(window, "Auto-tune")
    dialog = window.findChild(AutoTuneDialog)
    click(dialog, "Prompt the patient for a minute")
    until(qtbot, lambda: dialog.tuned or dialog.problem.text())
    assert window.bench.settings == before
    proposed = dialog.tuned.after["balanced"].settings
    click(dialog, "Accept")
    assert window.bench.settings == proposed != before


def track_a_level(window, qtbot):
    click(window.pages.rail, "Test")
    page = window.pages.currentWidget()
    page.choice.buttons["tracking"].click()
    page.choice.folds["tracking"].button.click()
    for key, value in SHORT["tracking"].items():
        page.choice.editors["tracking", key].box.setValue(value)
    click(page, "Start the test")
    until(qtbot, lambda: page.examiner.task is None)


@needs_poppler
@pytest.mark.timeout(600)
def test_a_whole_fitting_and_a_restart(hurried, open_window, qtbot, myofit, tmp_path, monkeypatch):
    window = open_window()
    with answering(typing("Code", "P017", "Create")):
        choose(window, "New patient…")
    qtbot.wait(20)
    connect(window, qtbot)
    calibrate(window, qtbot)
    auto_tune(window, qtbot)
    click(window, "Record")
    track_a_level(window, qtbot)
    choose(window, "End the recording")

    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "report.pdf"), ""))
    click(window, "Report")
    dialog = window.findChild(ReportDialog)
    dialog.open_after.setChecked(False)
    click(dialog, "Save as PDF…")
    until(qtbot, lambda: "report is saved" in window.notice.text())
    printed = text_of(tmp_path / "report.pdf")
    assert all(words in printed for words in ("P017", "6 cm below the elbow", "Level tracking"))

    settings, calibration = window.bench.settings, window.bench.calibration
    with answering("Save profile"):
        assert window.close()

    again = open_window()
    choose(again, "P017")
    until(qtbot, lambda: again.bench.run)
    engine, patient = again.bench.run.engine, again.bench.patient
    assert (engine.settings, engine.calibration) == (settings, calibration)
    assert [score.test for score in stored_scores(patient)] == ["tracking"]
    (recording,) = patient.recordings
    assert myofit("verify", recording.path)["max_difference"] == 0
