"""Onsets and offsets of contractions."""

import math

import numpy as np

from myofit.dsp.arrays import Flags, Floats, Ints, selector
from myofit.dsp.calibration import Calibration, Levels
from myofit.dsp.frames import Edge, Frames
from myofit.dsp.settings import Settings
from myofit.dsp.state import Stateful
from myofit.dsp.stream import Stream
from myofit.dsp.windows import whole_samples

LOWEST_AUTO_THRESHOLD = 3.5
CLEAR, FAINT_SLOWER = 1.5, 3
"""A burst below CLEAR × threshold must last FAINT_SLOWER times the shortest duration to count."""

# The statistic is summed in whole ticks, so that its value cannot depend on where a block was cut.
_TICKS_AT_REST = 1024
_MOST_TICKS = 2.0**40


def onset_threshold(settings: Settings, levels: Levels) -> float:
    """The threshold as a multiple of the resting statistic."""
    if isinstance(settings.onset_threshold, str):
        return max(LOWEST_AUTO_THRESHOLD, math.sqrt(levels.onset_maximum / levels.onset_rest))
    return settings.onset_threshold


def onset_terms(signal: Floats, raw: Flags) -> Floats:
    """What the statistic averages, one sample shorter than `signal` (channels, samples).

    That is the change from sample to sample of raw EMG, and the level itself of an envelope sensor.
    """
    return np.abs(signal[:, 1:] - signal[:, :-1] * raw[:, None])


class Onsets(Stateful):
    """A burst begins at the threshold, and once it has counted lives on down to the release level.

    Times are working samples since the engine started.
    """

    STATE = ("_now", "_blind_until", "_bursts")

    def __init__(self, stream: Stream, rate_hz: float) -> None:
        self._channels = stream.emg
        self._rows = selector(self._channels)
        self._raw = np.array([stream.channels[index].kind == "raw" for index in self._channels], bool)
        self._rate_hz = rate_hz
        self._now = 0
        self._blind_until = -1
        # For each channel: when its burst began (or −1), the last sample that kept it alive,
        # the evidence that it has gathered, and whether its onset has been announced.
        self._bursts = np.tile([-1, 0, 0, 0], (len(self._channels), 1))

    @property
    def now(self) -> int:
        return self._now

    def configure(self, settings: Settings, calibration: Calibration | None) -> None:
        self.window = whole_samples(settings.onset_window_ms, self._rate_hz)
        self._hold = whole_samples(settings.onset_hold_ms, self._rate_hz)
        self._needed = FAINT_SLOWER * whole_samples(settings.onset_shortest_ms, self._rate_hz)
        self._release = settings.onset_release
        levels = [calibration.channels[index] for index in self._channels] if calibration else []
        self._ticks = np.array([[_TICKS_AT_REST / each.onset_rest] for each in levels])
        unit = _TICKS_AT_REST * self.window
        self._thresholds = np.array([onset_threshold(settings, each) * unit for each in levels])

    def process(self, signal: Floats, blind: Flags, ends: Ints, frames: Frames) -> list[Edge]:
        """Look at the last `len(blind)` samples of `signal`, and fill in the frames that end at `ends`."""
        length, start = len(blind), self._now
        self._now += length
        if self._blind_until < 0 and not blind.all():
            self._blind_until = start + int(blind.argmin())
        if not self._thresholds.size:
            return []
        terms = onset_terms(signal[self._rows, -length - self.window - 1 :], self._raw)
        totals = np.minimum(terms * self._ticks, _MOST_TICKS).astype(np.int64).cumsum(axis=1)
        sums = totals[:, self.window :] - totals[:, : -self.window]
        frames["onset_level"][:, self._rows] = sums[:, ends - 1].T / (_TICKS_AT_REST * self.window)
        sums[:, blind] = 0
        edges: list[Edge] = []
        highest, lowest, thresholds = (
            sums.max(axis=1).tolist(),
            sums.min(axis=1).tolist(),
            self._thresholds.tolist(),
        )
        for row, (began, last, _, was_active) in enumerate(self._bursts.tolist()):
            channel = self._channels[row]
            if began < 0 and highest[row] <= thresholds[row]:
                continue
            if was_active and last == start - 1 and lowest[row] > self._release * thresholds[row]:
                self._bursts[row, 1], frames["active"][:, channel] = self._now - 1, True  # it simply goes on
                continue
            found = self._follow(row, sums[row], start)
            edges += [Edge(channel, sample, onset) for _, sample, onset in found]
            flips = np.searchsorted([known for known, _, _ in found], start + ends, "right") if found else 0
            frames["active"][:, channel] = flips % 2 != was_active
        return edges

    def _follow(self, row: int, sums: Ints, start: int) -> list[tuple[int, int, bool]]:
        """Carry one channel's burst on. Gives (when it became known, when it was, is it an onset)."""
        began, last, evidence, announced = self._bursts[row].tolist()
        threshold, found, at = self._thresholds[row], [], start
        over = (sums > threshold).nonzero()[0]
        gathered = np.concatenate([[0], np.where(sums[over] > CLEAR * threshold, FAINT_SLOWER, 1).cumsum()])
        chains = (
            self._chains(over + start),
            self._chains((sums > self._release * threshold).nonzero()[0] + start),
        )
        while True:
            marks, breaks = chains[announced]
            first = marks.searchsorted(at)
            if first < len(marks) and (began < 0 or marks[first] - last <= self._hold):
                if began < 0:  # one that is under way when the filters have settled began with the signal
                    began = 0 if marks[first] == self._blind_until else int(marks[first])
                later = breaks[breaks > first]
                stop = later[0] if len(later) else len(marks)
                if not announced:
                    enough = max(first + 1, gathered.searchsorted(gathered[first] + self._needed - evidence))
                    if enough <= stop:
                        announced, last = 1, int(marks[enough - 1])
                        at = last + 1
                        found.append((at, began, True))
                        continue
                    evidence += gathered[stop] - gathered[first]
                last = int(marks[stop - 1])
                at = last + 1
            if began < 0 or last + self._hold >= self._now:
                self._bursts[row] = began, last, evidence, announced
                return found
            if announced:
                found.append((last + self._hold + 1, last + 1, False))
            began, evidence, announced = -1, 0, 0

    def _chains(self, marks: Ints) -> tuple[Ints, Ints]:
        """The samples above some level, and which of them come more than the hold after the one before."""
        return marks, (marks[1:] - marks[:-1] > self._hold).nonzero()[0] + 1

    def finish(self) -> list[Edge]:
        """The offsets of the contractions that the end of the signal cuts short."""
        bursts = zip(self._channels, self._bursts.tolist(), strict=True)
        return [Edge(channel, last + 1, False) for channel, (_, last, _, announced) in bursts if announced]
