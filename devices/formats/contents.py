"""What a reader finds in a file, before anyone has chosen channels, roles or a rate."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

from myofit.devices.formats.clocks import Clock
from myofit.dsp.arrays import Floats
from myofit.dsp.stream import Channel

Progress: TypeAlias = Callable[[float], None]
"""Told the share of the work that is done. It cancels the work by raising."""

Decimal: TypeAlias = Literal["point", "comma"]

COUNTS = "counts"


@dataclass
class Column:
    """One signal of a file. The role and kind of its channel are guessed later."""

    channel: Channel
    number: int
    """Its place in the file, from 1, as `--emg` takes it."""
    clock: Clock
    hint: str = ""
    """What else the file says about it, such as the sensor or the device."""
    as_emg: Channel | None = None
    """The channel with the scale that holds if it turns out to be a muscle."""


class Annotation(NamedTuple):
    """A marker, or with a duration a labelled movement."""

    text: str
    start_s: float
    duration_s: float = 0.0


@dataclass
class Contents:
    """An open file. Where it has no rate, its seconds are rows."""

    path: Path
    format: str
    columns: list[Column]
    read: Callable[[Sequence[int], int, int], Floats]
    """Given places in `columns` that share a clock, and a range of their rows that exists."""
    resources: ExitStack
    notes: list[str] = field(default_factory=list)
    annotations: list[Annotation] = field(default_factory=list)
    has_roles: bool = False
    """Whether the file states each channel's role and kind, as a session does."""

    def by_clock(self) -> dict[Clock, list[int]]:
        """The places of the columns that can be read together."""
        groups: dict[Clock, list[int]] = {}
        for index, column in enumerate(self.columns):
            groups.setdefault(column.clock, []).append(index)
        return groups

    def close(self) -> None:
        self.resources.close()


def no_progress(share: float) -> None:
    """For callers that show none."""


def unsigned_limits(bits: int) -> tuple[float, float]:
    return 0.0, 2.0**bits - 1


def signed_limits(bits: int) -> tuple[float, float]:
    return -(2.0 ** (bits - 1)), 2.0 ** (bits - 1) - 1
