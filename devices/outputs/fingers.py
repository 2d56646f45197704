"""From a drive and a grasp to where each joint should be, for hands that take positions.

A position is a share of the joint's travel, from 0 (open) to 1 (shut). The joints are index, middle,
ring, little, thumb and the thumb's rotation, which is 1 where the thumb opposes the fingers.
"""

import numpy as np

from myofit.devices.outputs.hand import Command
from myofit.dsp.arrays import Floats

TRAVEL_S = 0.8
"""From open to shut at full drive."""
LEAD = 0.15
"""How far a target may run ahead of a blocked finger at full drive."""

_SHAPING_S = 0.4
_NEARLY_OPEN = 0.05
_EASING_PER_S = 0.1
_POSTURES = np.array(  # open and shut, for each of `dsp.frames.GRASPS`
    [
        [[0.0, 0.0, 0.0, 0.0, 0.0, 0.8], [1.0, 1.0, 1.0, 1.0, 0.6, 0.8]],
        [[0.0, 0.0, 0.0, 0.0, 0.0, 0.8], [0.6, 0.6, 0.0, 0.0, 0.45, 0.8]],
        [[0.0, 0.0, 0.0, 0.0, 0.0, 1.0], [0.6, 0.6, 0.6, 0.6, 0.45, 1.0]],
        [[0.7, 0.7, 0.7, 0.7, 0.0, 0.1], [0.7, 0.7, 0.7, 0.7, 0.9, 0.1]],
    ]
)


class Fingers:
    """Integrates the drive. A new grasp waits until the hand is open, so that nothing is dropped."""

    def __init__(self, positions: Floats) -> None:
        self.targets = np.array(positions, dtype=float)
        self._postures = _POSTURES[:, :, : len(positions)]
        self._grasp = 0
        self._shaped = False
        self._shaping_s = 0.0

    def move(self, command: Command, seconds: float, measured: Floats | None = None) -> None:
        """Where positions are `measured`, a blocked finger pushes in proportion to the drive, like a motor.

        Otherwise the slightest drive would wind the target up until the finger pushed with all its force.
        """
        opened, shut = self._postures[self._grasp]
        is_open = (self.targets <= opened + _NEARLY_OPEN)[shut > opened].all()
        if is_open and (command.grasp != self._grasp or not self._shaped):
            self._grasp, self._shaped, self._shaping_s = command.grasp, True, _SHAPING_S
            opened, shut = self._postures[self._grasp]
        if self._shaping_s > 0 and np.abs(opened - self.targets).max() > 0:
            self._shaping_s -= seconds
            goal, step, lead = opened, np.full_like(opened, seconds / _SHAPING_S), LEAD
        else:
            self._shaping_s = 0.0
            effort = abs(command.drive)
            goal = np.maximum(shut, self.targets) if command.drive > 0 else np.minimum(opened, self.targets)
            step, lead = effort * seconds / TRAVEL_S * (shut - opened), effort * LEAD
            if command.drive < 0:  # also a finger that another grasp, or another program, left bent
                step[:5] = np.where(step > 0, step, effort * seconds / TRAVEL_S)[:5]
        moved = np.clip(goal, self.targets - step, self.targets + step)
        if measured is not None:
            moved = np.minimum(moved, np.maximum(self.targets, measured + lead))
            if command.too_tight:  # ease the push, but never draw a finger back
                moved = np.clip(measured, moved - _EASING_PER_S * seconds, moved)
        self.targets = moved
