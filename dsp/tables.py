"""The grasp tables, as data: for each state, where each input leads. An input with no entry changes nothing.

They are Python rather than files in `resources/` because the engine reads no files.
"""

from collections.abc import Mapping
from enum import IntEnum
from typing import TypeAlias

from myofit.dsp.cues import Cue


class State(IntEnum):
    """A frame's `state`. Sessions store these numbers."""

    GRASP_REST = 0
    GRASP_OPEN = 1
    GRASP_CLOSE = 2
    FULLY_OPEN = 3
    WRIST_REST = 4
    PRONATION = 5
    SUPINATION = 6

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").capitalize()


class Pick(IntEnum):
    """An entry that changes the grasp. The first four are in the order of `frames.GRASPS`."""

    POWER_GRASP = 10
    PALMAR_PINCH = 11
    PRECISION_SPHERE = 12
    LATERAL_PINCH = 13
    NEXT_GRASP = 14


class Move(IntEnum):
    """The inputs of every hop. The others are the switches among the cues, whose numbers these follow."""

    REST = 10
    REST_AT_STOP = 11
    OPEN = 12
    CLOSE = 13


Row: TypeAlias = Mapping[Move | Cue, State | Pick]
Table: TypeAlias = Mapping[State, Row]

CO_CONTRACTIONS = (Cue.SHORT_CO_CONTRACTION, Cue.LONG_CO_CONTRACTION)

_HAND: Row = {Move.OPEN: State.GRASP_OPEN, Move.CLOSE: State.GRASP_CLOSE}
_HAND_MOVING: Row = {**_HAND, Move.REST: State.GRASP_REST, Move.REST_AT_STOP: State.FULLY_OPEN}
_WRIST: Row = {Move.OPEN: State.SUPINATION, Move.CLOSE: State.PRONATION}
_WRIST_MOVING: Row = {**_WRIST, Move.REST: State.WRIST_REST, Move.REST_AT_STOP: State.WRIST_REST}

CLASSIC: Table = {
    State.GRASP_REST: _HAND,
    State.GRASP_OPEN: _HAND_MOVING,
    State.GRASP_CLOSE: _HAND_MOVING,
    State.FULLY_OPEN: {
        Move.CLOSE: State.GRASP_CLOSE,
        Cue.SHORT_OPEN: Pick.NEXT_GRASP,
        Cue.LONG_OPEN: State.WRIST_REST,
    },
    State.WRIST_REST: {**_WRIST, Cue.IDLE: State.GRASP_REST},
    State.PRONATION: _WRIST_MOVING,
    State.SUPINATION: _WRIST_MOVING,
}


def quick(jobs: Mapping[Cue, str]) -> Table:
    """The quick table, in which each of these triggers swaps to the "wrist" or picks a grasp."""
    in_hand: Row = {
        trigger: State.WRIST_REST if job == "wrist" else Pick[job.upper()] for trigger, job in jobs.items()
    }
    in_wrist: Row = {  # there, opening signals are movements
        trigger: State.GRASP_REST if jobs[trigger] == "wrist" else in_hand[trigger]
        for trigger in CO_CONTRACTIONS
        if trigger in jobs
    }
    way_back: Row = {} if State.GRASP_REST in in_wrist.values() else {Cue.IDLE: State.GRASP_REST}
    return {
        **{state: {**_HAND_MOVING, **in_hand} for state in State if state < State.WRIST_REST},
        State.WRIST_REST: {**_WRIST, **in_wrist, **way_back},
        State.PRONATION: {**_WRIST_MOVING, **in_wrist},
        State.SUPINATION: {**_WRIST_MOVING, **in_wrist},
    }
