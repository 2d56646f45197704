"""What every source of samples offers, be it a board, a sound card, the simulated patient or a file."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from myofit.dsp.arrays import Floats
from myofit.dsp.stream import Stream


@dataclass(frozen=True)
class SourceSpec:
    """Which source to open. What is left out is recognised, or takes the device's default."""

    kind: str = "demo"
    port: str = ""
    """A serial port, or a sound input's name."""
    baud: int | None = None
    protocol: str | None = None
    rate_hz: float | None = None
    channels: tuple[int, ...] = ()
    """Counted from 1."""


class Block(NamedTuple):
    """Counts as they arrived, after `lost` samples that never did."""

    samples: Floats
    lost: int = 0
    estimated: bool = False
    """Whether `lost` was judged by the clock, not counted."""


class Source(ABC):
    """Opened on one thread, then read and closed on one thread."""

    title: str
    """What the top bar, the session and the report call this source."""
    simulated = False
    notes: Sequence[str] = ()
    """What the user should be told once it is open, such as that its rate was measured."""
    warning = ""
    """What the user should know just now, such as a low battery or a lost link. Any thread may read it."""
    backlogged = False
    """Whether the next `read` is known to need no waiting, because the last one left samples behind."""

    @abstractmethod
    def open(self) -> Stream:
        """Start streaming, which may take seconds. Raises MyofitError, with nothing left open."""

    @abstractmethod
    def read(self) -> Block | None:
        """The next samples, as soon as there are any; an empty block after some 50 ms without.

        None means that the source has ended for good, as a file does.
        """

    @abstractmethod
    def close(self) -> None:
        """Stop streaming and let go of the device. Harmless to repeat."""
