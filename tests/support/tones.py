"""Tones in noise, and how well a tracker finds them."""

import numpy as np

SETTLED_HZ = 0.25


def noisy_tones(tones_hz, seed=0, snr_db=20, rate_hz=1000, seconds=4):
    """Equal tones of random phase, in noise that is white up to half the sample rate."""
    random = np.random.default_rng(seed)
    time_s = np.arange(round(seconds * rate_hz)) / rate_hz
    clean = sum(np.sin(2 * np.pi * (tone * time_s + random.uniform())) for tone in tones_hz)
    return clean + random.normal(0, clean.std() * 10 ** (-snr_db / 20), len(clean))


def settling_and_error(track, tones_hz):
    """When all estimates come within SETTLED_HZ for good, and the worst tone's mean error from 2 s on."""
    error = np.abs(track.tones_hz - tones_hz)
    unsettled = np.flatnonzero(~(error <= SETTLED_HZ).all(axis=1))
    settled_s = np.append(track.time_s, np.inf)[unsettled[-1] + 1]
    return settled_s, np.nanmean(error[track.time_s >= 2], axis=0).max()
