import numpy as np
import pytest
import scipy
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier
from support.gestures import taught

from myofit.dsp.gestures.classifiers import CLASSIFIERS, NEIGHBOURS, project
from myofit.dsp.gestures.discriminant import fit_lda
from myofit.dsp.gestures.features import FEATURES
from myofit.dsp.gestures.fitting import FITTERS
from myofit.dsp.gestures.quick import QuickDecider
from myofit.dsp.gestures.vote import vote


def blobs(classes, seed=0):
    random = np.random.default_rng(seed)
    gestures = np.arange(600) % classes
    mixing = random.normal(size=(6, 6))
    return (random.normal(size=(classes, 6))[gestures] + random.normal(size=(600, 6))) @ mixing, gestures


@pytest.mark.filterwarnings("ignore:logm result")
def test_default_features_hold_the_matrix_logarithms_that_scipy_gives():
    arrays, window = taught().arrays, np.random.default_rng(0).normal(0, 50, (8, 200))
    found = FEATURES["default"].extract(window, arrays, 1000.0)
    steps = np.diff(window, prepend=window[:, :1])
    wanted = []
    for signal, whitening in zip((window, steps), arrays["whitening"], strict=True):
        white = whitening @ signal @ signal.T @ whitening
        wanted += [*scipy.linalg.logm(white + 0.005 * np.trace(white) / 8 * np.eye(8))[np.triu_indices(8)]]
    assert found[-72:] == pytest.approx(wanted, abs=1e-6)
    assert found[:8] == pytest.approx(np.log(np.abs(window).mean(axis=1) + arrays["floor"]))


@pytest.mark.parametrize("rate_hz", [200.0, 1000.0])
def test_the_quick_decider_gives_what_the_model_gives(rate_hz):
    model = taught(rate_hz=rate_hz)
    decider = QuickDecider(model)
    windows = np.random.default_rng(2).normal(7, 50, (4, 8, model.window))
    windows[1], windows[2, 3] = 0, 5
    for window in windows:
        for found, wanted in zip(decider.decide(window), model.decide(window), strict=True):
            assert found == pytest.approx(wanted, abs=1e-8)


def test_classic_features_of_a_square_wave():
    found = FEATURES["classic"].extract(np.tile([[16.0, -16.0]], 5), {"floor": np.array(0.0)}, 1000.0)
    enhanced = (7 * 8 + 3 * 4) / 10
    assert found == pytest.approx([0, 8, 9, 16, 288, np.log10(96), 28.8, enhanced])


@pytest.mark.parametrize("name", FEATURES)
def test_a_batch_gives_what_each_window_gives_and_silence_is_finite(name):
    model = taught()
    windows = np.random.default_rng(1).normal(0, 50, (3, 8, 800 if name == "frequencies" else 200))
    windows[1], windows[2, 3] = 0, 0
    batch = FEATURES[name].extract(windows, model.arrays, 1000.0)
    assert np.isfinite(batch).all()
    for window, wanted in zip(windows, batch, strict=True):
        assert FEATURES[name].extract(window, model.arrays, 1000.0) == pytest.approx(wanted, abs=1e-6)


@pytest.mark.parametrize("classes", [2, 4])
def test_lda_with_one_level_and_no_shrinkage_decides_as_scikit_learn_does(classes):
    features, gestures = blobs(classes)
    arrays = fit_lda(features, gestures, np.zeros_like(gestures), shrinkage=0)
    found = CLASSIFIERS["lda"].probabilities(features, project(features, arrays), arrays)
    wanted = LinearDiscriminantAnalysis().fit(features, gestures).predict(features)
    assert (found.argmax(axis=1) == wanted).all()


@pytest.mark.parametrize("classes", [2, 4])
@pytest.mark.parametrize(
    ("name", "peer"), [("knn", KNeighborsClassifier(NEIGHBOURS)), ("logistic", LogisticRegression(C=0.1))]
)
def test_plain_arrays_give_scikit_learns_probabilities(name, peer, classes):
    places, gestures = blobs(classes)
    arrays = FITTERS[name](places, places, gestures) | {"patterns": np.zeros((classes, 1))}
    others = blobs(classes, seed=1)[0]
    wanted = peer.fit(places, gestures).predict_proba(others)
    assert CLASSIFIERS[name].probabilities(others, others, arrays) == pytest.approx(wanted, abs=1e-6)


@pytest.mark.parametrize(
    ("choices", "confidences", "winner"),
    [
        ([1, 1, 1], [0.3, 0.3, 0.3], 1),
        ([1, 2, 2], [0.99, 0.7, 0.82], 2),
        ([1, 2, 2], [0.99, 0.7, 0.8], 0),
        ([1, 1, 2], [0.99, 0.99, 0.91], 2),
        ([1, 1, 2], [0.8, 0.82, 0.9], 1),
        ([1, 1, 2], [0.8, 0.8, 0.9], 0),
        ([1, 2, 1], [0.99, 0.99, 0.89], 0),
    ],
)
def test_the_first_rule_of_the_vote_that_holds_wins(choices, confidences, winner):
    assert vote(choices, confidences, 0) == winner
