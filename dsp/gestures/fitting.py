"""Fitting the four classifiers other than LDA with libraries, and taking their plain arrays."""

import warnings
from collections.abc import Callable

import numpy as np

from myofit.dsp.arrays import Floats, Ints
from myofit.dsp.gestures.classifiers import LEAK, taps
from myofit.dsp.gestures.features import BINS

_MOST_POINTS = 2000
_HIDDEN_UNITS, _EPOCHS = 48, 20
_FILTERS, _STEPS, _BATCH, _LEARNING_RATE, _DECAY = 32, 240, 128, 0.02, 1e-4
_VARIANCE_FLOOR = 1e-5


def _knn(features: Floats, places: Floats, gestures: Ints) -> dict[str, Floats]:
    kept = np.random.default_rng(0).permutation(len(places))[:_MOST_POINTS]
    return {"points": places[kept], "point_gestures": gestures[kept].astype(float)}


def _output_layer(weights: Floats, bias: Floats) -> dict[str, Floats]:
    if len(bias) == 1:  # for two classes scikit-learn scores only the second
        weights, bias = np.pad(weights, ((0, 0), (1, 0))), np.pad(bias, (1, 0))
    return {"output_weights": weights, "output_bias": bias}


def _quietly(fit: Callable[[Floats, Ints], object], places: Floats, gestures: Ints) -> None:
    """Training stops after a set effort, and that is no cause for a warning."""
    from sklearn.exceptions import ConvergenceWarning

    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        fit(places, gestures)


def _logistic(features: Floats, places: Floats, gestures: Ints) -> dict[str, Floats]:
    from sklearn.linear_model import LogisticRegression

    regression = LogisticRegression(C=0.1, max_iter=200)
    _quietly(regression.fit, places, gestures)
    return _output_layer(regression.coef_.T, regression.intercept_)


def _mlp(features: Floats, places: Floats, gestures: Ints) -> dict[str, Floats]:
    from sklearn.neural_network import MLPClassifier

    batch = int(np.clip(len(places) // 50, 1, 200))
    net = MLPClassifier(
        (_HIDDEN_UNITS,),
        alpha=0.01,
        batch_size=batch,
        learning_rate_init=0.003,
        max_iter=_EPOCHS,
        random_state=0,
    )
    _quietly(net.fit, places, gestures)
    hidden = {"hidden_weights": net.coefs_[0], "hidden_bias": net.intercepts_[0]}
    return hidden | _output_layer(net.coefs_[1], net.intercepts_[1])


def _cnn(features: Floats, places: Floats, gestures: Ints) -> dict[str, Floats]:
    """Two convolutions over time, each with batch normalisation and a leaky ReLU, trained by Adam."""
    import autograd.numpy as anp
    from autograd import grad
    from autograd.misc.optimizers import adam

    random = np.random.default_rng(0)
    inputs = features.reshape(len(features), BINS, -1)
    targets = np.eye(gestures.max() + 1)[gestures]

    def weights(rows: int, columns: int) -> Floats:
        return random.normal(0, np.sqrt(2 / rows), (rows, columns))

    def convolve(values: Floats, kernel: Floats, gain: Floats, bias: Floats) -> tuple[Floats, Floats, Floats]:
        """The layer's output, and the weights and bias that give it with the normalisation folded in."""
        rows = taps(values, anp.concatenate)
        sums = anp.dot(rows.reshape(-1, len(kernel)), kernel)
        mean = anp.mean(sums, axis=0)
        factor = gain / anp.sqrt(anp.mean((sums - mean) ** 2, axis=0) + _VARIANCE_FLOOR)
        normal = (sums - mean) * factor + bias
        output = normal * anp.where(normal > 0, 1.0, LEAK)
        return output.reshape(*rows.shape[:2], -1), kernel * factor, bias - mean * factor

    def loss(layers: list[list[Floats]], step: int) -> Floats:
        batch = random.integers(len(inputs), size=_BATCH)
        values = convolve(convolve(inputs[batch], *layers[0])[0], *layers[1])[0]
        scores = anp.dot(anp.mean(values, axis=1), layers[2][0]) + layers[2][1]
        scores = scores - anp.max(scores, axis=1, keepdims=True)
        surprise = anp.log(anp.sum(anp.exp(scores), axis=1)) - anp.sum(scores * targets[batch], axis=1)
        return anp.mean(surprise) + _DECAY * sum(anp.sum(layer[0] ** 2) for layer in layers)

    layers = [
        [weights(3 * planes, _FILTERS), np.ones(_FILTERS), np.zeros(_FILTERS)]
        for planes in (inputs.shape[2], _FILTERS)
    ]
    layers.append([weights(_FILTERS, targets.shape[1]), np.zeros(targets.shape[1])])
    layers = adam(grad(loss), layers, num_iters=_STEPS, step_size=_LEARNING_RATE)
    layers = adam(grad(loss), layers, num_iters=_STEPS // 4, step_size=_LEARNING_RATE / 10)

    arrays, values = _output_layer(*layers[2]), inputs
    for name, layer in zip(("first", "second"), layers[:2], strict=True):
        values, arrays[f"{name}_weights"], arrays[f"{name}_bias"] = convolve(values, *layer)
    return arrays


FITTERS: dict[str, Callable[[Floats, Floats, Ints], dict[str, Floats]]] = {
    "knn": _knn,
    "logistic": _logistic,
    "mlp": _mlp,
    "cnn": _cnn,
}
"""Each takes the features, their LDA projection and the gestures."""
