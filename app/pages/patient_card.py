"""The Sessions page's middle card: one patient's details and visits."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QWidget

from myofit.app.pages.patient_dialog import optional_choice
from myofit.app.pages.patient_list import words_of
from myofit.app.pages.record_details import Notes
from myofit.app.patients import LEVELS, SIDES, Details, Entry, Patient
from myofit.app.session_facts import duration, long_date
from myofit.app.tasks import Progress, Task
from myofit.devices.session.reader import Session
from myofit.dsp.errors import MyofitError
from myofit.widgets import theme
from myofit.widgets.listing import Listing
from myofit.widgets.parts import Card, column, guard_wheel, label, row, set_look

_LENGTH = 2


class PatientCard(Card):
    failed = Signal(str)

    def __init__(self) -> None:
        super().__init__("Patient")
        set_look(self.title, "title")
        self._patient: Patient | None = None
        self._measuring: Task | None = None
        self.side, self.level = optional_choice("Side", SIDES), optional_choice("Level", LEVELS)
        for box in (self.side, self.level):
            guard_wheel(box)
            box.activated.connect(self._save_details)
        self.notes = Notes("Notes on this patient")
        self.notes.setFixedHeight(58)
        self._details = QWidget()
        choices = row(label("Side", "muted"), self.side, label("Level", "muted"), self.level, None)
        self._details.setLayout(column(choices, self.notes))
        self.visits = Listing("Visits", ["Visits", "Time", ""])
        self.visits.setSelectionMode(Listing.SelectionMode.ExtendedSelection)
        self.visits.setItemsExpandable(False)
        self.visits.setIndentation(12)
        self.body.addWidget(self._details)
        self.body.addWidget(self.visits, 1)

    def show_patient(
        self, patient: Patient | None, matches: Callable[..., bool], running: Path | None
    ) -> None:
        """With those of the visits and files that match. `running` is being recorded. The selection stays."""
        self.notes.flush()
        self.let_go()
        selected = self.visits.selected() if patient == self._patient else []
        self._patient = patient
        self.title.setText((patient.code or "No patient") if patient else "")
        self._details.setVisible(bool(patient and patient.code))
        self.visits.blockSignals(True)
        self.visits.clear()
        self.visits.empty_text = ""
        if patient:
            self._show_details(patient)
            self._list_visits(patient, matches, running)
        for each in self.visits.rows:
            each.setSelected(each.value in selected)
        if self.visits.rows and not self.visits.selected():
            self.visits.setCurrentItem(self.visits.rows[0])
        self.visits.blockSignals(False)
        self.visits.itemSelectionChanged.emit()

    def let_go(self) -> None:
        """Close the files that are being read, so that they can be moved."""
        if self._measuring:
            self._measuring.cancel(wait=True)

    def _show_details(self, patient: Patient) -> None:
        try:
            details = patient.details
            self.notes.show_notes(details.notes, lambda notes: patient.update(notes=notes))
        except MyofitError as error:
            details = Details()
            self.notes.show_notes("", None)
            self.failed.emit(str(error))
        for box, value in ((self.side, details.side), (self.level, details.level)):
            if box.findData(value) < 0:
                box.addItem(value, value)
            box.setCurrentIndex(box.findData(value))

    def _save_details(self) -> None:
        try:
            if self._patient:
                self._patient.update(side=self.side.currentData(), level=self.level.currentData())
        except MyofitError as error:
            self.failed.emit(str(error))

    def _list_visits(self, patient: Patient, matches: Callable[..., bool], running: Path | None) -> None:
        self.visits.empty_text = (
            "No visits yet. Recordings, profiles and scores appear here once they are saved."
            if patient.code
            else "What is recorded or saved while no patient is chosen appears here. Start with New patient."
        )
        bold = self.font()
        bold.setBold(True)
        for visit in reversed(patient.visits):
            words = words_of(patient), words_of(visit)
            entries = [each for each in visit.entries if matches(*words, words_of(each))]
            if entries or matches(*words):
                day = self.visits.add([long_date(visit.day)], visit)
                day.setFont(0, bold)
                for entry in sorted(entries, reverse=True):
                    kind, icon = _kind(entry)
                    self.visits.add([entry.title, f"{entry.when:%H:%M}", kind], entry, day).setIcon(0, icon)
        self.visits.expandAll()
        paths = [
            each.value.path
            for each in self.visits.rows
            if isinstance(each.value, Entry) and each.value.is_recording
        ]
        self._measuring = Task(self, lambda progress: _lengths(paths, running, progress))
        self._measuring.done.connect(self._show_lengths)

    def _show_lengths(self, lengths: dict[Path, str]) -> None:
        for each in self.visits.rows:
            if isinstance(each.value, Entry) and each.value.path in lengths:
                each.setText(_LENGTH, lengths[each.value.path])


def _kind(entry: Entry) -> tuple[str, QIcon]:
    """A recording has its length in place of a word."""
    if entry.is_profile:
        return "Profile", theme.icon("tune-vertical-variant", "feedback")
    if entry.is_model:
        return "Gesture model", theme.icon("hand-back-right-outline", "good")
    return "", theme.icon("pulse", "accent")


def _lengths(paths: list[Path], running: Path | None, progress: Progress) -> dict[Path, str]:
    """The running one is left unopened: reading its events takes more memory the longer it has run."""
    lengths = {path: "Being recorded" for path in paths if path == running}
    for path in (each for each in paths if each != running):
        progress(len(lengths) / len(paths))
        try:
            with Session(path) as session:
                lengths[path] = duration(session)
        except MyofitError:
            lengths[path] = "Cannot be read"
    return lengths
