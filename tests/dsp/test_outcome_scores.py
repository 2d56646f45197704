"""Each score against a case worked out by hand, on frames that no engine made."""

import math
from dataclasses import replace

import numpy as np
import pytest

from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Event
from myofit.dsp.frames import frame_dtype
from myofit.dsp.objects import BROKEN, DROPPED, FREE, HELD
from myofit.dsp.outcomes.catalogue import TASKS, done_with, follow, make_plan, measures_of, variant_of
from myofit.dsp.outcomes.score import Measure, Score
from myofit.dsp.outcomes.series import by_visit, in_series, telling_measure
from myofit.dsp.outcomes.table import TABLE_TESTS, TableTest, typed_score
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Channel, Stream

TWO_SITES = Stream(1000, (Channel("a", "close"), Channel("b", "open")))
ONE_SITE = Stream(1000, (Channel("a", "close"),))


def plan_for(test, targets=None, settings=None, **options):
    plan = make_plan(test, TWO_SITES, Settings(**settings or {}), options=options)
    return replace(plan, targets=tuple(targets)) if targets else plan


def frames_for(seconds, hop=10, rate_hz=1000):
    """With the time of each, counted from the first."""
    frames = np.zeros(round(seconds * rate_hz / hop), frame_dtype(2))
    frames["sample"], frames["valid"], frames["gesture"] = 500 + hop * np.arange(len(frames)), True, -1
    return frames, np.arange(len(frames)) * hop / rate_hz


def play(plan, respond):
    """`respond(attempt, ticks since its cue, frame)` fills in each frame. A request is met at once."""
    task, frame, tick = TASKS[plan.test](plan, 1000), frames_for(0.01)[0], 0
    while not task.over:
        tick = 0 if task.cue.prompt == "Relax" else tick + 1
        frame["sample"] += task.tick_ms
        respond(len(task.trials), tick, frame)
        task.feed(frame.copy())
        while task.requests:
            task.notice(Event(0, *task.requests.pop()))
    return task.score


def steer(paths):
    """A hand that follows (tick, fingers, wrist) corners in each attempt, and stays where it ends."""

    def respond(attempt, tick, frame):
        if tick:
            ticks, fingers, wrist = np.array(paths[attempt]).T
            before = frame[["closure", "wrist_deg"]].copy()
            frame["closure"], frame["wrist_deg"] = (
                np.interp(tick, ticks, fingers) / 100,
                np.interp(tick, ticks, wrist),
            )
            frame["emg_level"] = frame[["closure", "wrist_deg"]] != before
        else:
            frame["emg_level"] = 0

    return respond


@pytest.mark.parametrize(("hop", "rate_hz"), [(10, 1000), (1, 200), (441, 44100)])
def test_tracking_a_sine_about_the_target_has_its_closed_form(hop, rate_hz):
    frames, t = frames_for(13, hop, rate_hz)
    target = np.interp(t, [2, 4, 7, 9], [0, 0.6, 0.6, 0.3])
    frames["close_level"] = target + 0.2 * np.sin(2 * np.pi * 0.7 * t)
    frames["open_level"] = 0.3 * (t > 9.495)
    score = follow(plan_for("tracking", [{"level": 0.6}, {"level": 0.3}]), rate_hz, [frames], []).score
    # A sine of 20 % has an RMS of 20/√2, and is within 10 % for (2/π)·asin(1/2) of the time.
    assert score.measures["error_pct"] == pytest.approx(20 / math.sqrt(2), abs=0.01)
    assert score.measures["on_target_pct"] == pytest.approx(100 / 3, abs=0.5)
    assert score.measures["unwanted_pct"] == pytest.approx(25)


def test_the_clock_stands_still_while_the_signal_is_lost():
    frames, t = frames_for(13)
    frames["close_level"] = t / 20
    gap = np.zeros(300, frames.dtype)
    broken = np.concatenate([frames[:400], gap, frames[400:]])
    broken["sample"] = 500 + 10 * np.arange(len(broken))
    plan = plan_for("tracking", levels=2)
    assert follow(plan, 1000, [broken], []).score == follow(plan, 1000, [frames], []).score


