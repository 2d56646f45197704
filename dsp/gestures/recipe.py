"""What to train, and whether some examples are enough to train it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from myofit.dsp.errors import MyofitError
from myofit.dsp.frames import MAX_GESTURES
from myofit.dsp.gestures.examples import Examples, window_starts
from myofit.dsp.gestures.features import CHOOSABLE_FEATURES, FEATURES
from myofit.dsp.gestures.model import LONGEST_WINDOW_MS, REST, Model

FEWEST_REPETITIONS = 2
_SHORTEST_MS = 10


@dataclass(frozen=True)
class Recipe:
    classifier: str = "lda"
    features: str = "default"
    window_ms: float | None = None
    """None for the length that suits the features."""
    step_ms: float = 50.0

    def __post_init__(self) -> None:
        check_length("The step between decisions", self.step_ms)
        if self.window_ms is not None:
            check_length("The window", self.window_ms)

    @classmethod
    def of(cls, model: Model) -> Self:
        window_ms, step_ms = (1000 * each / model.working_rate_hz for each in (model.window, model.step))
        features = model.features if model.features in CHOOSABLE_FEATURES else cls.features
        return cls(model.classifier, features, _within_limits(window_ms), _within_limits(step_ms))

    def features_for(self, examples: Examples) -> str:
        """The CNN has its own input, and envelope sensors offer nothing but amplitude."""
        if self.classifier == "cnn":
            return "bins"
        kinds = {examples.stream.channels[index].kind for index in live_channels(examples)}
        return self.features if kinds == {"raw"} else "amplitude"

    def sizes(self, examples: Examples) -> tuple[int, int]:
        """The window and the step, in samples."""
        features, rate_hz = FEATURES[self.features_for(examples)], examples.working_rate_hz
        window_ms = self.window_ms or features.window_ms
        window = round(window_ms * rate_hz / 1000)
        if window < features.fewest_samples:
            raise MyofitError(
                f"A window of {window_ms:g} ms holds {window} samples at {rate_hz:g} Hz, and this model "
                f"needs {features.fewest_samples}. Check the sample rate, or use a longer window."
            )
        return window, max(1, round(self.step_ms * rate_hz / 1000))


def check_length(what: str, milliseconds: float) -> None:
    if milliseconds != _within_limits(milliseconds):
        raise MyofitError(
            f"{what} cannot be {milliseconds:g} ms. Give {_SHORTEST_MS} to {LONGEST_WINDOW_MS} ms."
        )


def _within_limits(milliseconds: float) -> float:
    return min(LONGEST_WINDOW_MS, max(_SHORTEST_MS, milliseconds))


def usable(examples: Examples, recipe: Recipe) -> Examples:
    """The repetitions that hold a window, or a refusal if they cannot teach a model and test it."""
    names = list(examples.counts)
    if len(names) < 2:
        found = f"Only one gesture, {names[0]}, is labelled" if names else "No gestures are labelled"
        raise MyofitError(f"{found}. Record at least two gestures, rest among them.")
    if len(names) > MAX_GESTURES:
        raise MyofitError(f"{len(names)} gestures are labelled. Train {MAX_GESTURES} at most.")
    window, step = recipe.sizes(examples)
    examples = _with_rest_in_two(examples)
    examples = examples.having(
        each for each in examples.repetitions if len(window_starts(each, window, step))
    )
    counts = examples.counts
    if few := [
        f"{name} has {counts.get(name, 0)}" for name in names if counts.get(name, 0) < FEWEST_REPETITIONS
    ]:
        raise MyofitError(
            f"Too few repetitions: {', '.join(few)}. Record at least {FEWEST_REPETITIONS} of each gesture, "
            f"every one longer than {1000 * window / examples.working_rate_hz:.0f} ms and without gaps."
        )
    return examples


def _with_rest_in_two(examples: Examples) -> Examples:
    """Rest is often recorded once, in one long stretch, whose halves then stand for two repetitions."""
    if examples.counts.get(REST) != 1:
        return examples
    (rest,) = (each for each in examples.repetitions if each.gesture == REST)
    cut = len(rest.held) // 2
    first = rest._replace(samples=rest.samples[: rest.lead + cut], lost=rest.lost[: rest.lead + cut])
    second = rest._replace(samples=rest.samples[cut:], lost=rest.lost[cut:])
    return examples.having([first, second, *(each for each in examples.repetitions if each is not rest)])


def live_channels(examples: Examples) -> tuple[int, ...]:
    """The channels that are not flat. A raw one must be alive in most repetitions."""
    moving = np.array([np.ptp(each.held, axis=0) > 0 for each in examples.repetitions])
    varied = np.ptp([each.held[0] for each in examples.repetitions], axis=0) > 0
    raw = [channel.kind == "raw" for channel in examples.stream.channels]
    live = np.flatnonzero(np.where(raw, moving.mean(axis=0) > 0.5, moving.any(axis=0) | varied))
    if not len(live):
        raise MyofitError(
            "Every muscle channel is flat. Check the electrodes and their leads, and record again."
        )
    return tuple(live.tolist())
