"""Whether each channel's last few seconds are fit to use, in plain words, and what to try if not."""

from typing import Literal, NamedTuple

import numpy as np

from myofit.dsp.arrays import Array, Floats
from myofit.dsp.conditioning import Conditioner
from myofit.dsp.filters import Filters
from myofit.dsp.mains import find_hum
from myofit.dsp.stream import Channel, Stream

SPAN_S = 4.0
"""How much signal a verdict should be given."""

_SHORTEST_S = 1.5
_FEWEST_SAMPLES = 10
_LARGEST_COUNT = 1e15
_WINDOW_S = 0.1
_QUIET_PERCENTILE = 10
_SLOWEST_RAW_HZ = 100
_CLIPPED_SHARE = 0.003
_FEWEST_LEVELS = 20
_PILE_UP = 5
_HUM_RATIO = 2.0  # of the resting level with hum to that without
_HUM_SHARE = 0.003  # of the range; less is harmless however quiet the rest
_NOISE_SHARE = 0.02
_WANDER_SHARE = 0.2
_USUAL_SPAN_UV = 3000.0


class Verdict(NamedTuple):
    state: Literal["waiting", "good", "still", "absent", "flat", "clipping", "humming", "noisy"]
    title: str
    remedy: str = ""

    @property
    def is_fault(self) -> bool:
        return self.state not in ("waiting", "good", "still")


WAITING = Verdict("waiting", "Listening…")
_GOOD = Verdict("good", "Good signal")
_ABSENT = Verdict("absent", "No values", "Check the cable and the device's power.")
_FLAT = Verdict("flat", "Flat", "Check the lead, the sensor's power, and that this is the right channel.")
_STUCK = Verdict(
    "clipping", "Stuck at its limit", "Check that both electrodes and the reference touch the skin."
)
_CLIPPING = Verdict("clipping", "Clipping", "Turn the gain down, and press the electrodes on firmly.")
_NOISY = Verdict(
    "noisy", "Noisy", "Have the patient relax. If it stays, clean the skin and renew the electrodes."
)
_WANDERING = Verdict("noisy", "Noisy baseline", "Tape the leads down, and refit loose electrodes.")
_TOO_SLOW = Verdict(
    "noisy", "Rate too low", "Raw EMG needs a faster rate. Raise it, or choose Envelope sensor."
)
_HUM_REMEDY = "Check the reference electrode, unplug the charger, and avoid mains leads."


def assess(counts: Array, stream: Stream) -> list[Verdict]:
    """A verdict for each channel. Noise and hum are judged between contractions."""
    if len(counts) < max(_SHORTEST_S * stream.rate_hz, _FEWEST_SAMPLES):
        return [WAITING] * len(stream.channels)
    return [
        _assess(counts[:, index].astype(float), channel, stream.rate_hz)
        for index, channel in enumerate(stream.channels)
    ]


def _assess(counts: Floats, channel: Channel, rate_hz: float) -> Verdict:
    counts = np.where(np.abs(counts) < _LARGEST_COUNT, counts, np.nan)
    values = counts[np.isfinite(counts)]
    if len(values) < _FEWEST_SAMPLES:
        return _ABSENT
    raw = channel.is_emg and channel.kind == "raw"
    if np.ptp(values) <= (1 if channel.limits and raw else 0):
        if _clipped_share(values, channel, may_rest_at_floor=not raw):
            return (
                _STUCK
                if raw
                else Verdict("clipping", _STUCK.title, "Turn the gain down, and check the wiring.")
            )
        action = "Ask for a contraction" if channel.is_emg else "Press the sensor"
        return (
            _FLAT if raw else Verdict("still", "Flat so far", f"{action}. If nothing moves, check its lead.")
        )
    if _clipped_share(values, channel, may_rest_at_floor=not raw) > _CLIPPED_SHARE:
        return _CLIPPING if raw else Verdict("clipping", _CLIPPING.title, "Turn the sensor's gain down.")
    if not raw:
        return _GOOD
    return _TOO_SLOW if rate_hz < _SLOWEST_RAW_HZ else _assess_rest(counts, channel, rate_hz)


def _clipped_share(values: Floats, channel: Channel, may_rest_at_floor: bool) -> float:
    """At the converter's limits, or piled up at an extreme, as where an amplifier gives out before it."""
    levels, tallies = np.unique(values, return_counts=True)
    low, high = channel.limits or (-np.inf, np.inf)
    at_top, at_floor = levels[-1] >= high, levels[0] <= low
    if len(levels) >= _FEWEST_LEVELS:
        at_top |= tallies[-1] > _PILE_UP * tallies[-4:-1].max()
        at_floor |= tallies[0] > _PILE_UP * tallies[1:4].max()
    at_floor &= not may_rest_at_floor or low < 0
    return float(at_top * tallies[-1] + at_floor * tallies[0]) / len(values)


def _assess_rest(counts: Floats, channel: Channel, rate_hz: float) -> Verdict:
    alone = Stream(rate_hz, (Channel(channel.name),))
    conditioner = Conditioner(alone)
    samples, bridged = conditioner.process(counts[:, None])
    window = round(_WINDOW_S * conditioner.rate_hz)
    usable = ~_windows(bridged, window).all(axis=1)

    def resting_level(notches_hz: tuple[float, ...]) -> float:
        filters = Filters(alone, conditioner.rate_hz)
        filters.set_notches(notches_hz)
        spreads = _windows(filters.process(samples), window).std(axis=1)
        return float(np.percentile(spreads[usable], _QUIET_PERCENTILE))

    if not usable.any():
        return _ABSENT
    span = _span(counts, channel)
    hum_hz = find_hum(samples, conditioner.rate_hz)
    level = resting_level(())
    if hum_hz and level > _HUM_RATIO * resting_level(hum_hz) and level > _HUM_SHARE * (span or 0):
        return Verdict("humming", f"Humming at {hum_hz[0]:g} Hz", _HUM_REMEDY)
    if span and level > _NOISE_SHARE * span:
        return _NOISY
    baseline = _windows(samples, window)[usable].mean(axis=1)
    if span and np.ptp(np.percentile(baseline, [10, 90])) > _WANDER_SHARE * span:
        return _WANDERING
    return _GOOD


def _windows(samples: Array, length: int) -> Array:
    return samples[: len(samples) // length * length].reshape(-1, length)


def _span(counts: Floats, channel: Channel) -> float | None:
    """How many counts a strong contraction may swing through, if that can be told."""
    if channel.unit in ("uV", "µV"):
        return _USUAL_SPAN_UV / abs(channel.scale)
    if channel.limits and channel.limits[0] < 0:
        return channel.limits[1] - channel.limits[0]
    return 2 * float(np.nanmedian(counts)) if np.nanmin(counts) >= 0 else None  # it rests in mid-range
