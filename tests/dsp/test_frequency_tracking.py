import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.tones import noisy_tones, settling_and_error

from myofit.dsp.analysis.band import Band
from myofit.dsp.analysis.estimators import METHODS
from myofit.dsp.analysis.tone_sets import PAPER_SETS, learn_sets, tone_features, usual_tones
from myofit.dsp.analysis.tracking import Tracker
from myofit.dsp.errors import MyofitError

pytestmark = pytest.mark.filterwarnings("error")
every_method = pytest.mark.parametrize("method", METHODS)
every_movement = pytest.mark.parametrize(("name", "tones"), PAPER_SETS.tones_hz.items())


@every_movement
@pytest.mark.parametrize(
    ("method", "time_s", "error_hz"),
    [("cascade", 0.6, 0.07), ("robust", 0.55, 0.04), ("least-squares", 0.35, 0.02)],
)
def test_as_quick_and_as_exact_as_the_paper(name, tones, method, time_s, error_hz):
    tracks = [Tracker(1000, method, len(tones)).process(noisy_tones(tones, seed)) for seed in range(10)]
    times, errors = np.transpose([settling_and_error(track, tones) for track in tracks])
    assert np.percentile(times, 90) <= time_s
    assert errors.max() <= error_hz


@every_method
@every_movement
def test_the_papers_movements_are_named(method, name, tones):
    for seed in range(3):
        time_s, found = Tracker(1000, method).process(noisy_tones(tones, seed))
        assert set(PAPER_SETS.names(found[time_s > 0.6])) == {name}


def test_an_unknown_tone_names_nothing():
    assert set(PAPER_SETS.names(Tracker(1000).process(noisy_tones([19])).tones_hz)) == {""}


@every_method
@pytest.mark.parametrize(
    ("tones", "rate_hz", "band"),
    [
        ((12.2,), 200, Band()),
        ((13, 15), 1000, Band()),
        ((17, 19.5), 333.3, Band()),
        ((12.5, 19.8), 44_100, Band()),
        ((13, 16, 19), 2000, Band()),
        ((60, 110), 1000, Band(40, 140)),
        ((4, 6), 100, Band(3, 7)),
    ],
)
def test_other_tones_rates_and_bands(method, tones, rate_hz, band):
    signal = noisy_tones(tones, snr_db=30, rate_hz=rate_hz)
    time_s, found = Tracker(rate_hz, method, len(tones), band).process(signal)
    assert np.diff(time_s).max() < 0.0101
    assert np.median(found[time_s > 2], axis=0) == pytest.approx(tones, rel=0.003)


@every_method
def test_hum_and_drift_do_not_pull_the_estimates(method):
    time_s = np.arange(4000) / 1000
    signal = noisy_tones((13.7, 17.57)) + 3 * np.sin(2 * np.pi * 50 * time_s) + 20 * np.sin(np.pi * time_s)
    assert settling_and_error(Tracker(1000, method, 2).process(signal), (13.7, 17.57))[1] < 0.03


@every_method
@pytest.mark.parametrize(("scale", "offset"), [(1e-9, 0), (1e9, 0), (-1e-3, 512)])
def test_scale_and_offset_do_not_matter(method, scale, offset):
    signal = noisy_tones((13.7, 17.57), seconds=1)
    plain, scaled = (
        Tracker(1000, method, 2).process(each).tones_hz for each in (signal, scale * signal + offset)
    )
    assert scaled[60:] == pytest.approx(plain[60:], abs=1e-4)


@every_method
@given(st.lists(st.integers(0, 1500), max_size=8))
def test_blocks_change_no_bit(method, cuts):
    signal = noisy_tones((13.7, 17.57), seconds=1.5)
    signal[:7] = signal[600:720] = np.nan
    tracker = Tracker(1000, method)
    parts = [tracker.process(block) for block in np.split(signal, [0, *sorted(cuts), len(signal)])]
    for joined, whole in zip(zip(*parts, strict=True), Tracker(1000, method).process(signal), strict=True):
        assert np.array_equal(np.concatenate(joined), whole, equal_nan=True)


@every_method
@pytest.mark.parametrize("quiet", [0.0, 0.3, np.nan, np.inf])
def test_silence_has_no_frequency_and_is_recovered_from(method, quiet):
    pause = np.full(2000, quiet)
    signal = np.concatenate([pause, noisy_tones([13], seconds=2), pause, noisy_tones([18], seconds=2)])
    time_s, found = Tracker(1000, method, 1).process(signal)
    assert np.isnan(found[(time_s < 2) | ((time_s > 4.1) & (time_s < 6))]).all()
    assert found[time_s > 6.5] == pytest.approx(18, abs=0.1)


@every_method
def test_a_change_of_movement_is_followed(method):
    signal = np.concatenate([noisy_tones([15.6], seconds=2), noisy_tones([13.7, 17.57], seconds=3)])
    time_s, found = Tracker(1000, method).process(signal)
    assert set(PAPER_SETS.names(found[time_s > 3.2])) == {"clockwise"}


def test_a_tone_outside_the_band_is_no_answer():
    time_s, found = Tracker(1000, tones=1).process(np.sin(2 * np.pi * 30 * np.arange(4000) / 1000))
    assert usual_tones(found[time_s > 2]) == ()


def test_impossible_bands_are_refused():
    with pytest.raises(MyofitError, match="half the sample rate"):
        Tracker(40)
    with pytest.raises(MyofitError, match="lower one first"):
        Band(20, 12)


def repetitions(movements, count):
    return [
        (name, Tracker(1000).process(noisy_tones(tones, seed, seconds=2)).tones_hz)
        for name, tones in movements.items()
        for seed in range(count)
    ]


def test_sets_are_learnt_and_scored_on_repetitions_held_out():
    movements = {"a": (14,), "b": (13, 19), "c": (17,)}
    learnt = learn_sets(repetitions(movements, 3))
    assert learnt.sets.tones_hz == {name: pytest.approx(tones, abs=0.03) for name, tones in movements.items()}
    assert learnt.accuracy > 0.95
    assert learn_sets(repetitions({"a": (14,), "b": (14,)}, 3)).accuracy == 0.5
    assert learn_sets(repetitions(movements, 1)).accuracy is None


def test_features_are_each_windows_own_tones():
    windows = np.array([[noisy_tones(tones, seconds=0.8) + 100] for tones in ([15.6], [13.7, 17.57])])
    features = tone_features(windows, 1000)
    assert features[:, 0] == pytest.approx(np.array([[15.6, 15.6], [13.7, 17.57]]), abs=0.05)
    assert np.array_equal(features[1:], tone_features(windows[1:], 1000))
    assert np.isfinite(tone_features(np.zeros((1, 1, 800)), 1000)).all()
    with pytest.raises(MyofitError, match="500 ms"):
        tone_features(windows[..., :200], 1000)
