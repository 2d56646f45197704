"""The figures of a report: a site's levels in its own unit, and a recording of any length in brief."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.calibration import Calibration
from myofit.dsp.frames import Frames
from myofit.dsp.quality import SPAN_S, Verdict, assess
from myofit.dsp.settings import Settings
from myofit.dsp.sites import sites
from myofit.dsp.stream import Channel, Stream

_MICROVOLTS = {"µV": 1.0, "μV": 1.0, "uV": 1.0, "mV": 1e3, "V": 1e6}
PEAK_BINS, _GLIMPSES, _QUALITY_CHECKS = 500, 1200, 12


class SiteLevels(NamedTuple):
    """Envelopes in `unit`. A line that the channel does not have is None."""

    unit: str
    scale: float
    """From the channel's unit to this one."""
    rest: float
    maximum: float
    on: float | None = None
    full: float | None = None
    co_contraction: float | None = None


class Overview(NamedTuple):
    seconds: Floats
    envelope: Floats
    """The highest in each stretch, as (stretches, channels); NaN where the signal was lost."""
    force_n: Floats
    glimpses: Floats
    """The envelopes at evenly spread moments, as (moments, channels)."""


class Quality(NamedTuple):
    verdict: Verdict
    """The most frequent fault, if there was any."""
    found: int
    checks: int


def site_levels(stream: Stream, settings: Settings, calibration: Calibration, index: int) -> SiteLevels:
    unit, scale = shown_unit(stream.channels[index])
    rest, maximum = scale * calibration.channels[index].rest, scale * calibration.channels[index].maximum
    site = next((site for site in sites(stream) if site.channel == index), None)
    gain, *lines = site.lines(settings) if site else (0.0,)
    if not gain:
        return SiteLevels(unit, scale, rest, maximum)
    if stream.open is not None:
        lines.append(lines[0] + settings.co_contraction_level * (lines[1] - lines[0]))
    return SiteLevels(unit, scale, rest, maximum, *(rest + (maximum - rest) * line / gain for line in lines))


def shown_unit(channel: Channel) -> tuple[str, float]:
    """Microvolts for raw EMG wherever the scale at the skin is known, with the factor that gives them."""
    if channel.unit in _MICROVOLTS and channel.is_emg and channel.kind == "raw":
        return "µV", _MICROVOLTS[channel.unit]
    return channel.unit or ("counts" if channel.limits and channel.scale == 1 else "units"), 1.0


def overview(stream: Stream, blocks: Iterable[Frames], start: int, stop: int) -> Overview:
    count, length = len(stream.channels), max(1, stop - start)
    peaks, seen = np.full((PEAK_BINS, count + 1), np.nan), np.zeros(PEAK_BINS, bool)
    glimpses = np.full((_GLIMPSES, count), np.nan)
    for frames in blocks:
        values = np.column_stack([frames["envelope"], frames["force_n"]])
        values[~frames["valid"]] = np.nan
        bins, moments = (
            np.clip((frames["sample"] - start - 1) * most // length, 0, most - 1)
            for most in (PEAK_BINS, _GLIMPSES)
        )
        np.fmax.at(peaks, bins, np.where(np.isfinite(values), values, np.nan))
        seen[bins], glimpses[moments] = True, values[:, :count]
    seconds = (np.flatnonzero(seen) + 0.5) * length / PEAK_BINS / stream.rate_hz
    return Overview(
        seconds, peaks[seen, :count], peaks[seen, count], glimpses[np.isfinite(glimpses).all(axis=1)]
    )


def quality(stream: Stream, read: Callable[[int, int], Floats], start: int, stop: int) -> list[Quality]:
    """For each channel, from a few seconds at each of several places."""
    span = round(SPAN_S * stream.rate_hz)
    checks = min(_QUALITY_CHECKS, max(1, (stop - start) // span))
    places = np.linspace(start, max(start, stop - span), checks).astype(int).tolist()
    found = []
    for verdicts in zip(*(assess(read(at, at + span), stream) for at in places), strict=True):
        good = Counter(verdict for verdict in verdicts if verdict.state == "good")
        # A long contraction looks like noise, so a channel that is ever quiet is not called noisy.
        faults = Counter(each for each in verdicts if each.is_fault and not (good and each.state == "noisy"))
        found.append(Quality(*(faults or good or Counter(verdicts)).most_common(1)[0], checks))
    return found
