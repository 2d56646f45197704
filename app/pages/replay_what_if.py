"""What if: a private set of sliders for a replay, and keeping what they come to."""

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QWidget

from myofit.app.pages.asking import ask_text
from myofit.app.pages.page import Page
from myofit.app.patients import UNASSIGNED, Patient, owner_of
from myofit.app.replay import WhatIf, profile_at
from myofit.app.transport import Transport
from myofit.devices.profile import Profile
from myofit.devices.session.reader import Session
from myofit.dsp.errors import MyofitError
from myofit.dsp.settings import GROUPS, Settings
from myofit.widgets.parts import Button, column, icon_button, label, row, scrolled
from myofit.widgets.settings_panel import MAIN_SETTINGS, SettingsPanel

_HINT = "Dashed: as recorded. Feedback comes from the simulated hand."


class ReplayWhatIf(QWidget):
    def __init__(self, page: Page, session: Session, transport: Transport) -> None:
        super().__init__()
        self._bench, self._session, self._transport = page.bench, session, transport
        page.separate_commands()
        self.reset = page.command(
            "Reset What if", self.start_again, "restore", tip="Go back to the recorded settings"
        )
        self.use = page.command("Use What if live", self._use, tip="Make these the live settings")
        self.keep = page.command("Keep What if as a profile…", self._keep, "content-save-outline")
        self.use.setIconText("Use live")
        self.keep.setIconText("Keep as profile")
        self.panel = SettingsPanel(MAIN_SETTINGS, list(GROUPS), without=["feedback"])
        self.panel.edited.connect(self.change)
        content = column(self.panel, None)
        content.setContentsMargins(0, 0, 4, 0)
        buttons = row(icon_button(self.reset), None, Button(self.use), Button(self.keep, "primary"), gap=6)
        self.setLayout(column(label(_HINT, "muted", wrap=True), scrolled(content), buttons))
        self.start_again()

    @property
    def touched(self) -> bool:
        return self.what_if.settings != self._first

    @property
    def unsaved(self) -> bool:
        return self.touched and self.what_if.settings != self._kept

    def start_again(self) -> None:
        """From the settings at the playhead."""
        self._first = self._kept = self._recorded().settings
        self._try(self._first)

    def change(self, values: dict[str, Any]) -> None:
        try:
            settings = self.what_if.settings.changed(values)
        except MyofitError as error:
            self._bench.tell(str(error), "warn")
            self.panel.show_settings(self.what_if.settings)
        else:
            if settings != self.what_if.settings:
                self._try(settings)

    def _try(self, settings: Settings) -> None:
        self.what_if = WhatIf(self._session, settings)
        self.panel.show_settings(settings)
        session = self._session
        calibration = self._recorded().calibration or profile_at(session, session.samples).calibration
        self.panel.show_threshold(session.stream, calibration)
        self.reset.setEnabled(self.touched)

    def _recorded(self) -> Profile:
        return profile_at(self._session, round(self._transport.at * self._session.rate_hz))

    def _patient(self) -> Patient:
        """Whose recording this is; for one that is nobody's, the present patient."""
        owner = owner_of(self._session.path)
        return self._bench.patient if owner in (None, UNASSIGNED) else owner or UNASSIGNED

    def _use(self) -> None:
        if (patient := self._patient()) != self._bench.patient:
            raise MyofitError(
                f"This recording is of {patient.code}, who is not the present patient. "
                "Keep the settings as a profile, then change patient."
            )
        self._bench.change_settings(self.what_if.settings.to_dict())
        self._kept = self.what_if.settings
        self._bench.tell("These are now the live settings. Undo brings the old ones back.", "good")

    def _keep(self) -> None:
        patient, profile = self._patient(), replace(self._recorded(), settings=self.what_if.settings)
        if patient == self._bench.patient and (live := self._bench.profile()).channels == profile.channels:
            profile = replace(profile, source=live.source)
        if ask_text(
            self, "Keep as a profile", "Title", "What if", lambda title: patient.save_profile(profile, title)
        ):
            self._kept = profile.settings
            self._bench.tell(f"The profile is saved for {patient.code or 'no patient'}.", "good")
            self._bench.records_changed.emit()
