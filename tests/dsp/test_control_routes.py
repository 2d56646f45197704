import numpy as np
import pytest
from support.switching import ATTEMPTS, GRIP, OPEN_FULLY, Bench, opening, rest

from myofit.dsp.plan import Plan
from myofit.dsp.routes import RULES, caveat, routes, settings_in_force
from myofit.dsp.settings import GROUPS, SPECS, Settings

BASIC = ("rest", "hand_open", "hand_close")


def planned(two_sites=True, gestures=(), **values):
    settings = Settings(**{"multi_grasp": True} | values)
    return Plan.of(settings, two_sites, gestures), settings


def test_routes_follow_the_table():
    assert routes(*planned()) == (
        "Short co-contraction",
        "Short co-contraction",
        ("The same trigger again", "Double impulse", "Long co-contraction", "Hold-open"),
    )
    classic = routes(*planned(grasp_table="classic", cycle_lateral_pinch=False, wrist_return_ms=2500))
    assert classic == ("Long open, hand fully open", "2.5 s of rest", ("Short open, in turn",) * 3 + ("",))
    own = routes(*planned(gestures=(*BASIC, "pronation", "lateral_pinch"), multi_grasp=False))
    assert own == ("Its own gestures", "", ("Its own gesture", "", "", "Its own gesture"))


@pytest.mark.parametrize(
    ("setup", "words"),
    [
        ({"two_sites": False, "scheme": "first_over"}, "needs two sites"),
        ({"scheme": "auto_close"}, "Switching needs"),
        ({"gestures": ("rest", "hand_close")}, "Teach the model Hand open"),
        ({"gestures": ("1", "2")}, "None of the model's gestures"),
        ({"scheme": "fast_slow"}, "stands in"),
    ],
)
def test_what_cannot_be_done_as_asked_is_said(setup, words):
    assert words in caveat(*planned(**setup))
    assert not caveat(*planned())


@pytest.mark.parametrize("scheme", SPECS["scheme"].choices)
@pytest.mark.parametrize("table", ["quick", "classic"])
def test_settings_that_are_not_in_force_change_nothing(scheme, table):
    plan, settings = planned(scheme=scheme, grasp_table=table)
    assert RULES[plan.scheme]
    others = {}
    for name in {*GROUPS["Control scheme"], *GROUPS["Switching"]} - settings_in_force(plan, settings):
        spec = SPECS[name]
        others[name] = (
            spec.limits[0] if spec.limits else [*spec.choices, not spec.default][1 if spec.choices else 0]
        )
    script = OPEN_FULLY, *ATTEMPTS.values(), opening(0.3), rest(3), GRIP
    plain, changed = (Bench(**settings.to_dict() | values).play(*script) for values in ({}, others))
    assert np.array_equal(plain, changed)


def test_with_a_model_the_signals_are_its_gestures():
    bench = Bench(2, BASIC)
    frames = bench.play([("hand_close", 0.5, 0.015), ("hand_open", 0.3, 0.015), (0.9, 0.9, 0.015)])
    assert np.array(bench.controller.intent.plan.signals(frames)).tolist() == [[0.5, 0, 0], [0, 0.3, 0]]