def test_motion_test_by_hand():
    # After the cue: 4 rests, 2 wrong, 10 right, 3 rests and 10 right; then only the wrong one; then flawless.
    decisions = [[0] * 4 + [-1] * 2 + [1] * 10 + [0] * 3 + [1] * 10, [1] * 99, [0] * 7 + [1] * 20]

    def respond(attempt, tick, frame):
        frame["emg_level"] = decisions[attempt][tick - 1] if tick else 0

    targets = [{"movement": name} for name in ("hand_close", "hand_open", "hand_close")]
    score = play(plan_for("motion", targets, {"window_ms": 200}, timeout_s=3), respond)
    assert [trial.get("completion_s") for trial in score.trials] == pytest.approx(
        [0.2 + 24 * 0.05, None, 1.15]
    )
    assert score.measures == pytest.approx(
        {"completion_pct": 200 / 3, "completion_s": 1.275, "selection_s": (0.3 + 0.2) / 2, "accuracy_pct": 90}
    )


def test_target_achievement_control_by_hand():
    paths = [
        # 0.3 s of thought; past the target of 35–45 to 50; back, entering at 45 after 55 units and 1.1 s.
        [(30, 0, 0), (130, 50, 0), (150, 40, 0)],
        [(0, 40, 0), (100, 75.5, 0)],  # straight to just within 75–85: no overshoot is carried over
        [(0, 75.5, 0)],  # never moves
    ]
    score = play(plan_for("tac", [{"offset": [40], "tolerance": 5}] * 3, timeout_s=6), steer(paths))
    assert [trial["overshoots"] for trial in score.trials] == [1, 0, 0]
    assert score.measures == pytest.approx(
        {
            "completion_pct": 200 / 3,
            "completion_s": (1.1 + 35 / 35.5) / 2,
            "path_efficiency_pct": 100 * (35 / 55 + 1) / 2,
            "overshoots": 1 / 3,
        },
        rel=0.01,
    )


def test_two_joints_in_turn_use_the_tolerance_that_was_set():
    plan = plan_for("tac", [{"offset": [40, -40], "tolerance": 8}], {"multi_grasp": True}, joints="both")
    score = play(plan, steer([[(0, 0, 0), (100, 40, 0), (200, 40, -40)]]))
    assert score.measures["path_efficiency_pct"] == pytest.approx(100 * 32 * math.sqrt(2) / 72, rel=0.01)


def test_leaving_the_target_restarts_the_dwell():
    wobble = [(0, 0, 0), (50, 40, 0), (200, 40, 0), (210, 50, 0), (220, 40, 0)]
    score = play(plan_for("tac", [{"offset": [40], "tolerance": 5}]), steer([wobble]))
    assert score.measures["completion_s"] == pytest.approx(2.15, abs=0.015)


def test_fitts_task_by_hand():
    targets = [
        {"offset": [42], "tolerance": 3},
        {"offset": [-30], "tolerance": 5},
        {"offset": [40], "tolerance": 3},
    ]
    paths = [
        [(0, 0, 0), (210, 42, 0)],  # 3 bits; enters at 39 after 1.95 s
        [(0, 42, 0), (80, 2, 0), (100, 12, 0)],  # 2 bits; overshoots, enters at 7 after 0.9 s; a path of 50
        [(0, 12, 0)],
    ]
    score = play(plan_for("fitts", targets, timeout_s=6), steer(paths))
    assert [trial.get("bits") for trial in score.trials] == [3, 2, None]
    assert score.measures == pytest.approx(
        {
            "throughput_bps": (3 / 1.95 + 2 / 0.9 + 0) / 3,
            "completion_pct": 200 / 3,
            "completion_s": (1.95 + 0.9) / 2,
            "path_efficiency_pct": (100 + 60) / 2,
            "overshoots": 1 / 3,
        },
        rel=0.01,
    )


def test_grasp_by_hand():
    stories = [(12, HELD), (26, BROKEN), (7, DROPPED), (0, FREE), (15, HELD)]

    def respond(attempt, tick, frame):
        force, end = stories[min(attempt, 4)]
        frame["force_n"], frame["object_state"] = force * (tick > 150), end * (tick > 400)

    score = play(plan_for("grasp", attempts=5, hold_s=4), respond)
    assert [trial["outcome"] for trial in score.trials] == [
        "lifted",
        "broken",
        "dropped",
        "timed out",
        "lifted",
    ]
    assert score.measures == {"lifted_pct": 40, "crushed_pct": 20, "dropped_pct": 20, "peak_force_n": 15}


