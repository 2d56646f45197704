"""A calibration guessed from a signal that nobody prompted, in bounded memory."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.calibration import Calibration, Levels
from myofit.dsp.conditioning import Conditioner
from myofit.dsp.denoise import noise_spectrum
from myofit.dsp.envelope import oscillating
from myofit.dsp.filters import Filters, mains_lines, raw_emg, ready_envelopes
from myofit.dsp.mains import hum_in, second_spectra
from myofit.dsp.onsets import onset_terms
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Channel, Stream
from myofit.dsp.windows import MAV_TO_RMS, whole_samples

Blocks = Callable[[], Iterable[Floats]]

REST_PERCENTILE, MAXIMUM_PERCENTILE = 10, 99.5
LEAST_RANGE = 10.0
"""The maximum is at least this many times rest, so that a signal of rest stays at rest."""
LEAST_FEEDBACK_RANGE = 50.0
WIDEST_RANGE = 300.0
NOISE_SECONDS = 2.0

_SLICE_MS = 30
_SLICES = 4  # to a stretch, which is then about as steady as the default envelope
_MOST_STRETCHES = 1 << 13
_MOST_SECONDS = 1 << 7
_SILENCE = 1e-12


class Measures(NamedTuple):
    """A signal in stretches of 120 ms, as (stretches, slices, channels)."""

    mean: Floats
    size: Floats
    """The mean absolute value."""
    change: Floats
    """The mean absolute difference between successive samples."""
    quietest: Floats
    """The filtered samples of the quietest stretches, to learn the noise from."""
    rate_hz: float


class _Thinned:
    """An even selection of the rows that it is given, however many they are."""

    def __init__(self, most: int) -> None:
        self._most, self._seen, self._step = most, 0, 1
        self._parts: list[Floats] = []

    def add(self, rows: Floats) -> None:
        self._parts.append(rows[-self._seen % self._step :: self._step].copy())
        self._seen += len(rows)
        while self._seen > self._most * self._step:
            self._parts, self._step = [self.rows()[::2]], self._step * 2

    def rows(self) -> Floats:
        return np.concatenate(self._parts) if self._parts else np.zeros(0)


def _in_multiples(blocks: Iterable[Floats], length: int) -> Iterator[Floats]:
    """The same rows in blocks that are whole multiples of `length`, without what is left at the end."""
    left = None
    for block in blocks:
        left = block if left is None else np.concatenate([left, block])
        whole = len(left) // length * length
        if whole:
            yield left[:whole]
            left = left[whole:]


def survey_hum(stream: Stream, blocks: Iterable[Floats]) -> tuple[float, ...]:
    raw, spectra = raw_emg(stream), _Thinned(_MOST_SECONDS)
    for block in _in_multiples(blocks, round(stream.rate_hz)) if raw else ():
        spectra.add(second_spectra(block[:, raw], stream.rate_hz))
    return hum_in(spectra.rows(), stream.rate_hz)


def measure(stream: Stream, blocks: Iterable[Floats], mains: str, hum_hz: tuple[float, ...]) -> Measures:
    """Filter a signal as the engine would, and sum it up. Stretches that are mostly lost are left out."""
    conditioner, count = Conditioner(stream), len(stream.channels)
    filters = Filters(stream, conditioner.rate_hz)
    filters.set_notches(mains_lines(mains, hum_hz, conditioner.rate_hz))
    length = whole_samples(_SLICE_MS, conditioner.rate_hz)
    stretch = _SLICES * length
    unsettled = int(np.ceil(filters.settling_s * conditioner.rate_hz / stretch))
    rows, quiet = _Thinned(_MOST_STRETCHES), np.zeros((0, stretch, count))
    quiet_size, last = np.zeros((0, count)), None
    for block in _in_multiples(blocks, stretch * conditioner.factor):
        samples, lost = conditioner.process(block)
        signal = filters.process(samples).T
        joined = np.concatenate([signal[:, :1] if last is None else last, signal], axis=1)
        last = signal[:, -1:]
        terms = (signal, np.abs(signal), onset_terms(joined, np.ones(count, bool)))
        slices = (
            np.stack([term.reshape(count, -1, _SLICES, length) @ np.ones(length) for term in terms]) / length
        )
        kept = (
            lost.T[stream.emg].reshape(len(stream.emg), -1, stretch).mean(axis=2).min(axis=0, initial=1) < 0.5
        )
        kept[:unsettled], unsettled = False, max(0, unsettled - len(kept))
        rows.add(slices[:, :, kept].transpose(2, 0, 3, 1))

        quiet = np.concatenate([quiet, signal.T.reshape(-1, stretch, count)[kept]])
        quiet_size = np.concatenate([quiet_size, slices[1, :, kept].sum(axis=2)])
        order = quiet_size.argsort(axis=0)[: round(NOISE_SECONDS * conditioner.rate_hz / stretch) + 1]
        quiet = np.take_along_axis(quiet, order[:, None], axis=0)
        quiet_size = np.take_along_axis(quiet_size, order, axis=0)
    mean, size, change = rows.rows().reshape(-1, 3, _SLICES, count).swapaxes(0, 1)
    return Measures(mean, size, change, quiet.reshape(-1, count), conditioner.rate_hz)


def guess_calibration(stream: Stream, blocks: Blocks, settings: Settings) -> Calibration:
    """Rest and maximum from percentiles of the signal. `blocks` is called twice, for two passes."""
    hum_hz = survey_hum(stream, blocks())
    measures = measure(stream, blocks(), settings.mains, hum_hz)
    levels = tuple(_guess(stream, measures, index) for index in range(len(stream.channels)))
    return Calibration(levels, hum_hz, "file")


def resting_noise(stream: Stream, measures: Measures, index: int) -> tuple[float, ...]:
    if index not in raw_emg(stream) or len(measures.quietest) < measures.rate_hz / 2:
        return ()
    return tuple(noise_spectrum(measures.quietest[:, [index]], measures.rate_hz)[0].tolist())


def smallest_step(channel: Channel) -> float:
    """A rest below this is only the converter standing still."""
    return abs(channel.scale) / 4 if channel.limits else _SILENCE


def channel_terms(stream: Stream, measures: Measures, index: int, offset: float) -> tuple[Floats, Floats]:
    """One channel's envelope and onset statistic in each stretch."""
    mean, size, change = (values[..., index] for values in measures[:3])
    if index in raw_emg(stream):
        return size.mean(axis=1) * MAV_TO_RMS, change.mean(axis=1)
    away = np.maximum(mean - offset, 0) if index in ready_envelopes(stream) else np.abs(mean - offset)
    if index in oscillating(stream):
        away = np.maximum(away, change / 2) * MAV_TO_RMS
    return away.mean(axis=1), away.mean(axis=1)


