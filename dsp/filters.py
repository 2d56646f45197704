"""The causal filters in front of everything else."""

from functools import lru_cache

import numpy as np
import scipy

from myofit.dsp.arrays import Floats, selector
from myofit.dsp.sections import run_sections
from myofit.dsp.state import Stateful
from myofit.dsp.stream import Stream

EMG_BAND_HZ = (20.0, 450.0)
NOTCH_WIDTH_HZ = 5.0  # wide enough for wandering mains, and rings no longer than the default window


def emg_band(rate_hz: float) -> tuple[float, float]:
    """The pass band, which follows a low sample rate down."""
    high = min(EMG_BAND_HZ[1], 0.45 * rate_hz)
    return min(EMG_BAND_HZ[0], high / 3), high


def harmonics(mains_hz: float, rate_hz: float) -> tuple[float, ...]:
    """The multiples of the mains frequency inside the pass band."""
    return tuple(float(mains_hz * n) for n in range(1, int(emg_band(rate_hz)[1] // mains_hz) + 1))


def mains_lines(mains: str, hum_hz: tuple[float, ...], rate_hz: float) -> tuple[float, ...]:
    """The frequencies to notch, for the setting `mains` and the hum that calibration found."""
    if mains == "auto":
        return tuple(line for line in hum_hz if line <= emg_band(rate_hz)[1])
    return () if mains == "off" else harmonics(float(mains), rate_hz)


def raw_emg(stream: Stream) -> list[int]:
    """The channels that are band-passed."""
    return [index for index in stream.emg if stream.channels[index].kind == "raw"]


def ready_envelopes(stream: Stream) -> list[int]:
    """The muscle channels on which only a rise is effort. A fall is deeper rest, or a pulled lead."""
    return [index for index in stream.emg if stream.channels[index].kind != "raw"]


@lru_cache  # designing takes longer than filtering several seconds
def _band_pass(rate_hz: float) -> Floats:
    low, high = emg_band(rate_hz)
    return np.vstack(
        [
            scipy.signal.butter(4, low, "highpass", fs=rate_hz, output="sos"),
            scipy.signal.butter(2, high, "lowpass", fs=rate_hz, output="sos"),
        ]
    )


class Filters(Stateful):
    """Band-pass and notches for raw EMG. Every other channel only loses its entry in `offsets`."""

    STATE = ("_origin", "_filter_state")

    def __init__(self, stream: Stream, rate_hz: float) -> None:
        self.raw = raw_emg(stream)
        self._raw_rows = selector(self.raw)
        self.offsets = np.zeros(len(stream.channels))
        self._rate_hz = rate_hz
        self._band = _band_pass(rate_hz)
        self.sos = self._band
        self._notches: tuple[float, ...] = ()
        self._origin = np.zeros(0)
        self._filter_state = np.zeros((len(self.sos), len(self.raw), 2))

    @property
    def settling_s(self) -> float:
        """How long the start, or the end of a long gap, goes on ringing."""
        return 0.3 if self._notches else 0.1

    def set_notches(self, lines_hz: tuple[float, ...]) -> None:
        """A notch that stays keeps its state, and a new one fades in, so the output does not jump."""
        if lines_hz == self._notches:
            return
        band_state, notch_state = np.split(self._filter_state, [len(self._band)])
        kept = dict(zip(self._notches, notch_state, strict=True))
        fresh = np.zeros_like(band_state[0])
        self._filter_state = np.array([*band_state, *(kept.get(line, fresh) for line in lines_hz)])
        notches = [scipy.signal.iirnotch(line, line / NOTCH_WIDTH_HZ, self._rate_hz) for line in lines_hz]
        self.sos = np.vstack([self._band, *map(np.concatenate, notches)])
        self._notches = lines_hz

    def process(self, samples: Floats) -> Floats:
        filtered = samples.T - self.offsets[:, None]
        if self.raw and len(samples):
            raw = samples.T[self._raw_rows]
            if not self._origin.size:
                self._origin = raw[:, :1].copy()  # an electrode's offset must not arrive as a step
            filtered[self._raw_rows], self._filter_state = run_sections(
                self.sos, raw - self._origin, self._filter_state
            )
        return filtered.T
