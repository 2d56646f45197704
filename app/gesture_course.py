"""Teaching gestures to one patient's prosthesis: the examples so far, and the models that they give."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from myofit.app.bench import Bench
from myofit.app.gesture_recording import Wanted
from myofit.app.gesture_trials import Trial, kept_examples, try_model, try_recipe
from myofit.app.tasks import Progress, Task
from myofit.devices.model_file import save_model
from myofit.dsp.errors import MyofitError
from myofit.dsp.gestures import advice
from myofit.dsp.gestures.classifiers import CLASSIFIERS
from myofit.dsp.gestures.examples import Examples, Repetition
from myofit.dsp.gestures.model import Model
from myofit.dsp.gestures.recalibration import recalibrate
from myofit.dsp.gestures.recipe import Recipe


class Course(QObject):
    """The chosen model is trained first and put to use. The others follow, for comparison."""

    changed = Signal()
    progressed = Signal(float)

    def __init__(self, bench: Bench, parent: QObject) -> None:
        super().__init__(parent)
        self._bench = bench
        self.examples: Examples | None = None
        self.recipe = Recipe()
        self.model: Model | None = None
        """The chosen one. It stays here while the hand is under conventional control."""
        self.trials: dict[str, Trial] = {}
        self.working_on = ""
        """The classifier that is being trained or scored."""
        self.kept = True
        """Whether the examples are in a model file."""
        self._task: Task | None = None
        self._path: Path | None = None
        bench.model_changed.connect(self._follow_bench)
        self._follow_bench()

    @property
    def trial(self) -> Trial | None:
        return self.trials.get(self.recipe.classifier)

    def repetitions_of(self, gesture: str) -> list[Repetition]:
        return (
            [each for each in self.examples.repetitions if each.gesture == gesture] if self.examples else []
        )

    def add(self, fresh: Examples, numbers: Sequence[Wanted]) -> None:
        """Each takes the place of the repetition with its number, if there is one."""
        repetitions = list(self.examples.repetitions) if self.examples else []
        for (gesture, number), repetition in zip(numbers, fresh.repetitions, strict=True):
            places = [place for place, each in enumerate(repetitions) if each.gesture == gesture]
            if number < len(places):
                repetitions[places[number]] = repetition
            else:
                repetitions.append(repetition)
        self.replace(fresh.having(repetitions))

    def replace(self, examples: Examples | None) -> None:
        """The model in use stays until another has been trained."""
        self.cancel()
        self.examples, self.trials, self.kept = examples, {}, examples is None
        self.changed.emit()

    def train(self, gestures: Sequence[str]) -> None:
        if not self.examples:
            return
        wanted = self.examples.having(each for each in self.examples.repetitions if each.gesture in gestures)
        self._start_over(partial(try_recipe, wanted, self.recipe), self._trained)

    def recalibrate(self, fresh: Examples) -> None:
        before, old = self.model, self.trial.examples if self.trial else self.examples
        if before is None:
            return
        if old:
            old = old.having(each for each in old.repetitions if each.gesture in before.gestures)

        def work(progress: Progress) -> tuple[Trial, int]:
            model, examples, turn = recalibrate(before, old, fresh)
            return try_model(model, examples, progress), turn

        self._start_over(work, self._recalibrated)

    def adopt(self, model: Model, examples: Examples | None = None) -> None:
        """Take on a model from elsewhere. Without examples, those kept for this patient are looked for."""
        patient = self._bench.patient

        def work(progress: Progress) -> Trial | None:
            found = examples or kept_examples(patient, model)
            return try_model(model, found, progress) if found else None

        self.model, self.examples, self.kept = model, examples, True
        self.recipe = Recipe.of(model)
        self._start_over(work, partial(self._adopted, examples is not None))

    def choose(self, classifier: str) -> None:
        """Put another of the trained models to use."""
        if classifier in self.trials and self.trials[classifier].model is not self.model:
            self.recipe = replace(self.recipe, classifier=classifier)
            self._use(self.trials[classifier])
            self.changed.emit()

    def put_to_use(self, wanted: bool = True) -> None:
        try:
            self._bench.set_model(self.model if wanted else None)
        except MyofitError as error:
            self._bench.tell(f"The gesture model is not in use. {error}", "warn")
        self.changed.emit()

    def cancel(self) -> None:
        if self._task and self._task.running:
            self._task.cancel()
        self._task, self.working_on = None, ""

    def _follow_bench(self) -> None:
        if self._bench.model and self._bench.model is not self.model:
            self.adopt(self._bench.model)

    def _start_over(self, work: Callable[[Progress], Any], then: Callable[[Any], None]) -> None:
        self.trials, self._path = {}, None
        self._run(self.recipe.classifier, work, then)

    def _run(self, classifier: str, work: Callable[[Progress], Any], then: Callable[[Any], None]) -> None:
        self.cancel()
        self._task, self.working_on = Task(self, work), classifier
        self._task.progressed.connect(self.progressed)
        self._task.done.connect(then)
        self._task.failed.connect(self._failed)
        self.changed.emit()

    def _failed(self, message: str) -> None:
        self._bench.tell(message, "warn")
        self.cancel()
        self.changed.emit()

    def _trained(self, trial: Trial) -> None:
        self._bench.tell("")
        self._use(trial)
        self._compared(trial)

    def _recalibrated(self, result: tuple[Trial, int]) -> None:
        trial, turn = result
        self.examples = trial.examples
        levels = " Each electrode now lies on other skin, so calibrate its levels again." if turn else ""
        self._bench.tell(f"Recalibrated. {advice.on_turn(turn)}{levels}", "good")
        self._use(trial)
        self._compared(trial)

    def _adopted(self, keep: bool, trial: Trial | None) -> None:
        self.cancel()
        if trial:
            self.examples = trial.examples
            self.trials[trial.model.classifier] = trial
            if keep:
                self._keep(trial)
        self.changed.emit()

    def _compared(self, trial: Trial) -> None:
        self.trials[trial.model.classifier] = trial
        self.compare()

    def compare(self) -> None:
        """Train whichever of the other models are still missing, one after another."""
        missing, trial = [name for name in CLASSIFIERS if name not in self.trials], self.trial
        self.cancel()
        if missing and trial and trial.held_out:
            recipe = replace(self.recipe, classifier=missing[0])
            self._run(missing[0], partial(try_recipe, trial.examples, recipe), self._compared)
        self.changed.emit()

    def _use(self, trial: Trial) -> None:
        self.model = trial.model
        self.put_to_use()
        self._keep(trial)

    def _keep(self, trial: Trial) -> None:
        try:
            if not (self._path and self._path.exists()):  # it may have been renamed, moved or binned since
                self._path = self._bench.patient.new_model_path()
            save_model(trial.model, self._path, trial.examples, overwrite=True)
            self.kept = True
        except MyofitError as error:
            self._bench.tell(f"The gesture model could not be kept. {error}", "warn")
