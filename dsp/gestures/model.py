"""A trained gesture model: a few names and numbers, and plain arrays."""

import base64
import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.conditioning import decimation
from myofit.dsp.errors import MyofitError
from myofit.dsp.frames import MAX_GESTURES
from myofit.dsp.gestures.classifiers import CLASSIFIERS, project
from myofit.dsp.gestures.features import FEATURES, Arrays, amplitudes, centre
from myofit.dsp.stream import Stream

REST = "rest"
VERSION = 1
LONGEST_WINDOW_MS = 2000
_RATE_TOLERANCE = 0.02


class Decision(NamedTuple):
    """What a model makes of one window, or of a batch."""

    probabilities: Floats
    place: Floats
    """The LDA projection."""
    amplitudes: Floats


@dataclass(frozen=True, eq=False)
class Model:
    classifier: str
    features: str
    gestures: tuple[str, ...]
    channels: tuple[str, ...]
    """The muscle channels of the stream that taught it."""
    inputs: tuple[int, ...]
    """Which of those it reads: all but any that were dead."""
    rate_hz: float
    window: int
    """In samples at the working rate, as is the `step` from one decision to the next."""
    step: int
    arrays: Arrays

    @cached_property
    def working_rate_hz(self) -> float:
        return self.rate_hz / decimation(self.rate_hz)

    @cached_property
    def rest(self) -> int:
        """The index of rest, or −1 where it was not taught."""
        return self.gestures.index(REST) if REST in self.gestures else -1

    @property
    def size_bytes(self) -> int:
        return sum(array.nbytes for array in self.arrays.values())

    def decide(self, window: Floats) -> Decision:
        """Classify a filtered window of (inputs, samples), or a batch of them."""
        centred = centre(window, self.arrays)
        features = FEATURES[self.features].extract(centred, self.arrays, self.working_rate_hz)
        place = project(features, self.arrays)
        probabilities = CLASSIFIERS[self.classifier].probabilities(features, place, self.arrays)
        return Decision(probabilities, place, amplitudes(centred))

    def speed(self, gesture: int, amplitudes: Floats) -> float:
        """From 0 at rest to 1 a little above the effort with which this gesture was taught."""
        low, high = self.arrays["efforts"][gesture].tolist()
        effort = float(amplitudes.dot(self.arrays["patterns"][gesture]))
        return min(1.0, max(0.0, (effort - low) / (high - low)))

    def check(self, stream: Stream) -> None:
        """Refuse a stream that is not like the one that taught this model."""
        check_alike("The model is for", self.channels, self.rate_hz, stream)

    def to_dict(self) -> dict[str, Any]:
        return {**self.heading(), "arrays": {name: _packed(array) for name, array in self.arrays.items()}}

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        try:
            arrays = {name: _unpacked(each) for name, each in values["arrays"].items()}
        except (AttributeError, LookupError, TypeError, ValueError):
            arrays = {}
        return cls.assemble(values, arrays)

    def heading(self) -> dict[str, Any]:
        """All but the arrays, as JSON can hold it."""
        values = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "arrays"}
        return {"version": VERSION} | {k: list(v) if isinstance(v, tuple) else v for k, v in values.items()}

    @classmethod
    def assemble(cls, heading: dict[str, Any], arrays: Arrays) -> Self:
        """A stored model, tried out before anything depends on it."""
        try:
            if heading["version"] > VERSION:
                raise MyofitError("The gesture model comes from a newer Myofit. Update Myofit to use it.")
            model = cls(
                heading["classifier"],
                heading["features"],
                tuple(map(str, heading["gestures"])),
                tuple(map(str, heading["channels"])),
                tuple(map(int, heading["inputs"])),
                float(heading["rate_hz"]),
                int(heading["window"]),
                int(heading["step"]),
                arrays,
            )
            if model._is_sound():
                return model
        except (ArithmeticError, LookupError, TypeError, ValueError):
            pass
        raise MyofitError("The gesture model is damaged. Use another copy, or train it again.")

    def _is_sound(self) -> bool:
        gestures, inputs = len(self.gestures), len(self.inputs)
        shapes = {"patterns": (gestures, inputs), "efforts": (gestures, 2), "limits": (3, inputs)}
        with np.errstate(all="ignore"):
            return bool(
                gestures <= MAX_GESTURES
                and set(self.inputs) <= set(range(len(self.channels)))
                and self.step > 0
                and (np.diff(self.arrays["efforts"]) > 0).all()
                and 0 < self.window <= LONGEST_WINDOW_MS / 1000 * self.working_rate_hz + 1
                and all(np.isfinite(array).all() for array in self.arrays.values())
                and all(self.arrays[name].shape == shape for name, shape in shapes.items())
                and self.arrays["sos"].shape[1:] == (6,)
                and (self.arrays["sos"][:, 3] == 1).all()
                and (trial := self.decide(np.eye(inputs, self.window)).probabilities).shape == (gestures,)
                and np.isfinite(trial).all()
            )


def check_alike(
    subject: str, channels: Sequence[str], rate_hz: float, stream: Stream, other: str = "this signal"
) -> None:
    """Refuse a stream that has other muscle channels or another rate."""
    names = [stream.channels[index].name for index in stream.emg]
    if names != list(channels):
        raise MyofitError(
            f"{subject} {_listed(channels)}, but {other} has {_listed(names)}. "
            "Use the same channels, or train a new model."
        )
    if not math.isclose(stream.rate_hz, rate_hz, rel_tol=_RATE_TOLERANCE):
        raise MyofitError(
            f"{subject} a sample rate of {rate_hz:g} Hz, but {other} has {stream.rate_hz:g} Hz. "
            "Use the same rate, or train a new model."
        )


def _listed(channels: Sequence[str]) -> str:
    return f"{len(channels)} muscle channel{'s' * (len(channels) != 1)} ({', '.join(channels) or 'none'})"


def _packed(array: Floats) -> dict[str, Any]:
    return {"shape": list(array.shape), "base64": base64.b64encode(array.astype("<f8").tobytes()).decode()}


def _unpacked(values: dict[str, Any]) -> Floats:
    return np.frombuffer(base64.b64decode(values["base64"]), "<f8").reshape(values["shape"]).astype(float)
