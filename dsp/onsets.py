"""Onsets and offsets of contractions."""

import math

import numpy as np

from myofit.dsp.arrays import Array, Flags, Floats, Ints
from myofit.dsp.calibration import Calibration, Levels
from myofit.dsp.frames import Edge, Frames
from myofit.dsp.settings import Settings
from myofit.dsp.state import Stateful
from myofit.dsp.stream import Stream
from myofit.dsp.windows import whole_samples

LOWEST_AUTO_THRESHOLD = 3.5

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
    """Times are working samples since the engine started."""

    STATE = ("_now", "_blind_until", "_bursts")

    def __init__(self, stream: Stream, rate_hz: float) -> None:
        self._channels = stream.emg
        self._raw = np.array([stream.channels[index].kind == "raw" for index in self._channels], bool)
        self._rate_hz = rate_hz
        self._now = 0
        self._blind_until = -1
        # For each channel: when its burst began (or −1), when it last rose (or −1 while it is below),
        # when it last fell, how long it has been above, and whether it has been announced.
        self._bursts = np.tile([-1, -1, 0, 0, 0], (len(self._channels), 1))
        self._thresholds = np.zeros((0, 1))

    @property
    def now(self) -> int:
        return self._now

    def configure(self, settings: Settings, calibration: Calibration | None) -> None:
        self.window = whole_samples(settings.onset_window_ms, self._rate_hz)
        self._hold = whole_samples(settings.onset_hold_ms, self._rate_hz)
        self._shortest = whole_samples(settings.onset_shortest_ms, self._rate_hz)
        levels = [calibration.channels[index] for index in self._channels] if calibration else []
        self._ticks = np.array([[_TICKS_AT_REST / each.onset_rest] for each in levels])
        unit = _TICKS_AT_REST * self.window
        self._thresholds = np.array([[math.ceil(onset_threshold(settings, each) * unit)] for each in levels])
        self._releases = (self._thresholds * settings.onset_release).astype(np.int64)

    def process(self, signal: Floats, blind: Flags, ends: Ints, frames: Frames) -> list[Edge]:
        """Look at the last `len(blind)` samples of `signal`, and fill in the frames that end at `ends`."""
        length, start = len(blind), self._now
        self._now += length
        if self._blind_until < 0 and not blind.all():
            self._blind_until = start + int(blind.argmin())
        if not self._thresholds.size:
            return []
        terms = onset_terms(signal[self._channels, -length - self.window - 1 :], self._raw)
        totals = np.minimum(terms * self._ticks, _MOST_TICKS).astype(np.int64).cumsum(axis=1)
        sums = totals[:, self.window :] - totals[:, : -self.window]
        frames["onset_level"][:, self._channels] = sums[:, ends - 1].T / (_TICKS_AT_REST * self.window)
        sums[:, blind] = 0
        over, under = sums > self._thresholds, sums <= self._releases
        edges: list[Edge] = []
        for row in np.flatnonzero(over.any(axis=1) | (self._bursts[:, 0] >= 0)):
            channel, was_active = self._channels[row], bool(self._bursts[row, 4])
            found = self._follow(self._bursts[row], over[row], under[row], start)
            edges += [Edge(channel, sample, onset) for _, sample, onset in found]
            flips = np.searchsorted([known for known, _, _ in found], start + ends, "right") if found else 0
            frames["active"][:, channel] = flips % 2 != was_active
        return edges

    def _follow(self, burst: Array, over: Flags, under: Flags, start: int) -> list[tuple[int, int, bool]]:
        """Carry one channel's burst on. Gives (when it became known, when it was, is it an onset)."""
        began, rose, fell, above, announced = burst.tolist()
        found, at, stop = [], start, start + len(over)
        while True:
            ahead = (under if rose >= 0 else over)[at - start :]
            step = int(ahead.argmax())
            at = at + step if ahead[step] else stop
            if rose >= 0 and not announced and above + at - rose >= self._shortest:
                found.append((rose + self._shortest - above, began, True))
                announced = 1
            elif rose < 0 <= began and at - fell >= self._hold:
                if announced:
                    found.append((fell + self._hold, fell, False))
                began, above, announced = -1, 0, 0
            if at == stop:
                burst[:] = began, rose, fell, above, announced
                return found
            if rose >= 0:
                above, rose, fell = above + at - rose, -1, at
            else:
                rose = at
                if began < 0:
                    began = 0 if at == self._blind_until else at  # under way before the filters settled

    def finish(self) -> list[Edge]:
        """The offsets of the contractions that the end of the signal cuts short."""
        return [
            Edge(channel, self._now if rose >= 0 else fell, False)
            for channel, (_, rose, fell, _, announced) in zip(
                self._channels, self._bursts.tolist(), strict=True
            )
            if announced
        ]
