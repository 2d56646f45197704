"""Array types and helpers. Signals are (samples, channels) wherever they pass between modules."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Array: TypeAlias = NDArray[Any]


def compact(values: Floats) -> Array:
    """In half the memory where that loses nothing, as with a converter's counts."""
    with np.errstate(over="ignore"):
        single = values.astype(np.float32)
    return single if ((single == values) | np.isnan(values)).all() else values


def selector(indices: list[int]) -> slice | Ints:
    """The quickest index that picks these: a slice if they are neighbours, which then gives a view."""
    if indices and indices == list(range(indices[0], indices[-1] + 1)):
        return slice(indices[0], indices[-1] + 1)
    return np.array(indices, np.int64)
