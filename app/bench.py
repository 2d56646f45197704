"""The state of a fitting, which every page shows and changes."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from myofit.app import preferences
from myofit.app.live_bench import LiveBench
from myofit.app.patients import Entry, Patient
from myofit.app.session_facts import long_date
from myofit.app.setups import on_another_device
from myofit.devices.profile import Profile, load_profile
from myofit.devices.recording import Recording
from myofit.dsp.calibration import Calibration
from myofit.dsp.errors import MyofitError
from myofit.dsp.gestures.model import Model
from myofit.dsp.settings import Settings


class _Work(NamedTuple):
    settings: Settings
    calibrations: set[Calibration]
    model: Model | None


class Bench(LiveBench):
    """Lives on the window's thread. What the user can put right is told, not raised."""

    settings_changed = Signal()
    model_changed = Signal()
    patient_changed = Signal()
    page_wanted = Signal(str)
    patient_wanted = Signal(object)
    """The window asks about unsaved work, and then changes to this patient."""
    review_wanted = Signal(object)
    """The path of a file to show in the replay view."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.prompt: tuple[str, str] = ("", "")
        """What the patient is asked to do just now, and the gesture to picture, for the patient view."""
        self._saved = self._worth_saving()

    # Settings, calibration and the gesture model

    def change_settings(self, values: Mapping[str, Any]) -> None:
        before = self.settings
        try:
            self.tuning.change(before.changed(values))
        except MyofitError as error:
            self.tell(str(error), "warn")
        self._retune(before)

    def undo(self) -> None:
        before = self.settings
        self.tuning.undo()
        self._retune(before)

    def redo(self) -> None:
        before = self.settings
        self.tuning.redo()
        self._retune(before)

    def choose_side(self, side: str) -> None:
        """Switch between settings A and B."""
        before = self.settings
        self.tuning.choose(side)
        self._retune(before)

    def _retune(self, before: Settings) -> None:
        changes = before.differences(self.settings)
        if changes and self.run:
            self.run.send("settings", changes)
        if "mains" in changes:
            preferences.remember("mains", changes["mains"])
        self.settings_changed.emit()

    def set_calibration(self, calibration: Calibration) -> None:
        """For the present stream."""
        if self.run:
            self.disarm("The calibration has changed. Arm it again.")
            self.run.send("calibration", calibration.to_dict())
            self._adopt(calibration)

    def set_model(self, model: Model | None) -> None:
        """Raises MyofitError if the model is not for the present stream."""
        if self.run:
            if model:
                model.check(self.run.engine.stream)
            self.disarm("The gesture model has changed. Arm it again.")
            self.run.send("model", model.to_dict() if model else {})
        self.model = model
        self.model_changed.emit()

    # Profiles and the patient

    def profile(self) -> Profile:
        """What to carry on from next time."""
        return self._setups.to_save(self.running_profile())

    def _worth_saving(self) -> _Work:
        return _Work(self.settings, self._setups.calibrations, self.model)

    @property
    def unsaved(self) -> bool:
        return self._worth_saving() != self._saved

    def save_profile(self, title: str = "") -> bool:
        """Another device that was calibrated since the last time gets a profile of its own."""
        profile, earlier = self.profile(), datetime.now() - timedelta(seconds=1)
        try:
            for other in self._setups.beside(profile):
                if other.calibration not in self._saved.calibrations:
                    self.patient.save_profile(other, f"{title or 'Profile'}, other device", earlier)
            self.patient.save_profile(profile, title)
        except MyofitError as error:
            self.tell(str(error), "bad")
            return False
        self._saved = self._worth_saving()
        self.tell(
            f"The profile is saved for {self.patient.code or 'no patient'}. It is on the Sessions page.",
            "good",
        )
        self.records_changed.emit()
        return True

    def use_profile(self, profile: Profile, connect: bool = True, note: str = "") -> None:
        """Take over a profile, and with `connect` open its source. Raises MyofitError for a bad model."""
        self.model = Model.from_dict(profile.model) if profile.model else None
        self.change_settings(profile.settings.to_dict())
        if profile.channels:
            self._setups.keep(profile)
        if connect and profile.source:
            self.connect_to(profile.source)
        if note:
            self.tell(note)
        if self._rig and self.stream:
            as_it_is = self.stream, self.calibration
            self._start(self._rig, *(self._setups.dress(self.stream, self.spec) if self.spec else as_it_is))
        self._saved = self._worth_saving()
        self.model_changed.emit()

    def set_patient(self, patient: Patient) -> None:
        """Clear everything of the last patient, and carry on from this one's latest profile."""
        self.stop_recording()
        if isinstance(self.connecting, Recording):
            self.cancel_connecting()
        if self._rig and not self.spec:
            self._close_rig()
            self.source_changed.emit()
        self.patient, self.prompt = patient, ("", "")
        self._forget()
        self._saved = self._worth_saving()
        self.tell("")
        if self._rig:
            self._start(self._rig, self._rig.stream, None)
        for signal in (self.patient_changed, self.settings_changed, self.model_changed):
            signal.emit()
        if patient.code and (profiles := patient.profiles):
            try:
                self._carry_on_from(profiles)
            except MyofitError as error:
                self.tell(str(error), "bad")

    def _carry_on_from(self, profiles: Sequence[Entry]) -> None:
        """The latest is used. The others of its visit give the calibrations of other devices."""
        *earlier, latest = (each for each in profiles if each.when.date() == profiles[-1].when.date())
        profile = load_profile(latest.path)
        for entry in earlier:
            with suppress(MyofitError):
                if on_another_device(other := load_profile(entry.path), profile):
                    self._setups.keep(other)
        self.use_profile(
            profile,
            connect=not self.source or self.source.simulated,
            note=f"Carrying on from the profile of {long_date(latest.when)}.",
        )
