"""Spectral subtraction of a stored signal: long frames, no delay, and offsets and gaps left as they were."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.denoise import Denoiser, noise_spectrum
from myofit.dsp.errors import MyofitError
from myofit.dsp.settings import Settings

REST_S = 2.0
SHORTEST_REST_S = 0.5

_FRAME_S = 0.256  # long enough to take out hum and leave the EMG beside it
_TWITCH_S, _TWITCH = 0.125, 2.0  # this long, and this many times the lower quartile of such stretches
_AS_CALM, _NOT_REST = 1.3, 3.0  # times the quietest level anywhere


class Subtraction:
    """Learns from `rest`, which is (samples, all channels), and cleans the `chosen` channels."""

    def __init__(self, rest: Floats, rate_hz: float, chosen: list[int], settings: Settings) -> None:
        rest = rest[:, chosen]
        found = np.isfinite(rest)
        if found.sum(axis=0).max() < _stretch(rate_hz):
            raise MyofitError(
                f"There is too little rest to learn the noise from. Give at least {SHORTEST_REST_S:g} s."
            )
        first = rest[found.argmax(axis=0), np.arange(len(chosen))]
        above_first = np.where(found, rest - first, 0).sum(axis=0) / np.maximum(found.sum(axis=0), 1)
        self._offset = np.nan_to_num(first + above_first)
        centred = _short_gaps_closed(rest - self._offset)
        whole, calm = (noise_spectrum(each, rate_hz, _FRAME_S) for each in (centred, _calm(centred, rate_hz)))
        self._noise = np.where(calm.any(axis=1, keepdims=True), calm, whole)
        self._rate_hz, self._chosen, self._settings = rate_hz, chosen, settings
        self.silent = [channel for channel, noise in zip(chosen, self._noise, strict=True) if not noise.any()]
        """The channels whose rest was flat or lost. They stay as they are."""

    def apply(self, blocks: Iterable[Floats]) -> Iterator[Floats]:
        """The same rows, cleaned, though not in the same blocks."""
        denoiser = Denoiser(self._rate_hz, len(self._chosen), _FRAME_S)
        denoiser.configure(self._settings, self._noise)
        noisy = self._noise.any(axis=1)
        blocks = iter(blocks)
        first = next(blocks, None)
        if first is None:
            return
        waiting, early = first[:0], denoiser.delay
        for block in chain([first], blocks, [np.full((denoiser.delay, first.shape[1]), np.nan)]):
            centred = np.nan_to_num(block[:, self._chosen] - self._offset, posinf=0, neginf=0)
            cleaned = denoiser.process(centred)[early:] + self._offset
            early = max(0, early - len(block))
            ready, waiting = np.split(np.vstack([waiting, block]), [len(cleaned)])
            before = ready[:, self._chosen]
            ready[:, self._chosen] = np.where(np.isfinite(before) & noisy, cleaned, before)
            yield ready


def _short_gaps_closed(centred: Floats) -> Floats:
    """Where samples are lost here and there, hardly a frame is whole; count them as zero, as `apply` does."""
    found = np.isfinite(centred)
    beside = np.pad(found, ((1, 1), (0, 0)))
    return np.where(~found & (beside[:-2] | beside[2:]), 0, centred)


def _calm(rest: Floats, rate_hz: float) -> Floats:
    """With NaN for a twitch, or the start of a contraction, which must not be learnt as noise."""
    size = max(2, round(_TWITCH_S * rate_hz))
    levels = _levels(rest, size)
    loud = levels > _TWITCH * np.sort(levels, axis=0)[len(levels) // 4]
    return np.where(np.repeat(loud, size, axis=0), np.nan, rest[: len(loud) * size])


def _stretch(rate_hz: float) -> int:
    return max(2, int(np.ceil(SHORTEST_REST_S * rate_hz)))


def _levels(samples: Floats, size: int) -> Floats:
    """The standard deviation of each `size` samples; NaN where they are flat or have a gap."""
    count = len(samples) // size
    stretches = samples[: count * size].reshape(count, size, *samples.shape[1:])
    levels = (stretches - stretches[:, :1]).std(axis=1)
    return np.where(levels > 0, levels, np.nan)


def quietest(samples: Floats, rate_hz: float) -> slice:
    """The longest part of one channel, up to REST_S, that is about as calm as its calmest half-second."""
    size = _stretch(rate_hz)
    levels = np.nan_to_num(_levels(samples, size), nan=np.inf)
    for count in range(min(len(levels), round(REST_S / SHORTEST_REST_S)), 0, -1):
        loudest = np.lib.stride_tricks.sliding_window_view(levels, count).max(axis=1)
        if loudest.min() <= _AS_CALM * levels.min():
            start = int(loudest.argmin()) * size
            return slice(start, start + count * size)
    return slice(0, len(samples))


class BeforeAndAfter(NamedTuple):
    """One channel without its offset, cleaned of the noise in its own quietest part."""

    before: Floats
    after: Floats
    rate_hz: float
    rest: slice
    rest_change_db: float
    effort_change_db: float
    """In the loudest half-second."""


def before_and_after(samples: Floats, rate_hz: float, settings: Settings) -> BeforeAndAfter:
    rest, size = quietest(samples, rate_hz), _stretch(rate_hz)
    column = samples[:, None]
    after = np.vstack(list(Subtraction(column[rest], rate_hz, [0], settings).apply([column])))[:, 0]
    loudest = size * int(np.nan_to_num(_levels(samples, size)).argmax())
    with np.errstate(all="ignore"):  # a flat part has no change to give
        rest_change, effort_change = (
            float(20 * np.log10(np.nanstd(after[part]) / np.nanstd(samples[part])))
            for part in (rest, slice(loudest, loudest + size))
        )
    offset = np.nanmean(samples[rest])
    return BeforeAndAfter(samples - offset, after - offset, rate_hz, rest, rest_change, effort_change)


class RestCheck:
    """Notices that what was given as rest is far louder than some other part of the signal."""

    def __init__(self, rest: Floats, rate_hz: float) -> None:
        self._size = _stretch(rate_hz)
        self._rest = np.fmin.reduce(_levels(rest, self._size), axis=0, initial=np.nan)
        self._quietest = np.full(rest.shape[1], np.inf)

    def add(self, block: Floats) -> None:
        self._quietest = np.fmin.reduce([self._quietest, *_levels(block, self._size)])

    def too_loud(self, channels: list[int]) -> list[int]:
        return [index for index in channels if self._rest[index] > _NOT_REST * self._quietest[index]]
