"""The newest rows of an endless array."""

import numpy as np
from numpy.typing import DTypeLike

from myofit.dsp.arrays import Array


class Ring:
    """Rows are numbered from the first ever added; those from `start` up to `stop` are still here."""

    def __init__(self, capacity: int, row_shape: tuple[int, ...], dtype: DTypeLike) -> None:
        self._rows = np.zeros((capacity, *row_shape), dtype)
        self.stop = 0

    @property
    def start(self) -> int:
        return max(0, self.stop - len(self._rows))

    def widen(self, dtype: np.dtype) -> None:
        """From now on, hold numbers of this type without rounding them."""
        if dtype.itemsize > self._rows.itemsize:
            self._rows = self._rows.astype(dtype)

    def add(self, rows: Array) -> None:
        capacity = len(self._rows)
        self.stop += len(rows)
        rows = rows[-capacity:]
        at = (self.stop - len(rows)) % capacity
        fits = min(len(rows), capacity - at)
        self._rows[at : at + fits] = rows[:fits]
        if fits < len(rows):
            self._rows[: len(rows) - fits] = rows[fits:]

    def read(self, start: int, stop: int) -> Array:
        """A copy of as much of this range as is here."""
        start, capacity = max(start, self.start), len(self._rows)
        count, at = max(0, min(stop, self.stop) - start), start % capacity
        head = self._rows[at : at + count]
        return head.copy() if len(head) == count else np.concatenate([head, self._rows[: count - len(head)]])

    def __getitem__(self, index: int) -> Array:
        return self._rows[index % len(self._rows)]
