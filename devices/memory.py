"""Samples that are already in memory, as a recording."""

from collections.abc import Sequence
from pathlib import Path
from typing import Self

import numpy as np

from myofit.devices.recording import Recording
from myofit.dsp.arrays import Array, Floats
from myofit.dsp.events import Label
from myofit.dsp.stream import Stream


class MemoryRecording(Recording):
    format = "memory"
    path = Path("the live signal")

    def __init__(self, stream: Stream, counts: Array) -> None:
        self.channels, self.rate_hz = stream.channels, stream.rate_hz
        self.samples, self._counts = len(counts), counts

    @classmethod
    def of_takes(cls, stream: Stream, takes: Sequence[tuple[str, Floats]]) -> Self:
        """Named pieces, end to end, each a labelled range."""
        recording = cls(
            stream, np.vstack([np.zeros((0, len(stream.channels))), *(part for _, part in takes)])
        )
        stops = np.cumsum([len(part) for _, part in takes]).tolist()
        recording.labels = [
            Label(name, stop - len(part), stop) for (name, part), stop in zip(takes, stops, strict=True)
        ]
        return recording

    def read(self, start: int, stop: int) -> Floats:
        return self._counts[max(start, 0) : stop].astype(float, copy=False)

    def close(self) -> None:
        """There is nothing to let go of."""
