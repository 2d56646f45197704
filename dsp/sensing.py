"""The engine's first half: from conditioned samples to levels, onsets and the slip signal."""

import math

import numpy as np
import scipy

from myofit.dsp.arrays import Flags, Floats, Ints, selector
from myofit.dsp.calibration import Calibration
from myofit.dsp.denoise import set_up_denoiser
from myofit.dsp.envelope import LEAST_PRESENT, Envelope
from myofit.dsp.filters import Filters, mains_lines, ready_envelopes
from myofit.dsp.frames import Edge, Frames
from myofit.dsp.onsets import Onsets
from myofit.dsp.settings import SPECS, Settings
from myofit.dsp.sites import sites
from myofit.dsp.stage import Conditions, SetUp
from myofit.dsp.state import Stateful
from myofit.dsp.stream import Stream
from myofit.dsp.windows import Timing, whole_samples, windows

STAGES: dict[str, SetUp] = {
    "_denoiser": set_up_denoiser,
}
"""In the order in which they run, by the name under which sessions store their state."""

SLIP_BAND_HZ = 30.0
HIGHEST_LEVEL = 10.0
_LONG_GAP_MS = 100


class Sensing(Stateful):
    """It keeps the longest window's worth of signal, so that a new window length applies at once."""

    STATE = (
        "_filters", *STAGES, "_envelope", "onsets",
        "_history", "_arrived", "_since_gap", "_gap_length", "_slip_state",
    )  # fmt: skip

    def __init__(self, stream: Stream, rate_hz: float) -> None:
        self._stream, self._rate_hz = stream, rate_hz
        self._sites, self._feedback = sites(stream), stream.feedback
        vital = (stream.close, stream.open, stream.feedback)
        self._vital = selector([index for index in vital if index is not None])
        self._filters, self._rising = Filters(stream, rate_hz), ready_envelopes(stream)
        self._envelope = Envelope(stream)
        self.onsets = Onsets(stream, rate_hz)
        kept = whole_samples(SPECS["window_ms"].highest, rate_hz) + 1
        self._history = np.zeros((len(stream.channels), kept))
        self._arrived = np.ones(kept, bool)
        self._since_gap = 0
        self._gap_length = 0
        self._slip_filter = scipy.signal.butter(2, min(SLIP_BAND_HZ, rate_hz / 4), "highpass", fs=rate_hz)
        self._slip_state = np.zeros(2)

    def configure(self, settings: Settings, calibration: Calibration | None) -> None:
        self._settings, self._calibration = settings, calibration
        self._timing = Timing.of(settings, self._rate_hz)
        hum_hz = calibration.hum_hz if calibration else ()
        self._filters.set_notches(mains_lines(settings.mains, hum_hz, self._rate_hz))
        self._envelope.configure(settings.envelope, self._timing, calibration)
        self.onsets.configure(settings, calibration)
        if calibration:
            levels = np.array([(each.offset, each.rest, each.maximum) for each in calibration.channels]).T
            self._filters.offsets = levels[0]
            self._rest, self._span = levels[1, :, None], (levels[2] - levels[1])[:, None]
        conditions = Conditions(self._stream, self._rate_hz, settings, calibration)
        for name, set_up in STAGES.items():
            setattr(self, name, set_up(getattr(self, name, None), conditions))

    def process(self, samples: Floats, lost: Flags, ends: Ints, frames: Frames) -> tuple[Floats, list[Edge]]:
        """Fill in the frames, whose hops end after `ends` of the samples. Gives the filtered signal too."""
        filtered = self._filters.process(samples)
        if self._rising and self._calibration:
            filtered[:, self._rising] = np.maximum(filtered[:, self._rising], 0)
        for name in STAGES:
            if stage := getattr(self, name):
                filtered[:, self._filters.raw] = stage.process(filtered[:, self._filters.raw])
        signal = np.concatenate([self._history, filtered.T], axis=1)
        self._history = signal[:, len(samples) :].copy()
        present, blind = self._follow_gaps(np.logical_or.reduce(lost[:, self._vital], axis=1), len(frames))
        envelope = self._envelope.process(signal, present, frames)
        edges = self.onsets.process(signal, blind, ends, frames)
        if self._calibration:
            frames["valid"] = (present >= LEAST_PRESENT) & ~blind[ends - 1]
            self._normalise(envelope, frames)
            if self._feedback is not None:
                frames["slip"] = (
                    self._fast_part(filtered[:, self._feedback], ends) / self._span[self._feedback]
                )
        filtered[lost] = np.nan
        return filtered, edges

    def _follow_gaps(self, lost: Flags, hops: int) -> tuple[Floats, Flags]:
        """The share of each window that arrived, and the samples at which the filters have not settled."""
        arrived = np.concatenate([self._arrived, ~lost])
        self._arrived = arrived[len(lost) :]
        settling = self._filters.settling_s * self._rate_hz
        if arrived.all():
            blind = np.zeros(len(lost), bool)
            blind[: max(0, math.ceil(settling) - self._since_gap)] = True
            self._since_gap += len(lost)
            return np.ones(hops), blind
        index = np.arange(len(lost))
        gap_length = index - np.maximum.accumulate(np.where(lost, -1 - self._gap_length, index))
        in_long_gap = gap_length > whole_samples(_LONG_GAP_MS, self._rate_hz)
        since_gap = index - 1 - np.maximum.accumulate(np.where(in_long_gap, index, -1 - self._since_gap))
        self._gap_length, self._since_gap = int(gap_length[-1]), int(since_gap[-1]) + 1
        window, hop, _ = self._timing
        return windows(arrived, window, hop, hops).sum(axis=1) / window, since_gap < settling

    def _normalise(self, envelope: Floats, frames: Frames) -> None:
        level = np.minimum(np.maximum((envelope - self._rest) / self._span, 0), HIGHEST_LEVEL)
        frames["level"] = level.T
        if self._feedback is not None:
            frames["piezo_level"] = level[self._feedback]
        for site in self._sites:
            frames[site.field] = site.level(level[site.channel], frames, self._settings)

    def _fast_part(self, feedback: Floats, ends: Ints) -> Floats:
        """The mean size, in each hop, of the feedback's vibration."""
        fast, self._slip_state = scipy.signal.lfilter(*self._slip_filter, feedback, zi=self._slip_state)
        starts = np.concatenate([[0], ends[:-1]])
        return np.add.reduceat(np.abs(fast), starts) / (ends - starts)
