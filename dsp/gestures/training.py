"""Training a model from labelled repetitions. The same examples always give the same model."""

import numpy as np
import scipy

from myofit.dsp.arrays import Flags, Floats, Ints
from myofit.dsp.filters import EMG_BAND_HZ, NOTCH_WIDTH_HZ
from myofit.dsp.gestures.classifiers import CLASSIFIERS, project
from myofit.dsp.gestures.discriminant import effort_levels, fit_lda
from myofit.dsp.gestures.examples import Examples, Windows
from myofit.dsp.gestures.features import FEATURES, Arrays, amplitudes, centre, default_constants
from myofit.dsp.gestures.fitting import FITTERS
from myofit.dsp.gestures.model import REST, Model
from myofit.dsp.gestures.recipe import Recipe, live_channels
from myofit.dsp.mains import hum_in, second_spectra

_SPACING_S = 0.05
_MOST_WINDOWS, _MOST_WINDOWS_BY_INPUTS = 5000, 60_000
_SURVEYED_WINDOWS = 400
_HIGH_PASS_FROM_HZ = 500  # below this rate the lowest 20 Hz are too much of the spectrum to give up
_RAW_FLOOR, _ENVELOPE_FLOOR = 1e-3, 0.02  # of the mean amplitude
_SCREENING_SHRINKAGE = 0.7
_VARIED_COPIES = 3
_EFFORT_RANGE, _GAIN_SPREAD = 0.5, 0.1  # in nepers
_FULL_SPEED_PERCENTILE, _HEADROOM = 75, 1.2
_DEAD_SHARE, _WILD_FACTOR, _LOUD_SHARE = 0.2, 5.0, 0.5


