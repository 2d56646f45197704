"""What the drawn hand shows: a scene for each frame of the engine, and one for each gesture."""

import math
from typing import Any, NamedTuple

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.objects import BROKEN, DROPPED, FREE, SLIPPING
from myofit.widgets.hand_shape import FLAT, RELAXED, SHAPES, SPREAD, contact_shares

_LIFT_MM, _SLIP_MM = 30.0, 22.0
_MIDDLE, _PALM_UP_MM = np.array([-44.0, 2.0]), 26.0
_FIRM_GRIP_N = 30.0
_SQUASH_PER_CLOSURE, _MOST_SQUASH = 0.9, 0.4


class Scene(NamedTuple):
    """All are numbers, so that one scene can glide into the next. Angles are in degrees."""

    digits: Floats
    turn: float = 0.0
    """From thumb up; positive supinates."""
    flexion: float = 0.0
    deviation: float = 0.0
    """Positive is towards the thumb."""
    elevation: float = 56.0
    """Of the eye: 0 faces the palm, 90 looks down on the thumb's edge."""
    heading: float = 20.0
    """How far the forearm points away from the eye."""
    middle: Floats = _MIDDLE
    """The point of the picture, in millimetres from the wrist, that is put in the widget's middle."""
    lift: float = 0.0
    centre: Floats = np.zeros(3)
    """Of the object, as the hand holds it."""
    radius: float = 0.0
    squeeze: Floats = np.zeros(3)
    sunk: float = 0.0
    """How far the object has slid down."""
    fallen: float = 0.0
    squash: float = 0.0
    grip: Floats = np.zeros(5)
    """How hard each digit presses, from 0 to 1."""

    def towards(self, other: "Scene", share: float) -> "Scene":
        pairs: Any = zip(self, other, strict=True)
        return Scene(*(start + share * (end - start) for start, end in pairs))


def grasping(
    grasp: int, closure: float, wrist_deg: float, force_n: float, thing: str, condition: int, contact: float
) -> Scene:
    """The hand of a frame. Its fingers meet `thing`, if there is one, at a closure of `contact`."""
    shape = SHAPES[grasp]
    shares, squash = np.full(len(shape.open), closure), 0.0
    if thing and condition != DROPPED:
        shares = contact_shares(grasp) * min(1.0, closure / contact)
        if closure > contact and (thing == "soft" or condition == BROKEN):
            squash = min(_MOST_SQUASH, _SQUASH_PER_CLOSURE * (closure - contact))
            shares += squash / _MOST_SQUASH * (contact_shares(grasp, 1 - _MOST_SQUASH) - shares)
    headroom = (_PALM_UP_MM + shape.centre[1] / 2) * max(0.0, math.sin(math.radians(wrist_deg)))
    return Scene(
        shape.open + shares[:, None] * (shape.shut - shape.open),
        turn=wrist_deg,
        middle=_MIDDLE - (0, headroom),
        lift=_LIFT_MM if thing and condition not in (FREE, BROKEN) else 0.0,
        centre=np.array(shape.centre, float),
        radius=shape.radius,
        squeeze=np.array(shape.squeeze, float),
        sunk=_SLIP_MM if condition == SLIPPING else 0.0,
        fallen=float(condition == DROPPED),
        squash=squash,
        grip=min(1.0, force_n / _FIRM_GRIP_N) * np.array(shape.pressing),
    )


def _pose(digits: Floats, middle: tuple[float, float], **rest: Any) -> Scene:
    return Scene(digits, middle=np.array(middle, float), **rest)


def _holding(grasp: int, size: float, centre: tuple[float, float, float], **rest: Any) -> Scene:
    shape = SHAPES[grasp]
    digits = shape.open + contact_shares(grasp, size)[:, None] * (shape.shut - shape.open)
    return _pose(digits, centre=np.array(centre, float), radius=size * shape.radius, **rest)


POSES = {
    "rest": _pose(RELAXED, (-42, 2), elevation=28),
    "hand_open": _pose(SPREAD, (-50, -20), elevation=14, heading=12),
    "hand_close": _pose(SHAPES[0].shut, (-16, 2), elevation=20, heading=4),
    "pronation": _pose(FLAT, (-46, 6), turn=-95, elevation=42),
    "supination": _pose(FLAT, (-46, -16), turn=80, elevation=42),
    "wrist_flexion": _pose(FLAT, (-40, 50), flexion=52, elevation=55, heading=0),
    "wrist_extension": _pose(FLAT, (-40, -60), flexion=-48, elevation=55, heading=0),
    "radial_deviation": _pose(FLAT, (-50, -30), deviation=22, elevation=6, heading=0),
    "ulnar_deviation": _pose(FLAT, (-50, 40), deviation=-32, elevation=6, heading=0),
    "palmar_pinch": _holding(1, 0.5, SHAPES[1].centre, middle=(-38, 22), elevation=78, heading=8),
    "precision_sphere": _holding(2, 1, SHAPES[2].centre, middle=(-32, 8), elevation=44),
    "lateral_pinch": _holding(3, 0.2, (128, 41, -38), middle=(-34, -6), elevation=22, heading=6),
}
PROPS = {"palmar_pinch": "soft", "precision_sphere": "soft", "lateral_pinch": "card"}
"""What the hand holds in the picture of a grasp."""
