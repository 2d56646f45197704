"""Gesture accuracy on the public recordings, through the commands that a user would run.

python benchmarks/gesture_accuracy.py [sets|models|adaptation] [--data ../shared/data/gestures]
"""

import argparse
import io
import json
import tempfile
import time
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np

from myofit.app.cli import main as myofit_main
from myofit.app.labelled import examples_in
from myofit.devices.formats.opening import open_recording
from myofit.devices.model_file import load_model
from myofit.dsp.gestures.classifiers import CLASSIFIERS
from myofit.dsp.gestures.examples import Windows
from myofit.dsp.gestures.recogniser import Recogniser
from myofit.dsp.settings import Settings

RATES_HZ = {"3dc": 1000, "myo": 200, "longterm": 200, "intensity": 1000, "continuous": 200, "shift": 200}
LIBEMG_PCT = {
    "3dc": 89.3,
    "myo": 98.0,
    "longterm": 95.0,
    "intensity": 79.2,
    "continuous": 85.4,
    "shift": 94.4,
}
"""LibEMG 2.0.3 with LS4 and LDA, its better group; for `shift`, trained on the new cycle alone."""
DAYS, REPETITIONS_A_DAY, PASSES = (4, 9, 13, 19, 29), 32, 20


def myofit(*words):
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()) as complaints:
        status = myofit_main([*map(str, words), "--json"])
    if status:
        raise SystemExit(complaints.getvalue())
    return json.loads(printed.getvalue())


def train(subject, model, *options):
    """The seconds that it takes, cross-validation included."""
    start = time.perf_counter()
    rate = RATES_HZ[subject.parent.name]
    myofit("train", subject / "train.csv.gz", "--rate", rate, "--out", model, "--force", *options)
    return time.perf_counter() - start


def sets(data, model):
    print("| set | each subject | mean | after the vote | LibEMG | errors saved | training |")
    for name, peer in LIBEMG_PCT.items():
        scores, seconds = [], []
        for subject in sorted((data / name).iterdir()):
            seconds.append(train(subject, model))
            if name == "shift":
                myofit("recalibrate", model, subject / "recalibrate.csv.gz", "--out", model, "--force")
            scores.append(myofit("evaluate", model, subject / "test.csv.gz"))
        each = [score["accuracy_pct"] for score in scores]
        mean, voted = np.mean(each), np.mean([score["voted_accuracy_pct"] for score in scores])
        print(
            f"| `{name}` | {', '.join(f'{one:.1f}' for one in each)} | {mean:.1f} | {voted:.1f} | {peer} "
            f"| {100 * (mean - peer) / (100 - peer):.0f} % | {max(seconds):.0f} s |"
        )


def models(data, model):
    print("| model | features | mean on `myo` | worst subject | training |")
    for classifier in CLASSIFIERS:
        for features in ("default",) if classifier == "cnn" else ("default", "classic"):
            each, seconds = [], []
            for subject in sorted((data / "myo").iterdir()):
                seconds.append(train(subject, model, "--model", classifier, "--features", features))
                each.append(myofit("evaluate", model, subject / "test.csv.gz")["accuracy_pct"])
            print(
                f"| `{classifier}` | {features} | {np.mean(each):.1f} | {min(each):.1f} "
                f"| {max(seconds):.0f} s |"
            )


def adaptation(data, model_path):
    """The five later days, with no label given, and then the same again and again to bring out any drift."""
    print(f"| subject | adaptation | {' | '.join(f'day {day}' for day in DAYS)} | all | pass {PASSES} |")
    for subject in sorted((data / "longterm").iterdir()):
        train(subject, model_path)
        model = load_model(model_path)
        with open_recording(subject / "test.csv.gz") as recording:
            examples = examples_in(recording, model)
        windows = Windows.for_model(examples, model, model.step)
        every = np.arange(len(windows))
        pairs = list(zip(windows.unfiltered(every), windows.filtered(every), strict=True))
        asked = np.array([model.gestures.index(each.gesture) for each in examples.repetitions])
        days = windows.repetitions // REPETITIONS_A_DAY
        for adapting in (False, True):
            recogniser = Recogniser(model, examples.stream)
            recogniser.configure(Settings(gesture_adaptation=adapting))
            right = [
                np.array([recogniser.decide(*pair) for pair in pairs]) == asked[windows.repetitions]
                for _ in range(PASSES if adapting else 1)
            ]
            shares = [
                *(right[0][days == day].mean() for day in range(len(DAYS))),
                right[0].mean(),
                right[-1].mean(),
            ]
            figures = " | ".join(f"{100 * share:.1f}" for share in shares)
            print(f"| {subject.name} | {'on' if adapting else 'off'} | {figures} |")


if __name__ == "__main__":
    tables = {table.__name__: table for table in (sets, models, adaptation)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?", choices=tables, default="sets")
    parser.add_argument("--data", type=Path, default=Path(__file__).parents[2] / "shared/data/gestures")
    args = parser.parse_args()
    if not args.data.is_dir():
        parser.error(f"there is no folder {args.data}")
    with tempfile.TemporaryDirectory() as folder:
        tables[args.table](args.data, Path(folder) / "model")
