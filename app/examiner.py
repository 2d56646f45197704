"""Running tests on the live signal."""

import secrets
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from myofit.app.bench import Bench
from myofit.app.live import LiveRun
from myofit.app.scores import now
from myofit.devices.session.writer import Item
from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Chunk, Event
from myofit.dsp.gestures.model import Model
from myofit.dsp.outcomes.catalogue import TASKS, make_plan, opening
from myofit.dsp.outcomes.grasp import Grasp
from myofit.dsp.outcomes.performer import Performer
from myofit.dsp.outcomes.score import Score
from myofit.dsp.outcomes.task import Task
from myofit.dsp.settings import Settings

_TRAIL = 400
_SEED_BITS = 31


class Candidate(NamedTuple):
    """What a test is done with. The calibration is always today's, as the electrodes are where they are."""

    title: str
    """Empty for the settings that are being fitted."""
    settings: Settings
    model: Model | None


class Examiner(QObject):
    """One for each bench. It sets the engine up for a test, past undo, and puts everything back."""

    scored = Signal(object)
    ended = Signal(str)
    """Why, or nothing once every score is in."""

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.task: Task | None = None
        self.trail: deque[tuple[float, ...]] = deque(maxlen=_TRAIL)
        """The task's seconds and the patient's position, lately."""
        self._bench = bench
        self._run: LiveRun | None = None
        self._items: deque[Item] = deque()
        self._performer: Performer | None = None
        bench.ticked.connect(self._tick)
        bench.source_changed.connect(self._follow_source)

    @staticmethod
    def of(bench: Bench) -> "Examiner":
        return bench.findChild(Examiner) or Examiner(bench)

    def plans(self, test: str, options: Mapping[str, Any], candidates: Sequence[Candidate]) -> list[Score]:
        """The same targets for each candidate. Raises MyofitError if the test cannot be done now."""
        bench, run = self._bench, self._bench.run
        if run is None or run.ended.is_set() or bench.spec is None:
            raise MyofitError("A test needs a live signal. Connect a device, or use the simulated patient.")
        if bench.calibration is None:
            raise MyofitError("The signal is not calibrated yet. Wait a moment, or go to Calibrate.")
        if run.engine.mode.halted:
            raise MyofitError("The hand is stopped. Press Resume first.")
        if bench.output and test == Grasp.name:
            raise MyofitError(
                "This test needs simulated touch, which is never used while a real hand is connected. "
                "Choose the simulated hand on the Connect page."
            )
        stream, seed, plans = run.engine.stream, secrets.randbits(_SEED_BITS), []
        for title, settings, model in candidates:
            if model:
                model.check(stream)
            plan = make_plan(test, stream, settings, model, options, seed)
            plans.append(
                replace(
                    plan,
                    profile=title,
                    calibration=bench.calibration.origin,
                    simulated=run.source.simulated,
                    real_hand=bench.output is not None,
                )
            )
        return plans

    def start(
        self, test: str, options: Mapping[str, Any], candidates: Sequence[Candidate], by_itself: bool
    ) -> None:
        """Do the test with each candidate in turn. With `by_itself` a simulated patient needs no keys."""
        if self._run:
            return
        self._waiting = deque(zip(self.plans(test, options, candidates), candidates, strict=True))
        run = self._run = self._bench.run
        assert run
        self._bench.disarm("Stopped for a test, which uses the simulated hand.")
        self._by_itself, self._handling, self._model = by_itself, run.engine.mode.handling, run.engine.model
        self._model_replaced = False
        self._items.clear()
        run.listeners.append(self._items.append)
        self._begin(run)

    def stop(self, reason: str = "The test was stopped.") -> None:
        """Harmless to repeat."""
        run, bench = self._run, self._bench
        if run is None:
            return
        self._run = self.task = self._performer = None
        run.listeners.remove(self._items.append)
        if reason:
            run.send("test", {})
        run.send("settings", bench.settings.to_dict())
        if self._model_replaced:
            run.send("model", bench.model.to_dict() if bench.model and self._model else {})
        run.send("hand", {"handling": self._handling})
        run.send("new_object")
        if patient := bench.simulated_patient:
            patient.roam() if self._by_itself else patient.set_efforts(0)
        self.ended.emit(reason)

    def _begin(self, run: LiveRun) -> None:
        plan, candidate = self._waiting.popleft()
        plan = replace(plan, when=now())
        if self._model_replaced or candidate.model is not self._bench.model:
            self._model_replaced = True
            run.send("model", candidate.model.to_dict() if candidate.model else {})
        requests = opening(plan)
        self._awaited = requests[-1][1]
        for request in requests:
            run.send(*request)
        self.task, self._begun = TASKS[plan.test](plan, run.engine.stream.rate_hz), False
        self.trail.clear()
        if patient := self._bench.simulated_patient:
            patient.set_efforts(0)
            self._performer = Performer(patient, self.task) if self._by_itself else None

    def _tick(self) -> None:
        run, task = self._run, self.task
        if run is None or task is None:
            return
        while self._items and not task.over:
            self._hand_over(self._items.popleft(), task)
        while task.requests:
            run.send(*task.requests.pop(0))
        if task.score:
            self.scored.emit(task.score)
            self._begin(run) if self._waiting else self.stop("")
        elif task.abandoned:
            self.stop(task.abandoned)
        elif run.ended.is_set():
            self.stop("The signal ended during the test.")
        elif any(self._bench.prompt):
            self.stop("The patient was given other prompts during the test.")
        elif run.guard and run.guard.armed:
            run.guard.stop("Stopped until a test's settings were put back. Arm it again.")
            self.stop("The real hand was armed during the test.")

    def _hand_over(self, item: Item, task: Task) -> None:
        """The test begins where its event reached the engine, as it will in a replay."""
        if not self._begun:
            self._begun = isinstance(item, Event) and item.data is self._awaited
        elif isinstance(item, Event):
            task.notice(item)
        elif isinstance(item, Chunk) and len(item.frames):
            task.feed(item.frames)
            self.trail.append((task.seconds, *task.position))
            if self._performer:
                self._performer.act()

    def _follow_source(self) -> None:
        if self._run is not self._bench.run:
            self.stop("The source was changed during the test.")
