"""How well a model does: on other examples, or on its own with each repetition held out in turn."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from myofit.dsp.arrays import Floats, Ints
from myofit.dsp.errors import MyofitError
from myofit.dsp.gestures.examples import Examples, Windows
from myofit.dsp.gestures.model import Model
from myofit.dsp.gestures.recipe import Recipe, check_length
from myofit.dsp.gestures.training import train
from myofit.dsp.gestures.vote import Voter

STEP_MS = 100.0
MOST_FOLDS = 4


@dataclass(frozen=True)
class Score:
    """One entry for each window. Gestures are indices into `gestures`; a vote for none of them is −1."""

    gestures: tuple[str, ...]
    """The model's, and then any that it was never taught."""
    repetitions: Ints
    asked: Ints
    found: Ints
    voted: Ints
    places: Floats
    """In the LDA plane of the model that judged the window."""

    @property
    def accuracy_pct(self) -> float:
        return 100 * float(np.mean(self.found == self.asked))

    @property
    def voted_accuracy_pct(self) -> float:
        return 100 * float(np.mean(self.voted == self.asked))

    @property
    def by_repetition(self) -> dict[int, float]:
        """The share of each repetition's windows that are right."""
        repetitions, members = np.unique(self.repetitions, return_inverse=True)
        shares = np.bincount(members, self.found == self.asked) / np.bincount(members)
        return dict(zip(repetitions.tolist(), shares.tolist(), strict=True))

    @property
    def confusion(self) -> Ints:
        """Windows before the vote: a row for each gesture asked for, a column for each one found."""
        count = len(self.gestures)
        return np.bincount(self.asked * count + self.found, minlength=count**2).reshape(count, count)

    @property
    def shares(self) -> Floats:
        """The confusion with each row scaled to add up to 1, or to 0 for a gesture that never came."""
        confusion = self.confusion
        return confusion / confusion.sum(axis=1, keepdims=True).clip(1)


def evaluate(model: Model, examples: Examples, step_ms: float = STEP_MS) -> Score:
    """Windows start afresh in each repetition. The vote runs on from one to the next, as it does live."""
    model.check(examples.stream)
    check_length("The step between windows", step_ms)
    if not set(examples.counts) & set(model.gestures):
        raise MyofitError(
            f"None of the model's gestures ({', '.join(model.gestures)}) is labelled in this recording. "
            "Label it with the same names."
        )
    names = tuple(dict.fromkeys([*model.gestures, *examples.counts]))
    step = max(1, round(step_ms * model.working_rate_hz / 1000))
    windows = Windows.for_model(examples, model, step)
    if not len(windows):
        raise MyofitError("No labelled range holds a whole window without a gap. Label longer ranges.")
    voter, found, places = Voter(model, step), [], []
    voted: list[int] = []
    for batch in windows.batches():
        probabilities, place, amplitudes = model.decide(windows.filtered(batch))
        found.append(probabilities.argmax(axis=1))
        places.append(place[:, :2])
        voted += map(voter.cast, probabilities, amplitudes, windows.unfiltered(batch))
    asked = np.array([names.index(each.gesture) for each in examples.repetitions])[windows.repetitions]
    return Score(names, windows.repetitions, asked, np.concatenate(found), np.array(voted), np.vstack(places))


def folds(examples: Examples) -> Ints:
    """Each repetition's fold. Those of a gesture are dealt out in runs, in the order of their recording."""
    counts = examples.counts
    number, seen, dealt = min(MOST_FOLDS, *counts.values()), Counter[str](), []
    for each in examples.repetitions:
        dealt.append(seen[each.gesture] * number // counts[each.gesture])
        seen[each.gesture] += 1
    return np.array(dealt)


def cross_validate(
    examples: Examples, recipe: Recipe, progress: Callable[[float], None] = lambda share: None
) -> Score:
    """Whole repetitions are held out: overlapping windows of one contraction would flatter any model."""
    names, dealt = tuple(examples.counts), folds(examples)
    parts = []
    for fold in range(dealt.max() + 1):
        progress(fold / (dealt.max() + 1))
        taught, held_out = (np.flatnonzero(which) for which in (dealt != fold, dealt == fold))
        model = train(examples.having(examples.repetitions[index] for index in taught), recipe)
        score = evaluate(model, examples.having(examples.repetitions[index] for index in held_out))
        renamed = np.array([*map(names.index, score.gestures), -1])
        judged = (renamed[each] for each in (score.asked, score.found, score.voted))
        parts.append((held_out[score.repetitions], *judged, score.places))
    return Score(names, *map(np.concatenate, zip(*parts, strict=True)))
