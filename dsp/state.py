"""Saving and restoring what a stage remembers, as plain arrays."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from myofit.dsp.arrays import Array


class Stateful:
    """A stage whose memory is the attributes named in STATE.

    Each is a bool, int, float, flat list of floats, numeric array, another `Stateful`, or None while
    that part is switched off. A number keeps its type, so start a float at 0.0, not 0. Everything
    else that a stage holds must follow from its stream, settings, calibration and model.
    """

    STATE: ClassVar[tuple[str, ...]] = ()

    def state(self) -> dict[str, Array]:
        arrays: dict[str, Array] = {}
        for name in self.STATE:
            value = getattr(self, name)
            if isinstance(value, Stateful):
                arrays |= {f"{name}/{key}": array for key, array in value.state().items()}
            elif value is not None:
                arrays[name] = np.array(value)
        return arrays

    def restore(self, arrays: Mapping[str, Array], prefix: str = "") -> None:
        """Take over a saved state. What it lacks, being from an older release, keeps its starting value."""
        for name in self.STATE:
            value, saved = getattr(self, name), arrays.get(prefix + name)
            if isinstance(value, Stateful):
                value.restore(arrays, f"{prefix}{name}/")
            elif value is None or saved is None:
                continue
            elif isinstance(value, np.ndarray):
                setattr(self, name, saved.astype(value.dtype))
            else:
                setattr(self, name, type(value)(saved.tolist()))
