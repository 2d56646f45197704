"""What is measured in a window. A window is (channels, samples); leading axes are batches."""

import numpy as np

from myofit.dsp.arrays import Floats


def amplitudes(window: Floats) -> Floats:
    """Each channel's mean absolute value."""
    return np.abs(window).mean(axis=-1)


def default_features(window: Floats, floor: float) -> Floats:
    channels, samples = window.shape[-2:]
    steps = np.diff(window)
    covariance = window @ window.swapaxes(-1, -2) / samples
    ridge = 1e-3 * np.einsum("...ii", covariance) / channels + floor**2
    values, vectors = np.linalg.eigh(covariance + ridge[..., None, None] * np.eye(channels))
    logarithm = (vectors * np.log(values)[..., None, :]) @ vectors.swapaxes(-1, -2)
    rows, columns = np.triu_indices(channels)
    parts = [np.log(amplitudes(window) + floor), np.log(amplitudes(steps) + floor)]
    return np.concatenate([*parts, logarithm[..., rows, columns]], axis=-1)
