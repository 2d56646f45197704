"""A trained gesture model: a few names and numbers, and plain arrays."""

import base64
import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.conditioning import decimation
from myofit.dsp.errors import MyofitError
from myofit.dsp.stream import Stream

REST = "rest"
VERSION = 1
_RATE_TOLERANCE = 0.02


@dataclass(frozen=True, eq=False)
class Model:
    classifier: str
    features: str
    gestures: tuple[str, ...]
    channels: tuple[str, ...]
    rate_hz: float
    window: int
    step: int
    arrays: dict[str, Floats]

    @property
    def working_rate_hz(self) -> float:
        return self.rate_hz / decimation(self.rate_hz)

    @property
    def rest(self) -> int:
        """The index of rest, or −1 where it was not taught."""
        return self.gestures.index(REST) if REST in self.gestures else -1

    def check(self, stream: Stream) -> None:
        """Refuse a stream that is not like the one that taught this model."""
        names = tuple(stream.channels[index].name for index in stream.emg)
        if names != self.channels:
            raise MyofitError(
                f"The model is for the channels {', '.join(self.channels)}, but these are "
                f"{', '.join(names) or 'not muscle channels'}. Use the same channels, or train a new model."
            )
        if not math.isclose(stream.rate_hz, self.rate_hz, rel_tol=_RATE_TOLERANCE):
            raise MyofitError(
                f"The model is for a sample rate of {self.rate_hz:g} Hz, but this is {stream.rate_hz:g} Hz. "
                "Use the same rate, or train a new model."
            )

    def to_dict(self) -> dict[str, Any]:
        arrays = {
            name: {
                "shape": list(array.shape),
                "base64": base64.b64encode(array.astype("<f8").tobytes()).decode(),
            }
            for name, array in self.arrays.items()
        }
        names = {"gestures": list(self.gestures), "channels": list(self.channels)}
        return {"version": VERSION, **vars(self), **names, "arrays": arrays}

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        arrays = {
            name: np.frombuffer(base64.b64decode(each["base64"]), "<f8").reshape(each["shape"]).astype(float)
            for name, each in values["arrays"].items()
        }
        names = tuple(values["gestures"]), tuple(values["channels"])
        sizes = values["rate_hz"], values["window"], values["step"]
        return cls(values["classifier"], values["features"], *names, *sizes, arrays)
