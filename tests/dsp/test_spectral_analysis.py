from itertools import combinations

import numpy as np
import pytest
import scipy

from myofit.dsp.analysis import separability
from myofit.dsp.analysis.band import Band
from myofit.dsp.analysis.fatigue import fatigue, measure, pieces, ready_pieces
from myofit.dsp.analysis.separability import (
    Repetition,
    fisher,
    own_zones,
    spectral_variances,
    tabulated_zones,
)
from myofit.dsp.analysis.spectrum import band_is_cut, cleanliness, spectrogram
from myofit.dsp.analysis.subtraction import Subtraction, quietest
from myofit.dsp.errors import MyofitError
from myofit.dsp.frames import Edge
from myofit.dsp.settings import Settings

pytestmark = pytest.mark.filterwarnings("error")
RATE = 1000


def noise(seconds, seed=0, band=None, channels=None):
    shape = (round(seconds * RATE), channels) if channels else round(seconds * RATE)
    white = np.random.default_rng(seed).normal(size=shape)
    if band:
        white = scipy.signal.sosfilt(
            scipy.signal.butter(8, band, "bandpass", fs=RATE, output="sos"), white, axis=0
        )
    return white / white.std()


def hum(seconds):
    return np.sqrt(2) * np.sin(2 * np.pi * 50 * np.arange(seconds * RATE) / RATE)


def test_the_spectrogram_is_scipys():
    signal = noise(3) + 7
    frequency_hz, time_s, density = scipy.signal.spectrogram(signal, RATE, "hann", 400, 200)
    for ours, theirs in zip(spectrogram(signal, RATE), (time_s, frequency_hz, density.T), strict=True):
        assert ours == pytest.approx(theirs)


def test_cleanliness_parts_noise_hum_and_effort():
    signal = noise(20, band=(30, 400)) * np.repeat([1, 30], 10 * RATE) + 5 * hum(20) + 900
    signal[2000:2100], signal[4000:6000] = np.nan, 900
    found = cleanliness(signal, RATE, [50])
    assert found.rest == pytest.approx(1, rel=0.15)
    assert found.hum == pytest.approx(5, rel=0.05)
    assert found.snr_db == pytest.approx(29.5, abs=1.5)


@pytest.mark.parametrize(
    ("signal", "rate_hz", "words"),
    [(np.full(5000, 0.1), RATE, "flat"), (noise(0.5), RATE, "too short"), (noise(1), 20, "no EMG spectrum")],
)
def test_cleanliness_makes_nothing_up(signal, rate_hz, words):
    with pytest.raises(MyofitError, match=words):
        cleanliness(signal, rate_hz, [])


def test_a_band_that_the_source_has_cut_is_noticed():
    assert band_is_cut(noise(10, band=(35, 400)), RATE, Band())
    assert not band_is_cut(noise(10, band=(8, 400)) + 30 * hum(10), RATE, Band())
    assert not band_is_cut(np.zeros(5000), RATE, Band())


def test_subtraction_keeps_timing_offset_gaps_and_other_channels():
    effort = noise(8, seed=1, band=(30, 200)) * np.repeat([0, 0, 20, 0], 2 * RATE)
    signal = np.stack([effort + noise(8) + hum(8) + 500, noise(8, seed=2), np.full(8 * RATE, 0.1)], axis=1)
    signal[700:710, 0] = np.nan
    subtraction = Subtraction(signal[: 2 * RATE], RATE, [0, 2], Settings())
    cleaned = np.vstack(list(subtraction.apply([signal])))
    assert np.array_equal(
        np.vstack(list(subtraction.apply(np.array_split(signal, 97)))), cleaned, equal_nan=True
    )
    assert np.array_equal(np.isnan(cleaned), np.isnan(signal))
    assert np.array_equal(cleaned[:, 1:], signal[:, 1:])
    assert subtraction.silent == [2]
    assert np.std(cleaned[4000:6000, 0] - effort[4000:6000]) < 1.5
    assert cleaned[-1500:, 0].std() < 0.3
    assert cleaned[-1500:, 0].mean() == pytest.approx(500, abs=0.1)


def test_subtraction_learns_from_rest_with_scattered_losses():
    signal = noise(4, channels=1)
    signal[::50] = np.nan
    cleaned = np.vstack(list(Subtraction(signal[:2000], RATE, [0], Settings()).apply([signal])))
    assert np.nanstd(cleaned[2000:]) < 0.3


def test_the_quietest_part_is_rest_not_a_flat_line():
    part = quietest(noise(12) * np.repeat([0, 9, 1, 9], 3 * RATE), RATE)
    assert 6000 <= part.start < part.stop <= 9000


def test_the_papers_four_variances():
    d1, d2, d3, d4 = np.array([[2.4237], [2.3358], [578.825], [948.13]])
    ratios = [fisher(*pair)[0] for pair in ((d1, d2), (d2, d3), (d3, d4))]
    zones = tabulated_zones(200)
    assert ratios == pytest.approx([1.0376, 247.805, 1.638], rel=5e-5)
    assert zones == pytest.approx((1.320, 1.442), abs=1e-3)
    assert [zones.verdict(f) for f in (*ratios, 1.4)] == [
        "insignificant",
        "significant",
        "significant",
        "uncertain",
    ]


