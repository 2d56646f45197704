"""What a stream of samples is: its rate, and what each channel carries."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.errors import MyofitError

Role = Literal["close", "open", "emg", "feedback", "other"]
Kind = Literal["raw", "envelope", "piezo", "force"]

MAX_CHANNELS = 64
MIN_RATE_HZ = 1.0
MAX_RATE_HZ = 384_000.0


@dataclass(frozen=True)
class Channel:
    """One column of samples. Samples travel as they arrived; in `unit` they are counts × scale + offset."""

    name: str
    role: Role = "emg"
    kind: Kind = "raw"
    unit: str = ""
    scale: float = 1.0
    offset: float = 0.0
    limits: tuple[float, float] | None = None
    """The converter's lowest and highest count. Given only where samples are whole counts."""

    @property
    def is_emg(self) -> bool:
        return self.role in ("close", "open", "emg")

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        limits = values.get("limits")
        return cls(**{**values, "limits": tuple(limits) if limits else None})


@dataclass(frozen=True)
class Stream:
    """Evenly spaced samples of some channels. A sample that was lost keeps its place, as NaN."""

    rate_hz: float
    channels: tuple[Channel, ...]

    def __post_init__(self) -> None:
        if not MIN_RATE_HZ <= self.rate_hz <= MAX_RATE_HZ:
            raise MyofitError(
                f"A sample rate of {self.rate_hz:g} Hz is out of range. "
                f"Give one between {MIN_RATE_HZ:g} and {MAX_RATE_HZ:g} Hz."
            )
        if not 1 <= len(self.channels) <= MAX_CHANNELS:
            raise MyofitError(f"There are {len(self.channels)} channels. Choose 1 to {MAX_CHANNELS} of them.")

    @property
    def emg(self) -> list[int]:
        """Indices of the muscle channels."""
        return [index for index, channel in enumerate(self.channels) if channel.is_emg]

    @cached_property
    def close(self) -> int | None:
        """The closing site: the channel with that role, else the first muscle channel that does not open."""
        return next(iter(self._with("close") + self._with("emg") + self._with("open")), None)

    @cached_property
    def open(self) -> int | None:
        """The opening site, or None where one site does everything."""
        return next((index for index in self._with("open") if index != self.close), None)

    @cached_property
    def feedback(self) -> int | None:
        return next(iter(self._with("feedback")), None)

    def _with(self, role: Role) -> list[int]:
        return [index for index, channel in enumerate(self.channels) if channel.role == role]

    def physical(self, counts: Floats) -> Floats:
        """Samples in each channel's unit."""
        scale, offset = np.array([(channel.scale, channel.offset) for channel in self.channels]).T
        return counts * scale + offset

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        return cls(values["rate_hz"], tuple(Channel.from_dict(each) for each in values["channels"]))


def site_role(position: int) -> Role:
    """The role of the muscle channel at this position, until someone says otherwise."""
    return "close" if position == 0 else "open" if position == 1 else "emg"
