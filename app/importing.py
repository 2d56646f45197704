"""Opening a file in the window: progress while it is read, then a preview wherever there is doubt."""

import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QDialog, QDoubleSpinBox, QPushButton, QWidget

from myofit.app.tasks import Progress, Task
from myofit.devices.formats.contents import Contents, Decimal
from myofit.devices.formats.guessing import Guess, guess_channels
from myofit.devices.formats.imported import Choices, ImportedRecording
from myofit.devices.formats.limits import is_rate
from myofit.devices.formats.opening import open_recording, read_contents
from myofit.devices.recording import Recording
from myofit.devices.session.reader import is_session
from myofit.dsp.arrays import Floats
from myofit.dsp.errors import MyofitError
from myofit.dsp.stream import MAX_RATE_HZ
from myofit.widgets.dialog import Dialog
from myofit.widgets.import_table import ImportTable
from myofit.widgets.parts import Notice, ShareBar, label, row

_SKETCH_S = 30
_USUAL_RATE_HZ = 1000
_SKETCH_VALUES = 4_000_000
_SITES = 2
_ASKING_SIZE = (940, 600)
_FLAG_ADVICE = re.compile(r"(?<=[.;]) (?:[^.;]* )?--\w.*")


class _Found(NamedTuple):
    contents: Contents
    guesses: list[Guess]
    sketches: list[Floats]


def open_interactively(parent: QWidget, path: Path) -> Recording | None:
    """None if the user cancels or the file cannot be read, which they have then been told."""
    if is_session(path):
        with suppress(MyofitError):  # the dialog says what is wrong with it
            return open_recording(path)
    dialog = ImportDialog(parent, path)
    dialog.exec()
    dialog.deleteLater()
    return dialog.recording


def without_flags(message: str) -> str:
    """A message without its advice for the command line, as the window has controls for that."""
    return re.sub(r";$", ".", _FLAG_ADVICE.sub("", message))


