"""The Sessions page's left-hand card: the patients, and the search among them."""

from contextlib import suppress

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit

from myofit.app.patients import UNASSIGNED, Entry, Patient, Visit, all_patients
from myofit.app.scores import short_date
from myofit.app.session_facts import long_date
from myofit.devices.filenames import folded
from myofit.dsp.errors import MyofitError
from myofit.widgets import theme
from myofit.widgets.listing import Listing
from myofit.widgets.parts import Card


def words_of(record: Patient | Visit | Entry) -> str:
    """What a search looks in. A record that cannot be read is still found by its name."""
    if isinstance(record, Entry):
        return folded(record.title)
    words = [record.code] if isinstance(record, Patient) else [str(record.day), long_date(record.day)]
    with suppress(MyofitError):
        words += vars(record.details).values() if isinstance(record, Patient) else [record.notes]
    return folded(" ".join(words))


class PatientList(Card):
    chosen = Signal()
    """The selection or the search has changed."""

    def __init__(self) -> None:
        super().__init__("Patients")
        self.search = QLineEdit(placeholderText="Search codes, notes and titles", clearButtonEnabled=True)
        self.search.setAccessibleName("Search")
        self.search.textChanged.connect(self._fill)
        self.list = Listing("Patients", ["Code", "Last visit"])
        self.list.empty_text = "Nothing matches the search."
        self.list.itemSelectionChanged.connect(self.chosen)
        self.body.addWidget(self.search)
        self.body.addWidget(self.list, 1)
        self._last_visits: dict[Patient, str] = {}
        self._words: dict[Patient, str] = {}
        self._present = UNASSIGNED

    @property
    def patient(self) -> Patient | None:
        return next(iter(self.list.selected()), None)

    def reload(self, present: Patient, wanted: Patient | None = None) -> None:
        """`present` is the patient being fitted."""
        self._present = present
        self._last_visits = {
            each: short_date(str(visits[-1].day)) if (visits := each.visits) else ""
            for each in (*all_patients(), UNASSIGNED)
        }
        self.forget_words()
        self._fill(wanted)

    def forget_words(self) -> None:
        self._words.clear()

    def matches(self, *words: str) -> bool:
        return all(any(term in each for each in words) for term in folded(self.search.text()).split())

    def _all_words(self, patient: Patient) -> str:
        if patient not in self._words:
            entries = [entry for visit in patient.visits for entry in visit.entries]
            words = [words_of(patient), *map(words_of, patient.visits), *map(words_of, entries)]
            self._words[patient] = " ".join(words)
        return self._words[patient]

    def _fill(self, wanted: object = None) -> None:
        wanted = wanted if isinstance(wanted, Patient) else self.patient or self._present
        self.list.blockSignals(True)
        self.list.clear()
        icons = theme.icon("account-outline", "muted"), theme.icon("account-check", "accent")
        for patient, last_visit in self._last_visits.items():
            if not self.search.text().strip() or self.matches(self._all_words(patient)):
                row = self.list.add([patient.code or "No patient", last_visit], patient)
                row.setIcon(0, icons[patient == self._present])
        if not self.list.choose(wanted) and self.list.rows:
            self.list.setCurrentItem(self.list.rows[0])
        self.list.blockSignals(False)
        self.chosen.emit()
