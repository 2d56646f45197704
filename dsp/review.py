"""Arithmetic for looking back at frames: an outline of very many, and how two sets of them differ."""

from collections.abc import Collection, Iterable, Iterator

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.frames import CONTROL_FIELDS, SITE_FIELDS, Excerpt, Frames

# The other fields are single precision, which another processor may round otherwise, and steer nothing.
_COMMANDS = ("sample", "valid", "gesture", *CONTROL_FIELDS, *SITE_FIELDS)


def command_differences(one: Frames, other: Frames, among: Collection[str]) -> Iterator[tuple[str, Floats]]:
    """For each field that commands the hand, the difference in each frame. NaN equals only NaN."""
    for name in (name for name in _COMMANDS if name in among):
        a, b = one[name].astype(float), other[name].astype(float)
        same = (a == b) | (np.isnan(a) & np.isnan(b))
        with np.errstate(invalid="ignore"):
            yield name, np.where(same, 0.0, np.nan_to_num(np.abs(a - b), nan=np.inf, posinf=np.inf))


def outline(blocks: Iterable[Frames], samples: int, channels: list[int], most_bins: int) -> Floats:
    """The highest envelope in equal bins, as (bins, channels), each channel scaled to a top of 1."""
    peaks = np.full((most_bins, len(channels)), np.nan)
    for frames in blocks:
        bins = np.clip((frames["sample"] - 1) * most_bins // max(samples, 1), 0, most_bins - 1)
        np.fmax.at(peaks, bins, frames["envelope"][:, channels])
    latest = np.maximum.accumulate(np.where(np.isnan(peaks).all(axis=1), 0, np.arange(most_bins)))
    peaks = np.nan_to_num(peaks[latest], posinf=0)  # a bin shorter than a hop repeats the one before
    return np.asarray(peaks / np.maximum(peaks.max(axis=0), np.finfo(float).tiny))


def cut(excerpt: Excerpt, start: int, stop: int) -> Excerpt:
    """The part from `start` to `stop`, with one more frame on each side so that curves reach the edges."""
    low, high = (max(0, (each - excerpt.filtered_start) // excerpt.filtered_step) for each in (start, stop))
    return excerpt._replace(
        frames=between(excerpt.frames, start, stop, margin=1),
        filtered=excerpt.filtered[low : high + 1],
        markers=[marker for marker in excerpt.markers if start <= marker.sample <= stop],
        filtered_start=excerpt.filtered_start + low * excerpt.filtered_step,
    )


def between(frames: Frames, start: int, stop: int, margin: int = 0) -> Frames:
    """Those with start < sample ≤ stop, and `margin` more on each side."""
    first, last = np.searchsorted(frames["sample"], (start, stop), "right")
    return frames[max(0, first - margin) : last + margin]


def frame_at(frames: Frames, sample: int) -> Frames:
    """The one that was in force at a sample, or none if the first came later."""
    count = np.searchsorted(frames["sample"], sample, "right")
    return frames[max(0, count - 1) : count]


def mean_and_peak(values: Floats) -> tuple[float, float]:
    """The peak is the value furthest from zero. Both are NaN where there is no finite value."""
    finite = values[np.isfinite(values)]
    return (float(finite.mean()), float(finite[np.abs(finite).argmax()])) if len(finite) else (np.nan, np.nan)
