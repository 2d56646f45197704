"""`Model.decide` for the default features and LDA, one window at a time, in two thirds of the time.

For one window the time goes on calling NumPy, not on arithmetic. So this sets its constants and buffers up
once, and calls LAPACK directly. A test holds it to `Model.decide`.
"""

import numpy as np
import scipy

from myofit.dsp.arrays import Floats
from myofit.dsp.gestures.features import BAND_FLOOR, EIGENVALUE_FLOOR, RIDGE, raiser, upper_triangles
from myofit.dsp.gestures.model import Decision, Model


class QuickDecider:
    """Its buffers make it unfit to share between threads."""

    def __init__(self, model: Model) -> None:
        arrays, inputs, samples = model.arrays, len(model.inputs), model.window
        self._arrays = arrays
        self._averager = np.full(samples, 1 / samples)
        self._pair = np.zeros((2, inputs, samples))
        flat = self._pair.reshape(2, -1)
        self._centred, self._rows = self._pair[0], self._pair.reshape(-1, samples)
        self._differencing, self._first_steps = (flat[0, 1:], flat[0, :-1], flat[1, 1:]), self._pair[1, :, 0]
        self._spectrum = np.zeros((inputs, samples // 2 + 1), complex)
        self._parts, self._bands = self._spectrum.view(float), arrays["bands"].repeat(2, axis=0)
        self._ridge, self._band_floor = (
            raiser(inputs, RIDGE),
            raiser(inputs * self._bands.shape[1], BAND_FLOOR),
        )
        self._logarithms, self._triangles = np.zeros((2, inputs, inputs)), upper_triangles(inputs)
        self._eigen = scipy.linalg.lapack.dsyev
        self._centres = arrays["centres"]
        self._bias = arrays["log_priors"] - 0.5 * (self._centres**2).sum(axis=1)

        # One row holds the eigenvalues and then the features, so that one call takes every logarithm.
        floor, lengths = float(arrays["floor"]), [inputs, inputs, 2 * inputs, len(self._band_floor)]
        self._floors = np.repeat([EIGENVALUE_FLOOR, EIGENVALUE_FLOOR, floor, floor * floor], lengths)
        row = np.zeros(len(self._floors) + len(self._triangles))
        *self._values, self._sizes, self._powers, self._entries = np.split(row, np.cumsum(lengths))
        self._logged, self._features = row[: len(self._floors)], row[2 * inputs :]

    def decide(self, window: Floats) -> Decision:
        arrays, pair, logged = self._arrays, self._pair, self._logged
        np.subtract(window, window.dot(self._averager)[:, None], self._centred)
        np.subtract(*self._differencing)
        self._first_steps.fill(0)
        white = arrays["whitening"] @ (pair @ pair.mT) @ arrays["whitening"]
        solutions = self._eigen(white[0]), self._eigen(white[1])
        for index in (0, 1):
            solutions[index][0].dot(self._ridge, self._values[index])
        np.fft.rfft(self._centred, out=self._spectrum)
        np.square(self._parts, self._parts).dot(self._bands).ravel().dot(self._band_floor, self._powers)
        amplitudes = np.abs(self._rows, self._rows).dot(self._averager, self._sizes)[: len(window)].copy()
        np.log(np.add(logged, self._floors, logged), logged)
        for index in (0, 1):
            vectors = solutions[index][1]
            (vectors * self._values[index]).dot(vectors.T, self._logarithms[index])
        self._logarithms.take(self._triangles, None, self._entries, "clip")
        place = self._features.dot(arrays["projection"]) + arrays["offset"]
        scores = self._centres.dot(place) + self._bias
        probabilities = np.exp(scores - np.logaddexp.reduce(scores)).dot(arrays["owners"])
        return Decision(probabilities, place, amplitudes)
