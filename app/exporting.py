"""The dialog that exports a recording as CSV, EDF+ or WAV."""

from contextlib import ExitStack
from pathlib import Path

from PySide6.QtWidgets import (
    QButtonGroup,
    QCheckBox,
    QRadioButton,
    QWidget,
)

from myofit.app import preferences
from myofit.app.choosing_files import ask_save
from myofit.app.importing import open_interactively, without_flags
from myofit.app.tasks import Task
from myofit.devices.filenames import safe_name
from myofit.devices.formats.exporting import export
from myofit.devices.recording import Recording
from myofit.widgets.dialog import Dialog
from myofit.widgets.parts import Card, Notice, ShareBar, column, label, row

_FORMATS = {
    ".csv": ("CSV", "For spreadsheets, MATLAB, Python and R. Exact, with lost samples as empty cells."),
    ".edf": ("EDF+", "For signal viewers. Keeps units, markers and labelled movements, in 16 bits."),
    ".bdf": ("BDF+", "The same in 24 bits, for finer converters."),
    ".wav": ("WAV", "For sound editors and Spike Recorder. Holds no names, units or markers."),
}
_INDENT = 23


def export_interactively(parent: QWidget, source: Path | Recording) -> None:
    """An open recording stays open."""
    with ExitStack() as opened:
        recording = open_interactively(parent, source) if isinstance(source, Path) else source
        if recording is None:
            return
        if recording is not source:
            opened.enter_context(recording)
        dialog = ExportDialog(parent, recording)
        dialog.exec()
        dialog.deleteLater()


class ExportDialog(Dialog):
    def __init__(self, parent: QWidget, recording: Recording) -> None:
        super().__init__(parent, "Export", "Export…")
        self._recording = recording
        self._task: Task | None = None
        self._target = Path()
        self.formats = {suffix: QRadioButton(name) for suffix, (name, _) in _FORMATS.items()}
        self.counts = QCheckBox("Keep the converter's counts, without scaling to units")
        self.counts.setEnabled(any((each.scale, each.offset) != (1, 0) for each in recording.channels))
        self.labels = QCheckBox("Add columns for the labelled movements")
        self.labels.setChecked(bool(recording.labels))
        self._choices = Card("Format")
        group = QButtonGroup(self)
        for suffix, button in self.formats.items():
            group.addButton(button)
            about = label(_FORMATS[suffix][1], "muted")
            about.setIndent(_INDENT)
            self._choices.body.addLayout(column(button, about, gap=0))
        self._options = Card("Values", self.counts, self.labels)
        self.progress, self.outcome = ShareBar(), Notice()
        self.progress.hide()
        parts = (label(recording.path.name, "title", wrap=True), self._choices, self._options, self.progress)
        layout = self.lay_out(*parts, self.outcome, None, row(None, self.cancel, self.ok))
        layout.setSizeConstraint(layout.SizeConstraint.SetMinimumSize)
        group.buttonToggled.connect(self._follow_format)
        self.formats.get(preferences.recall("export.format", ""), self.formats[".csv"]).setChecked(True)
        self.ok.clicked.connect(self._export)

    def done(self, result: int) -> None:
        if self._task:
            self._task.cancel(wait=True)  # the recording may be closed next
            self._task = None
        super().done(result)

    def _follow_format(self) -> None:
        self.labels.setEnabled(bool(self._recording.labels) and self.formats[".csv"].isChecked())

    def _export(self) -> None:
        suffix = next(suffix for suffix, button in self.formats.items() if button.isChecked())
        name = safe_name(self._recording.path.stem) + suffix
        target = ask_save(self, "Export", name, f"{_FORMATS[suffix][0]} files (*{suffix})")
        if target is None:
            return
        self._target = target.path
        preferences.remember("export.format", suffix)
        recording, counts, labels = self._recording, self.counts.isChecked(), self.labels.isChecked()
        self._task = Task(
            self, lambda progress: export(recording, target.path, counts, labels, target.overwrite, progress)
        )
        self._task.progressed.connect(self.progress.show_share)
        self._task.done.connect(self._succeed)
        self._task.failed.connect(self._fail)
        self.outcome.say("")
        self._set_busy(True)

    def _succeed(self, notes: list[str]) -> None:
        self._set_busy(False)
        self.outcome.say("\n".join([f"Saved as {self._target.name}.", *notes]), "good")

    def _fail(self, message: str) -> None:
        self._set_busy(False)
        self.outcome.say(without_flags(message), "bad")

    def _set_busy(self, busy: bool) -> None:
        self._task = self._task if busy else None
        self.progress.setVisible(busy)
        self.cancel.setText("Cancel" if busy else "Close")
        for part in (self._choices, self._options, self.ok):
            part.setEnabled(not busy)
