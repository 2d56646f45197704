"""The guided recording: one prompted repetition after another, also kept as a labelled session."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from myofit.app.bench import Bench
from myofit.app.prompter import Prompter, Step, Takes
from myofit.devices.session.annotations import annotations_of, save_annotations
from myofit.devices.session.reader import Session
from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Label
from myofit.dsp.gestures.examples import LEAD_S, Examples, Repetition, gesture_title
from myofit.dsp.gestures.model import REST

PAUSE_S, REACTION_S, HOLD_S = 2.0, 0.7, 3.0
_EFFORTS = (("comfortably", 0.55), ("gently", 0.35), ("firmly", 0.75))


class Wanted(NamedTuple):
    gesture: str
    number: int
    """Which of the gesture's repetitions this is, from 0. It sets the effort that is asked for."""


class Prompt(NamedTuple):
    wanted: Wanted
    holding: bool
    text: str
    seconds_left: float
    done: int
    total: int


def seconds_for(repetitions: int) -> float:
    return repetitions * (PAUSE_S + REACTION_S + HOLD_S)


class GuidedRecording(QObject):
    prompted = Signal(object)
    ended = Signal(list)
    """Each wanted repetition that was completed, with what was recorded; fewer than all after a stop."""

    def __init__(self, bench: Bench, parent: QObject) -> None:
        super().__init__(parent)
        self._bench = bench
        self._wanted: Sequence[Wanted] = ()
        self._taken: list[tuple[Repetition, int | None]] = []
        self._session: Path | None = None
        self._kept: list[bool] = []
        """For each label in the session, whether its repetition was completed and not done again."""
        self._label: int | None = None
        self._carry_on = self._own_session = False
        self._prompter = Prompter(bench, self)
        self._prompter.progressed.connect(self._progressed)
        self._prompter.finished.connect(self._took)
        self._prompter.ended.connect(self._next)
        bench.recording_changed.connect(self._follow_session)

    @property
    def running(self) -> bool:
        return bool(self._wanted)

    def start(self, wanted: Sequence[Wanted], title: str) -> None:
        bench = self._bench
        if self.running or not wanted or not bench.stream:
            return
        self.stream = bench.stream
        self._wanted, self._taken, self._own_session = wanted, [], not bench.recording
        bench.start_recording(title)
        self._follow_session()
        self._carry_on = True
        self._next()

    def redo(self) -> None:
        """The repetition that is being held, or in a pause the one before it."""
        if not self.running:
            return
        if not self._holding and self._taken:
            _, label = self._taken.pop()
            if label is not None and label < len(self._kept):
                self._kept[label] = False
        self._carry_on = True
        self._prompter.cancel()

    def stop(self) -> None:
        self._prompter.cancel()

    def _next(self) -> None:
        carry_on, self._carry_on, self._holding, self._label = self._carry_on, False, False, None
        if carry_on and len(self._taken) < len(self._wanted):
            self._prompter.start(_steps(self._wanted[len(self._taken)]))
            if self._prompter.running:
                return
        done = [
            (wanted, repetition) for wanted, (repetition, _) in zip(self._wanted, self._taken, strict=False)
        ]
        self._wanted = ()
        if self._own_session:
            self._bench.stop_recording()
        self.ended.emit(done)

    def _progressed(self, step: Step, seconds_left: float, share: float) -> None:
        self._holding, run = bool(step.key), self._bench.run
        if self._holding and seconds_left <= HOLD_S and self._label is None and self._session and run:
            run.send("label", {"name": step.key, "samples": round(seconds_left * self.stream.rate_hz)})
            self._label = len(self._kept)
            self._kept.append(False)
        done = len(self._taken)
        left = min(seconds_left, HOLD_S)
        self.prompted.emit(
            Prompt(self._wanted[done], self._holding, step.prompt, left, done, len(self._wanted))
        )

    def _took(self, takes: Takes) -> None:
        ((step, counts),) = takes
        label = Label(step.key, round(LEAD_S * self.stream.rate_hz), len(counts))
        for repetition in Examples.cut(self.stream, lambda a, b: counts[a:b], [label]).repetitions:
            self._taken.append((repetition, self._label))
            if self._label is not None:
                self._kept[self._label] = True
        self._carry_on = True

    def _follow_session(self) -> None:
        """Once a session is closed, take the labels off what was cut short or done again."""
        run = self._bench.run
        path = run.recorder.path if run and run.recorder else None
        if path == self._session:
            return
        closed, kept = self._session, iter(self._kept)
        if closed and not all(self._kept):
            try:
                with Session(closed) as session:
                    events = annotations_of(session)
                    save_annotations(session, [e for e in events if e.kind != "label" or next(kept, True)])
            except MyofitError as error:
                self._bench.tell(str(error), "warn")
        self._session, self._kept, self._label = path, [], None
        self._taken = [(repetition, None) for repetition, _ in self._taken]


def _steps(wanted: Wanted) -> list[Step]:
    name, title = wanted.gesture, gesture_title(wanted.gesture)
    manner, effort = _EFFORTS[wanted.number % len(_EFFORTS)]
    prompt = "Rest: stay relaxed" if name == REST else f"{title}: hold it {manner}"
    return [
        Step("", f"Relax. Next: {title.lower()}", PAUSE_S, name),
        Step(name, prompt, LEAD_S + HOLD_S, name, effort, REACTION_S - LEAD_S),
    ]
