"""Setting up an engine from a profile, for a live source or for a file."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from myofit.app.replay import profile_at
from myofit.devices.formats.contents import Progress, no_progress
from myofit.devices.profile import Profile
from myofit.devices.recording import Recording
from myofit.devices.session.reader import Session
from myofit.dsp.arrays import Floats
from myofit.dsp.calibration import Calibration
from myofit.dsp.conditioning import working_rate
from myofit.dsp.engine import Engine
from myofit.dsp.events import Event
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Channel, Stream
from myofit.dsp.survey import guess_calibration

_RATE_TOLERANCE = 0.1  # a rate that was measured is not quite the same next time


def same_signals(these: Sequence[Channel], those: Sequence[Channel]) -> bool:
    """Whether both could come from one device, whatever the user has called them since."""
    return [(each.unit, each.scale) for each in these] == [(each.unit, each.scale) for each in those]


def same_treatment(these: Sequence[Channel], those: Sequence[Channel]) -> bool:
    """Whether the engine measures both alike, so that one's calibration holds for the other."""
    ours, theirs = ([(each.kind, each.is_emg or each.role) for each in side] for side in (these, those))
    return ours == theirs and same_signals(these, those)


def measures_alike(profile: Profile, channels: Sequence[Channel], rate_hz: float | None) -> bool:
    """Whether the profile's levels hold for such a signal. The pass band and the onsets follow the rate."""
    rates = [working_rate(each) for each in (profile.rate_hz, rate_hz) if each]
    same_rate = len(rates) < 2 or math.isclose(*rates, rel_tol=_RATE_TOLERANCE)
    return same_rate and same_treatment(channels, profile.channels)


def with_roles(stream: Stream, profile: Profile) -> Stream:
    """The stream with the profile's names, roles and kinds, if the profile is for such a signal."""
    if not same_signals(stream.channels, profile.channels):
        return stream
    pairs = zip(stream.channels, profile.channels, strict=True)
    channels = (replace(own, name=kept.name, role=kept.role, kind=kept.kind) for own, kept in pairs)
    return replace(stream, channels=tuple(channels))


def measured_calibration(stream: Stream, profile: Profile) -> Calibration | None:
    """The profile's calibration, if it was measured and on channels like these. A guess is made anew."""
    calibration = profile.calibration
    measured = calibration and calibration.origin == "measured"
    return calibration if measured and measures_alike(profile, stream.channels, stream.rate_hz) else None


def make_engine(stream: Stream, profile: Profile) -> Engine:
    engine = Engine(stream, profile.settings, measured_calibration(stream, profile))
    if profile.model:
        engine.apply(Event(0, "model", profile.model))
    return engine


def file_engine(recording: Recording, profile: Profile, progress: Progress = no_progress) -> Engine:
    """Unless the profile's calibration fits, the file gets one from a first pass. `progress` may raise."""
    engine, surveyed = make_engine(recording.stream, profile), 0

    def blocks() -> Iterator[Floats]:
        nonlocal surveyed
        for block in recording.blocks():
            surveyed += len(block)
            progress(surveyed / (2 * recording.samples))  # the survey reads it twice
            yield block

    if engine.calibration is None:
        engine.apply(
            Event(0, "calibration", guess_calibration(engine.stream, blocks, engine.settings).to_dict())
        )
    return engine


def own_profile(recording: Recording) -> Profile:
    """What a session ended with. Any other file starts from the defaults."""
    return profile_at(recording, recording.samples) if isinstance(recording, Session) else Profile(Settings())
