"""The simulated patient switches through the whole engine, with its noise and its slow envelopes."""

import numpy as np
import pytest
from support.gestures import NAMES, performed, taught
from support.switching import ATTEMPTS, GRIP, OPEN_FULLY, closing, cues, opening, rest

from myofit.dsp.cues import TRIGGERS, Cue
from myofit.dsp.engine import Engine
from myofit.dsp.events import Event
from myofit.dsp.patient import SimulatedPatient
from myofit.dsp.settings import Settings
from myofit.dsp.survey import guess_calibration

SHORT_CO, LONG_CO, DOUBLE, HOLD, SHORT, LONG = (ATTEMPTS[trigger] for trigger in TRIGGERS)


def signal(patient, *scripts):
    pieces = []
    for close, open, seconds in (step for script in scripts for step in script):
        patient.set_efforts(close, open)
        pieces.append(patient.generate(round(seconds * patient.stream.rate_hz)))
    return np.concatenate(pieces)


def fitted(seed=0, rate_hz=1000.0, **values):
    patient, settings = SimulatedPatient(2, rate_hz, seed), Settings(multi_grasp=True, **values)
    counts = signal(patient, rest(3), closing(2, 1), opening(2, 1))
    engine = Engine(patient.stream, settings, guess_calibration(patient.stream, lambda: [counts], settings))
    engine.process(signal(patient, rest(1.5)))
    return patient, engine


def switches(frames):
    return [cue for cue in cues(frames) if cue.switched]


@pytest.mark.parametrize("scheme", ["difference", "first_over", "highest_wins"])
@pytest.mark.parametrize(("seed", "rate_hz"), [(0, 1000.0), (1, 2000.0), (2, 500.0)])
def test_quick_reaches_every_grasp_and_turns_the_wrist_while_holding(scheme, seed, rate_hz):
    patient, engine = fitted(seed, rate_hz, scheme=scheme)
    for grasp, trigger in enumerate((Cue.DOUBLE_IMPULSE, Cue.LONG_CO_CONTRACTION, Cue.HOLD_OPEN), 1):
        frames = engine.process(signal(patient, OPEN_FULLY, ATTEMPTS[trigger], GRIP)).frames
        assert (switches(frames), frames["grasp"][-1]) == ([trigger], grasp)
    frames = engine.process(signal(patient, SHORT_CO, opening(1), closing(2), SHORT_CO)).frames
    assert switches(frames) == [Cue.SHORT_CO_CONTRACTION] * 2
    assert frames["wrist_deg"].max() > 40 > -20 > frames["wrist_deg"][-1]
    assert frames["force_n"].min() == frames["force_n"].max() > 20


def test_classic_reaches_every_grasp_and_the_wrist():
    patient, engine = fitted(grasp_table="classic")
    frames = engine.process(signal(patient, OPEN_FULLY, *[SHORT] * 4, LONG, opening(1), rest(3))).frames
    assert switches(frames) == [Cue.SHORT_OPEN] * 4 + [Cue.LONG_OPEN, Cue.IDLE]
    assert set(frames["grasp"]) == {0, 1, 2, 3}
    assert frames["wrist_deg"][-1] > 40


def test_impulses_too_quick_for_the_envelope_to_reach_rest_still_count():
    patient, engine = fitted()
    frames = engine.process(signal(patient, [(0, 0.9, 0.15), *rest(0.13)], opening(0.15, 0.9))).frames
    assert np.count_nonzero(np.diff(frames["open_level"] > 0)) == 2
    assert switches(frames) == [Cue.DOUBLE_IMPULSE]


def test_everyday_grasping_switches_nothing():
    patient, engine = fitted()
    patient.roam()
    frames = engine.process(patient.generate(120_000)).frames
    assert frames["force_n"].max() > 20
    assert not switches(frames)


def test_fast_slow_tells_a_quick_rise_from_a_slow_one():
    patient, engine = fitted(scheme="fast_slow")
    ramp = [(effort, 0, 0.05) for effort in np.linspace(0, 0.6, 16)]
    frames = engine.process(signal(patient, ramp, GRIP, closing(1, 0.9))).frames
    assert cues(frames) == [Cue.SLOW_RISE, Cue.QUICK_RISE]
    assert frames["force_n"].max() > 20
    assert frames["closure"][-1] == 0


@pytest.mark.parametrize("scheme", ["fast_slow", "alternating"])
@pytest.mark.parametrize(("bursts", "grasp"), [((0.25, 0.25), 1), ((0.9,), 2), ((2,), 3)])
def test_one_site_reaches_every_grasp(scheme, bursts, grasp):
    patient, engine = fitted(scheme=scheme)
    opened = [(0.25, 0, 0.5), *rest(1), (0.8, 0, 0.7), *rest(0.4)]
    attempt = [step for seconds in bursts for step in ((0.8, 0, seconds), *rest(0.3))]
    assert engine.process(signal(patient, opened, attempt, rest())).frames["grasp"][-1] == grasp


def with_model(names, **values):
    """Gives a function that performs (gesture, seconds) in turn on eight channels."""
    stream, counts, _ = performed(names, cycles=1, effort=0.9)
    settings, patient = Settings(**values), SimulatedPatient(8, seed=5)
    engine = Engine(stream, settings, guess_calibration(stream, lambda: [counts], settings))
    engine.apply(Event(0, "model", taught(names=names).to_dict()))

    def perform(*script):
        pieces = []
        for gesture, seconds in (("rest", 1), *script, ("rest", 1)):
            patient.perform(gesture)
            pieces.append(patient.generate(round(seconds * stream.rate_hz)))
        return engine.process(np.concatenate(pieces)).frames

    return perform


def test_a_model_reaches_every_grasp_by_gestures_of_their_own():
    perform = with_model((*NAMES, "palmar_pinch", "precision_sphere", "lateral_pinch"))
    for name, grasp in (
        ("palmar_pinch", 1),
        ("precision_sphere", 2),
        ("lateral_pinch", 3),
        ("hand_close", 0),
    ):
        last = perform(("hand_open", 1.2), ("rest", 0.5), (name, 1.5))[-1]
        assert (last["grasp"], last["force_n"] > 10) == (grasp, True)
    turning = perform(("supination", 1))
    assert turning["wrist_deg"][-1] > 30
    assert turning["force_n"].min() > 10


def test_a_model_without_such_gestures_reaches_every_grasp_by_triggers():
    perform = with_model(NAMES, multi_grasp=True)
    double = ("hand_open", 0.25), ("rest", 0.35), ("hand_open", 0.25)
    for script, grasp in ((double, 1), ([("hand_open", 0.9)], 2), ([("hand_open", 2.2)], 3)):
        assert perform(*script)["grasp"][-1] == grasp


def test_a_checkpoint_in_mid_attempt_resumes_exactly():
    patient, engine = fitted()
    counts = signal(patient, DOUBLE, GRIP, SHORT_CO, opening(0.5))
    for piece in np.array_split(counts, 23):
        twin = Engine.resume(patient.stream, engine.checkpoint())
        frames = engine.process(piece).frames
        assert frames.tobytes() == twin.process(piece).frames.tobytes()
    assert (frames["grasp"][-1], frames["wrist_deg"][-1] > 0) == (1, True)
