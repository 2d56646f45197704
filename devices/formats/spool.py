"""Rows of numbers in a temporary file, so that a long recording costs no memory."""

import tempfile
from bisect import bisect_right
from collections.abc import Iterator
from threading import Lock

import numpy as np

from myofit.dsp.arrays import Floats

_BLOCK_VALUES = 1 << 17


class Spool:
    """Appended to first, then read from any thread. The file has no name and goes when closed."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.rows = 0
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._lock = Lock()

    def append(self, rows: Floats) -> None:
        with self._lock:
            self._file.seek(0, 2)
            self._file.write(np.ascontiguousarray(rows, dtype=float).tobytes())
            self.rows += len(rows)

    def read(self, start: int, stop: int) -> Floats:
        rows = np.empty((max(0, min(stop, self.rows) - start), self.width))
        if rows.size:
            with self._lock:
                self._file.seek(start * self.width * rows.itemsize)
                self._file.readinto(rows.data.cast("B"))
        return rows

    def blocks(self, stop: int | None = None) -> Iterator[Floats]:
        stop = self.rows if stop is None else stop
        step = _BLOCK_VALUES // self.width
        for start in range(0, stop, step):
            yield self.read(start, min(start + step, stop))

    def around(self, column: int, low: float, high: float) -> Floats:
        """The rows that span these values of a rising column, with one beyond on each side."""
        first, last = (
            bisect_right(range(self.rows), value, key=lambda row: self.read(row, row + 1)[0, column])
            for value in (low, high)
        )
        return self.read(max(0, first - 1), last + 1)

    def close(self) -> None:
        self._file.close()
