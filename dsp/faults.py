"""Signs in the raw counts that a signal must not steer a real hand, and the grip that a sensor shows."""

import numpy as np

from myofit.dsp.arrays import Flags, Floats
from myofit.dsp.calibration import Calibration, Levels
from myofit.dsp.control import sensor_kind
from myofit.dsp.feedback import CONTACT_LEVEL
from myofit.dsp.hand import FULL_FEEDBACK_N
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Channel, Stream

LONGEST_GAP_S = 0.2

_WINDOW_S = 0.2
_FEWEST_SAMPLES = 20
_FLAT_RANGE = 0.5  # of the resting level; the range of a relaxed muscle is some five times that level
_RAILED_SHARE = 0.8
_RAIL_MARGIN = 0.002  # of the converter's range
_AT_TOP_S = 5.0
_STILL_RANGE = 0.02  # of the calibrated maximum
_HIGH_LEVEL = 0.5
_WHOLE_CLOSING_S = 1.0  # at full drive; longer than any supported hand takes to shut
_GRIP_SAMPLES = 5


class SignalCheck:
    """Watches the muscle channels and the feedback channel. Lost samples are judged only by their number."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._window = max(round(_WINDOW_S * stream.rate_hz), _FEWEST_SAMPLES)
        self._recent = np.zeros((len(stream.channels), 0))
        self._emg = stream.emg
        self._lost = 0
        self._at_top_s = np.zeros(len(stream.channels))
        self._unfelt_s = 0.0
        self._felt = False

    def process(self, counts: Floats, settings: Settings, calibration: Calibration, drive: float) -> str:
        """What is wrong once these samples have arrived, with a remedy; empty if nothing is.

        `drive` is what the real hand got meanwhile.
        """
        stream = self._stream
        if not self._lost and np.isfinite(counts).all():  # the usual case, and far quicker
            arrived, longest_gap = counts, 0
        else:
            lost = np.asarray(np.isnan(counts).all(axis=1))
            arrived, longest_gap = counts[~lost], self._longest_gap(lost)
        joined = np.concatenate([self._recent, arrived.T], axis=1)
        self._recent = joined[:, -self._window :]
        if longest_gap >= LONGEST_GAP_S * stream.rate_hz:
            return f"Samples were lost for {1000 * LONGEST_GAP_S:g} ms. Check the source's cable or link."
        if not joined.size:
            return ""
        watched = self._emg
        if stream.feedback is not None and sensor_kind(stream, settings):
            watched = [*watched, stream.feedback]
        sound = np.isfinite(joined[:, -max(self._window, len(arrived)) :]).all(axis=1)
        lowest, highest = self._recent.min(axis=1).tolist(), self._recent.max(axis=1).tolist()
        seconds = len(arrived) / stream.rate_hz
        faults = []
        for index in watched:
            channel, levels = stream.channels[index], calibration.channels[index]
            if not sound[index]:
                fault = "gives values that are not numbers. Check the sensor and its link."
            elif joined.shape[1] < self._window:
                continue
            elif index == stream.feedback:
                fault = self._feedback_fault(index, levels, seconds, drive)
            elif channel.kind == "raw":
                fault = _raw_fault(self._recent[index], lowest[index], highest[index], channel, levels)
            else:
                fault = self._envelope_fault(index, levels, seconds)
            if fault:
                faults.append(f"{channel.name} {fault}")
        return next(iter(faults), "")

    def grip_n(self, settings: Settings, calibration: Calibration) -> float:
        """The grip that a force channel shows just now, without the envelope's lag; 0 if there is none.

        Unless the channel is in newtons, its calibrated maximum counts as 60 N, as in the control law.
        """
        index = self._stream.feedback
        if index is None or sensor_kind(self._stream, settings) != "force" or not self._recent.size:
            return 0.0
        channel, levels = self._stream.channels[index], calibration.channels[index]
        load = float(np.median(_load(self._recent[index, -_GRIP_SAMPLES:], channel, levels)))
        return load if channel.unit == "N" else FULL_FEEDBACK_N * load / levels.maximum

    def _longest_gap(self, lost: Flags) -> int:
        """The longest run of lost samples that reaches into this block."""
        marks = np.concatenate([[-1 - self._lost], np.flatnonzero(~lost), [len(lost)]])
        gaps = np.diff(marks) - 1
        self._lost = int(gaps[-1])
        return int(gaps.max())

    def _stays_at_top(self, index: int, at_top: bool, seconds: float) -> bool:
        self._at_top_s[index] = self._at_top_s[index] + seconds if at_top else 0.0
        return bool(self._at_top_s[index] > _AT_TOP_S)

    def _envelope_fault(self, index: int, levels: Levels, seconds: float) -> str:
        """The sensor's own top may lie below the converter's, but no muscle holds a high level so still."""
        channel = self._stream.channels[index]
        load = _load(self._recent[index], channel, levels)
        at_top = load.min() > _HIGH_LEVEL * levels.maximum and np.ptp(load) < _STILL_RANGE * levels.maximum
        if self._stays_at_top(index, bool(at_top), seconds):
            return f"has been stuck at its top for {_AT_TOP_S:g} s. Check the sensor, or turn its gain down."
        return ""

    def _feedback_fault(self, index: int, levels: Levels, seconds: float, drive: float) -> str:
        """A sensor that shows no noise at rest can be told from a dead one only while the hand closes."""
        channel, counts = self._stream.channels[index], self._recent[index]
        flat = not np.ptp(counts)
        loaded = _load(counts[-1:], channel, levels)[0] > CONTACT_LEVEL * levels.maximum
        railed = bool(loaded and _railed_share(counts, channel) >= _RAILED_SHARE)
        self._felt = drive >= 0 and (self._felt or not flat)
        holds_level = channel.kind in ("force", "envelope")
        answers = not flat or (loaded if holds_level else self._felt)
        self._unfelt_s = 0.0 if answers else max(0.0, self._unfelt_s + drive * seconds)
        may_saturate = railed and holds_level
        if self._stays_at_top(index, railed, seconds) or (railed and flat and not may_saturate):
            return "is stuck at the end of its range. Check the feedback sensor for a short circuit."
        if flat and not may_saturate and channel.limits and levels.rest >= abs(channel.scale):
            return "is flat. Check the feedback sensor and its lead."
        if self._unfelt_s >= _WHOLE_CLOSING_S:
            return "felt nothing through a whole closing. Press the feedback sensor to show that it works."
        return ""


def _load(counts: Floats, channel: Channel, levels: Levels) -> Floats:
    """How far these counts are from the resting value, in the channel's unit."""
    return np.abs(counts * channel.scale + channel.offset - levels.offset)


def _rails(channel: Channel) -> tuple[float, float]:
    """The counts from which on a channel is at an end of its range."""
    if channel.limits is None:
        return -np.inf, np.inf
    low, high = channel.limits
    margin = _RAIL_MARGIN * (high - low)
    return low + margin, high - margin


def _railed_share(counts: Floats, channel: Channel) -> float:
    low, high = _rails(channel)
    return float(np.mean((counts <= low) | (counts >= high)))


def _raw_fault(counts: Floats, lowest: float, highest: float, channel: Channel, levels: Levels) -> str:
    low, high = _rails(channel)
    if (lowest <= low or highest >= high) and _railed_share(counts, channel) >= _RAILED_SHARE:
        return "is stuck at the end of its range. Check that its electrodes and the reference touch the skin."
    if (highest - lowest) * abs(channel.scale) <= _FLAT_RANGE * levels.rest:
        return "is flat. Check its lead and the sensor's power."
    return ""
