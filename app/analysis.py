"""The analyses of a recording, as the Analyse page and the commands both run them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from myofit.devices.recording import Recording
from myofit.dsp.analysis import separability
from myofit.dsp.analysis.band import Band
from myofit.dsp.analysis.fatigue import Fatigue, fatigue, measure, pieces
from myofit.dsp.analysis.separability import Comparison, Repetition
from myofit.dsp.analysis.spectrum import Cleanliness, band_is_cut, check_rate, cleanliness
from myofit.dsp.analysis.tone_sets import LearntSets, learn_sets
from myofit.dsp.analysis.tracking import Track, Tracker
from myofit.dsp.arrays import Floats
from myofit.dsp.conditioning import Conditioner
from myofit.dsp.contractions import contractions
from myofit.dsp.engine import Engine
from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Label
from myofit.dsp.filters import raw_emg
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Stream
from myofit.dsp.survey import guess_calibration, survey_hum

LONGEST_LOOK_S = 300
"""The most signal that is held in memory for a spectrogram."""
_GLANCE_S = 30


@dataclass(frozen=True)
class Selection:
    """Some channels of a recording, from sample `start` up to `stop`."""

    recording: Recording
    channels: tuple[int, ...]
    start: int
    stop: int
    on_block: Callable[[int], object] = lambda rows: None
    """Told the size of each block that is read. It may raise to end the work."""

    @classmethod
    def whole(cls, recording: Recording, channels: Sequence[int]) -> "Selection":
        return cls(recording, tuple(channels), 0, recording.samples)

    @property
    def stream(self) -> Stream:
        whole = self.recording.stream
        return Stream(whole.rate_hz, tuple(whole.channels[index] for index in self.channels))

    @property
    def names(self) -> list[str]:
        return [channel.name for channel in self.stream.channels]

    @property
    def seconds(self) -> float:
        return (self.stop - self.start) / self.stream.rate_hz

    @property
    def labels(self) -> list[Label]:
        """The parts of the labelled ranges that lie inside."""
        cut = (Label(name, max(a, self.start), min(b, self.stop)) for name, a, b in self.recording.labels)
        return [label for label in cut if label.start < label.stop]

    def only(self, channel: int) -> "Selection":
        return replace(self, channels=(channel,))

    def between(self, start: int, stop: int) -> "Selection":
        return replace(self, start=start, stop=min(stop, self.stop))

    def first(self, seconds: float) -> "Selection":
        return self.between(self.start, self.start + round(seconds * self.stream.rate_hz))

    def counts(self) -> Iterator[Floats]:
        for block in self.recording.blocks(self.start, self.stop):
            self.on_block(len(block))
            yield block[:, self.channels]

    def physical(self) -> Iterator[Floats]:
        return map(self.stream.physical, self.counts())

    def samples(self) -> Floats:
        """The first channel, in its unit."""
        return np.concatenate([[], *(block[:, 0] for block in self.physical())])

    def working(self) -> tuple[Floats, float]:
        """The first channel as the engine takes it in, sound-card rates decimated; and its rate."""
        conditioner = Conditioner(self.stream)
        parts = [np.where(lost, np.nan, part)[:, 0] for part, lost in map(conditioner.process, self.counts())]
        return np.concatenate([[], *parts]), conditioner.rate_hz

    def hum_hz(self) -> tuple[float, ...]:
        return survey_hum(self.stream, self.counts())

    def check_raw(self) -> None:
        for channel in self.stream.channels:
            if not (channel.is_emg and channel.kind == "raw"):
                raise MyofitError(
                    f"{channel.name} is not raw EMG, so its spectrum says nothing about the muscle. "
                    "Choose a raw channel. If this is one, say so with --kind NAME=raw."
                )
        check_rate(self.stream.rate_hz)


def muscle_channels(stream: Stream) -> list[int]:
    """The raw EMG channels or, failing those, the envelopes."""
    if not stream.emg:
        raise MyofitError(
            "No channel is marked as EMG. Give one that role (on the command line, --emg NAME)."
        )
    return raw_emg(stream) or stream.emg


def judge_cleanliness(selection: Selection) -> Cleanliness:
    """Of one channel."""
    selection.check_raw()
    part = selection.first(LONGEST_LOOK_S)
    return cleanliness(*part.working(), part.hum_hz())


def compare_movements(selection: Selection) -> Comparison:
    labels = _labels(selection)
    selection.check_raw()
    rate_hz, hum_hz = selection.stream.rate_hz, selection.hum_hz()
    repetitions = [
        Repetition(
            name, separability.spectral_variances(selection.between(*span).physical(), rate_hz, hum_hz)
        )
        for name, *span in labels
    ]
    return separability.compare(repetitions, separability.degrees_of_freedom(rate_hz, hum_hz))


def _labels(selection: Selection) -> list[Label]:
    if not selection.labels:
        raise MyofitError(
            "No movements are labelled here. Record them on the Gestures page, label ranges on "
            "the Sessions page, or open a table with a column called “label”."
        )
    return selection.labels


def measure_fatigue(selection: Selection, settings: Settings) -> Fatigue:
    """Of one channel, over the contractions that the engine finds there."""
    selection.check_raw()
    stream = selection.stream
    everything = replace(selection, start=0, stop=selection.recording.samples)  # a range may have no rest
    calibration = guess_calibration(stream, everything.counts, settings)
    engine = Engine(stream, settings, calibration)
    edges = [edge for block in selection.counts() for edge in engine.process(block).edges] + engine.finish()
    spans = [(selection.start + start, selection.start + stop) for start, stop, _ in contractions(edges)]
    return fatigue(
        measure(
            start / stream.rate_hz,
            selection.between(start, stop).samples(),
            stream.rate_hz,
            calibration.hum_hz,
        )
        for start, stop in pieces(spans, stream.rate_hz)
    )


def track_tones(selection: Selection, method: str, tones: int | None, band: Band) -> Track:
    """Of one channel, timed from the selection's start."""
    tracker = Tracker(selection.stream.rate_hz, method, tones, band)
    if selection.seconds < band.shortest_s:
        raise MyofitError(
            f"{selection.seconds:.2g} s is too short to find frequencies in the band {band}. "
            f"Give at least {band.shortest_s:.2g} s."
        )
    track = Track.joined(tracker.process(block[:, 0]) for block in selection.counts())
    if np.isnan(track.tones_hz).all():
        raise MyofitError(
            f"{selection.names[0]} is silent in the band {band}. Choose another channel, range or band."
        )
    return track


def band_was_cut(selection: Selection, band: Band) -> bool:
    return band_is_cut(*selection.first(_GLANCE_S).working(), band)


def learn_movements(selection: Selection, method: str, band: Band) -> LearntSets:
    """Each labelled movement's frequencies on one channel."""
    repetitions = []
    for name, start, stop in _labels(selection):
        tracker = Tracker(selection.stream.rate_hz, method, None, band)
        track = Track.joined(
            tracker.process(block[:, 0]) for block in selection.between(start, stop).counts()
        )
        repetitions.append((name, track.tones_hz[track.time_s >= band.shortest_s]))
    return learn_sets(repetitions)
