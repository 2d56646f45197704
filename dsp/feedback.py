"""The feedback term of the law: the simulated sensor, the delay, and the slip reflex."""

import math

import numpy as np

from myofit.dsp.settings import SPECS, Settings
from myofit.dsp.state import Stateful
from myofit.dsp.windows import Timing

CONTACT_LEVEL = 0.02

SLIP_STEP = 0.1
MOST_TIGHTENING = 0.3
SLIP_PAUSE_S = 0.3
"""How long a grip must have lasted before a vibration counts as a slip, and the time between two steps."""
SLIP_OVER_NOISE = 3.0
SLIP_NOISE_S = 2.0


class HopLine(Stateful):
    """The last values of something known once a hop, newest first."""

    STATE = ("values",)

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._hop_s = seconds
        self.values = [0.0]

    def set_hop(self, hop_s: float) -> None:
        """Resample the past, so that a change of hop does not stretch it."""
        times = np.arange(math.ceil(self._seconds / hop_s) + 2) * hop_s
        if hop_s != self._hop_s or len(times) != len(self.values):
            self.values = np.interp(times, np.arange(len(self.values)) * self._hop_s, self.values).tolist()
        self._hop_s = hop_s

    def push(self, value: float) -> list[float]:
        values = self.values
        values.pop()
        values.insert(0, value)
        return values


class Feedback(Stateful):
    STATE = ("_forces", "_modelled", "_levels")

    def __init__(self) -> None:
        self._forces = HopLine(SPECS["window_ms"].highest / 1000)
        self._modelled = 0.0
        self._levels = HopLine(SPECS["delay_ms"].highest / 1000)

    def configure(self, settings: Settings, timing: Timing) -> None:
        self._forces.set_hop(timing.hop_s)
        self._levels.set_hop(timing.hop_s)
        self._weight = timing.smoothing
        self._window_hops, left = divmod(timing.window, timing.hop)
        self._window_part = left / timing.hop
        hops, self._delay_part = divmod(settings.delay_ms / 1000 / timing.hop_s, 1)
        self._delay_hops = int(hops)

    def model(self, force: float) -> float:
        """The simulated sensor's level: this hop's mean force, windowed and smoothed like a channel."""
        forces, hops, weight = self._forces.push(force), self._window_hops, self._weight
        mean = (sum(forces[:hops]) + self._window_part * forces[hops]) * weight
        self._modelled += weight * (mean - self._modelled)
        return self._modelled

    def delay(self, level: float) -> float:
        levels, hops = self._levels.push(level), self._delay_hops
        return levels[hops] + self._delay_part * (levels[hops + 1] - levels[hops])


class SlipReflex(Stateful):
    """Tightens the grip by a step for each burst of vibration while the hand holds something."""

    STATE = ("tightening", "_quiet_s", "_noise", "_target")

    def __init__(self) -> None:
        self._noise = 0.0
        self.let_go()

    def let_go(self) -> None:
        self.tightening = 0.0
        self._quiet_s = 0.0
        self._target = 0.0

    def configure(self, settings: Settings, hop_s: float) -> None:
        self._threshold, self._hop_s = settings.slip_threshold, hop_s
        self._noise_weight = min(1.0, hop_s / SLIP_NOISE_S)

    def listen(self, vibration: float) -> None:
        """Learn the sensor's own noise."""
        self._noise += self._noise_weight * (vibration - self._noise)

    def tighten(self, drive: float, vibration: float, grip: float, locking: bool) -> float:
        """The drive for a hand that holds with `grip`, as a share of full drive."""
        self._quiet_s += self._hop_s
        if self._quiet_s > SLIP_PAUSE_S:
            self._target = 0.0
            burst = vibration > self._threshold and vibration > SLIP_OVER_NOISE * self._noise
            if burst and self.tightening < MOST_TIGHTENING - SLIP_STEP / 2:
                self.tightening += SLIP_STEP
                self._quiet_s, self._target = 0.0, grip + SLIP_STEP
        if locking:  # one push is enough, as the mechanism keeps it
            return max(drive, self._target)
        return drive + self.tightening