def _guess(stream: Stream, measures: Measures, index: int) -> Levels:
    channel = stream.channels[index]
    mean, change = measures.mean[..., index], measures.change[..., index]
    if not len(mean):
        return Levels(1.0, LEAST_RANGE, 1.0, LEAST_RANGE)
    least = LEAST_RANGE if channel.is_emg else LEAST_FEEDBACK_RANGE
    floor = smallest_step(channel)
    if index in raw_emg(stream):
        envelope = _range(channel_terms(stream, measures, index, 0.0)[0], floor, least)
        return Levels(*envelope, *_range(change, floor, least), 0.0, resting_noise(stream, measures, index))
    if index in oscillating(stream):
        offset = float(np.median(mean))
        envelope = _range(channel_terms(stream, measures, index, offset)[0], floor, least)
        return Levels(*envelope, *envelope, offset)
    offset = float(np.percentile(mean.mean(axis=1), REST_PERCENTILE / 2))
    noise = float(np.percentile(change.mean(axis=1), REST_PERCENTILE)) / 2
    rest, maximum = _range(np.abs(mean - offset).mean(axis=1), max(floor, noise), least)
    if channel.is_emg:  # a resting envelope wanders by a good part of its own size
        maximum = max(maximum, abs(offset) / 2)
    return Levels(rest, maximum, max(rest, maximum / 30), maximum, offset)


def _range(values: Floats, floor: float, least: float) -> tuple[float, float]:
    """Rest and maximum of these values."""
    rest, maximum = np.percentile(values, [REST_PERCENTILE, MAXIMUM_PERCENTILE])
    alive = values[values > maximum / WIDEST_RANGE**2]
    if len(alive) < values.size and len(alive):
        # Dead silence is padding or a loose cable if the rest of the signal has a rest of its own.
        living_rest = np.percentile(alive, 2 * REST_PERCENTILE)
        if maximum > LEAST_RANGE / 2 * living_rest:
            rest = max(rest, living_rest)
    rest = max(rest, floor, maximum / WIDEST_RANGE)
    return float(rest), float(max(maximum, least * rest))
