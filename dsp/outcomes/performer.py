"""The mind of the simulated patient: it watches a test as a person would, late, and works the muscles.

It knows nothing of the settings and never sees the grip force. Its habits suit the default settings, and
it learns a little as it goes.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from myofit.dsp.gestures.model import REST
from myofit.dsp.outcomes.control import CLOSE, OPEN, PRONATE, SUPINATE
from myofit.dsp.outcomes.grasp import Grasp
from myofit.dsp.outcomes.motion import Motion
from myofit.dsp.outcomes.task import Cue, Task
from myofit.dsp.outcomes.technique import Technique
from myofit.dsp.outcomes.tracking import Tracking
from myofit.dsp.patient import SimulatedPatient
from myofit.dsp.tables import State

REACTION_S = 0.22
"""From a change on the screen to the muscle's command. The muscle's own lag comes on top."""

_WOBBLE, _WOBBLE_S = 0.1, 1.0  # effort strays by this share of itself, for about this long
_AIM_ERROR = 0.25  # and a grasp is misjudged by this share
_HABITUAL_ON, _HABITUAL_SPAN = 0.1, 0.8
_TRACKING_GAIN = 1.2  # effort a second, for each unit of error
_FIRM_EFFORT = 0.5
_FIRST_GRIP, _GRIP_LESSON = 0.3, 1.15
_REACH_EFFORT = 0.007  # for each unit of distance
_CREEP = 0.08  # effort a second, while nothing moves
_STILL_SPEED, _FAST_SPEED = 2.0, 60.0
_FORESIGHT_S, _GLANCE_S = 0.3, 0.1
_CLOSE_ENOUGH = 0.6  # of the tolerance
_MOVEMENTS = ((OPEN, CLOSE), (PRONATE, SUPINATE))


class Sight(NamedTuple):
    seconds: float
    cue: Cue
    position: tuple[float, ...]
    joints: tuple[float, float]
    direction: float
    at_wrist: bool
    attempts: int


class Performer:
    """Call `act` whenever the task has been fed."""

    def __init__(self, patient: SimulatedPatient, task: Task, reaction_s: float = REACTION_S) -> None:
        self._patient, self._task, self._reaction_s = patient, task, reaction_s
        self._technique = Technique(patient, task.control)
        self._random = np.random.default_rng(task.plan.seed)
        self._unseen: deque[Sight] = deque()
        self._seen: deque[Sight] = deque()
        self._now = self._wobble = 0.0
        self._extra = 0.0
        """What is added to the habitual effort."""
        self._grip, self._aim, self._attempts = _FIRST_GRIP, 1.0, 0
        self._joint = 0
        self._settled, self._moving_since = False, 0.0
        patient.perform(REST)

    def act(self) -> None:
        task, frame = self._task, self._task.frame
        if frame is None or task.seconds == self._now:
            return
        step_s, self._now = task.seconds - self._now, task.seconds
        joints = 100 * float(frame["closure"]), float(frame["wrist_deg"])
        self._unseen.append(
            Sight(
                self._now,
                task.cue,
                task.position,
                joints,
                float(frame["emg_level"]),
                frame["state"] >= State.WRIST_REST,
                len(task.trials),
            )
        )
        while self._unseen and self._unseen[0].seconds <= self._now - self._reaction_s:
            self._seen.append(self._unseen.popleft())
        while len(self._seen) > 2 and self._seen[1].seconds <= self._seen[-1].seconds - _GLANCE_S:
            self._seen.popleft()
        kept = math.exp(-step_s / _WOBBLE_S)
        self._wobble = kept * self._wobble + _WOBBLE * math.sqrt(1 - kept**2) * self._random.normal()
        if len(self._seen) < 2:
            return
        sight = self._seen[-1]
        if isinstance(task, Grasp):
            self._grasp(sight)
        elif sight.cue.movement == REST:
            self._settled = False
            self._do(REST)
        elif isinstance(task, Tracking):
            self._track(sight, step_s)
        elif isinstance(task, Motion):
            self._do(sight.cue.movement, _FIRM_EFFORT)
        else:
            self._reach(sight, step_s)

    def _unsteady(self, effort: float) -> float:
        return min(1.0, max(0.0, effort * (1 + self._wobble)))

    def _do(self, movement: str, effort: float = 0.0) -> None:
        sight = self._seen[-1]
        making = self._technique.make(
            movement, self._unsteady(effort), self._now, sight.direction, sight.at_wrist
        )
        if movement == REST or not making:
            self._moving_since = self._now

    def _track(self, sight: Sight, step_s: float) -> None:
        target = sight.cue.target[0]
        self._extra += _TRACKING_GAIN * step_s * (target - sight.position[0])
        self._extra = min(1.0, max(-1.0, self._extra))
        self._patient.perform(
            sight.cue.movement, self._unsteady(_HABITUAL_ON + _HABITUAL_SPAN * target + self._extra)
        )

    def _grasp(self, sight: Sight) -> None:
        """Squeeze as hard as seemed right after the last attempt."""
        if sight.attempts > self._attempts:
            outcome = self._task.trials[self._attempts]["outcome"]
            self._grip *= {"lifted": 1.0, "broken": 1 / _GRIP_LESSON}.get(outcome, _GRIP_LESSON)
            self._attempts, self._aim = sight.attempts, math.exp(_AIM_ERROR * self._random.normal())
        self._do(sight.cue.movement, _HABITUAL_ON + self._grip * self._aim)

    def _reach(self, sight: Sight, step_s: float) -> None:
        """Move one joint at a time, more gently near the target, and let go early to allow for the delay."""
        before = self._seen[0]
        speeds = np.subtract(sight.joints, before.joints) / (sight.seconds - before.seconds)
        errors = np.subtract(sight.cue.target, sight.position)
        near = _CLOSE_ENOUGH * sight.cue.tolerance
        if abs(errors[self._joint]) <= near or self._settled:
            self._joint = int(np.abs(errors).argmax())
        error, speed = errors[self._joint], speeds[self._joint]
        left = error - _FORESIGHT_S * speed
        self._settled = sight.cue.held > 0 and (self._settled or abs(left) <= near)
        if self._settled or abs(left) <= near or left * error < 0:
            self._do(REST)
            return
        if np.abs(speeds).max() > _FAST_SPEED:
            self._extra = max(0.0, self._extra - _CREEP * step_s)
        elif np.abs(speeds).max() < _STILL_SPEED and self._now - self._moving_since > 2 * self._reaction_s:
            self._extra += _CREEP * step_s
        movement = _MOVEMENTS[self._joint][int(left > 0)]
        self._do(movement, _HABITUAL_ON + self._extra + _REACH_EFFORT * abs(left))
