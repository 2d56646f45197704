"""The last seconds of a live run, as a recording."""

from pathlib import Path

import numpy as np

from myofit.app.history import History
from myofit.devices.recording import Recording
from myofit.dsp.arrays import Floats


class Recent(Recording):
    """It copies nothing ahead. What the history has let go by the time that it is read counts as lost."""

    format = "memory"
    path = Path("the live signal")

    def __init__(self, history: History, seconds: float) -> None:
        self.channels, self.rate_hz = history.stream.channels, history.stream.rate_hz
        self._history, end = history, history.end
        self.samples = min(round(seconds * self.rate_hz), end, history.capacity)
        self.first = end - self.samples
        """Its first sample's number in the run."""

    def read(self, start: int, stop: int) -> Floats:
        start, stop = max(start, 0), min(stop, self.samples)
        counts = self._history.counts(self.first + start, self.first + stop)
        if (gone := stop - start - len(counts)) > 0:
            return np.pad(counts, ((gone, 0), (0, 0)), constant_values=np.nan)
        return counts

    def close(self) -> None:
        """There is nothing to let go of."""