def test_a_test_with_nothing_completed_has_no_result_and_not_a_perfect_one():
    score = play(plan_for("tac", attempts=1, timeout_s=6), lambda *_: None)
    assert [measure.show(score.value(measure)) for measure in measures_of(score)] == ["0 %", "–", "–", "0.00"]


@pytest.mark.parametrize(
    ("kind", "data", "scored"),
    [
        ("settings", {"alpha": 3}, False),
        ("calibration", {"origin": "measured"}, False),
        ("model", {}, False),
        ("hand", {"halted": True}, False),
        ("test", {}, False),
        ("settings", {"alpha": 1.5}, True),
        ("calibration", {"origin": "provisional"}, True),
        ("marker", {"text": "x"}, True),
    ],
)
def test_a_score_never_carries_settings_that_did_not_hold_throughout(kind, data, scored):
    task = follow(plan_for("tracking", levels=1), 1000, [frames_for(8)[0]], [Event(3000, kind, data)])
    assert (bool(task.score), bool(task.abandoned)) == (scored, not scored)


@pytest.mark.parametrize("test", ["tracking", "motion", "tac", "fitts"])
def test_the_seed_fixes_the_targets(test):
    drawn = [make_plan(test, TWO_SITES, Settings(), seed=seed).targets for seed in (1, 1, 2, 3, 4)]
    assert drawn[0] == drawn[1]
    assert any(other != drawn[0] for other in drawn[2:])


@pytest.mark.parametrize(
    ("test", "stream", "options", "why"),
    [
        ("motion", ONE_SITE, {}, "only one"),
        ("tac", ONE_SITE, {}, "whenever the patient relaxes"),
        ("fitts", ONE_SITE, {}, "whenever the patient relaxes"),
        ("tracking", ONE_SITE, {"movement": "hand_open"}, "no opening site"),
        ("tac", TWO_SITES, {"joints": "both"}, "wrist is out of reach"),
        ("grasp", TWO_SITES, {"attempts": 0}, "Give 1 to 30"),
        ("grasp", TWO_SITES, {"tries": 3}, "no option"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_reason(test, stream, options, why):
    with pytest.raises(MyofitError, match=why):
        make_plan(test, stream, Settings(), options=options)


def test_a_score_knows_its_settings_and_its_variant():
    plan = plan_for("grasp", settings={"beta": 1}, attempts=3)
    assert done_with(plan, Settings(beta=1, object="soft"))
    assert not done_with(plan, Settings())
    assert variant_of(replace(plan, simulated=True)) == "simulated, attempts 3"


def test_series_keep_unlike_tests_apart_and_follow_the_fitted_settings():
    def score(when, lifted, **more):
        return replace(plan_for("grasp"), when=when, measures={"lifted_pct": lifted}, **more)

    first, second, tried = (
        score("2031-01-01T10:00", 25),
        score("2031-02-01T10:00", 75),
        score("2031-02-01T11:00", 0, profile="B"),
    )
    others = [score("2031-01-05", 1, simulated=True), score("2031-01-06", 1, protocol={"attempts": 2})]
    series = in_series([tried, *others, second, first])
    assert series == [others[:1], others[1:], [first, second, tried]]
    assert by_visit(series[-1]) == [first, second]
    assert telling_measure(series[-1]).key == "lifted_pct"


def test_better_is_judged_as_shown_and_in_the_right_direction():
    time = Measure("t", "Time", "s", "lower", 1)
    assert [time.judge(2, after) for after in (1, 3, 2.01, None)] == [1, -1, 0, 0]
    assert measures_of(Score("of a later release", measures={"x": 1}))[0].label == "x"


@pytest.mark.parametrize("typed", ["", "many", "nan", "inf", "-1", "151"])
def test_an_impossible_table_score_is_refused(typed):
    with pytest.raises(MyofitError, match="from 0 to 150"):
        typed_score(TABLE_TESTS[0], typed)


def test_a_table_score_takes_a_decimal_comma_and_needs_a_name():
    assert typed_score(TABLE_TESTS[1], " 12,5").measures == {"value": 12.5}
    with pytest.raises(MyofitError, match="no name"):
        typed_score(TableTest(" ", "", "higher"), "1")
