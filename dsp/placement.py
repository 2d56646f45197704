"""Where an electrode lies on the forearm."""

from typing import NamedTuple

FOREARM_CM = 26.0
_FACES = ("palm side", "thumb side", "back", "little-finger side")


class Place(NamedTuple):
    below_elbow_cm: float
    round_deg: float
    """0 is the middle of the palm side, 90 the thumb side, 180 the back and 270 the little-finger side."""

    def __str__(self) -> str:
        eighth = round(self.round_deg / 45) % 8
        face = _FACES[eighth // 2]
        if eighth % 2:
            face = f"{_FACES[2 if eighth in (3, 5) else 0]}, towards the {'thumb' if eighth < 4 else 'little finger'}"
        return f"{self.below_elbow_cm:g} cm below the elbow, {face}"
