"""Finding mains hum."""

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.filters import EMG_BAND_HZ, harmonics

_QUIET_SHARE = 0.3
_NEIGHBOURS = np.r_[-10:-3, 4:11]


def second_spectra(samples: Floats, rate_hz: float) -> Floats:
    """The power in each whole second without a gap, as (seconds, channels, bins); bin n is about n Hz."""
    length = round(rate_hz)
    seconds = samples[: len(samples) // length * length].reshape(-1, length, samples.shape[1]).swapaxes(1, 2)
    seconds = seconds[np.isfinite(seconds).mean(axis=(1, 2)) > 0.9]
    seconds = np.where(np.isfinite(seconds), seconds, np.nan)
    if seconds.size:
        seconds = np.nan_to_num(seconds - np.nanmean(seconds, axis=2, keepdims=True))
    spectra = np.fft.rfft(seconds * np.hanning(length))[..., : int(EMG_BAND_HZ[1]) + _NEIGHBOURS[-1] + 1]
    return np.abs(spectra) ** 2


def hum_in(spectra: Floats, rate_hz: float) -> tuple[float, ...]:
    """The mains frequency and its harmonics that stand out in the quietest seconds, on any channel."""
    if not spectra.size or not harmonics(50, rate_hz):
        return ()
    count = max(round(_QUIET_SHARE * len(spectra)), min(len(spectra), 3))
    order = spectra[..., int(EMG_BAND_HZ[0]) :].sum(axis=2).argsort(axis=0)[:count]
    quiet = np.take_along_axis(spectra, order[..., None], axis=0).mean(axis=0)
    needed = 3 + 45 / count**2  # a mean of few spectra has peaks of its own

    def excess(lines_hz: tuple[float, ...]) -> dict[float, float]:
        """The power by which each line stands out, or 0."""
        centres = np.rint(np.array(lines_hz)[:, None] * round(rate_hz) / rate_hz).astype(int)
        peak = quiet.take(centres + np.arange(-1, 2), axis=1, mode="clip").max(axis=2)
        around = np.median(quiet.take(centres + _NEIGHBOURS, axis=1, mode="clip"), axis=2)
        return dict(
            zip(lines_hz, np.where(peak > needed * around, peak - around, 0).max(axis=0), strict=True)
        )

    combs = [excess(harmonics(mains, rate_hz)) for mains in (50, 60)]
    comb = max(combs, key=lambda lines: sum(lines.values()))
    if not any(comb.values()):
        return ()
    return tuple(line for line, power in comb.items() if power or line == min(comb))


def find_hum(samples: Floats, rate_hz: float) -> tuple[float, ...]:
    """The lines of hum in a second or more of raw EMG; none if there is no hum."""
    return hum_in(second_spectra(samples, rate_hz), rate_hz)
