"""What rest and strongest effort look like on each channel."""

from dataclasses import asdict, dataclass
from typing import Any, Literal, Self


@dataclass(frozen=True)
class Levels:
    """One channel's calibration, in its own unit."""

    rest: float
    maximum: float
    onset_rest: float
    """The onset statistic at rest, and below at the strongest effort."""
    onset_maximum: float
    offset: float = 0.0
    """The resting value of a channel that is not band-passed."""
    noise: tuple[float, ...] = ()
    """The resting spectrum of raw EMG, for spectral subtraction."""
    place: tuple[float, ...] = ()
    """Where the electrode lies, as in `placement.Place`; empty if it was not marked."""


@dataclass(frozen=True)
class Calibration:
    """Levels for each channel of a stream, and the hum that was found."""

    channels: tuple[Levels, ...]
    hum_hz: tuple[float, ...] = ()
    """The mains frequency and those of its harmonics that stand out; empty where there is no hum."""
    origin: Literal["provisional", "file", "measured"] = "provisional"
    """Guessed from a live signal, guessed from a whole file, or measured with the patient's help."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        channels = tuple(
            Levels(**{**each, "noise": tuple(each["noise"]), "place": tuple(each.get("place", ()))})
            for each in values["channels"]
        )
        return cls(channels, tuple(values["hum_hz"]), values["origin"])
