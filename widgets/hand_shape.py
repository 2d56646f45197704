"""The drawn hand's skeleton and its poses.

A right hand in millimetres: x runs from the wrist to the fingertips, y towards the thumb and z out of the
back of the hand. Angles are in degrees.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from myofit.dsp.arrays import Floats

KNUCKLES = np.array([(90, 28, 0), (94, 8.5, 2), (90, -11, 0), (82, -29, -3)], float)
FINGER_RADII, THUMB_RADII = (9.6, 9.0, 8.3, 7.6), (16.0, 11.5, 10.0, 8.8)
_PHALANGES = np.array([(39, 24, 18), (43, 27, 19), (40, 25, 18), (32, 19, 16)], float)
_FAN = np.array([1.0, 0.15, -0.7, -1.6])
_LAST_JOINT_SHARE = 0.6
_THUMB_ROOT, _THUMB_BONES = np.array([33.0, 21.0, -9.0]), np.array([40.0, 33.0, 21.0])
_THUMB_BULGE = np.array([-0.7, 0.5, -0.45])
_CONTACT_STEPS = 60
_ALONG_OBJECT = np.array([1, 0.35, 1])  # an object is met by fingers a little above and below its middle


def _digits(
    fingers: list[tuple[float, float]], thumb_tip: tuple[float, float, float], spread: float
) -> Floats:
    """A row a digit. A finger has its knuckle's bend, its middle joint's and its fan; the thumb, its tip."""
    rows = [(*bends, spread * fan) for bends, fan in zip(fingers, _FAN, strict=True)]
    return np.array([*rows, thumb_tip], float)


RELAXED = _digits([(20, 30), (24, 34), (28, 38), (30, 42)], (108, 44, -56), 4)
FLAT = _digits([(3, 5)] * 4, (112, 72, -22), 2)
SPREAD = _digits([(-6, 3)] * 4, (78, 106, -22), 11)


class Grasp(NamedTuple):
    open: Floats
    shut: Floats
    centre: tuple[float, float, float]
    """Where it takes an object."""
    radius: float
    """Of an object that suits it."""
    squeeze: tuple[float, float, float]
    """The direction in which it presses."""
    pressing: tuple[int, ...] = (1, 1, 1, 1, 1)
    """Which digits do so, from the index finger to the thumb."""


SHAPES = (  # in the order of `frames.GRASPS`
    Grasp(
        _digits([(-4, 16), (-4, 16), (-2, 17), (0, 18)], (48, 32, -102), 4),
        _digits([(76, 92), (78, 94), (80, 94), (82, 92)], (84, 6, -62), 0),
        (98, 12, -52), 28, (0.6, 0, 0.8),
    ),
    Grasp(
        _digits([(10, 20), (10, 20), (-2, 16), (-8, 14)], (62, 30, -101), 1),
        _digits([(48, 44), (51, 47), (4, 20), (-4, 16)], (93, 24, -79), -2),
        (108, 22, -73), 18, (0.8, 0, 0.6), (1, 1, 0, 0, 1),
    ),
    Grasp(
        _digits([(2, 22), (0, 22), (4, 22), (12, 22)], (52, 30, -103), 13),
        _digits([(46, 44), (46, 46), (48, 44), (52, 38)], (92, 12, -78), 5),
        (100, 6, -64), 28, (0.8, 0, 0.6),
    ),
    Grasp(
        _digits([(48, 72), (56, 78), (64, 82), (70, 84)], (88, 98, -32), 0),
        _digits([(52, 76), (58, 80), (66, 84), (72, 86)], (109, 45, -38), 0),
        (109, 51, -37), 14, (0, 1, 0), (1, 0, 0, 0, 1),
    ),
)  # fmt: skip


def joints(digits: Floats) -> Floats:
    """The root, the two joints and the tip of each finger and of the thumb: (5, 4, 3)."""
    knuckle, middle, fan = np.radians(digits[:4]).T
    bends = np.array([knuckle, knuckle + middle, knuckle + (1 + _LAST_JOINT_SHARE) * middle]).T
    ahead = _PHALANGES * np.cos(bends)
    points = np.zeros((5, 4, 3))
    points[:4, 0], points[4, 0] = KNUCKLES, _THUMB_ROOT
    points[:4, 1:, 0] = ahead * np.cos(fan)[:, None]
    points[:4, 1:, 1] = np.maximum(ahead, 0) * np.sin(fan)[:, None]
    points[:4, 1:, 2] = -_PHALANGES * np.sin(bends)
    points[4, 1:] = _thumb_bones(digits[4])
    return points.cumsum(axis=1)


def _thumb_bones(tip: Floats) -> Floats:
    """Three bones in an even arc from the thumb's root to about `tip`."""
    chord = tip - _THUMB_ROOT
    reach = math.hypot(*chord)
    along = chord / reach
    out = _THUMB_BULGE - (_THUMB_BULGE @ along) * along
    first, second, third = _THUMB_BONES
    bend = math.acos(min(1.0, (reach - second) / (first + third)))
    angles = bend * (np.array([1, 0, -1]) - (first - third) / _THUMB_BONES.sum())
    return _THUMB_BONES[:, None] * (
        np.cos(angles)[:, None] * along + np.sin(angles)[:, None] * out / math.hypot(*out)
    )


@cache
def contact_shares(grasp: int, size: float = 1.0) -> Floats:
    """How far from open (0) to shut (1) each digit is when it meets an object of this relative size."""
    shape = SHAPES[grasp]
    shares = np.linspace(0, 1, _CONTACT_STEPS)
    points = np.array([joints(shape.open + share * (shape.shut - shape.open)) for share in shares])
    pads = np.concatenate([points[:, :, 2:], (points[:, :, 1:-1] + points[:, :, 2:]) / 2], axis=2)
    weights = _ALONG_OBJECT if shape.squeeze[1] == 0 else 1.0
    gaps = np.linalg.norm((pads - shape.centre) * weights, axis=3).min(axis=2)
    touching = gaps < size * shape.radius + FINGER_RADII[-1]
    touching[-1] = True
    return shares[touching.argmax(axis=0)]


def rotation(axis: int, degrees: float) -> Floats:
    """The matrix that turns column vectors about x (0), y (1) or z (2)."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    matrix = np.eye(3)
    a, b = (axis + 1) % 3, (axis + 2) % 3
    matrix[a, a], matrix[a, b], matrix[b, a], matrix[b, b] = cos, -sin, sin, cos
    return matrix
