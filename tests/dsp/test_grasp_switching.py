import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.switching import ATTEMPTS, GRIP, OPEN_FULLY, Bench, closing, cues, opening, rest

from myofit.dsp.cues import TRIGGERS, Cue
from myofit.dsp.settings import GROUPS, SPECS
from myofit.dsp.tables import State

SHORT_CO, LONG_CO, DOUBLE, HOLD, SHORT, LONG = (ATTEMPTS[trigger] for trigger in TRIGGERS)
PICKS = {1: DOUBLE, 2: LONG_CO, 3: HOLD}
TWO_SITES = ["difference", "first_over", "highest_wins"]
BASIC = ("rest", "hand_open", "hand_close")
RICH = (*BASIC, "pronation", "supination", "palmar_pinch", "precision_sphere", "lateral_pinch")

levels = st.sampled_from([0, 0, 0.03, 0.1, 0.2, 0.5, 1])
steps = st.tuples(levels, levels, st.sampled_from([0.015, 0.06, 0.2, 0.6, 1.6])).map(lambda step: [step])
histories = st.lists(steps | st.sampled_from([GRIP, OPEN_FULLY, *ATTEMPTS.values()]), min_size=1, max_size=10)
jobs = st.fixed_dictionaries(
    {},
    optional={
        name: st.sampled_from(list(SPECS[name].choices)) for name in (t.name.lower() for t in TRIGGERS)
    },
)
setups = st.builds(
    lambda jobs, **values: jobs | values,
    jobs,
    scheme=st.sampled_from(TWO_SITES),
    grasp_table=st.sampled_from(["quick", "quick", "classic"]),
    real=st.booleans(),
)
thorough = settings(max_examples=80)


def multi(*arguments, **values):
    return Bench(*arguments, multi_grasp=True, **values)


def any_value(name):
    spec = SPECS[name]
    return st.floats(*spec.limits) if spec.limits else st.sampled_from(list(spec.choices) or [False, True])


def test_classic_follows_its_table():
    bench = multi(grasp_table="classic")
    states = bench.play(GRIP, OPEN_FULLY, LONG, opening(0.3), closing(0.3), rest(3))["state"].astype(int)
    assert [State(state).label for state in states[np.flatnonzero(np.diff(states, prepend=-1))]] == [
        "Grasp close", "Grasp rest", "Grasp open", "Fully open", "Wrist rest",
        "Supination", "Wrist rest", "Pronation", "Wrist rest", "Grasp rest",
    ]  # fmt: skip


@pytest.mark.parametrize(("sphere", "grasps"), [(True, [1, 2, 3, 0]), (False, [1, 3, 0, 1])])
def test_classic_steps_through_the_chosen_grasps(sphere, grasps):
    bench = multi(grasp_table="classic", cycle_precision_sphere=sphere)
    bench.play(OPEN_FULLY)
    assert [bench.play(SHORT)["grasp"][-1] for _ in grasps] == grasps


def test_after_a_switch_rest_comes_before_any_movement():
    bench = multi(grasp_table="classic")
    frames = bench.play(OPEN_FULLY, [(0, 0.6, 4), (0.6, 0, 0.5)])
    assert frames["state"][-1] == State.WRIST_REST
    assert not frames["wrist_drive"].any()
    assert bench.play(rest(0.015), [(0, 0.6, 0.015)])["wrist_drive"][-1] == 0.6


@pytest.mark.parametrize("grasp", PICKS)
def test_the_same_trigger_again_returns_to_power_grasp(grasp):
    bench = multi()
    assert [bench.play(PICKS[grasp])["grasp"][-1] for _ in range(2)] == [grasp, 0]


@pytest.mark.parametrize("trigger", TRIGGERS)
def test_any_trigger_can_be_given_any_job(trigger):
    jobs = {each.name.lower(): "palmar_pinch" for each in TRIGGERS}
    frames = multi(**jobs | {trigger.name.lower(): "lateral_pinch"}).play(ATTEMPTS[trigger])
    assert [cue for cue in cues(frames) if cue.switched] == [trigger]
    assert frames["grasp"][-1] == 3


def test_switching_delays_no_movement_of_an_empty_hand():
    script = [(0.5, 0, 0.15), *rest(), (0, 0.5, 0.3)]
    assert (multi().play(script)["drive"] == Bench().play(script)["drive"]).all()


def test_a_double_impulse_survives_some_co_activation():
    assert multi().play([(0.15, 0.7, 0.2), *rest(0.2)] * 2)["grasp"][-1] == 1


