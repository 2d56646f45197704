"""The simulated patient does the tests through the real engine."""

import pytest
from support.fittings import SHORT, perform, seated
from support.gestures import taught
from support.rehearsal import rehearse

from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Chunk
from myofit.dsp.outcomes.catalogue import make_plan
from myofit.dsp.outcomes.performer import REACTION_S

SLUGGISH = {"window_ms": 500}


def success(score):
    measures = score.measures
    return next(measures[key] for key in ("completion_pct", "lifted_pct", "on_target_pct") if key in measures)


@pytest.mark.parametrize(
    ("test", "worse", "key", "sign"),
    [
        ("tracking", SLUGGISH, "error_pct", 1),
        ("tracking", {"max_level": 0.2}, "error_pct", 1),
        ("motion", SLUGGISH, "completion_s", 1),
        ("motion", {"on_level": 0.8}, "completion_pct", -1),
        ("tac", SLUGGISH, "overshoots", 1),
        ("tac", {"alpha": 6}, "completion_pct", -1),
        ("fitts", SLUGGISH, "throughput_bps", -1),
        ("fitts", {"alpha": 0.2}, "throughput_bps", -1),
        ("grasp", {"alpha": 5}, "lifted_pct", -1),
    ],
)
def test_worse_settings_score_worse(test, worse, key, sign):
    good, bad = (perform(test, settings, seed=1) for settings in ({"alpha": 1.2, "beta": 1}, worse))
    assert success(good) >= 75
    assert sign * (bad.measures[key] - good.measures[key]) > 0.2 * good.measures[key]


def test_feedback_saves_fragile_objects():
    without, felt = (perform("grasp", {"alpha": 1.5, "beta": beta}, {"attempts": 8}) for beta in (0, 1))
    assert felt.measures["lifted_pct"] >= without.measures["lifted_pct"] + 25
    assert felt.measures["peak_force_n"] < without.measures["peak_force_n"]


def test_the_patient_reacts_late_and_a_slower_one_does_worse():
    engine, patient = seated()
    chunks = []
    plan = make_plan("motion", engine.stream, engine.settings, options=SHORT["motion"])
    rehearse(plan, engine, patient, lambda item: isinstance(item, Chunk) and chunks.append(item.frames))
    frames = [frame for some in chunks for frame in some if frame["valid"]]
    moved = next(frame["sample"] for frame in frames if frame["emg_level"])
    assert REACTION_S < (moved - frames[0]["sample"]) / 1000 - 3 < REACTION_S + 0.2
    quick, slow = (perform("fitts", reaction_s=seconds) for seconds in (REACTION_S, 0.7))
    assert slow.measures["overshoots"] > quick.measures["overshoots"]


@pytest.mark.parametrize("test", SHORT)
def test_every_test_works_with_a_gesture_model(test):
    options = SHORT[test] | ({"joints": "both", "timeout_s": 15} if test in ("tac", "fitts") else {})
    score = perform(test, {"alpha": 0.8, "beta": 1}, options, model=taught())
    assert score.control.scheme == "gestures"
    assert success(score) >= 50


def test_a_model_that_cannot_open_the_hand_is_refused_where_that_is_needed():
    with pytest.raises(MyofitError, match="both close and open"):
        perform("tac", model=taught(names=("rest", "hand_close", "pronation")))


@pytest.mark.parametrize(
    ("test", "settings", "one_site"),
    [
        ("tracking", {}, True),
        ("grasp", {}, True),
        ("grasp", {"scheme": "auto_close"}, True),
        ("motion", {"scheme": "alternating"}, True),
        ("tac", {"scheme": "alternating"}, True),
        ("tac", {"scheme": "fast_slow"}, True),
        ("tracking", {"swap": True}, False),
        ("fitts", {"swap": True, "scheme": "first_over"}, False),
        ("motion", {"multi_grasp": True}, False),
    ],
)
def test_the_other_schemes(test, settings, one_site):
    assert success(perform(test, {"alpha": 1, "beta": 1, **settings}, one_site=one_site)) >= 75


def test_two_sites_reach_the_wrist_by_switching_which_takes_time():
    alone, both = (
        perform("tac", {"multi_grasp": True}, {"attempts": 2, "joints": each}) for each in ("hand", "both")
    )
    assert success(both) == 100
    assert both.measures["completion_s"] > alone.measures["completion_s"] + 1.5
