"""Labelled gestures from the simulated patient, and models that they teach."""

from functools import cache

import numpy as np

from myofit.dsp.events import Label
from myofit.dsp.gestures.examples import Examples
from myofit.dsp.gestures.recipe import Recipe
from myofit.dsp.gestures.training import train
from myofit.dsp.patient import SimulatedPatient

NAMES = ("rest", "hand_close", "hand_open", "pronation", "supination")


def performed(names=NAMES, cycles=3, rate_hz=1000.0, seed=0, channels=8, seconds=1.0, effort=0.6):
    """The stream, counts and labels of some cycles. The change to each gesture is not labelled."""
    patient = SimulatedPatient(channels, rate_hz, seed)
    change, hold = round(0.3 * rate_hz), round(seconds * rate_hz)
    pieces, labels = [], []
    for index, name in enumerate(list(names) * cycles):
        patient.perform(name, effort)
        pieces.append(patient.generate(change + hold))
        labels.append(Label(name, index * (change + hold) + change, (index + 1) * (change + hold)))
    return patient.stream, np.concatenate(pieces), labels


def examples_of(stream, counts, labels):
    return Examples.cut(stream, lambda start, stop: counts[start:stop], labels)


@cache
def taught(classifier="lda", features="default", rate_hz=1000.0, names=NAMES):
    return train(examples_of(*performed(names, rate_hz=rate_hz)), Recipe(classifier, features))


def write_table(path, counts, labels):
    """A table of the labelled rows, with the columns label and repetition and no time."""
    lines = [",".join([*(f"emg{index + 1}" for index in range(counts.shape[1])), "label", "repetition"])]
    for repetition, (name, start, stop) in enumerate(labels):
        lines += [
            f"{','.join(f'{value:g}' for value in row)},{name},{repetition}" for row in counts[start:stop]
        ]
    path.write_text("\n".join(lines) + "\n")
    return path
