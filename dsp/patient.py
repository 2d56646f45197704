"""A simulated forearm: EMG-like noise from six muscles, picked up with cross-talk and hum."""

import itertools

import numpy as np
import scipy

from myofit.dsp.arrays import Floats
from myofit.dsp.filters import emg_band
from myofit.dsp.stream import Channel, Role, Stream

# Six muscles lie evenly round the forearm: the first closes the hand and the fourth opens it.
GESTURES: dict[str, tuple[float, ...]] = {
    "rest": (0, 0, 0, 0, 0, 0),
    "hand_close": (1, 0, 0, 0, 0, 0),
    "hand_open": (0, 0, 0, 1, 0, 0),
    "pronation": (0.1, 1, 0, 0, 0, 0),
    "supination": (0, 0, 0, 0.1, 1, 0),
    "wrist_flexion": (0.2, 0, 0, 0, 0, 1),
    "wrist_extension": (0, 0, 1, 0.2, 0, 0),
    "palmar_pinch": (0.6, 0, 0.7, 0, 0, 0),
    "precision_sphere": (0.5, 0.6, 0, 0, 0.6, 0),
    "lateral_pinch": (0.6, 0, 0, 0, 0.7, 0.2),
}

_STRONGEST_UV, _NOISE_UV, _HUM_UV, _MAINS_HZ = 400.0, 5.0, 8.0, 50.0
_UV_PER_COUNT, _COUNTS = 0.125, 1 << 15
_MUSCLE_BAND_HZ = (45.0, 220.0)
_MUSCLE_LAG_S = 0.04
_CROSS_TALK, _FOCUS = 0.05, 4.0
_ROAMING_EFFORTS = (0.8, 0.35, 0.55, 0.25)


def _routine(effort: float) -> list[tuple[str, float, float]]:
    """One grasp, as (gesture, effort, seconds)."""
    return [("rest", 0, 1.2), ("hand_close", effort, 2.4), ("rest", 0, 1.0), ("hand_open", 0.7, 1.1)]


class SimulatedPatient:
    """It grasps by itself until told what to do. Efforts are shares of the strongest comfortable one."""

    def __init__(self, channels: int = 2, rate_hz: float = 1000.0, seed: int = 0) -> None:
        self.stream = Stream(rate_hz, tuple(self._electrode(index, channels) for index in range(channels)))
        self._random = np.random.default_rng(seed)
        muscles = len(GESTURES["rest"])
        angles = 2 * np.pi * (np.arange(muscles)[:, None] / muscles - np.arange(channels) / channels)
        self._pickup = _STRONGEST_UV * (
            _CROSS_TALK + (1 - _CROSS_TALK) * np.exp(_FOCUS * (np.cos(angles) - 1))
        )
        top = min(_MUSCLE_BAND_HZ[1], emg_band(rate_hz)[1])
        b, a = scipy.signal.butter(2, (min(_MUSCLE_BAND_HZ[0], top / 2), top), "bandpass", fs=rate_hz)
        impulse = scipy.signal.lfilter(b, a, scipy.signal.unit_impulse(int(rate_hz) + 1))
        self._colour = b / np.linalg.norm(impulse), a
        self._colour_state = np.zeros((len(a) - 1, muscles))
        self._activity_state = np.zeros((1, muscles))
        self._sample = 0
        self.roam()

    @staticmethod
    def _electrode(index: int, channels: int) -> Channel:
        role: Role = "close" if index == 0 else "open" if index == channels // 2 else "emg"
        name = {"close": "Flexor", "open": "Extensor"}[role] if channels <= 2 else f"EMG {index + 1}"
        return Channel(name, role, unit="µV", scale=_UV_PER_COUNT, limits=(-_COUNTS, _COUNTS - 1))

    @property
    def roaming(self) -> bool:
        return self._asked is None

    def roam(self) -> None:
        """Go back to grasping unprompted."""
        self._steps = itertools.cycle([step for effort in _ROAMING_EFFORTS for step in _routine(effort)])
        self._step_ends = 0
        self._asked: Floats | None = None

    def perform(self, gesture: str, effort: float = 0.6) -> None:
        """Hold this gesture. One that is not in GESTURES gets a pattern that follows from its name."""
        pattern = GESTURES.get(gesture) or np.random.default_rng(list(gesture.encode())).random(6) ** 2
        self._asked = effort * np.array(pattern, float)

    def set_efforts(self, close: float, open: float = 0.0) -> None:
        self._asked = close * np.array(GESTURES["hand_close"]) + open * np.array(GESTURES["hand_open"])

    def generate(self, count: int) -> Floats:
        """The next samples, in counts."""
        rate_hz = self.stream.rate_hz
        if not count:
            return np.zeros((0, len(self.stream.channels)))
        lag = np.exp(-1 / (_MUSCLE_LAG_S * rate_hz))
        activity, self._activity_state = scipy.signal.lfilter(
            [1 - lag], [1, -lag], self._wanted(count), axis=0, zi=self._activity_state
        )
        noise, self._colour_state = scipy.signal.lfilter(
            *self._colour, self._random.standard_normal(activity.shape), axis=0, zi=self._colour_state
        )
        microvolts = (activity * noise) @ self._pickup
        microvolts += _NOISE_UV * self._random.standard_normal(microvolts.shape)
        microvolts += (
            _HUM_UV * np.sin(2 * np.pi * _MAINS_HZ * (self._sample + np.arange(count)) / rate_hz)[:, None]
        )
        self._sample += count
        return np.clip(np.round(microvolts / _UV_PER_COUNT), -_COUNTS, _COUNTS - 1)

    def _wanted(self, count: int) -> Floats:
        """What each muscle is asked for at each of the next samples."""
        asked = self._asked
        if asked is not None:
            return np.tile(asked, (count, 1))
        wanted, done = np.zeros((count, len(self._pickup))), 0
        while done < count:
            if self._sample + done >= self._step_ends:
                gesture, effort, seconds = next(self._steps)
                self._step = effort * np.array(GESTURES[gesture])
                self._step_ends = self._sample + done + max(1, round(seconds * self.stream.rate_hz))
            wanted[done:] = self._step
            done = self._step_ends - self._sample
        return wanted
