"""A recording on its way into another format."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from myofit.devices.formats.contents import COUNTS, Progress
from myofit.devices.recording import Recording
from myofit.dsp.arrays import Flags, Floats
from myofit.dsp.stream import Stream

_MEASURING_SHARE = 0.3


class Extent(NamedTuple):
    """Each channel's lowest and highest count, and whether all its counts are whole."""

    low: Floats
    high: Floats
    whole: Flags
    has_gaps: bool
    lost: list[list[int]]
    """The start and stop of each run of samples that a channel in use lacks."""


class Outgoing:
    def __init__(self, recording: Recording, counts: bool, progress: Progress) -> None:
        self.recording = recording
        self.rate_hz = recording.stream.rate_hz
        self.channels = tuple(
            replace(each, unit=COUNTS, scale=1.0, offset=0.0)
            if counts and (each.scale, each.offset) != (1, 0)
            else each
            for each in recording.channels
        )
        self.physical = Stream(self.rate_hz, self.channels).physical
        self._progress = progress
        self._done = 0.0
        self._first = np.full(len(self.channels), np.nan)

    def blocks(self, until: float = 1.0) -> Iterator[Floats]:
        """Counts, while progress rises to `until`."""
        rows, start = 0, self._done
        for block in self.recording.blocks():
            yield np.where(np.isfinite(block), block, np.nan)
            rows += len(block)
            self._done = start + (until - start) * rows / self.recording.samples
            self._progress(self._done)

    def measure(self) -> Extent:
        """A first pass, for formats that must know the range beforehand."""
        width = len(self.channels)
        low, high, whole = np.full(width, np.nan), np.full(width, np.nan), np.ones(width, bool)
        used = [index for index, each in enumerate(self.channels) if each.role != "other"] or list(
            range(width)
        )
        lost: list[list[int]] = []
        has_gaps, done = False, 0
        for block in self.blocks(_MEASURING_SHARE):
            missing = np.isnan(block)
            low, high = np.fmin(low, np.fmin.reduce(block)), np.fmax(high, np.fmax.reduce(block))
            whole &= ((block == np.round(block)) | missing).all(axis=0)
            has_gaps |= bool(missing.any())
            self._first = np.where(
                np.isnan(self._first), block[missing.argmin(axis=0), range(width)], self._first
            )
            edges = np.flatnonzero(np.diff(missing[:, used].any(axis=1), prepend=False, append=False))
            for start, stop in (done + edges).reshape(-1, 2).tolist():
                if lost and lost[-1][1] == start:
                    lost[-1][1] = stop
                else:
                    lost.append([start, stop])
            done += len(block)
        return Extent(np.nan_to_num(low), np.nan_to_num(high), whole, has_gaps, lost)

    def bridged(self) -> Iterator[Floats]:
        """After `measure`: counts with each lost sample replaced by the one before it."""
        last = np.nan_to_num(self._first)
        for block in self.blocks():
            joined = np.vstack([last, block])
            source = np.where(np.isnan(joined), 0, np.arange(len(joined))[:, None])
            joined = np.take_along_axis(joined, np.maximum.accumulate(source), axis=0)
            last = joined[-1]
            yield joined[1:]
