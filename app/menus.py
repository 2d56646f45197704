"""The menu bar, and the actions that belong to no page."""

from functools import partial
from importlib.metadata import version
from pathlib import Path

from PySide6.QtCore import QObject, QUrl
from PySide6.QtGui import QAction, QActionGroup, QDesktopServices, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QMessageBox

from myofit.app import preferences
from myofit.app.bench import Bench
from myofit.app.choosing_files import ask_open, ask_save
from myofit.app.folders import data_folder
from myofit.app.importing import open_interactively
from myofit.app.leaving import may_leave, may_replace_profile
from myofit.app.page_stack import PageStack
from myofit.app.pages.page import telling_refusals
from myofit.app.patients import UNASSIGNED, Patient, all_patients
from myofit.app.top_bar import TopBar
from myofit.devices.atomic import writing
from myofit.devices.profile import load_profile, save_profile
from myofit.devices.session.reader import is_session
from myofit.devices.source import SourceSpec
from myofit.widgets import theme
from myofit.widgets.parts import action
from myofit.widgets.pictures import main_plot, picture

_PROFILES, _PICTURES = "Profiles (*.json)", "PNG pictures (*.png);;SVG drawings (*.svg)"
_THEMES = {"system": "As the system", "light": "Light", "dark": "Dark"}
_ABOUT = (
    "<h3>Myofit {version}</h3><p>For fitting myoelectric prostheses. Free software under the MIT licence.</p>"
    "<p>Myofit is a fitting and research aid, not a certified medical device.</p>"
)