def test_d_is_the_variance_of_scipys_density_however_the_blocks_are_cut():
    signal = noise(3, channels=2)
    frequency_hz, _, density = scipy.signal.spectrogram(signal, RATE, "hann", 400, 200, axis=0)
    expected = density[(frequency_hz >= 20) & (frequency_hz <= 450)].var(axis=0, ddof=1).T
    assert spectral_variances(np.array_split(signal, 23), RATE) == pytest.approx(expected)


def test_own_zones_on_one_channel_are_students():
    logs = np.random.default_rng(0).normal(size=(3, 4))
    spread = np.sqrt(2 * logs.var(axis=1, ddof=1).mean())
    expected = np.exp(scipy.stats.t.isf([0.025, 0.005], 9) * spread)
    assert own_zones(np.exp(logs)[..., None], 1) == pytest.approx(expected)


def test_own_zones_hold_for_unseen_repeats_on_many_channels():
    random, alarms = np.random.default_rng(0), []
    for _ in range(40):
        d = np.exp(random.normal(size=(5, 8, 8)) + random.normal(size=(5, 8, 1)))
        zones = own_zones(d[:, :4], 8)
        alarms += [
            fisher(a, b)[0] >= zones.uncertain_from for each in d for a, b in combinations(each[4:], 2)
        ]
    assert 0.01 < np.mean(alarms) < 0.1


def compared(efforts):
    """`efforts` holds each repetition's name and its amplitude on every channel."""
    repetitions = [
        Repetition(name, spectral_variances([noise(4, seed, channels=len(gains)) * gains], RATE))
        for seed, (name, gains) in enumerate(efforts)
    ]
    return separability.compare(repetitions, separability.degrees_of_freedom(RATE))


def test_own_repeats_forgive_uneven_effort_that_the_tables_do_not():
    movements = {"a": [1, 1, 0], "like a": [1.15, 1.15, 0], "b": [1, 6, 0]}
    found = compared(
        [(name, np.multiply(gains, k)) for name, gains in movements.items() for k in (0.85, 1, 1.2)]
    )
    alike, *others = found.pairs
    assert (alike.a, alike.b) == ("a", "like a")
    assert (found.zones.verdict(alike.f), found.tabulated.verdict(alike.f)) == (
        "insignificant",
        "significant",
    )
    assert {(found.zones.verdict(pair.f), pair.channel) for pair in others} == {("significant", 1)}
    assert found.flat_channels == [2]


def test_single_repetitions_fall_back_on_the_tables():
    found = compared([("a", [1]), ("b", [2]), ("silent", [0])])
    assert found.own is None
    assert [pair.f for pair in found.pairs] == [pytest.approx(2**4, rel=0.2)]
    with pytest.raises(MyofitError, match="two movements"):
        compared([("a", [1]), ("silent", [0])])


def test_fatigue_follows_a_known_median_through_hum():
    centres = np.linspace(120, 80, 9)
    bursts = [
        (10.0 * index, (1 + index / 8) * noise(4, index, (centre - 45, centre + 45)) + hum(4))
        for index, centre in enumerate(centres)
    ]
    found = fatigue(measure(*burst, RATE, [50]) for burst in bursts)
    assert found.median_hz == pytest.approx(centres, abs=6)
    assert found.frequency.slope_per_min == pytest.approx(-30, abs=4)
    assert (found.frequency.direction, found.amplitude.direction) == (-1, 1)
    assert found.amplitude.change == pytest.approx(1, abs=0.15)


def test_a_fresh_muscle_has_no_trend_and_silence_has_no_answer():
    assert fatigue(measure(5 * n, noise(2, n), RATE, []) for n in range(8)).frequency.direction == 0
    with pytest.raises(MyofitError, match="0 were found"):
        fatigue(measure(5 * n, np.zeros(2000), RATE, []) for n in range(8))


def test_a_long_hold_is_measured_in_pieces():
    assert pieces([(0, 900), (1000, 13_000)], RATE) == [(0, 900), (1000, 5000), (5000, 9000), (9000, 13_000)]


def test_a_live_hold_is_measured_as_it_goes_and_only_once():
    edges = [Edge(0, 100, True), Edge(0, 900, False), Edge(0, 2000, True)]
    assert ready_pieces(edges, 0, 6000, RATE) == [(100, 900)]
    assert ready_pieces(edges, 900, 8000, RATE) == [(2000, 7000)]
    assert ready_pieces([*edges, Edge(0, 9000, False)], 7000, 9500, RATE) == [(7000, 9000)]


def test_a_contraction_that_starts_in_the_resting_range_is_not_learnt_as_noise():
    signal = noise(6, channels=1)
    signal[1400:3000] *= 30
    cleaned = np.vstack(list(Subtraction(signal[:2000], RATE, [0], Settings()).apply([signal])))
    assert cleaned[1400:3000].std() == pytest.approx(signal[1400:3000].std(), rel=0.01)
    assert cleaned[4000:].std() < 0.3 * signal[4000:].std()
