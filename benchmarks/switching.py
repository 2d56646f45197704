"""How often the simulated patient's uneven attempts switch as meant, and what a hop of each mode costs."""

import timeit

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.cues import Cue
from myofit.dsp.engine import Engine
from myofit.dsp.intent import Intent
from myofit.dsp.patient import SimulatedPatient
from myofit.dsp.settings import Settings
from myofit.dsp.survey import guess_calibration

ATTEMPTS = 100
Script = list[tuple[float, float, float]]


def attempt(trigger: Cue, random: np.random.Generator) -> Script:
    """(close, open, seconds), with efforts of 0.5 to 0.9 and up to 50 ms between the sites."""
    close, open = random.uniform(0.5, 0.9, 2)
    if trigger == Cue.DOUBLE_IMPULSE:
        first, gap, second = random.uniform(0.15, 0.3, 3)
        return [(0, open, first), (0, 0, gap), (0, close, second)]
    if trigger == Cue.HOLD_OPEN:
        return [(0, open, random.uniform(1.7, 2.5))]
    lead = random.uniform(0, 0.05)
    seconds = random.uniform(0.15, 0.35) if trigger == Cue.SHORT_CO_CONTRACTION else random.uniform(0.7, 1.2)
    return [(close, 0, lead) if random.random() < 0.5 else (0, open, lead), (close, open, seconds)]


def signal(patient: SimulatedPatient, script: Script) -> Floats:
    pieces = []
    for close, open, seconds in script:
        patient.set_efforts(close, open)
        pieces.append(patient.generate(round(seconds * patient.stream.rate_hz)))
    return np.concatenate(pieces)


def main() -> None:
    patient, settings, random = SimulatedPatient(), Settings(multi_grasp=True), np.random.default_rng(0)
    counts = signal(patient, [(0, 0, 3), (1, 0, 2), (0, 0, 1), (0, 1, 2)])
    calibration = guess_calibration(patient.stream, lambda: [counts], settings)
    for trigger in (Cue.SHORT_CO_CONTRACTION, Cue.LONG_CO_CONTRACTION, Cue.DOUBLE_IMPULSE, Cue.HOLD_OPEN):
        right = wrong = 0
        for _ in range(ATTEMPTS):
            counts = signal(patient, [(0, 0, 1), *attempt(trigger, random), (0, 0, 1)])
            cues = Engine(patient.stream, settings, calibration).process(counts).frames["cue"]
            switches = [cue for cue in cues if Cue(int(cue)).switched]
            right += switches == [trigger]
            wrong += bool(switches) and switches != [trigger]
        print(f"{trigger.name.lower():22} {right} of {ATTEMPTS} as meant, {wrong} switched something else")

    for title, each in (("defaults", Settings()), ("multi-grasp", settings)):
        intent = Intent(two_sites=True)
        intent.configure(each, 0.015, ())
        runs = timeit.repeat(
            "step(0.5, 0.0, -1, 0.0, 0.2, False)", globals={"step": intent.step}, number=2000
        )
        print(f"{title:22} {min(runs) / 2000 * 1e6:.2f} µs a hop")


if __name__ == "__main__":
    main()
