"""What the engine gives for each hop: one row of a structured array."""

from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from myofit.dsp.arrays import Array, Floats
from myofit.dsp.events import Event

Frames: TypeAlias = Array

MAX_GESTURES = 16
GRASPS = ("Power Grasp", "Palmar Pinch", "Precision Sphere", "Lateral Pinch")
OBJECT_STATES = ("free", "held", "slipping", "dropped", "broken")

CONTROL_FIELDS = {
    "emg_level": "The muscle term of the law, from −1 (open) to 1 (close)",
    "piezo_level": "The feedback's envelope; 1 is its calibrated maximum",
    "piezo_delayed": "The feedback term of the law: `piezo_level`, τ_d earlier",
    "alpha": "α as applied in this hop",
    "beta": "β as applied in this hop",
    "u": "The control law, as a share of the supply",
    "drive": "What the hand's motor gets: `u` after the control scheme and the limits; positive closes",
    "speed_rad_s": "The simulated motor's speed",
    "current_a": "The simulated motor's current",
    "force_n": "The simulated hand's grip force",
    "closure": "The simulated fingers' position, from 0 (open) to 1 (shut)",
    "object_state": f"The simulated object: index into {', '.join(OBJECT_STATES)}",
    "slip": "The feedback's fast part, on the scale of `piezo_level`",
    "wrist_drive": "The wrist's drive, from −1 to 1; positive supinates",
    "wrist_deg": "The simulated wrist's angle",
    "grasp": f"Index into {', '.join(GRASPS)}",
    "state": "Index of the present state in the grasp table",
    "cue": "The switching attempt judged in this hop, or 0",
}
SITE_FIELDS = {
    "close_level": "The closing site between its on line (0) and its maximum line (1)",
    "open_level": "The same for the opening site",
    "gesture_speed": "The proportional speed of the recognised gesture, from 0 to 1",
}
CHANNEL_FIELDS = {
    "mav": "Mean absolute value of the window, in the channel's unit",
    "rms": "Root mean square of the window",
    "energy": "Sum of the window's squares",
    "envelope": "The smoothed envelope; on raw channels it is scaled to the RMS of Gaussian noise",
    "level": "The envelope between the calibrated rest (0) and maximum (1)",
    "onset_level": "The onset statistic, as a multiple of its resting value",
}


@cache
def frame_dtype(channels: int) -> np.dtype:
    """The row type. Beside the fields above:

    `sample` is how many samples had arrived at the window's end; `valid` is false in a gap and while
    the filters settle; `active` is true for a channel between its onset and its offset; `gesture` is
    the voted index into the model's gestures, or −1; `probabilities` and `projection` are the latest
    decision's class probabilities and its place in the LDA plane.
    """
    return np.dtype(
        [("sample", "i8"), ("valid", "?"), ("gesture", "i1")]
        + [(name, "f8") for name in (*CONTROL_FIELDS, *SITE_FIELDS)]
        + [(name, "f4", (channels,)) for name in CHANNEL_FIELDS]
        + [("active", "?", (channels,)), ("probabilities", "f4", (MAX_GESTURES,)), ("projection", "f4", (2,))]
    )


@cache
def control_dtype(row: np.dtype) -> np.dtype:
    """A view of these rows in which the CONTROL_FIELDS are one array, `control`, to be filled at once."""
    assert row.fields
    offset = row.fields[next(iter(CONTROL_FIELDS))][1]
    formats = [("f8", len(CONTROL_FIELDS))]
    return np.dtype({"names": ["control"], "formats": formats, "offsets": [offset], "itemsize": row.itemsize})


class Edge(NamedTuple):
    """The onset or the offset of a contraction. It is known only some time after its `sample`."""

    channel: int
    sample: int
    onset: bool


class Output(NamedTuple):
    """The engine's answer to a block of samples."""

    frames: Frames
    filtered: Floats
    """The filtered signal up to the last frame's end, at the engine's working rate; NaN in gaps."""
    edges: list[Edge]


class Excerpt(NamedTuple):
    """A stretch of the engine's output, for a plot. Samples are numbered at the stream's rate."""

    frames: Frames
    filtered: Floats
    filtered_start: int
    """The sample at which `filtered` starts."""
    filtered_step: int
    """How many samples each of its rows stands for."""
    edges: list[Edge]
    markers: list[Event]
