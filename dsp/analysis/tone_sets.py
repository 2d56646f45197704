"""Naming a movement by its set of frequencies, and learning those sets from labelled repetitions."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from myofit.dsp.analysis.band import Band, BandDesign, Filter
from myofit.dsp.analysis.estimators import places, solve
from myofit.dsp.analysis.tracking import has_two_tones
from myofit.dsp.arrays import Floats, Ints
from myofit.dsp.errors import MyofitError


@dataclass(frozen=True)
class ToneSets:
    """Each movement's one or two frequencies."""

    tones_hz: dict[str, tuple[float, ...]]
    tolerance_hz: float = np.inf

    def match(self, tones_hz: Floats) -> Ints:
        """For each row of a track, the index of the nearest movement, or −1 if none is near enough."""
        known = np.array([(min(each), max(each)) for each in self.tones_hz.values()])
        span = np.stack([np.fmin.reduce(tones_hz, axis=1), np.fmax.reduce(tones_hz, axis=1)], axis=1)
        distance = np.linalg.norm(span[:, None] - known, axis=2)
        return np.where(distance.min(axis=1) <= self.tolerance_hz, distance.argmin(axis=1), -1)

    def names(self, tones_hz: Floats) -> list[str]:
        """For each row of a track, the movement's name, or an empty one."""
        names = [*self.tones_hz, ""]
        return [names[index] for index in self.match(tones_hz)]


PAPER_SETS = ToneSets(
    {"flexion": (15.6,), "clockwise": (13.7, 17.57), "counter-clockwise": (13.7,)}, tolerance_hz=0.7
)


@dataclass(frozen=True)
class LearntSets:
    sets: ToneSets
    accuracy: float | None
    """The share of rows named rightly, in repetitions held out in turn; the mean over the movements.
    None unless there are two movements, each with two repetitions."""

    @property
    def chance(self) -> float:
        return 1 / len(self.sets.tones_hz)


def usual_tones(tones_hz: Floats) -> tuple[float, ...]:
    """The medians of the rows that have the most common number of tones; empty if no row has any."""
    counts = np.isfinite(tones_hz).sum(axis=1)
    if not counts.any():
        return ()
    count = np.bincount(counts[counts > 0]).argmax()
    return tuple(np.median(tones_hz[counts == count, :count], axis=0).tolist())


def learn_sets(repetitions: Sequence[tuple[str, Floats]]) -> LearntSets:
    """From each repetition's name and tracked frequencies."""
    tracks: dict[str, list[Floats]] = {}
    for name, tones_hz in repetitions:
        answered = tones_hz[np.isfinite(tones_hz[:, 0])]
        if len(answered):
            tracks.setdefault(name, []).append(answered)
    if not tracks:
        raise MyofitError(
            "No labelled movement has any signal in the band, or all are too short. "
            "Label at least a second of each movement."
        )
    counts = [len(each) for each in tracks.values()]
    if len(counts) < 2 or min(counts) < 2:
        return LearntSets(_sets(tracks), None)
    right: dict[str, list[float]] = {name: [] for name in tracks}
    for turn in range(max(counts)):
        sets = _sets({name: each[:turn] + each[turn + 1 :] for name, each in tracks.items()})
        for index, (name, each) in enumerate(tracks.items()):
            if turn < len(each):
                right[name].append(float(np.mean(sets.match(each[turn]) == index)))
    return LearntSets(_sets(tracks), float(np.mean([np.mean(each) for each in right.values()])))


def _sets(tracks: dict[str, list[Floats]]) -> ToneSets:
    return ToneSets({name: usual_tones(np.vstack(each)) for name, each in tracks.items()})


@cache
def _design(rate_hz: float) -> BandDesign:
    return BandDesign(Band(), rate_hz)


def tone_features(windows: Floats, rate_hz: float) -> Floats:
    """The lowest and highest tone, in Hz, of each unfiltered window along the last axis.

    This is the least-squares fit of a whole window at once, for a classifier. One tone is given twice,
    and a silent window gives the middle of the band.
    """
    design = _design(rate_hz)
    band = design.band
    if windows.shape[-1] < band.shortest_s * rate_hz:
        raise MyofitError(
            f"Frequencies between {band} cannot be told in so short a window. Use one of 500 ms or more."
        )
    banded = Filter(design.band_pass)(np.moveaxis(windows - windows[..., :1], -1, 0))[:: design.step]
    signals = np.stack([np.moveaxis(Filter(each)(banded), 0, -1) for each in design.regressors(2)], axis=-2)
    signals = np.ascontiguousarray(signals * design.trust(np.arange(len(banded)) / design.rate_hz))
    products = (signals[..., :, None, :] * signals[..., None, :, :]).sum(axis=-1)
    found = np.where(
        has_two_tones(products)[..., None], places(solve(products)), solve(products[..., :2, :2])
    )
    return np.clip(design.frequency_hz(found), band.low_hz, band.high_hz)
