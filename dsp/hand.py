"""A DC motor closing a pair of fingers on a springy object."""

import math
from typing import NamedTuple, Self

import numpy as np
import scipy

from myofit.dsp.objects import MATERIALS
from myofit.dsp.settings import Settings
from myofit.dsp.state import Stateful

FULL_FEEDBACK_N = 60.0
"""The grip force at which the simulated feedback reads 1."""

_LONGEST_STEP_S = 0.02
_FINE_STEPS = 10


class Motor(NamedTuple):
    """The constants of eq. 9–12, in SI units."""

    supply: float
    resistance: float
    inductance: float
    constant: float
    inertia: float
    friction: float
    gearing: float

    @classmethod
    def of(cls, settings: Settings) -> Self:
        return cls(
            settings.supply_v,
            settings.resistance_ohm,
            settings.inductance_mh * 1e-3,
            settings.motor_constant * 1e-3,
            settings.inertia * 1e-7,
            settings.friction * 1e-6,
            settings.gearing * 1e-3,
        )

    @property
    def stall_force_n(self) -> float:
        return self.constant / self.gearing * self.supply / self.resistance

    def transition(self, stiffness: float, damping: float, seconds: float) -> tuple[float, ...]:
        """The exact step of (compression, speed, current) under a steady drive: a 3 × 4 matrix, flat."""
        supply, resistance, inductance, constant, inertia, friction, gearing = self
        rates = np.zeros((4, 4))
        rates[0, 1] = gearing
        rates[1, :3] = np.array([-gearing * stiffness, -friction - gearing**2 * damping, constant]) / inertia
        rates[2, 1:] = np.array([-constant, -resistance, supply]) / inductance
        return tuple(scipy.linalg.expm(rates * seconds)[:3].ravel().tolist())


class Hand(Stateful):
    """Free and in contact the hand is linear, so each step is exact. One that crosses over is cut finer."""

    STATE = ("position", "speed", "current", "force")

    def __init__(self) -> None:
        self._design: object = None
        self.open_wide()

    def open_wide(self) -> None:
        self.position = 0.0
        self.speed = 0.0
        self.current = 0.0
        self.force = 0.0

    def configure(self, settings: Settings, hop_s: float) -> None:
        self.travel = settings.travel_mm * 1e-3
        self._surface = min(settings.object_gap_mm * 1e-3, self.travel)
        self.position = min(self.position, self.travel)
        motor, material = Motor.of(settings), MATERIALS[settings.object]
        if self._design == (motor, material, hop_s):
            return
        self._design = (motor, material, hop_s)
        self._stiffness, self._drag = material.stiffness, material.damping * motor.gearing
        self._stall_force, self._stall_current = motor.stall_force_n, motor.supply / motor.resistance
        self._steps = math.ceil(hop_s / _LONGEST_STEP_S)
        self._coarse, self._fine = (
            (motor.transition(0, 0, seconds), motor.transition(material.stiffness, material.damping, seconds))
            for seconds in (hop_s / self._steps, hop_s / self._steps / _FINE_STEPS)
        )

    def advance(self, drive: float, locking: bool, has_object: bool) -> float:
        """Move on by one hop, and give the mean grip force in it. A locking hand cannot be pushed open."""
        total = 0.0
        for _ in range(self._steps):
            before = self.force
            if self._step(self._coarse, drive, locking, has_object, smooth_only=True):
                total += (before + self.force) / 2
                continue
            for _ in range(_FINE_STEPS):
                before = self.force
                self._step(self._fine, drive, locking, has_object, smooth_only=False)
                total += (before + self.force) / (2 * _FINE_STEPS)
        return total / self._steps

    def _step(
        self,
        matrices: tuple[tuple[float, ...], ...],
        drive: float,
        locking: bool,
        has_object: bool,
        smooth_only: bool,
    ) -> bool:
        """With `smooth_only`, refuse a step in which the fingers touch, let go, lock or hit a stop."""
        position, speed = self.position, self.speed
        squeeze = position - self._surface
        touching = has_object and squeeze > 0
        spring = self._stiffness * squeeze if touching else 0.0
        locked = locking and drive >= 0
        if speed == 0:
            push = drive * self._stall_force - spring
            if (push <= 0 and (locked or position <= 0)) or (push >= 0 and position >= self.travel):
                self.current, self.force = drive * self._stall_current, spring
                return True
        a, b, c, d, e, f, g, h, i, j, k, m = matrices[touching and (locked or not locking)]
        current = self.current
        squeeze, speed, current = (
            a * squeeze + b * speed + c * current + d * drive,
            e * squeeze + f * speed + g * current + h * drive,
            i * squeeze + j * speed + k * current + m * drive,
        )
        position = squeeze + self._surface
        stopped = not 0 <= position <= self.travel or (locked and touching and speed < 0)
        if smooth_only and (stopped or touching != (has_object and squeeze > 0)):
            return False
        if stopped:
            position = min(max(position, 0.0), self.travel)
            squeeze, speed, current = position - self._surface, 0.0, drive * self._stall_current
        force = self._stiffness * squeeze + self._drag * speed if has_object and squeeze > 0 else 0.0
        self.position, self.speed, self.current, self.force = (
            position,
            speed,
            current,
            force if force > 0 else 0.0,
        )
        return True
