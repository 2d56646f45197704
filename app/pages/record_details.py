"""The Sessions page's right-hand card: what the selected visit, recording or profiles hold."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QPlainTextEdit, QSizePolicy

from myofit.app.patients import Entry, Patient, Visit
from myofit.app.profile_changes import changes, describe
from myofit.app.scores import stored_scores
from myofit.app.session_facts import facts, long_date
from myofit.devices.model_file import load_model
from myofit.devices.profile import load_profile
from myofit.devices.session.reader import Session
from myofit.devices.stored import blaming
from myofit.dsp.errors import MyofitError
from myofit.dsp.gestures.classifiers import CLASSIFIERS
from myofit.dsp.gestures.examples import gesture_title
from myofit.dsp.outcomes.catalogue import measures_of, title_of
from myofit.dsp.settings import SPECS
from myofit.widgets.listing import Listing
from myofit.widgets.parts import Card, Notice, label
from myofit.widgets.settings_panel import MAIN_SETTINGS

_SAVE_AFTER_MS = 500


class Notes(QPlainTextEdit):
    """Saves itself soon after typing, and before it shows other notes."""

    failed = Signal(str)
    saved = Signal()

    def __init__(self, placeholder: str) -> None:
        super().__init__(placeholderText=placeholder, tabChangesFocus=True)
        self.setAccessibleName(placeholder)
        self._save: Callable[[str], None] | None = None
        self._stored = ""
        self._timer = QTimer(self, interval=_SAVE_AFTER_MS, singleShot=True)
        self._timer.timeout.connect(self.flush)
        self.textChanged.connect(self._timer.start)

    @property
    def unsaved(self) -> bool:
        return self._save is not None and self.toPlainText() != self._stored

    def show_notes(self, text: str, save: Callable[[str], None] | None) -> None:
        """Flush first, or what was typed is dropped."""
        if text != self.toPlainText():
            self.setPlainText(text)
        self._save, self._stored = save, self.toPlainText()
        self.setEnabled(save is not None)

    def flush(self) -> None:
        if self._save and self.unsaved:
            try:
                self._save(self.toPlainText())
            except MyofitError as error:
                self.failed.emit(str(error))
            else:
                self._stored = self.toPlainText()
                self.saved.emit()


class RecordDetails(Card):
    def __init__(self) -> None:
        super().__init__("Details")
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.header.setStretch(0, 1000)
        self.subtitle, self.notice = label(look="muted", wrap=True), Notice()
        self.notes, self.table = Notes("Notes on this visit"), Listing("Details", [""])
        self.table.setSelectionMode(Listing.SelectionMode.NoSelection)
        for part in (self.subtitle, self.notice):
            self.body.addWidget(part)
        self.body.addWidget(self.notes, 1)
        self.body.addWidget(self.table, 2)

    def show_selection(
        self, patient: Patient, selected: Sequence[Visit | Entry], running: Path | None
    ) -> None:
        self.notes.flush()
        self.notice.say("")
        self._show(
            "Details", "", [], (), "Select a visit, a recording or a profile, or two profiles to compare."
        )
        profiles = sorted(each for each in selected if isinstance(each, Entry) and each.is_profile)
        visit = selected[0] if len(selected) == 1 and isinstance(selected[0], Visit) else None
        self.notes.setVisible(visit is not None)
        try:
            if visit:
                self._show_visit(patient, visit)
            elif len(profiles) == len(selected) == 2:
                self._show_changes(*profiles)
            elif len(selected) == 1 and isinstance(entry := selected[0], Entry):
                if entry.path == running:
                    self._show(
                        entry.title, _when(entry), [], (), "Being recorded. End the recording to open it."
                    )
                elif entry.is_profile:
                    self._show_profile(patient, entry)
                elif entry.is_model:
                    self._show_model(entry)
                else:
                    self._show_recording(entry)
        except MyofitError as error:
            self.notes.show_notes("", None)
            self.notice.say(str(error), "bad")
            self.table.empty_text = ""

    def _show(
        self, title: str, subtitle: str, headers: list[str], rows: Iterable[Sequence[str]], empty: str = ""
    ) -> None:
        self.title.setText(title)
        self.subtitle.setText(subtitle)
        self.subtitle.setVisible(bool(subtitle))
        self.table.show()
        self.table.empty_text = empty
        self.table.share_columns(headers)
        self.table.show_rows(rows)
        self.table.setHeaderHidden(not any(headers) or not self.table.rows)

    def _show_visit(self, patient: Patient, visit: Visit) -> None:
        self.notes.show_notes(visit.notes, visit.set_notes)
        rows = [
            (title_of(score), f"{measure.label}: {measure.show(score.value(measure))}")
            for score in stored_scores(patient, visit.day)
            if score.day == str(visit.day)
            for measure in measures_of(score)[:1]
        ]
        held = {"recording": len(visit.recordings), "profile": len(visit.profiles), "score": len(rows)}
        held |= {"gesture model": len(visit.models)} if visit.models else {}
        summary = ", ".join(f"{count or 'no'} {name}{'s' * (count != 1)}" for name, count in held.items())
        self._show(f"Visit of {long_date(visit.day)}", f"{summary.capitalize()}.", ["Test", "Result"], rows)
        self.table.setVisible(bool(rows))

    def _show_recording(self, entry: Entry) -> None:
        with Session(entry.path) as session, blaming(entry.path):
            self._show(entry.title, _when(entry), ["", ""], facts(session).items())
            self.notice.say(" ".join(session.notes), "warn")

    def _show_model(self, entry: Entry) -> None:
        model = load_model(entry.path)
        rows = [("Model", CLASSIFIERS[model.classifier].title), ("Electrodes", str(len(model.channels)))]
        rows += [
            ("" if index else "Gestures", gesture_title(name)) for index, name in enumerate(model.gestures)
        ]
        self._show(entry.title, _when(entry), ["", ""], rows)

    def _show_profile(self, patient: Patient, entry: Entry) -> None:
        profile, earlier = load_profile(entry.path), patient.profiles
        earlier = earlier[: earlier.index(entry)] if entry in earlier else []
        if earlier:
            self._show_changes(earlier[-1], entry)
            return
        settings = {
            SPECS[name].label: SPECS[name].show(getattr(profile.settings, name)) for name in MAIN_SETTINGS
        }
        self._show(entry.title, _when(entry), ["", ""], (settings | describe(profile)).items())

    def _show_changes(self, before: Entry, after: Entry) -> None:
        rows = changes(load_profile(before.path), load_profile(after.path))
        subtitle = f"{_when(after)}. What has changed since “{before.title}” of {_when(before)}:"
        self._show(after.title, subtitle, ["", "Before", "After"], rows, "Nothing has changed.")


def _when(entry: Entry) -> str:
    return f"{long_date(entry.when)}, {entry.when:%H:%M}"
