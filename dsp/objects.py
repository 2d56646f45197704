"""What the simulated hand grasps, and what becomes of it."""

import math
from typing import NamedTuple

from myofit.dsp.frames import OBJECT_STATES
from myofit.dsp.state import Stateful

FREE, HELD, SLIPPING, DROPPED, BROKEN = range(len(OBJECT_STATES))

_LIFTS_AFTER_S = 0.8
_FALLS_AFTER_S = 0.6
_SLIP_VIBRATION = 0.08


class Material(NamedTuple):
    stiffness: float
    """N/m."""
    damping: float
    """N·s/m."""
    slips_below_n: float
    breaks_above_n: float
    alpha: float
    """With `beta`, the gains that suit it."""
    beta: float
    beta_range: tuple[float, float]
    delay_range_ms: tuple[float, float]


MATERIALS = {
    "rigid": Material(8000, 100, 8, math.inf, 1.5, 0.5, (0.2, 0.8), (30, 70)),
    "fragile": Material(4000, 40, 8, 20, 0.8, 1.0, (0.5, 1.2), (30, 50)),
    "soft": Material(1200, 20, 4, math.inf, 1.2, 1.0, (0.4, 2.0), (30, 70)),
}


class GraspedObject(Stateful):
    """On the table it is `FREE`; lifted, it is `HELD` or `SLIPPING`, until it is put down or lost."""

    STATE = ("condition", "_touched_s", "_slipped_s")

    def __init__(self) -> None:
        self.material = MATERIALS["rigid"]
        self.renew()

    def renew(self) -> None:
        self.condition = FREE
        self._touched_s = 0.0
        self._slipped_s = 0.0

    def lift(self) -> None:
        if self.condition == FREE:
            self.condition = HELD

    @property
    def vibration(self) -> float:
        """What a sensor in the fingers feels of a slip."""
        return _SLIP_VIBRATION if self.condition == SLIPPING else 0.0

    def handle(self, force_n: float, seconds: float) -> None:
        """Break or slip under this grip."""
        if self.condition >= DROPPED:
            return
        if force_n > self.material.breaks_above_n:
            self.condition = BROKEN
        elif self.condition != FREE and force_n < self.material.slips_below_n:
            self._slipped_s += seconds
            self.condition = DROPPED if self._slipped_s > _FALLS_AFTER_S else SLIPPING
        elif self.condition != FREE:
            self.condition = HELD

    def play(self, force_n: float, opening: bool, fully_open: bool, seconds: float) -> None:
        """Act as the patient's arm would: lift what is gripped, put it down to let go, fetch another."""
        if fully_open or (opening and self.condition < DROPPED):
            self.renew()
        elif force_n > 0:
            self._touched_s += seconds
            if self._touched_s > _LIFTS_AFTER_S:
                self.lift()
