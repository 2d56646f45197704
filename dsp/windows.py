"""The sliding window and what is measured in it."""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import as_strided

from myofit.dsp.arrays import Array, Floats
from myofit.dsp.settings import Settings

# On Gaussian noise these turn each measure into the RMS, so that switching does not change the level.
MAV_TO_RMS = math.sqrt(math.pi / 2)
HILBERT_TO_RMS = 1 / MAV_TO_RMS


def whole_samples(milliseconds: float, rate_hz: float) -> int:
    return max(1, round(milliseconds * rate_hz / 1000))


class Timing(NamedTuple):
    """The window and the hop, in whole samples."""

    window: int
    hop: int
    rate_hz: float

    @classmethod
    def of(cls, settings: Settings, rate_hz: float) -> Self:
        hop_ms = settings.window_ms * (1 - settings.overlap)
        return cls(whole_samples(settings.window_ms, rate_hz), whole_samples(hop_ms, rate_hz), rate_hz)

    @property
    def hop_s(self) -> float:
        return self.hop / self.rate_hz

    @property
    def smoothing(self) -> float:
        """λ."""
        return self.hop / self.window


def windows(signal: Array, length: int, hop: int, count: int) -> Array:
    """A view of the last `count` windows along the last axis; the last of them ends with the signal."""
    span = signal[..., signal.shape[-1] - length - (count - 1) * hop :]
    if count == 1:  # as in a live run
        return span[..., None, :]
    step = span.strides[-1]
    return as_strided(span, (*span.shape[:-1], count, length), (*span.strides[:-1], hop * step, step))


def hilbert_mean(cut: Floats) -> Floats:
    """The mean of |x + jH(x)| in each window, with H taken by FFT of that window alone."""
    spectrum = np.fft.rfft(cut)
    spectrum *= -1j  # the inverse drops what this leaves of the constant and Nyquist terms, as H must
    power = np.fft.irfft(spectrum, cut.shape[-1])
    power *= power
    power += cut * cut
    return np.sqrt(power, out=power).sum(axis=-1) / cut.shape[-1]
