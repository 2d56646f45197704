"""Spectral subtraction of a stored signal: long frames, no delay, and offsets and gaps left as they were."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.denoise import Denoiser, noise_spectrum
from myofit.dsp.errors import MyofitError
from myofit.dsp.settings import Settings

REST_S = 2.0
SHORTEST_REST_S = 0.5

_FRAME_S = 0.256  # long enough to take out hum and leave the EMG beside it


class Subtraction:
    """Learns from `rest`, which is (samples, all channels), and cleans the `chosen` channels."""

    def __init__(self, rest: Floats, rate_hz: float, chosen: list[int], settings: Settings) -> None:
        rest = rest[:, chosen]
        found = np.isfinite(rest)
        if found.sum(axis=0).max() < SHORTEST_REST_S * rate_hz:
            raise MyofitError(
                f"There is too little rest to learn the noise from. Give at least {SHORTEST_REST_S:g} s."
            )
        first = rest[found.argmax(axis=0), np.arange(len(chosen))]
        above_first = np.where(found, rest - first, 0).sum(axis=0) / np.maximum(found.sum(axis=0), 1)
        self._offset = np.nan_to_num(first + above_first)
        self._noise = noise_spectrum(_short_gaps_closed(rest - self._offset), rate_hz, _FRAME_S)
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


def stretch_levels(samples: Floats, rate_hz: float) -> Floats:
    """The standard deviation in each stretch of SHORTEST_REST_S; NaN where it is flat or has a gap."""
    size = max(2, round(SHORTEST_REST_S * rate_hz))
    stretches = samples[: len(samples) // size * size].reshape(-1, size, *samples.shape[1:])
    levels = (stretches - stretches[:, :1]).std(axis=1)
    return np.where(levels > 0, levels, np.nan)


def quietest(samples: Floats, rate_hz: float) -> slice:
    """The calmest part of one channel: REST_S of it, or a quarter where it is short."""
    levels = np.nan_to_num(stretch_levels(samples, rate_hz), nan=np.inf)
    if not len(levels):
        return slice(0, len(samples))
    count = int(np.clip(len(levels) // 4, 1, REST_S / SHORTEST_REST_S))
    loudest = np.lib.stride_tricks.sliding_window_view(levels, count).max(axis=1)
    size = int(np.ceil(SHORTEST_REST_S * rate_hz))
    start = int(loudest.argmin()) * round(SHORTEST_REST_S * rate_hz)
    return slice(start, start + count * size)
