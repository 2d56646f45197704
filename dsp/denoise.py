"""Spectral subtraction: take the mean noise spectrum of rest out of overlapping frames."""

from collections.abc import Iterable, Sequence

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.filters import raw_emg
from myofit.dsp.settings import Settings
from myofit.dsp.stage import Conditions, Stage

LIVE_FRAME_S = 0.048
_HOPS = 4  # in a frame; from three on, the squares of Hann windows add up to a constant
_SHORTEST_HOP = 2
_NOISE_ALONE = 2.0  # a frame of noise alone seldom holds more than this many times the mean noise
_TINY = 1e-150


def _window(rate_hz: float, frame_s: float) -> Floats:
    """A periodic Hann window of a whole number of hops."""
    return np.hanning(_HOPS * max(_SHORTEST_HOP, round(frame_s * rate_hz / _HOPS)) + 1)[:-1]


def noise_spectrum(rest: Floats, rate_hz: float, frame_s: float = LIVE_FRAME_S) -> Floats:
    """The mean power of rest's frames, as (channels, bins); white noise gives its variance in every bin.

    Frames with lost samples are passed over. With less than one frame of rest there are no bins.
    """
    window = _window(rate_hz, frame_s)
    if len(rest) < len(window):
        return np.zeros((rest.shape[1], 0))
    frames = np.lib.stride_tricks.sliding_window_view(rest, len(window), axis=0)[:: len(window) // _HOPS]
    whole = np.isfinite(frames).all(axis=2, keepdims=True)
    power = np.abs(np.fft.rfft(np.where(whole, frames, 0) * window)) ** 2
    return power.sum(axis=0) / np.maximum(whole.sum(axis=0), 1) / (window @ window)


class Denoiser(Stage):
    """Gives as many rows as it gets, `delay` samples late.

    Until the first of those is ready it passes its input straight through. So switching it on in
    mid-stream repeats one frame of signal, and leaves no hole for the envelope to fall into.
    """

    STATE = ("_frame", "_sums", "_phase", "_starting")

    def __init__(self, rate_hz: float, channels: int, frame_s: float = LIVE_FRAME_S) -> None:
        self._window = _window(rate_hz, frame_s)
        size = len(self._window)
        self._hop = size // _HOPS
        self._synthesis = self._window * self._hop / (self._window @ self._window)
        self.delay = size
        self.delay_s = size / rate_hz
        self._frame = np.zeros((channels, size))
        self._sums = np.zeros((channels, size))
        self._phase = 0
        self._starting = self.delay
        self.configure(Settings(), ())

    def configure(self, settings: Settings, noise: Iterable[Sequence[float] | Floats]) -> None:
        """`noise` has each channel's `noise_spectrum`. A channel whose spectrum is empty is only delayed."""
        self._strength = settings.denoise_strength
        self._floor = 10 ** (settings.denoise_floor_db / 10)
        bins = np.linspace(0, 1, len(self._window) // 2 + 1)
        self._noise = np.zeros((len(self._frame), len(bins)))
        for row, spectrum in zip(self._noise, noise, strict=False):
            if len(spectrum):
                row[:] = np.interp(bins, np.linspace(0, 1, len(spectrum)), spectrum)
        self._noise *= self._window @ self._window

    def process(self, filtered: Floats) -> Floats:
        """Finite samples in, cleaner ones out."""
        cleaned = np.empty(filtered.shape)
        done, newest_hop = 0, len(self._window) - self._hop
        while done < len(filtered):
            rows = min(self._hop - self._phase, len(filtered) - done)
            first, last = self._phase, self._phase + rows
            self._frame[:, newest_hop + first : newest_hop + last] = filtered[done : done + rows].T
            cleaned[done : done + rows] = self._sums[:, first:last].T
            done += rows
            self._phase = last % self._hop
            if not self._phase:
                self._add_frame()
        early = min(self._starting, len(filtered))
        cleaned[:early] = filtered[:early]
        self._starting -= early
        return cleaned

    def _add_frame(self) -> None:
        spectrum = np.fft.rfft(self._frame * self._window)
        gain = self._gain(spectrum.real**2 + spectrum.imag**2 + _TINY)
        sums = np.fft.irfft(spectrum * gain) * self._synthesis
        sums[:, : -self._hop] += self._sums[:, self._hop :]
        self._sums = sums
        self._frame[:, : -self._hop] = self._frame[:, self._hop :]

    def _gain(self, power: Floats) -> Floats:
        """Over-subtraction fades as a frame rises above the noise, so that contractions keep their power."""
        loudness = (power / (self._noise + _TINY)).mean(axis=1, keepdims=True)
        strength = 1 + (self._strength - 1) * _NOISE_ALONE / np.maximum(loudness, _NOISE_ALONE)
        return np.sqrt(np.maximum(1 - strength * self._noise / power, self._floor))


def set_up_denoiser(denoiser: Denoiser | None, conditions: Conditions) -> Denoiser | None:
    stream, rate_hz, settings, calibration = conditions
    noise = [calibration.channels[index].noise for index in raw_emg(stream)] if calibration else []
    if not (settings.denoise and noise and all(noise)):
        return None
    denoiser = denoiser or Denoiser(rate_hz, len(noise))
    denoiser.configure(settings, np.array(noise))
    return denoiser
