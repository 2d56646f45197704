"""The Motion Test: how soon and how cleanly a cued movement is recognised."""

from collections.abc import Generator
from typing import Any, ClassVar

import numpy as np

from myofit.dsp.gestures.model import REST
from myofit.dsp.outcomes.control import Control
from myofit.dsp.outcomes.score import Measure, mean_of
from myofit.dsp.outcomes.task import (
    COMPLETION_RATE,
    COMPLETION_TIME,
    Cue,
    Script,
    Task,
    count_option,
    prompt_for,
    seconds_option,
)
from myofit.dsp.settings.spec import Spec

_REST_S = 3.0


class Motion(Task):
    name = "motion"
    title = "Motion Test"
    instruction = "Make each movement that is shown, and keep it up until it is done."
    definition = (
        "Each movement is cued in random order after 3 s of rest. The controller's decision is read every "
        "50 ms. An attempt is complete at the set number of correct decisions, which need not be in a row, "
        "and fails at the time-out after the cue. The clock starts at the first decision that is not rest, "
        "and one window length is added. Selection time runs to the first correct decision, completion time "
        "to the last. Accuracy is the share of correct decisions from the clock's start to completion. "
        "Failed attempts have no completion time and no accuracy."
    )
    options: ClassVar = {
        "repetitions": count_option(3, "Repetitions", "How often each movement is cued."),
        "decisions": Spec(20.0, "Correct decisions", "How many complete an attempt.", limits=(1, 100)),
        "timeout_s": seconds_option(10.0, "Time-out", "How long an attempt may take.", 1, 60),
    }
    measures = (
        COMPLETION_RATE,
        COMPLETION_TIME,
        Measure("selection_s", "Selection time", "s", "lower", 2),
        Measure("accuracy_pct", "Accuracy", "%", "higher"),
    )
    tick_ms = 50

    @staticmethod
    def obstacle(control: Control, protocol: dict[str, Any]) -> str:
        if len(control.movements) > 1:
            return ""
        return (
            "The Motion Test tells movements apart, and this control has only one. "
            "Add an opening site, choose Alternating or Fast/slow, or teach more gestures."
        )

    @staticmethod
    def draw(control: Control, protocol: dict[str, Any], random: np.random.Generator) -> list[dict[str, Any]]:
        rounds = (random.permutation(control.movements) for _ in range(round(protocol["repetitions"])))
        return [{"movement": str(movement)} for movements in rounds for movement in movements]

    def _run(self) -> Script:
        for target in self.plan.targets:
            yield from self._show(Cue(), _REST_S)
            result = yield from self._attempt(target["movement"])
            self.trials.append(target | result)

    def _attempt(self, movement: str) -> Generator[None, None, dict[str, Any]]:
        needed, correct, decisions = round(self.protocol["decisions"]), 0, 0
        result: dict[str, Any] = {"completed": False}
        for _ in range(self._ticks_in(self.protocol["timeout_s"])):
            decision = self._decision()
            decisions += bool(decisions) or decision != REST
            if decision == movement:
                correct += 1
                seconds = (self.control.window_ms + (decisions - 1) * self.tick_ms) / 1000
                result.setdefault("selection_s", seconds)
                if correct == needed:
                    return result | {
                        "completed": True,
                        "completion_s": seconds,
                        "accuracy": correct / decisions,
                    }
            self.cue = Cue(prompt_for(movement), movement, held=correct / needed)
            yield
        return result

    def _results(self) -> dict[str, float | None]:
        return {
            "completion_s": mean_of(self.trials, "completion_s"),
            "completion_pct": mean_of(self.trials, "completed", 100),
            "selection_s": mean_of(self.trials, "selection_s"),
            "accuracy_pct": mean_of(self.trials, "accuracy", 100),
        }