class Menus(QObject):
    def __init__(self, window: QMainWindow, bench: Bench) -> None:
        super().__init__(window)
        self._window, self._bench = window, bench
        self.open = action(window, "Open a recording…", self.open_file, "folder-open-outline", "Ctrl+O")
        self.patients = QMenu("&Patient", window)
        self.patients.aboutToShow.connect(self._list_patients)
        bench.patient_wanted.connect(self.choose_patient)

    def fill(self, top_bar: TopBar, pages: PageStack) -> None:
        self._pages, bench, do = pages, self._bench, partial(action, self._window)
        self._add(
            "&File",
            self.open,
            None,
            do("Save profile", bench.save_profile, shortcut="Ctrl+S"),
            do("Save profile to a file…", self._export_profile),
            do("Load a profile from a file…", self._import_profile),
            None,
            do("Report…", self._report),
            do("Save the plot as a picture…", self._save_plot),
            do("Show the data folder", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(data_folder()))),
            None,
            do("Quit", self._window.close, shortcut="Ctrl+Q"),
        )
        self._undo, self._redo = do("Undo", bench.undo, shortcut="Ctrl+Z"), do("Redo", bench.redo)
        self._redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        swap = do("Switch between settings A and B", self._swap_sides, shortcut="F6")
        self._add("&Edit", self._undo, self._redo, swap)
        bench.settings_changed.connect(self._follow_undo)
        self._follow_undo()
        self._window.menuBar().addMenu(self.patients)
        self._add(
            "&Signal",
            do("Use the simulated patient", partial(bench.connect_to, SourceSpec())),
            do("Start the source again", bench.reconnect, shortcut="F5"),
            do("Disconnect", bench.disconnect_source),
            None,
            *(top_bar.record, top_bar.with_past, top_bar.mark, top_bar.named_mark),
        )
        self._add("H&and", top_bar.stop, top_bar.arm, top_bar.release)
        self._page_menu = self._add("Pa&ge")
        self._page_menu.aboutToShow.connect(self._list_page_actions)
        patient_view = do("Patient view", self._show_patient_view, shortcut="F11")
        self._add("&View", *pages.switches.values(), None, patient_view, None, *self._theme_switches())
        self._add("&Help", do("About Myofit", self._about))

    def _add(self, title: str, *entries: QAction | None) -> QMenu:
        menu = self._window.menuBar().addMenu(title)
        for entry in entries:
            if entry:
                menu.addAction(entry)
            else:
                menu.addSeparator()
        return menu

    def _theme_switches(self) -> list[QAction]:
        group, chosen = QActionGroup(self), preferences.recall("theme", "system")
        for choice, title in _THEMES.items():
            switch = group.addAction(action(self._window, title, partial(self._choose_theme, choice)))
            switch.setCheckable(True)
            switch.setChecked(choice == chosen)
        return group.actions()

    def _choose_theme(self, choice: str) -> None:
        preferences.remember("theme", choice)
        theme.apply(choice)

    def _follow_undo(self) -> None:
        self._undo.setEnabled(self._bench.tuning.can_undo)
        self._redo.setEnabled(self._bench.tuning.can_redo)

    def _swap_sides(self) -> None:
        self._bench.choose_side("B" if self._bench.tuning.side == "A" else "A")

    def _list_page_actions(self) -> None:
        self._page_menu.clear()
        self._page_menu.addActions(self._pages.shown.actions())
        if self._page_menu.isEmpty():
            self._page_menu.addAction("This page needs a signal").setEnabled(False)

    def _list_patients(self) -> None:
        self.patients.clear()
        self.patients.addAction("New patient…", self._new_patient)
        self.patients.addSeparator()
        for patient in (*all_patients(), UNASSIGNED):
            entry = self.patients.addAction(
                patient.code or "No patient", partial(self.choose_patient, patient)
            )
            entry.setCheckable(True)
            entry.setChecked(patient == self._bench.patient)

    def choose_patient(self, patient: Patient) -> None:
        if patient != self._bench.patient and may_leave(
            self._window, self._bench, self._pages, "Change patient"
        ):
            self._bench.set_patient(patient)

    def _new_patient(self) -> None:
        from myofit.app.pages.patient_dialog import ask_new_patient

        if patient := ask_new_patient(self._window):
            self._bench.records_changed.emit()
            self.choose_patient(patient)

    def open_file(self, path: Path | None = None) -> None:
        """A session opens in the replay view, a profile is loaded, and anything else plays as the source."""
        path = path or ask_open(self._window, "Open a recording")
        if path is None:
            return
        if path.suffix.lower() == ".json":
            self._import_profile(path)
        elif is_session(path):
            self._bench.review_wanted.emit(path)
        elif recording := open_interactively(self._window, path):
            self._bench.connect_to(recording)
            self._pages.go("Tune")

    def _import_profile(self, path: Path | None = None) -> None:
        if path := path or ask_open(self._window, "Load a profile", _PROFILES):
            with telling_refusals(self._bench):
                profile = load_profile(path)
                if may_replace_profile(self._window, self._bench, "Load the profile"):
                    self._bench.use_profile(profile)

    def _export_profile(self) -> None:
        name = f"{self._bench.patient.code or 'profile'}.json"
        if target := ask_save(self._window, "Save the profile", name, _PROFILES):
            with telling_refusals(self._bench):
                save_profile(self._bench.profile(), *target)

    def _save_plot(self) -> None:
        plot = main_plot(self._pages.shown)
        if plot is None:
            self._bench.tell("There is no plot on this page. Go to one that has the plot you want.", "warn")
            return
        as_png, as_svg = picture(plot, svg=False), picture(plot, svg=True)  # as it is before the dialog
        if target := ask_save(self._window, "Save the plot", "plot.png", _PICTURES):
            with telling_refusals(self._bench), writing(*target) as scratch:
                scratch.write_bytes(as_svg if target.path.suffix.lower() == ".svg" else as_png)

    def _report(self) -> None:
        from myofit.app.report.dialog import ReportDialog

        ReportDialog(self._window, self._bench).open()

    def _show_patient_view(self) -> None:
        from myofit.app.patient_view import show_patient_view

        show_patient_view(self._window, self._bench)

    def _about(self) -> None:
        QMessageBox.about(self._window, "About Myofit", _ABOUT.format(version=version("myofit")))
