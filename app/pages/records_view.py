"""Patients by code, with their visits, recordings, profiles and gesture models."""

from pathlib import Path

from PySide6.QtCore import Qt, QUrl, Signal
from PySide6.QtGui import QDesktopServices, QShowEvent
from PySide6.QtWidgets import QComboBox

from myofit.app.bench import Bench
from myofit.app.bin import bin_entry, bin_patient
from myofit.app.choosing_files import ask_open
from myofit.app.leaving import may_replace_profile
from myofit.app.pages.asking import Form, ask_text
from myofit.app.pages.bin_dialog import BinDialog
from myofit.app.pages.page import Page
from myofit.app.pages.patient_card import PatientCard
from myofit.app.pages.patient_dialog import ask_new_patient
from myofit.app.pages.patient_list import PatientList
from myofit.app.pages.record_details import RecordDetails
from myofit.app.pages.session_commands import SessionCommands
from myofit.app.patients import UNASSIGNED, Entry, Patient, all_patients
from myofit.devices.model_file import load_model
from myofit.devices.player import Player
from myofit.devices.profile import load_profile
from myofit.devices.stored import blaming
from myofit.dsp.errors import MyofitError
from myofit.widgets.parts import Button, icon_button, menu_button, row, set_icon


class RecordsView(Page):
    replay_wanted = Signal(object)

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.patients, self.card, self.details = PatientList(), PatientCard(), RecordDetails()
        self._make_commands()
        self.patients.header.addWidget(icon_button(self.show_bin))
        self.patients.body.addLayout(row(Button(self.new_patient), Button(self.open_file)))
        self.patients.setFixedWidth(280)
        self.details.setFixedWidth(420)
        for part in (
            Button(self.fit),
            menu_button("Patient", self.rename_patient, self.show_folder, None, self.bin_patient),
        ):
            self.card.header.addWidget(part)
        more = [*self.commands.all[1:], None, self.rename, self.give, self.bin]
        self.card.body.addLayout(
            row(Button(self.open, "primary"), Button(self.commands.export), menu_button("More", *more), None)
        )
        self.card.visits.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.card.visits.addActions([self.open, self.commands.export, *filter(None, more)])
        self.setLayout(row(self.patients, self.card, self.details))

        self.patients.chosen.connect(self._show_patient)
        self.card.visits.itemSelectionChanged.connect(self._follow)
        self.card.visits.itemActivated.connect(self.open.trigger)
        self.card.failed.connect(self._fail)
        for notes in (self.card.notes, self.details.notes):
            notes.failed.connect(self._fail)
            notes.saved.connect(self.patients.forget_words)
        for signal in (bench.records_changed, bench.recording_changed):
            signal.connect(self._reload)

    def _make_commands(self) -> None:
        command = self.command
        self.new_patient = command("New patient…", self._new_patient, "account-plus-outline", "Ctrl+N")
        self.fit = command(
            "Fit this patient", self._fit, "account-check-outline", tip="Make this the present patient"
        )
        self.rename_patient = command("Change the code…", self._rename_patient, "pencil-outline")
        self.show_folder = command("Show the folder", self._show_folder, "folder-outline")
        self.bin_patient = command("Move the patient to the bin", self._bin_patient, "delete-outline")
        self.separate_commands()
        self.open = command("Replay", self._open, "play")
        self.open_file = command("Replay a file…", self._open_file, "folder-open-outline")
        self.open_file.setIconText("Open a file")
        self.commands = SessionCommands(self, lambda: self._entries()[0].path)
        self.separate_commands()
        self.rename = command("Rename…", self._rename, "pencil-outline", "F2")
        self.give = command("Move to patient…", self._give, "account-arrow-right-outline")
        self.bin = command("Move to the bin", self._bin, "delete-outline", "Del")
        self.separate_commands()
        self.show_bin = command("Open the bin…", self._show_bin, "delete-restore")
        command("Search", self.patients.search.setFocus, "magnify", "Ctrl+F")

    @property
    def patient(self) -> Patient:
        return self.patients.patient or UNASSIGNED

    def _entries(self) -> list[Entry]:
        return [each for each in self.card.visits.selected() if isinstance(each, Entry)]

    def _running(self) -> Path | None:
        """What is being recorded just now."""
        return self.bench.run.recorder.path if self.bench.run and self.bench.run.recorder else None

    def showEvent(self, event: QShowEvent) -> None:
        self._reload()

    def _reload(self) -> None:
        if self.isVisible():
            self.patients.reload(self.bench.patient)

    def _changed(self, patient: Patient | None = None) -> None:
        self.bench.records_changed.emit()
        if patient:
            self.patients.reload(self.bench.patient, patient)

    def _show_patient(self) -> None:
        self.card.show_patient(self.patients.patient, self.patients.matches, self._running())

    def _follow(self) -> None:
        entries, patient = self._entries(), self.patients.patient
        one = len(entries) == len(self.card.visits.selected()) == 1 and entries[0].path != self._running()
        usable = entries[0] if one and not entries[0].is_recording else None
        self.open.setText(f"Use this {'model' if usable.is_model else 'profile'}" if usable else "Replay")
        set_icon(self.open, "check" if usable else "play")
        enabled = {
            (self.open, self.rename): one,
            self.commands.all: one and not usable,
            (self.give, self.bin): bool(entries),
            (self.rename_patient, self.bin_patient): bool(patient and patient.code),
            (self.fit,): bool(patient and patient.code and patient != self.bench.patient),
            (self.show_folder,): bool(patient and patient.folder.is_dir()),
        }
        for actions, allowed in enabled.items():
            for action in actions:
                action.setEnabled(allowed)
        self.details.show_selection(self.patient, self.card.visits.selected(), self._running())

    def _fail(self, message: str) -> None:
        self.bench.tell(message, "bad")

    def _release(self, *paths: Path) -> None:
        """Before these files or folders are moved."""
        self.close_down()
        if (running := self._running()) and any(running.is_relative_to(path) for path in paths):
            raise MyofitError("It is being recorded just now. End the recording first.")
        source = self.bench.source
        if isinstance(source, Player) and any(map(source.recording.path.is_relative_to, paths)):
            raise MyofitError("It is being played as the source. Disconnect it first.")

    def _new_patient(self) -> None:
        if patient := ask_new_patient(self):
            self.patients.search.clear()
            self._changed(patient)
            self._fit()

    def _fit(self) -> None:
        self.bench.patient_wanted.emit(self.patient)

    def _rename_patient(self) -> None:
        patient = self.patient
        self._release(patient.folder)

        def rename(code: str) -> None:
            renamed = patient.renamed(code)
            if self.bench.patient == patient:
                self.bench.patient = renamed
            self._changed(renamed)

        ask_text(self, "Change the code", "Code", patient.code, rename)

    def _show_folder(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(self.patient.folder))

    def _bin_patient(self) -> None:
        patient = self.patient
        self._release(patient.folder)
        if patient == self.bench.patient:
            self.bench.patient_wanted.emit(UNASSIGNED)
        if patient != self.bench.patient:
            self._release()
            bin_patient(patient)
            self.bench.tell(f"{patient.code} is in the bin, and can be restored from there.", "good")
            self._changed()

    def _open(self) -> None:
        entry = self._entries()[0]
        if entry.is_recording:
            self.replay_wanted.emit(entry.path)
        elif entry.is_profile:
            self._use_profile(entry)
        else:
            self._use_model(entry)

    def _turn_to_owner(self) -> bool:
        """Whether the selected records are now the present patient's, or nobody's."""
        patient = self.patient
        if patient not in (self.bench.patient, UNASSIGNED):
            self.bench.patient_wanted.emit(patient)
        return patient in (self.bench.patient, UNASSIGNED)

    def _use_profile(self, entry: Entry) -> None:
        profile, bench = load_profile(entry.path), self.bench
        if self._turn_to_owner() and may_replace_profile(self, bench, "Use this profile"):
            with blaming(entry.path):
                bench.use_profile(profile)
            bench.tell(f"The profile “{entry.title}” is in use.", "good")

    def _use_model(self, entry: Entry) -> None:
        model = load_model(entry.path)
        if self._turn_to_owner():
            self.bench.set_model(model)
            self.bench.tell(f"The gesture model “{entry.title}” is in use.", "good")

    def _open_file(self) -> None:
        if path := ask_open(self, "Replay a recording"):
            self.replay_wanted.emit(path)

    def _rename(self) -> None:
        entry = self._entries()[0]
        self._release(entry.path)

        def rename(title: str) -> None:
            renamed = entry.renamed(title)
            self._changed()
            self.card.visits.choose(renamed)

        ask_text(self, "Rename", "Title", entry.title, rename)

    def _give(self) -> None:
        entries, others = self._entries(), [each for each in all_patients() if each != self.patient]
        if not others:
            raise MyofitError("There is no other patient. Create one with New patient first.")
        self._release(*(entry.path for entry in entries))
        box = QComboBox()
        box.addItems([each.code for each in others])
        box.setCurrentText(self.bench.patient.code)
        form = Form(self, "Move to patient", "Move", {"Patient": box})
        moved = form.ask(
            lambda: [others[box.currentIndex()].adopt(each) for each in entries if each.path.exists()]
        )
        self._changed(others[box.currentIndex()] if moved else None)

    def _bin(self) -> None:
        entries = self._entries()
        self._release(*(entry.path for entry in entries))
        try:
            for entry in entries:
                bin_entry(entry)
        finally:
            self._changed()
        self.bench.tell("Moved to the bin, from where it can be restored.", "good")

    def _show_bin(self) -> None:
        dialog = BinDialog(self)
        dialog.exec()
        dialog.deleteLater()
        self._changed()

    def unsaved_work(self) -> str:
        self.close_down()
        return "notes that could not be saved" * (self.card.notes.unsaved or self.details.notes.unsaved)

    def close_down(self) -> None:
        self.card.notes.flush()
        self.details.notes.flush()
        self.card.let_go()
