"""The roles and the measured calibration of each device that a patient has used in this sitting."""

from dataclasses import replace

from myofit.app.engines import measured_calibration, same_signals, with_roles
from myofit.devices.profile import Profile
from myofit.dsp.calibration import Calibration
from myofit.dsp.stream import Stream


class Setups:
    """So that looking at a file or at the simulated patient in between costs no calibration."""

    def __init__(self) -> None:
        self._profiles: list[Profile] = []

    @property
    def latest(self) -> Profile | None:
        return next(iter(self._profiles), None)

    @property
    def calibrations(self) -> set[Calibration]:
        return {each.calibration for each in self._profiles if each.calibration}

    def keep(self, profile: Profile) -> None:
        if profile.calibration and profile.calibration.origin != "measured":
            profile = replace(profile, calibration=None)
        others = [each for each in self._profiles if not same_signals(each.channels, profile.channels)]
        self._profiles = [profile, *others]

    def dress(self, stream: Stream) -> tuple[Stream, Calibration | None]:
        """The stream with the roles that such a signal last had, and its calibration if there is one."""
        for profile in self._profiles:
            if same_signals(profile.channels, stream.channels):
                stream = with_roles(stream, profile)
                return stream, measured_calibration(stream, profile)
        return stream, None
