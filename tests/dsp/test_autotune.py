import numpy as np
import pytest
from support.signals import bursts, fixed_calibration, plain_stream, write_table

from myofit.devices.profile import load_profile
from myofit.dsp.autotune.figures import Judge
from myofit.dsp.autotune.law import best_law
from myofit.dsp.autotune.search import auto_tune
from myofit.dsp.autotune.truth import true_contractions
from myofit.dsp.contractions import Contraction
from myofit.dsp.objects import MATERIALS
from myofit.dsp.response import beta_limit
from myofit.dsp.settings import Settings

SPANS = [(at, at + 1.5, 20 + 4 * (at % 5)) for at in range(1, 25, 3)]
STREAM = plain_stream()
CALIBRATION = fixed_calibration(STREAM)


def test_hindsight_finds_the_bursts():
    found = true_contractions(STREAM, bursts(SPANS, 25)[:, None], Settings(), CALIBRATION)
    np.testing.assert_allclose([each[:2] for each in found], 1000 * np.array(SPANS)[:, :2], atol=60)


def test_the_figures_on_a_case_worked_out_by_hand():
    samples = np.arange(0, 10_000, 10)
    level = np.where((samples >= 1080) & (samples < 5200), 0.5 + 0.05 * np.sin(2 * np.pi * samples / 80), 0)
    level[700:705] = level[710:712] = level[900:903] = 0.02  # two activations: the first two are 50 ms apart
    figures = Judge([Contraction(1000, 5000, 0)], 1000, 0, 10_000).figures(samples, {0: level}, 0)
    assert figures[:3] == pytest.approx((80, 100 * 0.05 / np.sqrt(2) / 0.5, 2), rel=0.03)


def test_the_search_does_not_see_the_part_that_it_is_scored_on():
    signal = bursts(SPANS, 25)
    disturbed = signal * np.where((np.arange(25_000) // 100 % 30 == 29) & (np.arange(25_000) > 17_000), 9, 1)
    clean, other = (auto_tune(STREAM, each[:, None], Settings(), CALIBRATION) for each in (signal, disturbed))
    assert [each.settings for each in clean.after.values()] == [
        each.settings for each in other.after.values()
    ]
    assert clean.before.figures.false_activations < other.before.figures.false_activations
    assert clean.after["quicker"].figures.reaction_ms < clean.before.figures.reaction_ms
    assert clean.after["steadier"].figures.ripple_pct < clean.before.figures.ripple_pct


@pytest.mark.parametrize("thing", MATERIALS)
@pytest.mark.parametrize(("beta", "delay_ms"), [(0, 0), (6, 180)])
def test_feedback_stays_in_the_objects_range_and_the_grip_gain_is_kept(thing, beta, delay_ms):
    after, _ = best_law(Settings(object=thing, alpha=2, beta=beta, delay_ms=delay_ms), 1000, 100)
    material = MATERIALS[thing]
    assert material.beta_range[0] <= after.beta <= min(material.beta_range[1], beta_limit(after) / 2)
    assert material.delay_range_ms[0] <= after.delay_ms <= material.delay_range_ms[1]
    assert after.alpha / (1 + after.beta) == pytest.approx(2 / (1 + beta), rel=1e-5)


def test_tune_writes_a_profile_with_its_proposal(myofit, tmp_path):
    table = write_table(tmp_path / "emg.csv", {"emg": bursts(SPANS, 25)}, 1000)
    result = myofit("tune", table, "--out", tmp_path / "tuned.json")
    assert (
        list(result["before"])
        == list(result["after"])
        == ["reaction_ms", "ripple_pct", "false_activations", "overshoot_pct"]
    )
    assert Settings().differences(load_profile(tmp_path / "tuned.json").settings) == result["changes"] != {}


@pytest.mark.parametrize("seconds", [0.05, 10])
def test_too_few_contractions_are_refused(refusal, tmp_path, seconds):
    assert "needs 4 or more" in refusal(
        "tune", write_table(tmp_path / "emg.csv", {"emg": bursts([(2, 4)], seconds)}, 1000)
    )


@pytest.mark.parametrize(
    "name",
    [
        "opensignals-h5/biceps_bursts.h5",
        "opensignals-h5/biceps_fatigue.h5",
        "opensignals-txt/bitalino_2016.txt",
        "opensignals-txt/forearm_squeezes_hum.txt",
        "wav/spikerbox_bursts.wav",
    ],
)
def test_balanced_beats_the_defaults_on_real_recordings(myofit, shared_data, name):
    result = myofit("tune", shared_data / "recordings" / name)
    before, after = result["before"], result["after"]
    assert all(after[figure] <= 1.05 * before[figure] for figure in before)
    assert any(after[figure] <= 0.9 * before[figure] for figure in ("reaction_ms", "ripple_pct"))