class ImportDialog(Dialog):
    """Closes by itself if the file leaves nothing to ask or to tell."""

    def __init__(self, parent: QWidget, path: Path) -> None:
        super().__init__(parent, "Open a recording", "Open")
        self.recording: Recording | None = None
        self._path = path
        self._found: _Found | None = None
        self._task: Task | None = None
        self._other_mark: Decimal | None = None
        self.summary, self.progress = label("Reading…", "muted"), ShareBar()
        self.table, self.notes, self.problem = ImportTable(), Notice(), Notice()
        self.rate = QDoubleSpinBox(maximum=MAX_RATE_HZ, decimals=3, suffix=" Hz")
        self.rate.setAccessibleName("Sample rate")
        self.rate.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
        self.rate.setSpecialValueText("Not stated")
        self.mark = QPushButton()
        self._asking = (self.table, label("Sample rate"), self.rate, self.ok)
        buttons = row(self._asking[1], self.rate, self.mark, None, self.cancel, self.ok)
        title = label(path.name, "title", wrap=True)
        layout = self.lay_out(
            title, self.summary, self.progress, self.table, self.notes, self.problem, buttons
        )
        layout.setStretchFactor(self.table, 1)
        for part in (*self._asking, self.mark):
            part.hide()
        self.table.changed.connect(self._try)
        self.rate.valueChanged.connect(self._try)
        self.mark.clicked.connect(self._change_mark)
        self.ok.clicked.connect(self.accept)
        QTimer.singleShot(0, self, self._start)

    def done(self, result: int) -> None:
        if result != QDialog.DialogCode.Accepted:
            self._let_go()
        super().done(result)

    def _let_go(self) -> None:
        if self._task:
            self._task.cancel()
        if self._found:
            self._found.contents.close()
        self.recording = self._found = self._task = None

    def _start(self) -> None:
        if not is_session(self._path):
            return self._read(None)
        try:
            self.recording = open_recording(self._path)
        except MyofitError as error:
            return self._fail(str(error))
        self.accept()

    def _change_mark(self) -> None:
        self._read(self._other_mark)

    def _read(self, decimal: Decimal | None) -> None:
        self._let_go()
        self._enable(False)
        self.progress.show()
        path = self._path
        self._task = Task(
            self, lambda progress: _find(path, decimal, progress), lambda found: found.contents.close()
        )
        self._task.progressed.connect(self.progress.show_share)
        self._task.done.connect(self._show)
        self._task.failed.connect(self._fail)

    def _enable(self, enabled: bool) -> None:
        for part in (*self._asking, self.mark):
            part.setEnabled(enabled)

    def _fail(self, message: str) -> None:
        self._task = None
        self.progress.hide()
        self.summary.setText("This file cannot be opened.")
        self.problem.say(without_flags(message), "bad")
        self.cancel.setText("Close")
        self.grow_to_fit()

    def _show(self, found: _Found) -> None:
        self._task, self._found = None, found
        self.progress.hide()
        self._enable(True)
        channels = [guess.channel for guess in found.guesses]
        self.table.fill(channels, [each.number for each in found.contents.columns], found.sketches)
        self._try()
        recording, muscles = self.recording, sum(channel.is_emg for channel in channels)
        if recording and not recording.notes and muscles <= _SITES and self.table.isHidden():
            return self.accept()
        if doubt := re.search(r"--decimal (\w+)", " ".join(found.contents.notes)):
            self._other_mark = cast(Decimal, doubt[1])
        elif self._other_mark:
            self._other_mark = "comma" if self._other_mark == "point" else "point"
        self.mark.setText(f"Read with a decimal {self._other_mark}")
        self.mark.setVisible(self._other_mark is not None)
        self._open_out()

    def _open_out(self) -> None:
        middle = self.geometry().center()
        for part in self._asking:
            part.show()
        self.resize(*_ASKING_SIZE)
        self.setGeometry(self.rect().translated(middle - self.rect().center()))
        if self.recording:
            self.ok.setFocus()
        else:
            self.rate.setFocus()
            self.rate.selectAll()

    def _try(self) -> None:
        """Makes the recording that the controls describe, which is cheap, or says what stands in the way."""
        if self._found is None:
            return
        contents, guesses, _ = self._found
        chosen = [
            Guess(channel, guess.by_look and channel.is_emg)
            for guess, channel in zip(guesses, self.table.channels, strict=True)
        ]
        self.recording, problem, notes = None, "", contents.notes
        try:
            recording = ImportedRecording(contents, chosen, Choices(self.rate.value() or None))
        except MyofitError as error:
            problem = without_flags(str(error))
        else:
            notes = recording.notes
            self._describe(recording)
            if recording.rate_hz is None:
                problem = "The file does not state its sample rate. Type it in below."
            elif not recording.stream.emg:
                problem, notes = "Choose the column that closes the hand.", contents.notes
            else:
                self.recording = recording
        self.notes.say("\n".join(map(without_flags, notes)))
        self.problem.say(problem, "warn")
        self.ok.setEnabled(self.recording is not None)

    def _describe(self, recording: ImportedRecording) -> None:
        seconds = recording.samples / recording.rate_hz if recording.rate_hz else None
        length = (
            "" if seconds is None else f", {seconds:.1f} s" if seconds < 120 else f", {seconds / 60:.1f} min"
        )
        self.summary.setText(f"{recording.stored_samples:,} samples{length}")
        if recording.rate_hz and not self.rate.value() and not self.rate.hasFocus():
            self.rate.setSpecialValueText(f"{recording.rate_hz:.7g} Hz")


def _find(path: Path, decimal: Decimal | None, progress: Progress) -> _Found:
    contents = read_contents(path, decimal, progress)
    try:
        most = _SKETCH_VALUES // len(contents.columns)
        sketches: dict[int, Floats] = {}
        for clock, wanted in contents.by_clock().items():
            rate_hz = clock.rate_hz if clock.rate_hz and is_rate(clock.rate_hz) else _USUAL_RATE_HZ
            rows = int(min(clock.rows, most, _SKETCH_S * rate_hz))
            block = contents.read(wanted, 0, rows) if rows else np.zeros((0, len(wanted)))
            sketches |= dict(zip(wanted, block.T, strict=True))
        return _Found(contents, guess_channels(contents), [sketches[index] for index in sorted(sketches)])
    except BaseException:
        contents.close()
        raise