def train(examples: Examples, recipe: Recipe) -> Model:
    """`examples` have passed `recipe.usable`, or are a part of such with every gesture in it."""
    names, rate_hz = tuple(examples.counts), examples.working_rate_hz
    feature_set, inputs = recipe.features_for(examples), live_channels(examples)
    window, step = recipe.sizes(examples)
    raw = np.array([examples.stream.channels[index].kind == "raw" for index in inputs])
    sos = _filter_for(examples) if raw.all() and feature_set != "frequencies" else np.zeros((0, 6))
    windows = Windows(examples, inputs, sos, window, max(1, round(_SPACING_S * rate_hz)))
    gestures = np.array([names.index(each.gesture) for each in examples.repetitions])[windows.repetitions]
    weights = np.array([each.weight for each in examples.repetitions])[windows.repetitions]
    chosen = _resampled(weights, gestures, min(_MOST_WINDOWS, _MOST_WINDOWS_BY_INPUTS // len(inputs)))

    arrays = {"sos": sos, **_constants(windows, chosen, raw, feature_set, rate_hz)}
    resting = gestures == (names.index(REST) if REST in names else -1)
    lesson = _Lesson(windows, feature_set, arrays, rate_hz)
    chosen = lesson.screened(chosen, gestures, resting)
    features, loudness = lesson.measured(chosen, resting)
    taught = np.tile(gestures[chosen], 1 + _VARIED_COPIES)
    arrays |= fit_lda(features, taught, effort_levels(loudness, taught))
    if recipe.classifier in FITTERS:
        arrays |= FITTERS[recipe.classifier](features, project(features, arrays), taught)
    arrays |= _amplitude_constants(windows, chosen, gestures[chosen], resting[chosen], arrays)
    plain = {name: np.array(array, dtype=float, order="C") for name, array in arrays.items()}
    return Model(
        recipe.classifier,
        feature_set,
        names,
        examples.channels,
        inputs,
        examples.stream.rate_hz,
        window,
        step,
        plain,
    )


def _filter_for(examples: Examples) -> Floats:
    """A high-pass against movement of the leads, and a notch for each line of hum in the examples."""
    rate_hz = examples.working_rate_hz
    sections = [np.zeros((0, 6))]
    if rate_hz >= _HIGH_PASS_FROM_HZ:
        sections.append(scipy.signal.butter(2, EMG_BAND_HZ[0], "highpass", fs=rate_hz, output="sos"))
    spectra = np.concatenate([second_spectra(each.held, rate_hz) for each in examples.repetitions])
    for line in hum_in(spectra, rate_hz):
        sections.append(np.concatenate(scipy.signal.iirnotch(line, line / NOTCH_WIDTH_HZ, rate_hz)))
    return np.vstack(sections)


def _resampled(weights: Floats, gestures: Ints, most: int) -> Ints:
    """Indices of windows, each about as often as its weight says, and some of every gesture."""
    shares = weights * min(1 / weights.min(), most / weights.sum())
    counts = np.diff(np.floor(np.cumsum(shares) + 0.5), prepend=0).astype(int)
    firsts = np.unique(gestures, return_index=True)[1]
    counts[firsts] = counts[firsts].clip(1)
    return np.repeat(np.arange(len(weights)), counts)


def _constants(
    windows: Windows, chosen: Ints, raw: Flags, features: str, rate_hz: float
) -> dict[str, Floats]:
    """What the features need to know of the signal."""
    sample = windows.filtered(chosen[:: max(1, len(chosen) // _SURVEYED_WINDOWS)])
    arrays = {"raw": raw * 1.0, "baseline": np.where(raw, 0, np.percentile(sample.mean(axis=2), 2, axis=0))}
    sample = centre(sample, arrays)
    floor = (_RAW_FLOOR if raw.all() else _ENVELOPE_FLOOR) * (float(np.abs(sample).mean()) or 1.0)
    arrays["floor"] = np.array(floor)
    return arrays | (default_constants(sample, floor, rate_hz) if features == "default" else {})


class _Lesson:
    """Turns windows into the features that a classifier learns from."""

    def __init__(self, windows: Windows, feature_set: str, arrays: Arrays, rate_hz: float) -> None:
        self._windows, self._arrays, self._rate_hz = windows, arrays, rate_hz
        self._extract = FEATURES[feature_set].extract
        self._random = np.random.default_rng(0)

    def screened(self, chosen: Ints, gestures: Ints, resting: Flags) -> Ints:
        """Without the windows that are not yet, or no longer, the gesture that was asked for."""
        features = self._windows.measure(lambda batch: self._features(self._centred(batch)), chosen)
        asked = gestures[chosen]
        rough = fit_lda(features, asked, np.zeros_like(asked), _SCREENING_SHRINKAGE)
        found = CLASSIFIERS["lda"].probabilities(features, project(features, rough), rough).argmax(axis=1)
        hard = np.bincount(asked, found == asked) <= np.bincount(asked) / 2  # such a gesture keeps them all
        return chosen[(found == asked) | hard[asked] | resting[chosen]]

    def measured(self, chosen: Ints, resting: Flags) -> tuple[Floats, Floats]:
        """The features and loudness of these windows as they are, and then of each varied copy."""
        features, loudness = [], []
        for copy in range(1 + _VARIED_COPIES):
            for batch in self._windows.batches(chosen):
                windows = self._varied(batch, resting) if copy else self._centred(batch)
                features.append(self._features(windows))
                loudness.append(np.log(amplitudes(windows).mean(axis=1) + self._arrays["floor"]))
        return np.concatenate(features), np.concatenate(loudness)

    def _centred(self, batch: Ints) -> Floats:
        return centre(self._windows.filtered(batch), self._arrays)

    def _features(self, windows: Floats) -> Floats:
        return self._extract(windows, self._arrays, self._rate_hz)

    def _varied(self, batch: Ints, resting: Flags) -> Floats:
        """As on another day: with more or less effort, and other skin contact."""
        windows, random = self._centred(batch), self._random
        count, inputs, _ = windows.shape
        effort = np.exp(random.uniform(-_EFFORT_RANGE, _EFFORT_RANGE, (count, 1, 1)))
        effort[resting[batch]] = 1
        windows *= effort
        if resting.any():  # less effort does not make the noise any less
            noise = self._centred(random.choice(np.flatnonzero(resting), count))
            windows += np.sqrt(np.maximum(0, 1 - effort**2)) * noise
        return windows * np.exp(random.normal(0, _GAIN_SPREAD, (count, inputs, 1)))


def _amplitude_constants(
    windows: Windows, chosen: Ints, gestures: Ints, resting: Flags, arrays: Arrays
) -> dict[str, Floats]:
    """For the speed: `patterns` and `efforts`. For the fault watch: `limits`, as dead, wild and loud."""
    sizes = windows.measure(lambda batch: amplitudes(centre(windows.filtered(batch), arrays)), chosen)
    spans = windows.measure(lambda batch: np.ptp(windows.unfiltered(batch), axis=2), chosen)
    members = [gestures == gesture for gesture in range(gestures.max() + 1)]
    usual = np.array([np.median(sizes[own], axis=0) for own in members])
    patterns = (usual + arrays["floor"]) / ((usual + arrays["floor"]) ** 2).sum(axis=1, keepdims=True)
    high = _HEADROOM * np.array(
        [
            max(1, np.percentile(sizes[own] @ pattern, _FULL_SPEED_PERCENTILE))
            for own, pattern in zip(members, patterns, strict=True)
        ]
    )
    low = patterns @ np.median(sizes[resting], axis=0) if resting.any() else np.zeros(len(members))
    limits = [
        _DEAD_SHARE * usual.min(axis=0),
        _WILD_FACTOR * np.maximum(sizes.max(axis=0), usual.max()),
        _LOUD_SHARE * np.max([np.median(spans[own], axis=0) for own in members], axis=0),
    ]
    efforts = np.column_stack([np.minimum(low, high / 2), high])
    return {"patterns": patterns, "efforts": efforts, "limits": np.array(limits)}
