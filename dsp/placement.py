"""Where an electrode lies on the forearm."""

from typing import NamedTuple

FOREARM_CM = 26.0
_FACES = (
    "palm side",
    "palm side, towards the thumb",
    "thumb side",
    "back, towards the thumb",
    "back",
    "back, towards the little finger",
    "little-finger side",
    "palm side, towards the little finger",
)


class Place(NamedTuple):
    below_elbow_cm: float
    round_deg: float
    """0 is the middle of the palm side, 90 the thumb side, 180 the back and 270 the little-finger side."""

    def __str__(self) -> str:
        return f"{self.below_elbow_cm:g} cm below the elbow, {_FACES[round(self.round_deg / 45) % 8]}"