@pytest.mark.parametrize(
    ("script", "reason", "changes"),
    [
        ([(0.6, 0, 0.25), (0.6, 0.6, 0.2)], Cue.CO_TOO_SLOW, {}),
        ([(0.2, 0.2, 0.2), (0.6, 0.6, 0.2)], Cue.CO_TOO_SLOW, {}),
        ([(0.2, 0.6, 0.2)], Cue.CLOSE_TOO_WEAK, {}),
        ([(0.6, 0.2, 0.2)], Cue.OPEN_TOO_WEAK, {}),
        (SHORT_CO, Cue.CO_TOO_SHORT, {"short_co_contraction": "none"}),
        (LONG_CO, Cue.CO_TOO_LONG, {"long_co_contraction": "none"}),
        (opening(0.2, 0.1), Cue.IMPULSE_TOO_WEAK, {}),
        (SHORT + SHORT, Cue.NO_SECOND_IMPULSE, {}),
        ([(0, 0.6, 0.2), *rest(0.2), *LONG], Cue.IMPULSE_TOO_LONG, {}),
        (LONG, Cue.HOLD_TOO_SHORT, {}),
        (GRIP + LONG_CO, Cue.HOLDING, {}),
        (closing(0.1) + LONG_CO, Cue.NOT_OPEN, {}),
        (closing(0.6) + DOUBLE, Cue.NOT_OPEN, {"object_gap_mm": 150}),
    ],
)
def test_a_failed_attempt_says_why_and_switches_nothing(script, reason, changes):
    judged = cues(multi(**changes).play(script, rest()))
    assert reason in judged
    assert not any(cue.switched for cue in judged)


@pytest.mark.parametrize(("window_ms", "overlap"), [(20, 0.9), (60, 0.75), (100, 0.5)])
def test_timings_are_in_seconds_whatever_the_hop(window_ms, overlap):
    bench = multi(window_ms=window_ms, overlap=overlap, hold_open_ms=1200)
    hops = np.flatnonzero(bench.play(HOLD)["cue"] == Cue.HOLD_OPEN) + 1
    assert hops * bench.timing.hop_s == pytest.approx([1.2], abs=1.01 * bench.timing.hop_s)


def test_a_gap_cannot_turn_a_long_signal_into_a_short_one():
    bench = multi(grasp_table="classic")
    bench.play(OPEN_FULLY, [(0, 0.6, 0.3)])
    bench.play(rest(0.3), valid=False)
    assert not cues(bench.play(opening(0.2)))


def test_turning_multi_grasp_off_keeps_the_hold_and_then_returns_to_power_grasp():
    bench = multi()
    bench.play(DOUBLE, GRIP, SHORT_CO, [(0, 0.6, 0.3)])
    bench.set(multi_grasp=False)
    frames = bench.play(opening(1))
    assert (frames["drive"].min(), frames["wrist_drive"].max(), frames["grasp"].min()) == (0, 0, 1)
    assert bench.play(OPEN_FULLY)["grasp"][-1] == 0


def test_without_co_contraction_opening_signals_reach_every_grasp_and_the_wrist():
    def burst(seconds):
        return [("hand_open", 0.1, seconds), *rest(0.2)]

    for script, grasp in ((burst(0.2) * 2, 1), (burst(0.9), 2), (burst(2), 3)):
        assert multi(2, BASIC).play(script)["grasp"][-1] == grasp
    bench = multi(2, BASIC)
    assert bench.play(burst(0.2), rest(), burst(0.5))["wrist_deg"][-1] > 0
    assert bench.play(rest(3.1))["state"][-1] == State.FULLY_OPEN


def test_one_site_switches_in_fast_slow():
    frames = multi(1, scheme="fast_slow").play([(0.7, 0, 0.2), *rest(0.2)] * 2)
    assert frames["grasp"][-1] == 1


def test_a_gesture_of_its_own_picks_a_grasp_and_closes_but_not_on_an_object():
    bench = Bench(2, RICH)
    frames = bench.play([("lateral_pinch", 0.6, 1.2), ("palmar_pinch", 0.6, 0.5), ("hand_close", 0.6, 0.5)])
    assert cues(frames) == [Cue.GESTURE, Cue.HOLDING]
    assert (frames["grasp"] == 3).all()
    assert frames["force_n"][-1] > 20
    assert bench.play([("hand_open", 1, 1), ("hand_close", 0.5, 0.1)])["grasp"][-1] == 0


def test_plain_closing_keeps_the_grasp_that_a_trigger_picked():
    assert multi(2, RICH).play([("hand_open", 1, 2), *rest(), ("hand_close", 1, 1)])["grasp"][-1] == 3


