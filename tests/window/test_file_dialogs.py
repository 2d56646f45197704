"""The import and export dialogs, driven by clicks and keys."""

import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtWidgets import QApplication, QFileDialog
from support.files import Opened, envelope, lines, muscle, opensignals

from myofit.app import importing
from myofit.app.exporting import ExportDialog
from myofit.app.importing import ImportDialog, open_interactively
from myofit.devices.formats.opening import open_recording

X = muscle()
PATIENCE = {"timeout": 30_000}


@pytest.fixture
def ask(window, qtbot, tmp_path):
    """Opens the import dialog on some text, and waits until it has read it."""
    dialogs = []

    def open_on(text):
        (tmp_path / "a.csv").write_text(text)
        dialog = ImportDialog(window, tmp_path / "a.csv")
        dialogs.append(dialog)
        dialog.show()
        qtbot.waitUntil(dialog.progress.isHidden, **PATIENCE)
        return dialog

    yield open_on
    for dialog in dialogs:
        dialog.reject()


def click(qtbot, button):
    qtbot.mouseClick(button, Qt.MouseButton.LeftButton, pos=button.rect().topLeft() + QPoint(8, 8))


def test_a_clear_file_opens_without_a_question(window, tmp_path):
    (tmp_path / "a.txt").write_text(opensignals(X + 512, ["EMG", "EMG"]))
    with open_interactively(window, tmp_path / "a.txt") as recording:
        assert recording.stream.rate_hz == 1000
        np.testing.assert_array_equal(recording.read(0, len(X)), X + 512)


def test_it_asks_for_the_rate_and_takes_roles_and_kinds(ask, qtbot):
    dialog = ask(lines(*X.T, envelope()))
    assert not dialog.ok.isEnabled()
    assert "sample rate" in dialog.problem.text()
    assert "by their look" in dialog.notes.text()
    assert "--" not in dialog.notes.text()
    qtbot.keyClicks(dialog.rate, "500")
    qtbot.keyClick(dialog.table.roles[1], Qt.Key.Key_Up)  # it closes now, so the first column opens
    qtbot.keyClick(dialog.table.roles[2], Qt.Key.Key_Up)
    qtbot.keyClick(dialog.table.kinds[0], Qt.Key.Key_Down)
    click(qtbot, dialog.ok)
    stream = dialog.recording.stream
    assert (dialog.isHidden(), stream.rate_hz) == (True, 500)
    assert [(each.role, each.kind) for each in stream.channels] == [
        ("open", "envelope"),
        ("close", "raw"),
        ("feedback", "force"),
    ]


def test_a_file_with_no_muscle_waits_for_one(ask, qtbot):
    dialog = ask(opensignals(X[:, :1] + 512, ["ECG"]))
    assert not dialog.ok.isEnabled()
    qtbot.keyClick(dialog.table.roles[0], Qt.Key.Key_Home)
    assert dialog.ok.isEnabled()


def test_a_doubtful_decimal_mark_can_be_changed(ask, qtbot):
    dialog = ask("# rate: 100\n" + "".join(f"{a:,.0f}\t{b:,.0f}\n" for a, b in X + 2048))
    assert dialog.recording.read(0, 1).max() < 3
    click(qtbot, dialog.mark)
    qtbot.waitUntil(dialog.ok.isEnabled, **PATIENCE)
    np.testing.assert_array_equal(dialog.recording.read(0, len(X)), X + 2048)


def test_a_bad_file_is_explained_and_gives_nothing(ask):
    dialog = ask("<b>no numbers</b>\n")
    assert "holds no samples" in dialog.problem.text()
    assert (dialog.recording, dialog.ok.isVisible(), dialog.cancel.text()) == (None, False, "Close")


def test_cancel_stops_the_reading(window, qtbot, tmp_path, monkeypatch):
    ended = threading.Event()

    def endless(path, decimal, progress):
        try:
            while not ended.wait(0.01):
                progress(0.5)
        finally:
            ended.set()

    monkeypatch.setattr(importing, "read_contents", endless)
    dialog = ImportDialog(window, tmp_path / "a.csv")
    dialog.show()
    qtbot.waitUntil(lambda: dialog.progress.value() == 50, **PATIENCE)
    click(qtbot, dialog.cancel)
    qtbot.waitUntil(ended.is_set, **PATIENCE)
    assert dialog.recording is None


def test_an_opened_file_plays_in_the_window(window, qtbot, tmp_path):
    def answer():
        dialog = QApplication.activeModalWidget()
        if dialog and dialog.rate.isVisible():
            qtbot.keyClicks(dialog.rate, "250")
            qtbot.keyClick(dialog.rate, Qt.Key.Key_Return)

    (tmp_path / "a.csv").write_text(lines(*X.T))
    timer = QTimer(window, interval=20, timeout=answer)
    timer.start()
    window.menus.open_file(tmp_path / "a.csv")
    timer.stop()
    qtbot.waitUntil(lambda: window.bench.stream is not None, **PATIENCE)
    assert window.bench.stream.rate_hz == 250


def test_export_writes_the_chosen_form_and_replaces_nothing_unasked(window, qtbot, tmp_path, monkeypatch):
    (tmp_path / "a.txt").write_text(opensignals(X + 512, ["EMG", "EMG"]))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *arguments: (str(tmp_path / "visit 1.2"), ""))
    with open_recording(tmp_path / "a.txt") as recording:
        dialog = ExportDialog(window, recording)
        dialog.show()
        for button in (dialog.formats[".wav"], dialog.counts, dialog.ok):
            click(qtbot, button)
        qtbot.waitUntil(lambda: "Saved as visit 1.2.wav" in dialog.outcome.text(), **PATIENCE)
        click(qtbot, dialog.counts)
        click(qtbot, dialog.ok)
        qtbot.waitUntil(lambda: "already exists" in dialog.outcome.text(), **PATIENCE)
        click(qtbot, dialog.cancel)
    np.testing.assert_array_equal(Opened(tmp_path / "visit 1.2.wav").counts, X + 512)
