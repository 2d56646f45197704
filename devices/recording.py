"""What every file of samples offers, whatever its format."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Self

from myofit.dsp.arrays import Floats
from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Event, Label
from myofit.dsp.stream import Channel, Stream

_BLOCK_VALUES = 1 << 16


class Recording(ABC):
    """An open file of evenly spaced samples, read piece by piece."""

    path: Path
    format: str
    channels: tuple[Channel, ...]
    rate_hz: float | None
    samples: int
    """How many rows `read` offers."""
    notes: Sequence[str] = ()
    """What the user should be told: what was left out, resampled or guessed."""
    labels: Sequence[Label] = ()
    markers: Sequence[Event] = ()

    @abstractmethod
    def read(self, start: int, stop: int) -> Floats:
        """Counts as stored, NaN where samples were lost. The range is cut to the file's length."""

    @abstractmethod
    def close(self) -> None:
        """Let go of the file. Harmless to repeat."""

    @property
    def stream(self) -> Stream:
        if self.rate_hz is None:
            raise MyofitError(f"{self.path.name} does not state its sample rate. Give it with --rate HZ.")
        return Stream(self.rate_hz, self.channels)

    def blocks(self, start: int = 0, stop: int | None = None) -> Iterator[Floats]:
        """A range in pieces of bounded size."""
        stop = self.samples if stop is None else min(stop, self.samples)
        rows = max(1, _BLOCK_VALUES // len(self.channels))
        for first in range(start, stop, rows):
            yield self.read(first, min(first + rows, stop))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
