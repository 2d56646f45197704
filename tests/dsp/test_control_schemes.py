import numpy as np
import pytest
from support.switching import GRIP, Bench, closing, cues, rest

from myofit.dsp.cues import Cue, explain
from myofit.dsp.settings import Settings

CROSSING = [(0.3, 0, 0.015), (0.3, 0.8, 0.015), (0, 0.8, 0.015), (0.9, 0.8, 0.015), (0, 0, 0.015)]


@pytest.mark.parametrize(
    ("scheme", "levels"),
    [
        ("auto", [0.3, -0.5, -0.8, 0.1, 0]),
        ("difference", [0.3, -0.5, -0.8, 0.1, 0]),
        ("first_over", [0.3, 0.3, -0.8, -0.8, 0]),
        ("highest_wins", [0.3, -0.8, -0.8, 0.9, 0]),
    ],
)
@pytest.mark.parametrize("swap", [False, True])
def test_two_site_schemes(scheme, levels, swap):
    frames = Bench(scheme=scheme, swap=swap).play(CROSSING)
    assert frames["emg_level"] == pytest.approx(np.array(levels) * (-1 if swap else 1))


def test_by_default_the_level_is_the_difference_and_nothing_switches():
    script = [(*levels, 0.2) for levels in np.random.default_rng(0).random((60, 2)).round(1)]
    frames = Bench().play(script)
    assert (frames["emg_level"] == frames["close_level"] - frames["open_level"]).all()
    assert not any(frames[name].any() for name in ("cue", "grasp", "state", "wrist_drive"))


@pytest.mark.parametrize(("sites", "scheme"), [(1, "auto"), (1, "first_over"), (2, "follow_effort")])
def test_grip_follows_effort_and_opens_by_itself(sites, scheme):
    bench = Bench(sites, scheme=scheme)
    assert bench.play([(0.5, 0.9, 1.5)])["force_n"][-1] > 20
    assert bench.play(rest(2))["closure"][-1] == 0


def test_auto_close_grips_at_rest_under_the_law():
    soft, firm = (Bench(1, scheme="auto_close", beta=beta) for beta in (1.5, 0))
    assert 5 < soft.play(rest(2))["force_n"][-1] < firm.play(rest(2))["force_n"][-1]
    assert firm.play([(0.7, 0, 1)])["closure"][-1] == 0


def test_alternating_keeps_its_direction_after_a_short_rest_and_ignores_flicker():
    bench = Bench(1, scheme="alternating")
    pauses = [rest(0.3), rest(1), [*rest(1), (0.02, 0, 0.05), *rest(1)], rest(0.1)]
    levels = [bench.play(pause, [(0.5, 0, 0.2)])["emg_level"][-1] for pause in pauses]
    assert levels == [0.5, -0.5, 0.5, 0.5]


@pytest.mark.parametrize("swap", [False, True])
def test_fast_slow_decides_once_for_each_contraction(swap):
    bench, sign = Bench(1, scheme="fast_slow", swap=swap), -1 if swap else 1
    slow = bench.play([(0.1, 0, 0.2), (0.9, 0, 0.2)])
    quick = bench.play(rest(), [(0.1, 0, 0.03), (0.6, 0, 0.1), (0.2, 0, 0.4)])
    assert (slow["emg_level"][-1], cues(slow)) == (sign * 0.9, [Cue.SLOW_RISE])
    assert (quick["emg_level"][-1], cues(quick)) == (sign * -0.2, [Cue.QUICK_RISE])
    assert (sign * quick["emg_level"] <= 0).all()


def test_each_direction_has_its_speed_limit():
    frames = Bench(close_speed=0.5, open_speed=0.25).play([(1, 0, 0.2), (0, 1, 0.3)])
    assert (frames["drive"].max(), frames["drive"].min()) == (0.5, -0.25)


def test_a_speed_limit_does_not_weaken_the_grip():
    assert Bench(close_speed=0.3).play([(1, 0, 2)])["force_n"][-1] > 50


def test_swapping_in_mid_grip_does_not_drop_the_object():
    bench = Bench()
    bench.play([(0.6, 0, 1.2)])
    bench.set(swap=True)
    assert bench.play(closing(1))["drive"].min() == 0
    assert bench.play(closing(1))["closure"][-1] == 0


def test_an_unrelated_change_does_not_interrupt_a_movement():
    bench = Bench(scheme="first_over", multi_grasp=True)
    bench.play([(0.2, 0, 0.2)])
    bench.set(alpha=1, long_ms=600)
    assert bench.play([(0.2, 0, 0.015)])["emg_level"] == [0.2]


def test_a_model_drives_hand_and_wrist_without_multi_grasp():
    bench = Bench(1, ("rest", "hand_open", "hand_close", "pronation", "supination"), swap=True)
    gripping = bench.play([("hand_close", 0.5, 1.2), ("rest", 0, 0.5)])
    assert gripping["emg_level"].max() == 0.5
    turning = bench.play([("supination", 0.5, 0.6), ("pronation", 1, 3)])
    assert turning["wrist_deg"].max() == pytest.approx(36)
    assert turning["wrist_deg"][-1] == -90
    assert turning["force_n"].min() > 20


def test_wrist_flexion_and_extension_stand_in_for_close_and_open():
    bench = Bench(2, ("wrist_flexion", "wrist_extension", "waving"))
    script = [(name, 0.5, 0.015) for name in bench.gestures]
    assert bench.play(script)["emg_level"].tolist() == [0.5, -0.5, 0]


def test_a_model_that_cannot_open_gets_a_hand_that_opens_by_itself():
    bench = Bench(2, ("rest", "hand_close"))
    assert bench.play([("hand_close", 1, 1)], rest(2))["closure"][-1] == 0


def test_a_loaded_model_overrules_the_sites():
    assert not Bench(2, ("rest", "hand_open", "hand_close")).play(GRIP)["drive"].any()


def test_every_cue_is_explained_with_the_present_settings():
    assert all(all(explain(cue, Settings())) for cue in Cue if cue)
    assert "220 ms" in explain(Cue.CO_TOO_SLOW, Settings(co_contraction_ms=220))[1]
