"""The law and the hand, against the equations and the reference figures."""

import numpy as np
import pytest
import scipy.integrate
from support.signals import bursts, fixed_calibration, plain_stream

from myofit.dsp.advice import stability
from myofit.dsp.engine import Engine, run
from myofit.dsp.events import Event
from myofit.dsp.frames import OBJECT_STATES
from myofit.dsp.response import beta_limit, grip, step_response
from myofit.dsp.settings import Settings

REFERENCE = {  # the limits of β at 0, 30, 50 and 70 ms; the overshoot at β = 1 with fixed and adaptive gains
    "rigid": ((3.87, 2.30, 1.92, 1.69), 84, 3),
    "fragile": ((4.98, 2.98, 2.45, 2.13), 53, 0),
    "soft": ((14.2, 7.68, 6.04, 5.04), 4, 0),
}


def grasp(effort=0.5, seconds=10, **settings):
    return grip(step_response(Settings(**{"alpha": 1, **settings}), effort, seconds)["force_n"])


def effort(*spans, seconds=6):
    """A tone, whose envelope has no ripple, at (start, stop, level between the lines)."""
    times = np.arange(seconds * 1000) / 1000
    size = np.ones(len(times))
    for start, stop, level in spans:
        size[(start <= times) & (times < stop)] = 1 + 49 * (0.1 + 0.8 * level)
    return size * np.sqrt(np.pi / 2) * np.sin(2 * np.pi * 100 * times)


def frames_of(columns, feedback=None, events=(), **settings):
    stream = plain_stream(sites=len(columns) - bool(feedback), feedback=feedback)
    engine = Engine(stream, Settings(**settings), fixed_calibration(stream))
    return np.concatenate([output.frames for _, output in run(engine, [np.column_stack(columns)], events)])


def at(frames, seconds):
    return frames[frames["sample"].searchsorted(1000 * seconds)]


def conditions(frames):
    return [OBJECT_STATES[int(state)] for state in dict.fromkeys(frames["object_state"])]


@pytest.mark.parametrize("thing", REFERENCE)
def test_the_reference_table(thing, myofit):
    limits, fixed, adaptive = REFERENCE[thing]
    for delay_ms, limit in zip((0, 30, 50, 70), limits, strict=True):
        assert beta_limit(Settings(object=thing, delay_ms=delay_ms)) == pytest.approx(limit, rel=0.02)
    for switch, overshoot in (("false", fixed), ("true", adaptive)):
        sets = [word for each in ("alpha=1", "beta=1", f"adaptive={switch}") for word in ("--set", each)]
        result = myofit("simulate", "--object", thing, "--effort", 0.5, "--seconds", 8, *sets)
        assert result["force_n"] == pytest.approx(15, rel=0.002)
        assert result["overshoot_pct"] == pytest.approx(overshoot, abs=1)
        assert result["beta_limit"] == pytest.approx(limits[2], rel=0.02)


@pytest.mark.parametrize("thing", REFERENCE)
@pytest.mark.parametrize(
    "settings", [{}, {"window_ms": 45, "overlap": 0.6, "delay_ms": 33}, {"window_ms": 200}]
)
def test_the_grip_rings_just_beyond_the_limit_and_not_before(thing, settings):
    settings = {"object": thing, "adaptive": False, **settings}
    limit = beta_limit(Settings(**settings))
    assert grasp(seconds=60, beta=0.9 * limit, **settings).ripple_n < 0.05
    assert grasp(seconds=60, beta=1.1 * limit, **settings).ripple_n > 1


@pytest.mark.parametrize("thing", REFERENCE)
def test_adaptive_gains_overshoot_by_a_tenth_at_most(thing):
    overshoots = [
        grasp(level, 14, object=thing, alpha=alpha, beta=beta, delay_ms=delay_ms).overshoot_pct
        for level in (0.1, 0.3, 1)
        for alpha in (1, 1.5)
        for beta in (0, 0.5, 1)
        for delay_ms in (0, 70)
    ]
    assert max(overshoots) <= 10


def test_the_hand_follows_its_differential_equations():
    def rates(_, state):
        current, speed, position = state
        force = (8000 * (position - 0.03) + 100 * 1.5e-4 * speed) * (position > 0.03)
        torque = 0.006 * current - 2e-7 * speed - 1.5e-4 * force
        return (0.7 * 6 - 4 * current - 0.006 * speed) / 4e-4, torque / 2e-7, 1.5e-4 * speed

    frames = step_response(Settings(alpha=1, beta=0), 0.7, 1)
    times = frames["sample"] / 1000
    exact = scipy.integrate.solve_ivp(rates, (0, 1), (0, 0, 0), "Radau", times, rtol=1e-7, atol=1e-9).y
    np.testing.assert_allclose(frames["current_a"], exact[0], atol=0.02)  # touch is timed to a tenth of a hop
    np.testing.assert_allclose(frames["speed_rad_s"], exact[1], atol=12)
    np.testing.assert_allclose(frames["closure"] * 0.09, exact[2], atol=5e-5)


