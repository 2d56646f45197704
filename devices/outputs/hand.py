"""What every real hand offers, and how one is chosen."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from threading import Event
from typing import Any, NamedTuple, Self

from myofit.devices.source import Source
from myofit.dsp.errors import MyofitError

KINDS = {"arduino": "Arduino motor", "maestro": "Pololu Maestro", "ability-hand": "Ability Hand"}
SERVOS = ("index", "middle", "ring", "little", "thumb", "wrist")
"""What hangs on a Maestro's channels 0 to 5."""
PULSE_LIMITS_US = (400, 2600)
USUAL_PULSES_US = (1000, 2000)


@dataclass(frozen=True)
class OutputSpec:
    """Which real hand to drive."""

    kind: str
    port: str = ""
    """An Arduino that is also the source needs none."""
    touch: bool = False
    """Whether the Ability Hand's fingertip sensors are the feedback channel."""
    pulses_us: tuple[tuple[int, int], ...] = (USUAL_PULSES_US,) * len(SERVOS)
    """Each servo's pulse width when open and when shut; the wrist's when pronated and when supinated."""

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise MyofitError(f"There is no output called {self.kind!r}. Choose one of {', '.join(KINDS)}.")
        if self.touch and self.kind != "ability-hand":
            raise MyofitError("Only the Ability Hand has fingertip sensors. Choose it, or do without them.")
        if len(self.pulses_us) != len(SERVOS):
            raise MyofitError(f"A Maestro drives {len(SERVOS)} servos. Give two pulse widths for each.")
        low, high = PULSE_LIMITS_US
        for name, ends in zip(SERVOS, self.pulses_us, strict=True):
            if ends[0] == ends[1] or not all(low <= end <= high for end in ends):
                raise MyofitError(
                    f"The {name} servo cannot move from {ends[0]} to {ends[1]} µs. "
                    f"Give two different pulse widths between {low} and {high} µs."
                )

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        return cls(**{**values, "pulses_us": tuple(map(tuple, values["pulses_us"]))})


class Command(NamedTuple):
    """What a hand is to do, in the terms of the engine's frames."""

    drive: float = 0.0
    wrist_drive: float = 0.0
    grasp: int = 0
    too_tight: bool = False
    """Whether the grip is above its limit."""


class RealHand(ABC):
    """Opened, driven and closed on one thread, which calls `move` or `hold` at least every 10 ms.

    `open`, `move` and `hold` raise MyofitError when the link fails; it may be opened again after `close`.
    """

    title: str
    takes_positions = False
    grip_n = 0.0
    """What the hand's own sensors feel. Any thread may read it."""

    def sensing(self, source: Source) -> Source:
        """The source, with whatever this hand adds to it."""
        return source

    @abstractmethod
    def open(self, cancelled: Event) -> None:
        """Make sure that the hand is there, without moving it. This may take seconds, unless cancelled."""

    @abstractmethod
    def move(self, command: Command, seconds: float) -> None:
        """Follow the command; `seconds` have passed since the last call."""

    @abstractmethod
    def hold(self) -> None:
        """Keep still, and keep the grip."""

    @abstractmethod
    def close(self) -> None:
        """Let go of the port. Harmless to repeat."""
