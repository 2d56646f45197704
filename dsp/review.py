"""Arithmetic for looking back at frames: an outline of very many, and how two sets of them differ."""

from collections.abc import Collection, Iterable, Iterator

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.frames import CONTROL_FIELDS, SITE_FIELDS, Frames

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