@thorough
@given(setups, st.sampled_from([*TWO_SITES, "alternating", "fast_slow"]), histories)
def test_rest_always_stops_the_hand(setup, scheme, history):
    frames = multi(**setup | {"scheme": scheme}).play(*history, rest(4))
    resting = frames[(frames["close_level"] == 0) & (frames["open_level"] == 0)]
    assert not resting["drive"].any()
    assert not resting["wrist_drive"].any()


@given(st.lists(st.tuples(st.sampled_from(RICH), levels, st.floats(0, 2)), max_size=12), jobs)
def test_the_rest_gesture_always_stops_the_hand(history, jobs):
    frames = multi(2, RICH, **jobs).play(history, [("rest", 1, 1)])
    resting = frames[frames["gesture"] == 0]
    assert not resting["drive"].any()
    assert not resting["wrist_drive"].any()


@thorough
@given(setups, setups, histories)
def test_no_state_traps_the_user(setup, later, history):
    bench = multi(**setup)
    bench.play(*history)
    bench.set(**{name: value for name, value in later.items() if name != "real"})
    bench.play(rest(4))
    if bench.last["state"] >= State.WRIST_REST:
        bench.play(SHORT_CO if bench.settings.short_co_contraction == "wrist" else LONG_CO)
    assert bench.play(GRIP)["force_n"][-1] > 10
    assert bench.play(OPEN_FULLY)["closure"][-1] == 0
    for attempt in ATTEMPTS.values():  # and some trigger, repeated, leads back to Power Grasp
        for _ in range(4):
            if bench.last["grasp"]:
                bench.play(attempt, rest(3.1))
    assert bench.last["grasp"] == 0


@thorough
@given(
    setups, st.lists(st.tuples(*[st.floats(0.3, 1)] * 2, st.floats(-0.12, 0.12), st.floats(0, 2)), max_size=5)
)
def test_no_co_contraction_opens_the_hand_on_an_object(setup, attempts):
    bench = multi(**setup | {"grasp_table": "quick", "short_co_contraction": "wrist"})
    grip = bench.play(GRIP)[-1]
    for close, open, lead_s, seconds in attempts:
        early, late = ((0, open), (close, 0))[:: 1 if lead_s > 0 else -1]
        frames = bench.play(
            [(*early, abs(lead_s)), (close, open, seconds), (*late, 0.2), (*early, 0.2)], rest()
        )
        assert not frames["drive"].any()
        assert (frames["grasp"] == grip["grasp"]).all()
        assert frames["force_n"][-1] == pytest.approx(grip["force_n"])


@thorough
@given(setups, histories)
def test_while_holding_only_the_opening_site_opens_and_the_grasp_stays(setup, history):
    frames = multi(**setup).play(GRIP, *history)
    holding = frames[1:][frames["piezo_delayed"][:-1] > 0.02]
    assert (holding["open_level"][holding["drive"] < 0] > 0).all()
    assert (holding["grasp"] == frames["grasp"][:-1][frames["piezo_delayed"][:-1] > 0.02]).all()
    switches = np.isin(frames["cue"], TRIGGERS)
    assert not frames["drive"][switches].any()


@thorough
@given(st.sampled_from(TWO_SITES), histories, st.integers(0, 3))
def test_quick_keeps_its_two_activation_promise(scheme, history, grasp):
    bench = multi(scheme=scheme)
    bench.play(*history, rest())
    was_wrist = bench.last["state"] >= State.WRIST_REST
    assert (bench.play(SHORT_CO)["state"][-1] >= State.WRIST_REST) != was_wrist
    if not was_wrist:
        bench.play(SHORT_CO)
    if bench.last["closure"] > 0.05:
        bench.play(OPEN_FULLY)
    if bench.last["grasp"] != grasp:
        bench.play(PICKS[grasp or bench.last["grasp"]])
    assert bench.play(GRIP)["grasp"][-1] == grasp
    assert bench.last["force_n"] > 10


changes = st.sampled_from([*GROUPS["Control scheme"], *GROUPS["Switching"], "window_ms"]).flatmap(
    lambda name: st.fixed_dictionaries({name: any_value(name)})
)


@thorough
@given(st.lists(st.tuples(histories.map(lambda history: history[0][:2]), changes), max_size=8), histories)
def test_any_change_in_mid_stream_leaves_a_state_that_restores_exactly(past, future):
    bench = multi()
    for script, change in past:
        bench.set(**change)
        bench.play(script)
    twin = Bench(**bench.settings.to_dict())
    twin.controller.restore(bench.controller.state())
    frames = bench.play(*future)
    assert frames.tobytes() == twin.play(*future).tobytes()
    assert (np.abs(frames["drive"]) <= 1).all()
