"""A model with all that is measured of it, and the patient's own copy of it on disk."""

import time
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from myofit.app.patients import Patient
from myofit.devices.formats.contents import Progress
from myofit.devices.model_file import load_examples, load_model
from myofit.dsp.arrays import Floats
from myofit.dsp.errors import MyofitError
from myofit.dsp.gestures.examples import Examples, Windows
from myofit.dsp.gestures.model import Model
from myofit.dsp.gestures.recipe import Recipe, usable
from myofit.dsp.gestures.recogniser import Recogniser
from myofit.dsp.gestures.scoring import Score, cross_validate, evaluate
from myofit.dsp.gestures.training import train

_TIMINGS = 50


@dataclass(frozen=True, eq=False)
class Trial:
    model: Model
    examples: Examples
    """Those that the scores' repetitions count."""
    taught: Score
    """On the very examples that taught it: good for its LDA plane, and for nothing else."""
    held_out: Score | None
    """None where there are too few repetitions to hold one out."""
    decision_s: float

    @property
    def clouds(self) -> list[Floats]:
        """Each gesture's windows in the LDA plane."""
        return [self.taught.places[self.taught.asked == index] for index in range(len(self.model.gestures))]


def try_recipe(examples: Examples, recipe: Recipe, progress: Progress) -> Trial:
    examples = usable(examples, recipe)
    return try_model(train(examples, recipe), examples, progress)


def try_model(model: Model, examples: Examples, progress: Progress) -> Trial:
    recipe, held_out = Recipe.of(model), None
    with suppress(MyofitError):
        examples = usable(examples, recipe)
        held_out = cross_validate(examples, recipe, progress)
    window = Windows.for_model(examples, model, model.step).filtered(np.array([0]))[0]
    recogniser = Recogniser(model, examples.stream)
    seconds = min(_seconds(recogniser, window) for _ in range(_TIMINGS))
    return Trial(model, examples, evaluate(model, examples), held_out, seconds)


def _seconds(recogniser: Recogniser, window: Floats) -> float:
    start = time.perf_counter()
    recogniser.decide(window, window)
    return time.perf_counter() - start


def kept_examples(patient: Patient, model: Model) -> Examples | None:
    """A profile holds only the model. Its examples are in the file that was kept when it was trained."""
    wanted = model.to_dict()
    for path in (entry.path for visit in patient.visits[::-1] for entry in visit.models[::-1]):
        with suppress(MyofitError):
            if load_model(path).to_dict() == wanted:
                return load_examples(path)
    return None
