"""Prints the tables of docs/tests-and-report.md: python benchmarks/outcomes.py"""

import sys
from pathlib import Path
from statistics import fmean

from myofit.dsp.outcomes.catalogue import TASKS

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.fittings import perform
from support.gestures import taught

SEEDS = range(3)
FIGURES = {
    "tracking": "error_pct",
    "grasp": "lifted_pct",
    "motion": "completion_s",
    "tac": "completion_pct",
    "fitts": "throughput_bps",
}
SETTINGS = {
    "Defaults": {},
    "Window of 500 ms": {"window_ms": 500},
    "α = 6": {"alpha": 6},
    "On level 0.6": {"on_level": 0.6, "open_on_level": 0.6},
}
GRIPS = {
    "No feedback, α = 1.5": {"alpha": 1.5, "beta": 0, "adaptive": False},
    "β = 0 with the slip reflex, α = 1.5": {"alpha": 1.5, "beta": 0},
    "β = 0.5, α = 1.5 (defaults)": {},
    "β = 1, α = 1.5": {"beta": 1},
    "No feedback, α = 0.4": {"alpha": 0.4, "beta": 0, "adaptive": False},
    "β = 0 with the slip reflex, α = 0.4": {"alpha": 0.4, "beta": 0},
    "β = 1, α = 0.8 (the fragile preset)": {"alpha": 0.8, "beta": 1},
}


def means(test, keys, settings, options=None, model=None):
    defaults = {key: spec.default for key, spec in TASKS[test].options.items()}
    scores = [perform(test, settings, defaults | (options or {}), model, seed=seed) for seed in SEEDS]
    for measure in (each for each in TASKS[test].measures if each.key in keys):
        values = [value for score in scores if (value := score.value(measure)) is not None]
        yield measure.show(fmean(values) if values else None)


def row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def main():
    row("Settings", *(f"{TASKS[test].title}: {key}" for test, key in FIGURES.items()))
    cases = [(title, settings, None) for title, settings in SETTINGS.items()]
    for title, settings, model in [*cases, ("Defaults, gesture model", {}, taught())]:
        row(title, *(next(means(test, [key], settings, model=model)) for test, key in FIGURES.items()))
    print()
    row("Settings", *(measure.label for measure in TASKS["grasp"].measures))
    for title, settings in GRIPS.items():
        row(
            title, *means("grasp", [each.key for each in TASKS["grasp"].measures], settings, {"attempts": 20})
        )


if __name__ == "__main__":
    main()
