"""Asking for what a report needs, and saving it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QProgressBar,
    QWidget,
)

from myofit.app import preferences
from myofit.app.bench import Bench
from myofit.app.choosing_files import ask_save
from myofit.app.patients import Visit, owner_of
from myofit.app.report.contents import LIVE_SPAN_S, Contents, of_live_run, of_session
from myofit.app.report.document import write_report
from myofit.app.tasks import Task
from myofit.devices.filenames import safe_name
from myofit.devices.session.reader import Session
from myofit.dsp.errors import MyofitError
from myofit.dsp.outcomes.score import Score
from myofit.widgets.dialog import Dialog
from myofit.widgets.parts import Notice, row

_CLINICIAN, _OPEN_AFTER = "report.clinician", "report.open"


class ReportDialog(Dialog):
    """For `session`, or else for the live signal or a recording of the bench's patient.

    `scores` are those of the present sitting: with no patient chosen there is no record to take them from.
    """

    def __init__(
        self, parent: QWidget, bench: Bench, session: Path | None = None, scores: Sequence[Score] = ()
    ) -> None:
        super().__init__(parent, "Fitting report", "Save as PDF…")
        self.setMinimumWidth(520)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._bench, self._scores = bench, tuple(scores)
        self._patient = owner_of(session) if session else bench.patient
        self._task: Task | None = None
        self._visit: Visit | None = None
        self.basis, self.notes = QComboBox(), QPlainTextEdit(tabChangesFocus=True)
        self.name = QLineEdit(
            maxLength=120, placeholderText="Optional. It is printed, and stored nowhere else."
        )
        self.clinician = QLineEdit(preferences.recall(_CLINICIAN, ""), maxLength=120)
        self.open_after = QCheckBox("Open it when it is saved")
        self.open_after.setChecked(preferences.recall(_OPEN_AFTER, True))
        self.notice, self._busy = Notice(), QProgressBar(self, maximum=0)
        self._busy.hide()
        self.save = self.ok
        self.save.clicked.connect(self._save)
        form = QFormLayout()
        rows = {
            "Based on": self.basis,
            "Patient's name": self.name,
            "Clinician": self.clinician,
            "Notes of the visit": self.notes,
            "": self.open_after,
        }
        for title, field in rows.items():
            form.addRow(title, field)
        self.lay_out(form, self.notice, self._busy, row(None, self.cancel, self.ok))

        self._list_bases(session)
        self.basis.currentIndexChanged.connect(self._follow_basis)
        self._follow_basis()
        self.name.setFocus()

    def done(self, result: int) -> None:
        """Notes that were typed are kept even if no report is saved."""
        if self._task:
            self._task.cancel()
        try:
            self._keep_notes()
        except MyofitError as error:
            self._bench.tell(f"The notes were not saved. {error}", "bad")
        super().done(result)

    def _list_bases(self, session: Path | None) -> None:
        """Each item holds a session's path, or None for the live signal, and its day."""
        entries = self._patient.recordings[::-1] if self._patient else []
        if session:
            day = next(
                (each.when.date() for each in entries if each.path.resolve() == session.resolve()),
                date.today(),
            )
            self.basis.addItem(session.stem, (session, day))
            return
        if self._bench.run:
            self.basis.addItem(
                f"The present settings, with the last {LIVE_SPAN_S} s of signal", (None, date.today())
            )
        for entry in entries:
            title = f"{entry.title}, {entry.when.day} {entry.when:%b %Y %H:%M}"
            self.basis.addItem(title, (entry.path, entry.when.date()))
        if not self.basis.count():
            self.notice.say("A report needs a signal or a recording. Connect a source first.", "warn")
            self.ok.setEnabled(False)

    def _follow_basis(self) -> None:
        if not (self._patient and self._patient.code and self.basis.count()):
            return
        try:
            self._keep_notes()
            self._visit = None
            visit = self._patient.visit(self.basis.currentData()[1])
            self.notes.setPlainText(visit.notes)
            self._visit = visit
        except MyofitError as error:
            self.notice.say(str(error), "bad")

    def _keep_notes(self) -> None:
        if self._visit and self.notes.toPlainText() != self._visit.notes:
            self._visit.set_notes(self.notes.toPlainText())
            self._bench.records_changed.emit()

    def _save(self) -> None:
        session, day = self.basis.currentData()
        code = self._patient.code if self._patient else ""
        try:
            self._keep_notes()
            gather = partial(_read, session) if session else self._snapshot()
        except MyofitError as error:
            self._failed(str(error))
            return
        proposed = f"{safe_name(f'{code} fitting {day}')}.pdf"
        target = ask_save(self, "Save the report", proposed, "PDF documents (*.pdf)")
        if target is None:
            return
        self._set_busy(True)
        self._task = Task(self, lambda _: gather())
        self._task.done.connect(partial(self._write, *target))
        self._task.failed.connect(self._failed)

    def _snapshot(self) -> Callable[[], Contents]:
        bench = self._bench
        if bench.run is None:
            raise MyofitError("The signal has gone. Connect the source again, or choose a recording.")
        source = bench.run.source
        return partial(
            of_live_run,
            bench.run.history,
            bench.running_profile(),
            source.title,
            source.simulated,
            bench.patient,
            self._scores,
        )

    def _write(self, path: Path, overwrite: bool, contents: Contents) -> None:
        self._task = None
        clinician = self.clinician.text().strip()
        contents = replace(
            contents, name=self.name.text().strip(), clinician=clinician, visit_notes=self.notes.toPlainText()
        )
        try:
            notes = write_report(contents, path, overwrite).notes
        except MyofitError as error:
            self._failed(str(error))
            return
        preferences.remember(_CLINICIAN, clinician)
        preferences.remember(_OPEN_AFTER, self.open_after.isChecked())
        self._bench.tell(" ".join([f"The report is saved as {path}.", *notes]), "warn" if notes else "good")
        if self.open_after.isChecked():
            QDesktopServices.openUrl(QUrl.fromLocalFile(path))
        self.accept()

    def _failed(self, message: str) -> None:
        self._task = None
        self._set_busy(False)
        self.notice.say(message, "bad")

    def _set_busy(self, busy: bool) -> None:
        self._busy.setVisible(busy)
        for part in (self.save, self.basis):
            part.setEnabled(not busy)


def _read(path: Path) -> Contents:
    with Session(path) as session:
        return of_session(session)
