"""From windows of filtered signal to a smooth envelope for each channel."""

import numpy as np

from myofit.dsp.arrays import Floats, selector
from myofit.dsp.bayes import BayesEnvelope
from myofit.dsp.calibration import Calibration
from myofit.dsp.frames import Frames
from myofit.dsp.sections import run_sections
from myofit.dsp.state import Stateful
from myofit.dsp.stream import Stream
from myofit.dsp.windows import HILBERT_TO_RMS, MAV_TO_RMS, Timing, hilbert_mean, windows

LEAST_PRESENT = 0.5
"""A window with a smaller share of real samples than this leaves the envelope where it was."""


def oscillating(stream: Stream) -> list[int]:
    """The channels whose amplitude is wanted; the others already carry a level."""
    return [
        index
        for index, channel in enumerate(stream.channels)
        if channel.role != "other" and channel.kind in ("raw", "piezo")
    ]


class Envelope(Stateful):
    STATE = ("_value", "_bayes")

    def __init__(self, stream: Stream) -> None:
        self._waves = oscillating(stream)
        self._wave_rows = selector(self._waves)
        self._value = np.zeros(len(stream.channels))
        self._bayes: BayesEnvelope | None = None

    def configure(self, method: str, timing: Timing, calibration: Calibration | None) -> None:
        self._method, self._timing = method, timing
        self._smoother = np.array([[timing.smoothing, 0, 0, 1, timing.smoothing - 1, 0]])
        if method == "bayes" and calibration and self._waves:
            levels = [calibration.channels[index] for index in self._waves]
            rest, maximum = np.array([(each.rest, each.maximum) for each in levels]).T
            self._bayes = self._bayes or BayesEnvelope(self._value[self._waves])
            self._bayes.configure(rest, maximum, timing.hop, timing.rate_hz)
        else:
            self._bayes = None

    def process(self, signal: Floats, present: Floats, frames: Frames) -> Floats:
        """Fill in the frames' features, and give the envelope as (channels, hops).

        `signal` is (channels, samples) and ends with the last hop. `present` is the share of each
        window that really arrived.
        """
        window, hop, _ = self._timing
        count = len(frames)
        signal = signal[:, signal.shape[1] - window - (count - 1) * hop :]
        magnitude = np.abs(signal)
        mav = windows(magnitude, window, hop, count).sum(axis=2) / window
        energy = windows(signal * signal, window, hop, count).sum(axis=2)
        rms = np.sqrt(energy / window)
        frames["mav"], frames["rms"], frames["energy"] = mav.T, rms.T, energy.T

        waves, measured = self._wave_rows, mav
        if self._method == "hilbert":
            measured[waves] = hilbert_mean(windows(signal[waves], window, hop, count)) * HILBERT_TO_RMS
        elif self._method == "rms":
            measured[waves] = rms[waves]
        else:
            measured[waves] *= MAV_TO_RMS

        usable = present >= LEAST_PRESENT
        whole = usable.all()
        smooth = self._smooth(measured if whole else measured[:, usable])
        if self._bayes:
            latest = windows(magnitude[waves], hop, hop, count).sum(axis=2) * (MAV_TO_RMS / hop)
            smooth[waves] = self._bayes.process(np.where(present < 1, measured[waves], latest)[:, usable])
        if not whole:
            smooth = np.column_stack([self._value, smooth])[:, usable.cumsum()]
        self._value = smooth[:, -1].copy()
        frames["envelope"] = smooth.T
        return smooth

    def _smooth(self, measured: Floats) -> Floats:
        """E ← (1 − λ)·E + λ·new."""
        if not measured.size:
            return measured
        carried = np.zeros((1, len(measured), 2))
        carried[0, :, 0] = (1 - self._timing.smoothing) * self._value
        return run_sections(self._smoother, measured, carried)[0]
