"""What is measured in a window. A window is (channels, samples), and any axes before those are a batch."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from myofit.dsp.analysis.tone_sets import tone_features
from myofit.dsp.arrays import Floats, Ints

Arrays = Mapping[str, Floats]

BINS = 8
RIDGE = 0.005
"""The share of its mean eigenvalue that is added to a covariance before the logarithm."""
BAND_FLOOR = 1e-4
"""The same for the powers in the frequency bands."""
EIGENVALUE_FLOOR = 1e-9
_BANDS = 6
_BAND_LIMITS_HZ = (10.0, 500.0)


def centre(window: Floats, arrays: Arrays) -> Floats:
    """Raw channels less their mean, and envelopes less their resting value."""
    return window - (window.mean(axis=-1) * arrays["raw"] + arrays["baseline"])[..., None]


def amplitudes(window: Floats) -> Floats:
    """Each channel's mean absolute value."""
    return np.abs(window).mean(axis=-1)


def _with_steps(window: Floats) -> Floats:
    """(2, channels, samples): the window, and its differences from one sample to the next."""
    return np.stack([window, np.diff(window, prepend=window[..., :1])], axis=-3)


def raiser(size: int, share: float) -> Floats:
    """A product with this raises each of some values by a share of their mean."""
    return np.eye(size) + share / size


def _logarithms(covariances: Floats, floor: float) -> Floats:
    values, vectors = np.linalg.eigh(covariances)
    return (vectors * np.log(values @ raiser(values.shape[-1], RIDGE) + floor)[..., None, :]) @ vectors.mT


def upper_triangles(channels: int) -> Ints:
    """Where the upper triangles of two matrices lie, once the pair is flattened."""
    return np.flatnonzero([np.triu(np.ones((channels, channels)))] * 2)


def _default(window: Floats, arrays: Arrays, rate_hz: float) -> Floats:
    """Log amplitudes and step sizes, log band powers, and the logarithms of two whitened covariances."""
    flat, floor, whitening = (*window.shape[:-2], -1), float(arrays["floor"]), arrays["whitening"]
    pair = _with_steps(window)
    logarithms = _logarithms(whitening @ (pair @ pair.mT) @ whitening, EIGENVALUE_FLOOR)
    powers = (np.abs(np.fft.rfft(window)) ** 2 @ arrays["bands"]).reshape(flat)
    parts = [
        np.log(amplitudes(pair) + floor).reshape(flat),
        np.log(powers @ raiser(powers.shape[-1], BAND_FLOOR) + floor**2),
        logarithms.reshape(flat).take(upper_triangles(window.shape[-2]), axis=-1),
    ]
    return np.concatenate(parts, axis=-1)


def default_constants(windows: Floats, floor: float, rate_hz: float) -> dict[str, Floats]:
    """`whitening` takes the mean covariances of these windows to the identity; `bands` sums a spectrum."""
    pair = _with_steps(windows)
    values, vectors = np.linalg.eigh(_logarithms(pair @ pair.mT, floor**2).mean(axis=0))
    bins = np.arange(windows.shape[-1] // 2 + 1)[:, None]
    low, high = np.array(_BAND_LIMITS_HZ) * windows.shape[-1] / rate_hz
    edges = np.geomspace(low, min(high + 1, len(bins)), _BANDS + 1).round()
    edges = np.unique([1, *edges[1:].clip(1)])
    return {
        "whitening": (vectors * np.exp(-values / 2)[..., None, :]) @ vectors.mT,
        "bands": ((bins >= edges[:-1]) & (bins < edges[1:])).astype(float),
    }


def _classic(window: Floats, arrays: Arrays, rate_hz: float) -> Floats:
    samples, steps = window.shape[-1], np.diff(window)
    place = np.arange(1, samples + 1) / samples
    length = np.abs(steps).sum(axis=-1)
    features = {
        "temporal moment": np.abs((window * window * window).mean(axis=-1)),
        "slope sign changes": (steps[..., 1:] * steps[..., :-1] < 0).sum(axis=-1),
        "zero crossings": (window[..., 1:] * window[..., :-1] < 0).sum(axis=-1),
        "root mean square": np.sqrt((window**2).mean(axis=-1)),
        "waveform length": length,
        "maximum fractal length": np.log10(np.sqrt((steps**2).sum(axis=-1)) + arrays["floor"]),
        "average amplitude change": length / samples,
        "enhanced mean absolute value": np.mean(
            np.abs(window) ** np.where((place >= 0.2) & (place <= 0.8), 0.75, 0.5), axis=-1
        ),
    }
    return np.concatenate(list(features.values()), axis=-1)


def _amplitude(window: Floats, arrays: Arrays, rate_hz: float) -> Floats:
    sizes = amplitudes(window) + arrays["floor"]
    return np.concatenate([np.log(sizes), np.sqrt(sizes), sizes / sizes.sum(axis=-1, keepdims=True)], axis=-1)


def _bins(window: Floats, arrays: Arrays, rate_hz: float) -> Floats:
    """Log amplitudes, bin after bin. Samples that do not fill a bin are dropped from the window's start."""
    binned = window[..., window.shape[-1] % BINS :].reshape(*window.shape[:-1], BINS, -1)
    return np.log(amplitudes(binned) + arrays["floor"]).swapaxes(-1, -2).reshape(*window.shape[:-2], -1)


def _frequencies(window: Floats, arrays: Arrays, rate_hz: float) -> Floats:
    return tone_features(window, rate_hz).reshape(*window.shape[:-2], -1)


class FeatureSet(NamedTuple):
    title: str
    extract: Callable[[Floats, Arrays, float], Floats]
    """From a centred window, the model's arrays and the working rate."""
    fewest_samples: int = 8
    window_ms: float = 200.0


FEATURES = {
    "default": FeatureSet("Default", _default),
    "classic": FeatureSet("Classic", _classic),
    "amplitude": FeatureSet("Amplitude", _amplitude, fewest_samples=1),
    "frequencies": FeatureSet("Frequencies", _frequencies, window_ms=800.0),
    "bins": FeatureSet("Amplitude in eight bins", _bins, fewest_samples=BINS),
}
CHOOSABLE_FEATURES = tuple(name for name in FEATURES if name != "bins")  # that one is the CNN's own
