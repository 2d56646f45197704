"""What all tests on the screen share: a clock made of samples, and a script that runs by it."""

from abc import ABC, abstractmethod
from collections.abc import Generator
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np

from myofit.dsp.events import Event
from myofit.dsp.frames import Frames
from myofit.dsp.gestures.model import REST
from myofit.dsp.outcomes.control import CLOSE, OPEN, PRONATE, SUPINATE, Control
from myofit.dsp.outcomes.score import Measure, Score
from myofit.dsp.settings.spec import Spec

Script: TypeAlias = Generator[None, None, None]
"""Each `yield` waits for the next tick."""
Request: TypeAlias = tuple[str, dict[str, Any]]
"""The kind and the data of an event that is yet to be sent to the engine."""

_PROMPTS = {
    REST: "Relax",
    CLOSE: "Close the hand",
    OPEN: "Open the hand",
    PRONATE: "Turn the palm down",
    SUPINATE: "Turn the palm up",
}


def prompt_for(movement: str) -> str:
    return _PROMPTS.get(movement, movement.replace("_", " ").capitalize())


class Cue(NamedTuple):
    """What the patient is shown."""

    prompt: str = _PROMPTS[REST]
    movement: str = REST
    """The movement to make, or nothing where the patient must find it."""
    target: tuple[float, ...] = ()
    tolerance: float = 0.0
    held: float = 0.0
    """How much of what must be kept up has been, from 0 to 1."""


class Task(ABC):
    """A test under way. Give it all events and frames that follow its `test` event, in their order.

    It looks at the newest frame once a tick, so the hop does not change what a score means. Its clock
    stands still while the signal is lost. It never assumes when one of its `requests` is met: it waits
    for the event, so a replay, which sees the same events at the same samples, gives the same score.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    instruction: ClassVar[str]
    """What to tell the patient."""
    definition: ClassVar[str]
    options: ClassVar[dict[str, Spec]]
    measures: ClassVar[tuple[Measure, ...]]
    """The first is the one whose trend is shown."""
    needs: ClassVar[dict[str, Any]] = {}
    """Settings of the simulated world that hold while the test lasts."""
    handling: ClassVar[str] = "off"
    tick_ms: ClassVar[int] = 10

    def __init__(self, plan: Score, rate_hz: float) -> None:
        self.plan, self.protocol, self.control = plan, plan.protocol, plan.control or Control()
        self.requests: list[Request] = []
        """For whoever runs the test live to send, and to take away."""
        self.cue = Cue()
        self.position: tuple[float, ...] = ()
        """Where the patient is, on the scale of the cue's target."""
        self.frame: Any = None
        self.trials: list[dict[str, Any]] = []
        self.score: Score | None = None
        self.abandoned = ""
        """Why it ended without a score."""
        self._rate_hz = rate_hz
        self._ticks = 0
        self._origin = self._passed = 0
        self._arrived: list[str] = []
        self._met: list[str] = []
        self._script = self._run()

    @staticmethod
    def obstacle(control: Control, protocol: dict[str, Any]) -> str:
        """Why this patient cannot do the test so, with a remedy; nothing if they can."""
        return ""

    @staticmethod
    @abstractmethod
    def draw(control: Control, protocol: dict[str, Any], random: np.random.Generator) -> list[dict[str, Any]]:
        """The targets."""

    @abstractmethod
    def _run(self) -> Script:
        """Show the cues and fill `trials`."""

    @abstractmethod
    def _results(self) -> dict[str, float | None]: ...

    @property
    def over(self) -> bool:
        return bool(self.score or self.abandoned)

    @property
    def seconds(self) -> float:
        return self._ticks * self.tick_ms / 1000

    @property
    def progress(self) -> float:
        return len(self.trials) / len(self.plan.targets)

    def notice(self, event: Event) -> None:
        if self.over:
            return
        self._arrived.append(event.kind)
        if event.kind == "test":
            self.abandoned = "The test was stopped."
        elif event.kind == "hand" and event.data.get("halted"):
            self.abandoned = "The hand was stopped during the test."
        elif self._upsets(event):
            self.abandoned = "The settings were changed during the test."

    def _upsets(self, event: Event) -> bool:
        """Whether the stored settings would no longer be true. A provisional calibration may be renewed."""
        if event.kind == "settings":
            return any(self.plan.settings.get(name) != value for name, value in event.data.items())
        if event.kind == "calibration":
            return event.data.get("origin") != "provisional"
        return event.kind == "model" or (event.kind == "hand" and "handling" in event.data)

    def feed(self, frames: Frames) -> None:
        for frame in frames:
            if self.over:
                return
            sample = int(frame["sample"])
            if self.frame is None:
                self._origin = sample
            self._tick_until(sample - 1)
            self.frame = frame
            self._met += self._arrived
            self._arrived.clear()
            self._tick_until(sample)

    def _tick_until(self, sample: int) -> None:
        while not self.over and self._passed * self.tick_ms * self._rate_hz <= 1000 * (sample - self._origin):
            self._passed += 1
            if not self.frame["valid"]:
                continue
            try:
                next(self._script)
                self._ticks += 1
            except StopIteration:
                self.score = replace(self.plan, measures=self._results(), trials=tuple(self.trials))

    def _ticks_in(self, seconds: float) -> int:
        return max(1, round(seconds * 1000 / self.tick_ms))

    def _show(self, cue: Cue, seconds: float) -> Script:
        self.cue = cue
        for _ in range(self._ticks_in(seconds)):
            yield

    def _ask(self, kind: str) -> Script:
        """Request an event, and wait for the first frame that follows it."""
        self._met.clear()
        self.requests.append((kind, {}))
        while kind not in self._met:
            yield

    def _decision(self) -> str:
        """The movement that the controller takes the patient to be making."""
        frame = self.frame
        if self.control.gestures:
            return self.control.gestures[frame["gesture"]] if frame["gesture"] >= 0 else REST
        if frame["wrist_drive"]:
            return SUPINATE if frame["wrist_drive"] > 0 else PRONATE
        return CLOSE if frame["emg_level"] > 0 else OPEN if frame["emg_level"] < 0 else REST


def count_option(default: int, label: str, help: str) -> Spec:
    return Spec(float(default), label, help, limits=(1, 30))


def seconds_option(default: float, label: str, help: str, low: float, high: float) -> Spec:
    return Spec(default, label, help, unit="s", limits=(low, high), step=0.5)


COMPLETION_RATE = Measure("completion_pct", "Completed", "%", "higher")
COMPLETION_TIME = Measure("completion_s", "Completion time", "s", "lower", 2)
