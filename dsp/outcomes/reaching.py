"""Steering the simulated hand into a target: Target Achievement Control and the Fitts task."""

import itertools
import math
from abc import abstractmethod
from collections.abc import Generator
from typing import Any, ClassVar

import numpy as np

from myofit.dsp.gestures.model import REST
from myofit.dsp.intent import WRIST_RANGE_DEG
from myofit.dsp.outcomes.control import CLOSE, OPEN, PRONATE, SUPINATE, Control
from myofit.dsp.outcomes.score import Measure, mean_of
from myofit.dsp.outcomes.task import (
    COMPLETION_RATE,
    COMPLETION_TIME,
    Cue,
    Script,
    Task,
    count_option,
    seconds_option,
)
from myofit.dsp.settings import SPECS
from myofit.dsp.settings.spec import Spec

RANGES = ((0.0, 100.0), (-WRIST_RANGE_DEG, WRIST_RANGE_DEG))
"""Of the fingers, in % of their travel, and of the wrist, in degrees."""

_REST_S = 1.5
_STOP_MARGIN = 2.0  # a target that reached a stop could not be overshot
_FITTS_DISTANCES, _FITTS_WIDTHS = (15.0, 40.0), (6.0, 14.0)
_JOINTS = Spec(
    "hand",
    "Joints",
    "What must be moved to reach a target. With two sites the wrist is reached by switching.",
    choices={"hand": "Hand only", "either": "Hand or wrist", "both": "Hand and wrist"},
)
_AXES: dict[str, list[tuple[int, ...]]] = {"hand": [(1,)], "either": [(1, 0), (0, 1)], "both": [(1, 1)]}
_PATH_EFFICIENCY = Measure("path_efficiency_pct", "Path efficiency", "%", "higher")
_OVERSHOOTS = Measure("overshoots", "Overshoots per target", "", "lower", 2)
_SHARED_DEFINITION = (
    "Distances are in % of the fingers' travel and in degrees of the wrist, from where the last attempt "
    "ended. An attempt is complete after an unbroken dwell in the target, and fails at the time-out after "
    "the cue. Completion time runs from the first movement to the last entry, so without the dwell. An "
    "overshoot is an exit from the target. Overshoots are averaged over all attempts, time and path "
    "efficiency over the completed ones."
)


def _dwell(default: float) -> Spec:
    return seconds_option(default, "Dwell", "How long the target must be held.", 0.5, 5)


def _timeout(default: float) -> Spec:
    return seconds_option(default, "Time-out", "How long an attempt may take, with its dwell.", 6, 60)


class Reaching(Task):
    """A target is an `offset` for each joint and a `tolerance`. It is mirrored where a stop is in the way."""

    needs: ClassVar = {"object_gap_mm": SPECS["object_gap_mm"].highest, "travel_mm": 90.0}

    @staticmethod
    def obstacle(control: Control, protocol: dict[str, Any]) -> str:
        if not {CLOSE, OPEN} <= control.made_by.keys():
            if control.gestures:
                return "The gesture model cannot both close and open the hand. Teach it those gestures."
            return (
                "With this scheme the hand moves whenever the patient relaxes, so it cannot stay on target. "
                "Add an opening site, or choose Alternating or Fast/slow."
            )
        if protocol["joints"] == "hand" or {PRONATE, SUPINATE} <= control.made_by.keys():
            return ""
        if control.gestures:
            return "The gesture model cannot turn the wrist both ways. Choose “Hand only”, or teach it."
        return (
            "The wrist is out of reach. Choose “Hand only”, or with two sites turn on multi-grasp, with the "
            "quick table and a short co-contraction for the wrist."
        )

    @abstractmethod
    def inside(self, position: tuple[float, ...], cue: Cue) -> bool: ...

    @abstractmethod
    def _judge(
        self, target: dict[str, Any], seconds: float, to_entry: float, path: float
    ) -> dict[str, float]:
        """The figures of a completed attempt, from its path up to the last entry and up to its end."""

    def _run(self) -> Script:
        yield from self._ask("new_object")
        for target in self.plan.targets:
            self.cue = Cue()
            for _ in range(self._ticks_in(_REST_S)):
                self._locate()
                yield
            self._locate()
            result = yield from self._attempt(target)
            self.trials.append(target | result)

    def _locate(self) -> None:
        joints = 100 * float(self.frame["closure"]), float(self.frame["wrist_deg"])
        self.position = joints[: len(self.plan.targets[0]["offset"])]

    def _centre(self, target: dict[str, Any]) -> tuple[float, ...]:
        room = target["tolerance"] + _STOP_MARGIN
        return tuple(
            at + offset if low + room <= at + offset <= high - room else at - offset
            for at, offset, (low, high) in zip(self.position, target["offset"], RANGES, strict=False)
        )

    def _attempt(self, target: dict[str, Any]) -> Generator[None, None, dict[str, Any]]:
        cue = Cue("Reach the target", "", self._centre(target), target["tolerance"])
        dwell = self._ticks_in(self.protocol["dwell_s"])
        started = entered = None
        path, to_entry, overshoots = 0.0, 0.0, 0
        for tick in range(self._ticks_in(self.protocol["timeout_s"]) + 1):
            before = self.position
            self._locate()
            path += math.dist(before, self.position)
            inside = self.inside(self.position, cue)
            if started is None and (inside or self._decision() != REST):
                started = tick
            if not inside:
                overshoots += entered is not None
                entered = None
            elif entered is None:
                entered, to_entry = tick, path
            elif tick - entered >= dwell:
                seconds = max(1, entered - (started or 0)) * self.tick_ms / 1000
                figures = self._judge(target, seconds, to_entry, path)
                return {"completed": True, "overshoots": overshoots, "completion_s": seconds, **figures}
            self.cue = cue if entered is None else cue._replace(prompt="Hold", held=(tick - entered) / dwell)
            yield
        return {"completed": False, "overshoots": overshoots}

    def _results(self) -> dict[str, float | None]:
        return {
            "completion_s": mean_of(self.trials, "completion_s"),
            "completion_pct": mean_of(self.trials, "completed", 100),
            "path_efficiency_pct": mean_of(self.trials, "path_efficiency", 100),
            "overshoots": mean_of(self.trials, "overshoots"),
        }


