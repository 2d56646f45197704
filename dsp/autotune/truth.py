"""Contractions found with hindsight, by zero-phase filters, to judge the causal engine against."""

import numpy as np
import scipy

from myofit.dsp.arrays import Flags, Floats, Ints
from myofit.dsp.calibration import Calibration
from myofit.dsp.contractions import Contraction
from myofit.dsp.filters import Filters, mains_lines
from myofit.dsp.settings import Settings
from myofit.dsp.sites import sites
from myofit.dsp.stream import Stream
from myofit.dsp.windows import MAV_TO_RMS, whole_samples

_SMOOTH_MS, _SHARP_MS = 120, 30
_LEAST_PAUSE_MS, _SHORTEST_MS = 250, 100
_LEAST_OVER_REST = 2.5
_LEAST_PEAK = 0.2
"""Of the calibrated maximum. Anything weaker is cross-talk, posture or noise."""


def true_contractions(
    stream: Stream, samples: Floats, settings: Settings, calibration: Calibration
) -> list[Contraction]:
    """Of each site, in order. `samples` are finite, in physical units, and not decimated any further."""
    filters = Filters(stream, stream.rate_hz)
    filters.set_notches(mains_lines(settings.mains, calibration.hum_hz, stream.rate_hz))
    smooth, sharp, pause, shortest = (
        whole_samples(time_ms, stream.rate_hz)
        for time_ms in (_SMOOTH_MS, _SHARP_MS, _LEAST_PAUSE_MS, _SHORTEST_MS)
    )
    found = []
    for channel, _ in sites(stream):
        levels = calibration.channels[channel]
        if channel in filters.raw:
            size = np.abs(scipy.signal.sosfiltfilt(filters.sos, samples[:, channel])) * MAV_TO_RMS
        else:
            size = np.maximum(samples[:, channel] - levels.offset, 0)
        envelope, edges = (scipy.ndimage.uniform_filter1d(size, length) for length in (smooth, sharp))
        threshold = max(
            _LEAST_OVER_REST * levels.rest,
            min(np.sqrt(levels.rest * levels.maximum), _LEAST_PEAK / 2 * levels.maximum),
        )
        least_peak = max(1.5 * threshold, _LEAST_PEAK * levels.maximum)
        for start, stop in runs(envelope > threshold, pause).tolist():
            if stop - start >= shortest and envelope[start:stop].max() >= least_peak:
                found.append(
                    Contraction(start + int((edges[start:stop] > threshold).argmax()), stop, channel)
                )
    return sorted(found)


def runs(flags: Flags, pause: int = 0) -> Ints:
    """The (start, stop) of each run of true values; runs less than `pause` apart are one."""
    bounds = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    apart = bounds[1:, 0] - bounds[:-1, 1] >= pause
    return np.column_stack(
        [np.r_[bounds[:1, 0], bounds[1:, 0][apart]], np.r_[bounds[:-1, 1][apart], bounds[-1:, 1]]]
    )
