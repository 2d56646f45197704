"""Leading the patient through a sequence of prompts, timed by samples."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from myofit.app.bench import Bench
from myofit.dsp.arrays import Floats


class Step(NamedTuple):
    key: str
    """What the samples are kept as; empty for a pause."""
    prompt: str
    seconds: float
    gesture: str = "rest"
    effort: float = 0.0
    """What the simulated patient does."""
    lead_s: float = 0.0
    """Time to follow the prompt, before `seconds` begin."""


Takes = list[tuple[Step, Floats]]


class Prompter(QObject):
    """Shows each prompt in the patient view, has the simulated patient follow it, and keeps the counts."""

    progressed = Signal(object, float, float)
    """The present step, the seconds left in it, and the share of the whole that is done."""
    finished = Signal(list)
    """The takes: each step that has a key, with its counts."""
    ended = Signal()
    """After `finished`, or in its place when cancelled or when the source changed."""

    def __init__(self, bench: Bench, parent: QObject) -> None:
        super().__init__(parent)
        self._bench = bench
        self._steps: Sequence[Step] = ()
        bench.ticked.connect(self._tick)
        bench.source_changed.connect(self.cancel)

    @property
    def running(self) -> bool:
        return bool(self._steps)

    def start(self, steps: Sequence[Step]) -> None:
        """A real hand is kept still throughout: it must not follow these contractions."""
        run = self._bench.run
        if run is None or run.ended.is_set():
            self._bench.tell("There is no signal. Connect a source first.", "warn")
            return
        self._steps, self._index, self._start = steps, 0, run.history.end
        self._takes: Takes = []
        self._announce()
        self._tick()

    def cancel(self) -> None:
        if self._steps:
            self._steps = ()
            self._release()
            self.ended.emit()

    def _announce(self) -> None:
        step = self._steps[self._index]
        self._bench.prompt = (step.prompt, step.gesture)
        if patient := self._bench.simulated_patient:
            patient.perform(step.gesture, step.effort)

    def _release(self) -> None:
        self._bench.prompt = ("", "")
        if patient := self._bench.simulated_patient:
            patient.roam()

    def _tick(self) -> None:
        run = self._bench.run
        if not self._steps or run is None:
            return
        self._bench.disarm("It stays still while the patient follows prompts.")
        step, rate_hz = self._steps[self._index], run.engine.stream.rate_hz
        first = self._start + round(step.lead_s * rate_hz)
        stop = first + round(step.seconds * rate_hz)
        if run.history.end < stop:
            left_s = (stop - run.history.end) / rate_hz
            lengths = [each.lead_s + each.seconds for each in self._steps]
            self.progressed.emit(step, left_s, (sum(lengths[: self._index + 1]) - left_s) / sum(lengths))
            if run.ended.is_set():
                self.cancel()
            return
        if step.key:
            self._takes.append((step, run.history.counts(first, stop)))
        self._index, self._start = self._index + 1, stop
        if self._index < len(self._steps):
            if self._steps[self._index].lead_s:  # from when its prompt appears, however late that is
                self._start = run.history.end
            self._announce()
            return
        self._steps = ()
        self._release()
        self.finished.emit(self._takes)
        self.ended.emit()
