"""The roles and the measured calibration of each device that a patient has used in this sitting."""

from dataclasses import replace

from myofit.app.engines import measured_calibration, measures_alike, same_signals, with_roles
from myofit.devices.profile import Profile
from myofit.devices.source import SourceSpec
from myofit.dsp.calibration import Calibration
from myofit.dsp.stream import Stream


class Setups:
    """So that looking at a file or at the simulated patient in between costs no calibration."""

    def __init__(self) -> None:
        self._profiles: list[Profile] = []
        """The newest first."""

    @property
    def calibrations(self) -> set[Calibration]:
        return {each.calibration for each in self._profiles if each.calibration}

    def keep(self, profile: Profile) -> None:
        if profile.calibration and profile.calibration.origin != "measured":
            profile = replace(profile, calibration=None)
        others = [
            each
            for each in self._profiles
            if not (
                _same_inputs(each, profile.source) and measures_alike(each, profile.channels, profile.rate_hz)
            )
        ]
        self._profiles = [profile, *others]

    def to_save(self, running: Profile) -> Profile:
        """These settings and this model with the patient's own device, even if something else is playing."""
        if running.source and not _is_simulated(running):
            return running
        kept = [each for each in self._profiles if not (running.channels and _is_simulated(each))]
        if kept:
            return replace(min(kept, key=_is_simulated), settings=running.settings, model=running.model)
        if running.calibration and not running.source:  # a file cannot have followed any prompt
            return replace(running, calibration=replace(running.calibration, origin="file"))
        return running

    def beside(self, saved: Profile) -> list[Profile]:
        """The same settings for each other real device that is calibrated, as a profile holds only one."""
        return [
            replace(each, settings=saved.settings, model=saved.model)
            for each in reversed(self._profiles)
            if each.calibration and on_another_device(each, saved)
        ]

    def dress(self, stream: Stream, source: SourceSpec) -> tuple[Stream, Calibration | None]:
        """The stream with the roles that this device last had, and its calibration if there is one."""
        stream = next((with_roles(stream, each) for each in self._of(stream, source)), stream)
        return stream, self.calibration(stream, source)

    def calibration(self, stream: Stream, source: SourceSpec) -> Calibration | None:
        """What was measured on this device, at this rate and with these roles."""
        alike = (
            each for each in self._of(stream, source) if measures_alike(each, stream.channels, stream.rate_hz)
        )
        return next((measured_calibration(stream, each) for each in alike), None)

    def _of(self, stream: Stream, source: SourceSpec) -> list[Profile]:
        return [
            each
            for each in self._profiles
            if same_signals(each.channels, stream.channels) and _same_inputs(each, source)
        ]


def on_another_device(profile: Profile, other: Profile) -> bool:
    """Whether the first is for a real device, and not for the second's."""
    same = same_signals(profile.channels, other.channels) and _same_inputs(profile, other.source)
    return bool(profile.source) and not _is_simulated(profile) and not same


def _is_simulated(profile: Profile) -> bool:
    return profile.source is not None and profile.source.kind == "demo"


def _same_inputs(profile: Profile, source: SourceSpec | None) -> bool:
    """As far as both say. A serial port's name tells nothing, as it changes from one day to the next."""
    kept = profile.source
    if kept is None or source is None:
        return True
    every = tuple(range(1, len(profile.channels) + 1))
    return (
        kept.kind == source.kind
        and kept.protocol in (None, source.protocol)
        and (kept.channels or every) == (source.channels or every)
        and (kept.kind != "sound" or kept.port in ("", source.port))
    )