def _targets(
    sizes: list[tuple[float, float]], axes: list[tuple[int, ...]], random: np.random.Generator
) -> list[dict[str, Any]]:
    """One for each (offset of a joint, tolerance), along each of the axes in turn, shuffled."""
    targets = [
        {"offset": (offset * random.choice((-1, 1), len(axis)) * axis + 0.0).tolist(), "tolerance": tolerance}
        for (offset, tolerance), axis in zip(sizes, itertools.cycle(axes))
    ]
    return [targets[index] for index in random.permutation(len(targets))]


class TargetAchievement(Reaching):
    name = "tac"
    title = "Target Achievement Control"
    instruction = "Bring the hand onto its shadow, and keep it there."
    definition = (
        "The patient steers the simulated hand until every joint is within tolerance of a target posture. "
        f"{_SHARED_DEFINITION} Path efficiency is the straight distance to the target's edge over the path "
        "travelled up to the last entry."
    )
    options: ClassVar = {
        "joints": _JOINTS,
        "attempts": count_option(6, "Targets", "How many postures are asked for."),
        "distance": Spec(40.0, "Distance", "How far away each joint's target is.", "% or °", (15, 40)),
        "tolerance": Spec(5.0, "Tolerance", "How far off each joint may be.", "% or °", (1, 8)),
        "dwell_s": _dwell(2.0),
        "timeout_s": _timeout(30.0),
    }
    measures = (COMPLETION_RATE, COMPLETION_TIME, _PATH_EFFICIENCY, _OVERSHOOTS)

    @staticmethod
    def draw(control: Control, protocol: dict[str, Any], random: np.random.Generator) -> list[dict[str, Any]]:
        sizes = [(protocol["distance"], protocol["tolerance"])] * round(protocol["attempts"])
        return _targets(sizes, _AXES[protocol["joints"]], random)

    def inside(self, position: tuple[float, ...], cue: Cue) -> bool:
        return all(abs(at - centre) <= cue.tolerance for at, centre in zip(position, cue.target, strict=True))

    def _judge(
        self, target: dict[str, Any], seconds: float, to_entry: float, path: float
    ) -> dict[str, float]:
        straight = math.hypot(*(max(0.0, abs(offset) - target["tolerance"]) for offset in target["offset"]))
        return {"path_efficiency": straight / to_entry}


class Fitts(Reaching):
    name = "fitts"
    title = "Fitts task"
    instruction = "Move the dot into the circle as quickly as you can, and keep it there."
    definition = (
        "A cursor follows the simulated hand's joints, and its centre must enter circles at distances D "
        f"of 15 and 40 with widths W of 6 and 14. {_SHARED_DEFINITION} Throughput is the mean of "
        "log2(D / W + 1) over completion time, with a failed attempt counted as 0. Path efficiency is D over "
        "the whole path travelled, and at most 100 %."
    )
    options: ClassVar = {
        "joints": _JOINTS,
        "repetitions": count_option(3, "Repetitions", "How often each of the four targets is shown."),
        "dwell_s": _dwell(1.0),
        "timeout_s": _timeout(15.0),
    }
    measures = (
        Measure("throughput_bps", "Throughput", "bit/s", "higher", 2),
        COMPLETION_RATE,
        _PATH_EFFICIENCY,
        _OVERSHOOTS,
        COMPLETION_TIME,
    )

    @staticmethod
    def draw(control: Control, protocol: dict[str, Any], random: np.random.Generator) -> list[dict[str, Any]]:
        axes = _AXES[protocol["joints"]]
        sizes = [
            (distance / math.hypot(*axes[0]), width / 2)
            for distance, width in itertools.product(_FITTS_DISTANCES, _FITTS_WIDTHS)
            for _ in range(round(protocol["repetitions"]))
        ]
        return _targets(sizes, axes, random)

    def inside(self, position: tuple[float, ...], cue: Cue) -> bool:
        return math.dist(position, cue.target) <= cue.tolerance

    def _judge(
        self, target: dict[str, Any], seconds: float, to_entry: float, path: float
    ) -> dict[str, float]:
        distance = math.hypot(*target["offset"])
        bits = math.log2(distance / (2 * target["tolerance"]) + 1)
        return {"bits": bits, "throughput_bps": bits / seconds, "path_efficiency": min(1.0, distance / path)}

    def _results(self) -> dict[str, float | None]:
        throughput = sum(trial.get("throughput_bps", 0.0) for trial in self.trials) / len(self.trials)
        return {"throughput_bps": throughput, **super()._results()}
