"""Made-up EMG whose truth is known."""

import numpy as np
import scipy.signal

from myofit.dsp.calibration import Calibration, Levels
from myofit.dsp.stream import Channel, Stream, site_role


def plain_stream(rate_hz=1000.0, sites=1, feedback=None):
    channels = [Channel(f"emg{index + 1}", site_role(index)) for index in range(sites)]
    return Stream(rate_hz, (*channels, *([Channel("touch", "feedback", feedback)] if feedback else [])))


def fixed_calibration(stream, rest=1.0, maximum=50.0, hum_hz=()):
    muscle, touch = Levels(rest, maximum, rest, maximum), Levels(1e-3, 1.0, 1e-3, 1.0)
    return Calibration(
        tuple(muscle if each.is_emg else touch for each in stream.channels), hum_hz, "measured"
    )


def bursts(spans, seconds, rate_hz=1000.0, strength=30.0, seed=0):
    """Band-limited noise whose RMS is 1 at rest, and `strength` (or a span's third value) in each span."""
    times = np.arange(round(seconds * rate_hz)) / rate_hz
    sos = scipy.signal.butter(2, (30, min(300, 0.42 * rate_hz)), "bandpass", fs=rate_hz, output="sos")
    noise = scipy.signal.sosfilt(sos, np.random.default_rng(seed).standard_normal(len(times)))
    size = np.ones(len(times))
    for start, stop, *own in spans:
        size[(start <= times) & (times < stop)] = own[0] if own else strength
    return size * noise / noise.std()


def write_table(path, columns, rate_hz=None):
    """A CSV of named columns, with a time column if there is a rate."""
    if rate_hz:
        columns = {"time_s": np.arange(len(next(iter(columns.values())))) / rate_hz, **columns}
    np.savetxt(
        path, np.column_stack(list(columns.values())), "%.6f", ",", header=",".join(columns), comments=""
    )
    return path
