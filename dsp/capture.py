"""A calibration measured from prompted rest and effort."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.calibration import Calibration, Levels
from myofit.dsp.errors import MyofitError
from myofit.dsp.filters import raw_emg
from myofit.dsp.quality import assess
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Channel, Stream
from myofit.dsp.survey import (
    LEAST_RANGE,
    WIDEST_RANGE,
    Measures,
    channel_terms,
    measure,
    resting_noise,
    smallest_step,
    survey_hum,
)

WEAKEST = 3.0
"""A site's strongest effort must be this many times its rest."""
_EFFORT_PERCENTILE = 75
_UNUSABLE = ("absent", "flat", "clipping")
_MOST_LOST = 0.3


def envelopes(stream: Stream, settings: Settings, calibration: Calibration, counts: Floats) -> Floats:
    """Each channel's envelope in each stretch of 120 ms, on the engine's scale."""
    measures = _measure(stream, settings, calibration.hum_hz, counts)
    offsets = [levels.offset for levels in calibration.channels]
    return np.column_stack(
        [channel_terms(stream, measures, index, offset)[0] for index, offset in enumerate(offsets)]
    )


def with_rest(stream: Stream, settings: Settings, old: Calibration | None, counts: Floats) -> Calibration:
    """Rest, hum and noise as measured in these counts. A maximum stays if it is well above rest.

    Otherwise it is guessed, and if that channel steers the hand the calibration is provisional again.
    """
    _refuse_faults(stream, counts, range(len(stream.channels)))
    hum_hz = survey_hum(stream, [counts])
    measures = _measure(stream, settings, hum_hz, counts)
    channels, origin = [], old.origin if old else "provisional"
    for index, channel in enumerate(stream.channels):
        offset = 0.0 if index in raw_emg(stream) else float(np.median(measures.mean[..., index]))
        floor = max(smallest_step(channel), float(np.median(measures.change[..., index])) / 2)
        rest, onset_rest = (
            max(floor, float(np.median(term))) for term in channel_terms(stream, measures, index, offset)
        )
        before = old.channels[index] if old else Levels(0, 0, 0, 0)
        maximum = before.maximum
        if maximum <= WEAKEST * rest:
            maximum = LEAST_RANGE * rest
            if origin == "measured" and index in (stream.close, stream.open, stream.feedback):
                origin = "provisional"
        onset_maximum = max(before.onset_maximum, WEAKEST * onset_rest)
        noise = resting_noise(stream, measures, index)
        channels.append(Levels(rest, maximum, onset_rest, onset_maximum, offset, noise, before.place))
    return Calibration(tuple(channels), hum_hz, origin)


def with_maxima(
    stream: Stream, settings: Settings, old: Calibration, takes: Sequence[Floats], channels: Sequence[int]
) -> Calibration:
    """For these channels, the level that was well held in whichever take was strongest."""
    for counts in takes:
        _refuse_faults(stream, counts, channels)
    measured = [_measure(stream, settings, old.hum_hz, counts) for counts in takes]
    levels = list(old.channels)
    for index in channels:
        channel, before = stream.channels[index], levels[index]
        terms = [channel_terms(stream, measures, index, before.offset) for measures in measured]
        maximum, onset_maximum = np.max(
            [[np.percentile(term, _EFFORT_PERCENTILE) for term in take] for take in terms], axis=0
        ).tolist()
        if maximum < WEAKEST * before.rest and index in (stream.close, stream.open, stream.feedback):
            raise MyofitError(_too_weak(channel, maximum / before.rest))
        least_onset_rest = onset_maximum / (WIDEST_RANGE if index in raw_emg(stream) else 30)
        levels[index] = replace(
            before,
            maximum=max(maximum, WEAKEST * before.rest),
            onset_rest=max(before.onset_rest, least_onset_rest),
            onset_maximum=max(onset_maximum, WEAKEST * before.onset_rest),
        )
    return replace(old, channels=tuple(levels))


def _too_weak(channel: Channel, ratio: float) -> str:
    if not channel.is_emg:
        return f"{channel.name} hardly changed under load. Check its wiring, and press on the sensor itself."
    return (
        f"{channel.name} is too weak: its strongest effort is only {ratio:.1f} times rest, not {WEAKEST:g}. "
        "Move the electrode onto the belly of the muscle, moisten the skin, or try another site."
    )


def _measure(stream: Stream, settings: Settings, hum_hz: tuple[float, ...], counts: Floats) -> Measures:
    measures = measure(stream, [counts], settings.mains, hum_hz)
    if not len(measures.mean):
        raise MyofitError("Too little signal arrived to measure. Check the cable or link, and try again.")
    return measures


def _refuse_faults(stream: Stream, counts: Floats, channels: Sequence[int]) -> None:
    if np.isnan(counts).all(axis=1).mean() > _MOST_LOST:
        raise MyofitError(
            "Too many samples were lost while measuring. Check the cable or link, and try again."
        )
    verdicts = assess(counts, stream)
    faults = [
        f"{stream.channels[index].name}: {verdicts[index].title.lower()}. {verdicts[index].remedy}"
        for index in channels
        if stream.channels[index].role != "other" and verdicts[index].state in _UNUSABLE
    ]
    if faults:
        raise MyofitError(f"Nothing was calibrated. {' '.join(faults)}")
