"""The fragile-object grasp: lift it without dropping or crushing it."""

from collections.abc import Generator
from typing import Any, ClassVar

import numpy as np

from myofit.dsp.frames import OBJECT_STATES
from myofit.dsp.objects import BROKEN, DROPPED, MATERIALS
from myofit.dsp.outcomes.control import CLOSE, Control
from myofit.dsp.outcomes.score import Measure, mean_of
from myofit.dsp.outcomes.task import Cue, Script, Task, count_option, seconds_option

_REST_S, _LIFT_AFTER_S, _VERDICT_S = 1.5, 1.5, 1.0
_LIFTED, _TIMED_OUT = "lifted", "timed out"
_VERDICTS = {_LIFTED: "Well done", _TIMED_OUT: "Time is up", "dropped": "Dropped", "broken": "Crushed"}
_FRAGILE = MATERIALS["fragile"]


class Grasp(Task):
    name = "grasp"
    title = "Fragile-object grasp"
    instruction = "Close the hand gently on the object. It is lifted by itself; do not drop or crush it."
    definition = (
        f"The simulated hand closes on an object that breaks above {_FRAGILE.breaks_above_n:g} N and, once "
        f"lifted, slips below {_FRAGILE.slips_below_n:g} N and soon falls. Feedback comes from the simulated "
        "hand; the patient sees the hand but not its force. The object is lifted after the fingers have "
        "touched it for 1.5 s in all. An attempt succeeds if it is still held after the hold time, and fails "
        "if it is crushed, dropped, or not yet lifted at the time-out. Rates are shares of all attempts. "
        "Peak force is the mean, over the attempts that touched the object, of the greatest force on it."
    )
    options: ClassVar = {
        "attempts": count_option(8, "Attempts", "How many objects are lifted."),
        "hold_s": seconds_option(2.0, "Hold", "How long the object must stay in the air.", 1, 10),
        "timeout_s": seconds_option(10.0, "Time-out", "How long the patient has to take hold.", 3, 60),
    }
    measures = (
        Measure("lifted_pct", "Lifted", "%", "higher"),
        Measure("crushed_pct", "Crushed", "%", "lower"),
        Measure("dropped_pct", "Dropped", "%", "lower"),
        Measure("peak_force_n", "Peak force", "N", "unknown", 1),
    )
    needs: ClassVar = {"object": "fragile", "feedback": "model", "object_gap_mm": 30.0, "travel_mm": 90.0}
    handling = "manual"

    @staticmethod
    def obstacle(control: Control, protocol: dict[str, Any]) -> str:
        if CLOSE in control.made_by:
            return ""
        return "The gesture model cannot close the hand. Teach it that gesture."

    @staticmethod
    def draw(control: Control, protocol: dict[str, Any], random: np.random.Generator) -> list[dict[str, Any]]:
        return [{} for _ in range(round(protocol["attempts"]))]

    def _run(self) -> Script:
        for _ in self.plan.targets:
            yield from self._show(Cue(), _REST_S)
            yield from self._ask("new_object")
            self._peak_n = 0.0
            outcome = yield from self._attempt()
            self.trials.append({"outcome": outcome, "peak_force_n": self._peak_n or None})
            yield from self._show(Cue(_VERDICTS[outcome]), _VERDICT_S)

    def _attempt(self) -> Generator[None, None, str]:
        self.cue, touched = Cue("Grasp it gently", CLOSE), 0
        for _ in range(self._ticks_in(self.protocol["timeout_s"])):
            if mishap := self._watch():
                return mishap
            touched += self.frame["force_n"] > 0
            if touched >= self._ticks_in(_LIFT_AFTER_S):
                break
            yield
        else:
            return _TIMED_OUT
        yield from self._ask("lift")
        hold = self._ticks_in(self.protocol["hold_s"])
        for tick in range(hold):
            if mishap := self._watch():
                return mishap
            self.cue = Cue("Hold it up", CLOSE, held=tick / hold)
            yield
        return self._watch() or _LIFTED

    def _watch(self) -> str:
        """Note the force, and name what has gone wrong, if anything."""
        condition = int(self.frame["object_state"])
        least_n = _FRAGILE.breaks_above_n if condition == BROKEN else 0.0  # it may break between two ticks
        self._peak_n = max(self._peak_n, float(self.frame["force_n"]), float(least_n))
        return OBJECT_STATES[condition] if condition >= DROPPED else ""

    def _results(self) -> dict[str, float | None]:
        outcomes = [trial["outcome"] for trial in self.trials]
        rates = {"lifted_pct": _LIFTED, "crushed_pct": "broken", "dropped_pct": "dropped"}
        shares = {key: 100 * outcomes.count(outcome) / len(outcomes) for key, outcome in rates.items()}
        return {**shares, "peak_force_n": mean_of(self.trials, "peak_force_n")}
