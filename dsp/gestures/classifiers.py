"""The five classifiers, run from plain arrays. Any axes before the last are a batch."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.gestures.features import BINS, Arrays

NEIGHBOURS = 15
LEAK = 0.1
"""The leaky ReLU's slope below zero."""


def project(features: Floats, arrays: Arrays) -> Floats:
    """The LDA projection. Its first two axes are the plane that sets the gestures furthest apart."""
    return features @ arrays["projection"] + arrays["offset"]


def _softmax(scores: Floats) -> Floats:
    return np.exp(scores - np.logaddexp.reduce(scores, axis=-1, keepdims=True))


def _layer(values: Floats, arrays: Arrays, name: str) -> Floats:
    return values @ arrays[f"{name}_weights"] + arrays[f"{name}_bias"]


def _lda(features: Floats, place: Floats, arrays: Arrays) -> Floats:
    """A gesture has a centre for each level of effort, and `owners` adds up their probabilities."""
    misses = place[..., None, :] - arrays["centres"]
    return _softmax(arrays["log_priors"] - 0.5 * np.vecdot(misses, misses)) @ arrays["owners"]


def _knn(features: Floats, place: Floats, arrays: Arrays) -> Floats:
    points = arrays["points"]
    distances = np.einsum("ij,ij->i", points, points) - 2 * place @ points.T
    nearest = np.argsort(distances, axis=-1, kind="stable")[..., :NEIGHBOURS]
    return np.eye(len(arrays["patterns"]))[arrays["point_gestures"][nearest].astype(int)].mean(axis=-2)


def _logistic(features: Floats, place: Floats, arrays: Arrays) -> Floats:
    return _softmax(_layer(place, arrays, "output"))


def _mlp(features: Floats, place: Floats, arrays: Arrays) -> Floats:
    return _softmax(_layer(np.maximum(_layer(place, arrays, "hidden"), 0), arrays, "output"))


def taps(values: Floats, concatenate: Callable[..., Floats] = np.concatenate) -> Floats:
    """Each three neighbouring rows of (time, planes) side by side, which makes a convolution a product."""
    return concatenate([values[..., :-2, :], values[..., 1:-1, :], values[..., 2:, :]], axis=-1)


def _cnn(features: Floats, place: Floats, arrays: Arrays) -> Floats:
    values = features.reshape(*features.shape[:-1], BINS, -1)
    for name in ("first", "second"):
        values = _layer(taps(values), arrays, name)
        values = np.maximum(values, LEAK * values)
    return _softmax(_layer(values.mean(axis=-2), arrays, "output"))


class Classifier(NamedTuple):
    title: str
    probabilities: Callable[[Floats, Floats, Arrays], Floats]
    """From the features, their projection and the model's arrays."""


CLASSIFIERS = {
    "lda": Classifier("LDA", _lda),
    "knn": Classifier("Nearest neighbours", _knn),
    "logistic": Classifier("Logistic regression", _logistic),
    "mlp": Classifier("Feed-forward net", _mlp),
    "cnn": Classifier("CNN", _cnn),
}