@pytest.mark.parametrize("delay_ms", [0, 7, 50, 200])
def test_u_is_the_law_with_the_feedback_delayed_between_hops(delay_ms):
    touch = np.clip(np.sin(np.arange(6000) / 300), 0, None)
    frames = frames_of(
        [bursts([(1, 5)], 6), touch], "force", alpha=2, beta=0.8, delay_ms=delay_ms, adaptive=False
    )
    delayed = np.interp(frames["sample"] - delay_ms, frames["sample"], frames["piezo_level"])
    np.testing.assert_allclose(frames["piezo_delayed"][15:], delayed[15:], atol=1e-12)
    np.testing.assert_allclose(
        frames["u"], np.clip(2 * frames["emg_level"] - 0.8 * frames["piezo_delayed"], -1, 1)
    )


def test_one_site_opens_by_itself():
    frames = frames_of([effort((0.5, 3, 0.5))])
    assert at(frames, 2.9)["force_n"] == pytest.approx(30, rel=0.02)
    assert frames[-1]["closure"] == 0


def test_two_sites_keep_hold_until_the_patient_opens():
    frames = frames_of([effort((0.5, 2.5, 0.5)), effort((4.5, 6, 0.5))], beta=3, adaptive=False)
    holding = frames[frames["sample"] < 4500]
    assert holding["u"].min() < 0 == holding["drive"].min()
    assert (np.diff(holding["closure"]) >= 0).all()
    assert holding[-1]["force_n"] == pytest.approx(holding["force_n"].max(), rel=0.02)
    assert frames[-1]["closure"] == 0


def test_the_grip_stays_under_max_force():
    assert frames_of([effort((0.5, 6, 1))], max_force=25)["force_n"].max() == pytest.approx(25, rel=0.02)


def test_simulated_touch_never_steers_a_real_hand():
    frames = frames_of([effort((0.5, 6, 1))], events=[Event(0, "hand", {"real": True})], sensorless_drive=0.4)
    assert frames["piezo_delayed"].max() > 0.3
    assert not frames["beta"].any()
    assert np.abs(frames["drive"]).max() == 0.4


def test_stop_holds_the_simulated_hand_still():
    frames = frames_of([effort((0.5, 3, 0.5))], events=[Event(2500, "hand", {"halted": True})])
    assert frames[-1]["force_n"] == pytest.approx(30, rel=0.02)


def test_the_fragile_object_breaks_only_where_objects_are_handled():
    handled = [Event(0, "hand", {"handling": "auto"})]
    assert conditions(frames_of([effort((0.5, 6, 0.6))], object="fragile")) == ["free"]
    assert conditions(frames_of([effort((0.5, 6, 0.6))], events=handled, object="fragile")) == [
        "free",
        "broken",
    ]
    assert conditions(frames_of([effort((0.5, 6, 0.25))], events=handled, object="fragile")) == [
        "free",
        "held",
    ]


@pytest.mark.parametrize(("adaptive", "fate"), [(True, "held"), (False, "dropped")])
def test_a_slip_tightens_the_grip_of_a_relaxed_patient(adaptive, fate):
    events = [Event(0, "hand", {"handling": "manual"}), Event(5000, "lift")]
    frames = frames_of([effort((0.3, 4.5, 0.09)), effort()], events=events, adaptive=adaptive)
    assert 3 < at(frames, 4.9)["force_n"] < 8
    assert conditions(frames) == ["free", "slipping", fate]
    assert frames["force_n"].max() < 14


def test_vibration_on_a_sensor_tightens_by_bounded_steps():
    times = np.arange(6000) / 1000
    touch = 0.3 * (times > 1) + 0.1 * np.sin(2 * np.pi * 120 * times) * ((times > 3) & (times % 0.5 < 0.06))
    frames = frames_of([effort((0.5, 6, 0.4)), touch], "force")
    extra = frames["drive"] - frames["u"]
    assert at(frames, 2.9)["drive"] == at(frames, 2.9)["u"]
    assert at(frames, 3.2)["drive"] - at(frames, 3.2)["u"] == pytest.approx(0.1)
    assert extra.max() == pytest.approx(0.3)


@pytest.mark.parametrize(("beta", "grade"), [(0.5, "good"), (1.6, "warn"), (2.5, "bad")])
def test_the_clinician_is_warned_as_beta_nears_its_limit(beta, grade):
    assert stability(plain_stream(), Settings(beta=beta), real_hand=False, locking=False).grade == grade


def test_no_limit_is_promised_for_a_locking_hand_or_a_bare_piezo():
    kept = stability(plain_stream(sites=2), Settings(beta=1, adaptive=False), real_hand=False, locking=True)
    piezo = stability(plain_stream(feedback="piezo"), Settings(), real_hand=False, locking=False)
    assert (kept.grade, kept.beta_limit, piezo.beta_limit) == ("warn", None, None)
    assert "fades" in piezo.text
