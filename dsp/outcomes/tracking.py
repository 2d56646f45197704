"""Level tracking: follow a moving target with one muscle."""

import math
from typing import Any, ClassVar

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.outcomes.control import CLOSE, OPEN, Control
from myofit.dsp.outcomes.score import Measure, mean_of
from myofit.dsp.outcomes.task import Cue, Script, Task, count_option
from myofit.dsp.settings.spec import Spec

LEAD_IN_S, RAMP_S, PLATEAU_S = 2.0, 2.0, 3.0
_LEVELS = (0.15, 0.75)


class Tracking(Task):
    name = "tracking"
    title = "Level tracking"
    instruction = "Keep the line in the band by tensing one muscle more or less."
    definition = (
        "After 2 s of rest the target ramps in 2 s to each of several levels between 15 and 75 %, and stays "
        "there for 3 s. The patient's level is the site's, from its on line (0) to its maximum line (100 %); "
        "with a gesture model it is the gesture's speed, and 0 while another is recognised. Error is the "
        "root mean square of level minus target over ramps and plateaus, read every 10 ms. Time on target is "
        "the share of those readings within the tolerance. Unwanted activity is the share in which the other "
        "site is above its on line, or another gesture is recognised."
    )
    options: ClassVar = {
        "movement": Spec(
            CLOSE,
            "Muscle",
            "The site, or the gesture, that follows the target.",
            choices={CLOSE: "Closing", OPEN: "Opening"},
        ),
        "levels": count_option(6, "Levels", "How many levels are visited, in random order."),
        "tolerance": Spec(10.0, "Tolerance", "How far off still counts as on target.", "%", (2, 25)),
    }
    measures = (
        Measure("error_pct", "Error", "%", "lower", 1),
        Measure("on_target_pct", "Time on target", "%", "higher"),
        Measure("unwanted_pct", "Unwanted activity", "%", "lower"),
    )

    @staticmethod
    def obstacle(control: Control, protocol: dict[str, Any]) -> str:
        if protocol["movement"] in control.made_by:
            return ""
        if control.gestures:
            return "The gesture model has no gesture for that movement. Choose the other, or teach it one."
        return "This scheme has no opening site. Choose the closing muscle."

    @staticmethod
    def draw(control: Control, protocol: dict[str, Any], random: np.random.Generator) -> list[dict[str, Any]]:
        levels = random.permutation(np.linspace(*_LEVELS, round(protocol["levels"])))
        return [{"level": round(level, 3)} for level in levels.tolist()]

    @property
    def _muscle(self) -> str:
        return self.control.made_by[self.protocol["movement"]]

    def course(self) -> tuple[Floats, Floats]:
        """The corners of the target's path: seconds, and levels."""
        levels = [0.0, *(target["level"] for target in self.plan.targets)]
        steps = [0.0, LEAD_IN_S, *(RAMP_S, PLATEAU_S) * len(self.plan.targets)]
        return np.cumsum(steps), np.repeat(levels, 2)

    def _run(self) -> Script:
        course, tolerance = self.course(), self.protocol["tolerance"] / 100
        for _ in range(self._ticks_in(LEAD_IN_S)):
            self.cue, self.position = (
                Cue("Get ready", target=(0.0,), tolerance=tolerance),
                self._reading()[:1],
            )
            yield
        for target in self.plan.targets:
            errors, unwanted = [], []
            for _ in range(self._ticks_in(RAMP_S + PLATEAU_S)):
                wanted, (level, other) = float(np.interp(self.seconds, *course)), self._reading()
                self.cue = Cue("Follow the band", self._muscle, (wanted,), tolerance)
                self.position = (level,)
                errors.append(level - wanted)
                unwanted.append(other)
                yield
            self.trials.append(
                target
                | {
                    "square_error": float(np.mean(np.square(errors))),
                    "on_target": float(np.mean(np.abs(errors) <= tolerance)),
                    "unwanted": float(np.mean(unwanted)),
                }
            )

    def _reading(self) -> tuple[float, bool]:
        """The level of the wanted movement, and whether another is being made."""
        frame, movement = self.frame, self._muscle
        if self.control.gestures:
            speed, right = float(frame["gesture_speed"]), self._decision() == movement
            return speed * right, speed > 0 and not right
        own, other = float(frame["close_level"]), float(frame["open_level"])
        return (own, other > 0) if movement == CLOSE else (other, own > 0)

    def _results(self) -> dict[str, float | None]:
        return {
            "error_pct": 100 * math.sqrt(mean_of(self.trials, "square_error") or 0.0),
            "on_target_pct": mean_of(self.trials, "on_target", 100),
            "unwanted_pct": mean_of(self.trials, "unwanted", 100),
        }
