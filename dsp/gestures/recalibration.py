"""Carrying a model over to a socket that has been put on again."""

from typing import NamedTuple

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.errors import MyofitError
from myofit.dsp.gestures.examples import Examples, window_starts
from myofit.dsp.gestures.model import Model
from myofit.dsp.gestures.recipe import Recipe, live_channels
from myofit.dsp.gestures.training import train

FEWEST_IN_RING = 4
_NEW_SHARE = 0.75
_FORGOTTEN_BELOW = 0.01
"""A repetition is dropped once earlier recalibrations have brought its weight below this."""


class Recalibration(NamedTuple):
    model: Model
    examples: Examples
    """The old examples, turned, and then the new."""
    turn: int
    """By how many electrodes the pattern has moved round the ring, towards the higher channels."""


def recalibrate(model: Model, old: Examples | None, new: Examples) -> Recalibration:
    """`new` has a repetition or more of each gesture. With no `old` examples, they alone teach the model."""
    model.check(new.stream)
    if unknown := [name for name in new.counts if name not in model.gestures]:
        raise MyofitError(f"The model does not know {', '.join(unknown)}. Train a new model to add gestures.")
    whole = [each for each in new.repetitions if len(window_starts(each, model.window, model.step))]
    new = new.having(sorted(whole, key=lambda each: model.gestures.index(each.gesture)))
    if missing := [name for name in model.gestures if name not in new.counts]:
        raise MyofitError(f"There is no repetition of {', '.join(missing)}. Record one of each gesture.")
    if old is None or live_channels(old) != live_channels(new):
        return Recalibration(train(new, Recipe.of(model)), new, 0)

    before, after = _log_amplitudes(old, model.gestures), _log_amplitudes(new, model.gestures)
    count = len(model.channels)
    whole_ring = len(live_channels(new)) == count >= FEWEST_IN_RING
    turns = sorted(range(-((count - 1) // 2), count // 2 + 1), key=abs) if whole_ring else [0]
    turn = min(turns, key=lambda turn: np.var(np.roll(before, turn, axis=1) - after))
    fading = min(1, _rows(new) / _rows(old)) * (1 - _NEW_SHARE) / _NEW_SHARE
    turned = [
        each._replace(samples=np.roll(each.samples, turn, axis=1), weight=each.weight * fading)
        for each in old.repetitions
        if each.weight >= _FORGOTTEN_BELOW
    ]
    pooled = new.having([*turned, *new.repetitions])
    return Recalibration(train(pooled, Recipe.of(model)), pooled, turn)


def _rows(examples: Examples) -> float:
    return sum(len(each.held) * each.weight for each in examples.repetitions)


def _log_amplitudes(examples: Examples, gestures: tuple[str, ...]) -> Floats:
    """(gestures, channels)"""
    raw = np.array([channel.kind == "raw" for channel in examples.stream.channels])
    repetitions = examples.repetitions
    sizes = np.array([np.abs(each.held - raw * each.held.mean(axis=0)).mean(axis=0) for each in repetitions])
    members = np.array([[each.weight * (each.gesture == name) for each in repetitions] for name in gestures])
    return members @ np.log(sizes + 1e-3 * sizes.mean()) / members.sum(axis=1, keepdims=True)
