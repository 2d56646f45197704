"""The simulated patient, calibrated and put through tests, and records of several visits."""

from dataclasses import replace
from datetime import datetime
from functools import cache

from support.rehearsal import rehearse

from myofit.devices.session.writer import SessionWriter
from myofit.dsp.engine import Engine
from myofit.dsp.events import Event
from myofit.dsp.outcomes.catalogue import make_plan
from myofit.dsp.patient import SimulatedPatient
from myofit.dsp.settings import Settings
from myofit.dsp.survey import guess_calibration

SHORT = {
    "tracking": {"levels": 2},
    "grasp": {"attempts": 2},
    "motion": {"repetitions": 1},
    "tac": {"attempts": 2, "timeout_s": 8},
    "fitts": {"repetitions": 1, "timeout_s": 6},
}


@cache
def measured(channels=2):
    patient, blocks = SimulatedPatient(channels, seed=9), []
    for gesture in ("rest", "hand_close", "rest", "hand_open", "pronation", "supination"):
        patient.perform(gesture, 1)
        blocks.append(patient.generate(1500))
    return replace(guess_calibration(patient.stream, lambda: blocks, Settings()), origin="measured")


def seated(settings=None, model=None, one_site=False, seed=0):
    """A calibrated engine, and the patient who is connected to it."""
    patient = SimulatedPatient(len(model.channels) if model else 2, seed=seed)
    stream = patient.stream
    if one_site:
        stream = replace(stream, channels=(stream.channels[0], replace(stream.channels[1], role="other")))
    engine = Engine(stream, Settings(**settings or {}), measured(len(stream.channels)))
    if model:
        engine.apply(Event(0, "model", model.to_dict()))
    return engine, patient


def perform(test, settings=None, options=None, model=None, one_site=False, seed=0, **manner):
    engine, patient = seated(settings, model, one_site, seed)
    plan = make_plan(test, engine.stream, engine.settings, model, options or SHORT[test], seed)
    return rehearse(plan, engine, patient, **manner).score


def record_tests(path, tests, settings=None, when=datetime(2031, 4, 5, 10, 15), about=None, **manner):
    """A session, begun in mid-stream, in which the patient does these tests. Gives their live scores."""
    engine, patient = seated(settings)
    engine.process(patient.generate(1234))
    about = {"source": "Simulated patient", "simulated": True, "started": when.isoformat(), **(about or {})}
    scores, own = [], engine.settings
    with SessionWriter(path, engine.stream, engine.checkpoint(), about) as writer:
        for seed, test in enumerate(tests):
            plan = make_plan(test, engine.stream, own, None, SHORT[test], seed)
            plan = replace(plan, when=when.replace(second=seed).isoformat(), simulated=about["simulated"])
            scores.append(rehearse(plan, engine, patient, writer.write, **manner).score)
            engine.apply(back := Event(engine.sample, "settings", own.to_dict()))
            writer.write(back)
    return scores
