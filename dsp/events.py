"""Things that happen at a sample index."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from myofit.dsp.arrays import Array


@dataclass(frozen=True)
class Event:
    """Something that happened once `sample` samples had arrived. `data` holds only what JSON can.

    The engine acts on these kinds and passes over all others:

    - `settings`: the values that changed, by name.
    - `calibration`: `Calibration.to_dict()`.
    - `model`: `Model.to_dict()`, or nothing to put the gesture model away.
    - `hand`: any fields of `HandMode`.
    - `lift`: takes the simulated object off the table.
    - `new_object`: opens the simulated hand and puts a whole object on the table before it.

    Kept for the record: `gap` (`samples`, `estimated`), `marker` (`text`), `label` (`name`, `samples`)
    and `test` (an outcome test's definition).
    """

    sample: int
    kind: str
    data: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class HandMode:
    """What the drive is used for."""

    real: bool = False
    """A real hand follows the drive."""
    halted: bool = False
    """Stop was pressed: the drive is zero and the simulated hand holds still."""
    handling: Literal["off", "manual", "auto"] = "off"
    """Whether the simulated object can break and be lifted: never, by `lift` events, or by itself."""


@dataclass(frozen=True)
class Checkpoint:
    """Everything needed to carry on from `sample`: the events that set an engine up, and its state."""

    sample: int
    setup: tuple[Event, ...]
    state: dict[str, Array]


class Label(NamedTuple):
    """One repetition of a named movement, from sample `start` up to `stop`."""

    name: str
    start: int
    stop: int


class Chunk(NamedTuple):
    """Counts as they arrived, and the frames that they completed."""

    counts: Array
    frames: Array
