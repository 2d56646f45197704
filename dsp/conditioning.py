"""From counts as they arrived to finite samples in physical units, at the engine's working rate."""

from functools import lru_cache

import numpy as np
import scipy

from myofit.dsp.arrays import Flags, Floats
from myofit.dsp.sections import run_sections
from myofit.dsp.state import Stateful
from myofit.dsp.stream import Stream

_LOWEST_DECIMATED_HZ = 2000
_LARGEST_COUNT = 1e15
_LOOK_BACK = 16  # a power of two
_WILD_RATIO = 6.0


def decimation(rate_hz: float) -> int:
    """How many input samples make one working sample."""
    return max(1, int(rate_hz // _LOWEST_DECIMATED_HZ))


def working_rate(rate_hz: float) -> float:
    return rate_hz / decimation(rate_hz)


@lru_cache
def _anti_alias(rate_hz: float) -> tuple[Floats, Floats]:
    """The sections before decimation, if there is any, and their state after an endless input of 1."""
    if decimation(rate_hz) == 1:
        return np.zeros((0, 6)), np.zeros((0, 2))
    sos = scipy.signal.butter(6, 0.3 * working_rate(rate_hz), fs=rate_hz, output="sos")
    return sos, scipy.signal.sosfilt_zi(sos)


class Conditioner(Stateful):
    """Bridges lost samples, takes out lone wild values, scales and decimates.

    A value is wild if it strays from the median of the last three far more than any of the last few
    did. That needs no look-ahead, and costs a true burst its first sample at most.
    """

    STATE = ("_seen", "_phase", "_recent", "_filter_state")

    def __init__(self, stream: Stream) -> None:
        self.factor = decimation(stream.rate_hz)
        self.rate_hz = working_rate(stream.rate_hz)
        count = len(stream.channels)
        self._scale = np.array([[channel.scale] for channel in stream.channels])
        self._offset = np.array([[channel.offset] for channel in stream.channels])
        self._seen = np.zeros(count, bool)
        self._phase = 0
        self._recent = np.zeros((count, _LOOK_BACK + 3))
        self._sos, self._at_rest = _anti_alias(stream.rate_hz)
        self._filter_state = np.zeros((len(self._sos), count, 2))

    def process(self, counts: Floats) -> tuple[Floats, Flags]:
        """The working samples, and which of them stand in for lost ones."""
        block = np.asarray(counts, dtype=float).T
        missing = ~(np.abs(block) < _LARGEST_COUNT)
        if not block.size:
            return block.T, missing.T
        if not self._seen.all():
            cut = self._meet_first_samples(block, missing)
            if cut:
                (head, head_lost), (tail, tail_lost) = self.process(counts[:cut]), self.process(counts[cut:])
                return np.vstack([head, tail]), np.vstack([head_lost, tail_lost])
        clean = self._tame(self._bridge(block, missing))
        if self.factor > 1:
            clean, self._filter_state = run_sections(self._sos, clean, self._filter_state)
            kept = slice(self.factor - 1 - self._phase, None, self.factor)
            self._phase = (self._phase + block.shape[1]) % self.factor
            clean, missing = clean[:, kept], missing[:, kept]
        return (clean * self._scale + self._offset).T, missing.T

    def _meet_first_samples(self, block: Floats, missing: Flags) -> int:
        """Start each channel as if its first value had always been there.

        Returns where the block must be cut, if a channel's first value comes later than its start.
        """
        for channel in np.flatnonzero(~self._seen & ~missing[:, 0]):
            self._seen[channel] = True
            self._recent[channel] = block[channel, 0]
            self._filter_state[:, channel] = self._at_rest * block[channel, 0]
        return int((~missing[~self._seen]).any(axis=0).argmax())

    def _bridge(self, block: Floats, missing: Flags) -> Floats:
        """The recent samples and then the block, each lost sample replaced by the one before it."""
        past = self._recent.shape[1]
        joined = np.concatenate([self._recent, block], axis=1)
        if missing.any():
            source = np.where(missing, past - 1, np.arange(past, joined.shape[1]))
            joined[:, past:] = np.take_along_axis(joined, np.maximum.accumulate(source, axis=1), axis=1)
        self._recent = joined[:, -past:].copy()
        return joined

    @staticmethod
    def _tame(joined: Floats) -> Floats:
        a, b, c, samples = joined[:, :-3], joined[:, 1:-2], joined[:, 2:-1], joined[:, 3:]
        median = np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))
        stray = np.abs(samples - median)
        usual, span = stray[:, :-1], 1
        while span < _LOOK_BACK:
            usual = np.maximum(usual[:, span:], usual[:, :-span])
            span *= 2
        wild = stray[:, _LOOK_BACK:] > _WILD_RATIO * usual
        return np.where(wild, median[:, _LOOK_BACK:], samples[:, _LOOK_BACK:])
