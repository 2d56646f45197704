"""Timing the peers, each in an environment of its own under `.peers`.

This file is also the script that runs inside those environments, so it imports nothing of Myofit's.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np

REQUIREMENTS = {
    "libemg": ["libemg==2.0.3"],
    "biosppy": ["biosppy==2.2.4", "peakutils"],
    "neurokit2": ["neurokit2==0.3.0"],
}
ENVIRONMENTS = Path(__file__).resolve().parents[1] / ".peers"


def seconds_for(work, calls=1):
    """For one call, out of so many in a row."""
    started = time.perf_counter()
    for _ in range(calls):
        work()
    return (time.perf_counter() - started) / calls


def python_of(peer):
    folder = ENVIRONMENTS / peer
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not (folder / "ready").exists():
        print(f"Installing {peer}…", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", "--clear", folder], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *REQUIREMENTS[peer]], check=True)
        (folder / "ready").touch()
    return python


@contextmanager
def peer(name, **arrays):
    """The peer, kept running on these arrays. Gives a function that times one round of one of its jobs."""
    with tempfile.TemporaryDirectory() as folder:
        np.savez(Path(folder, "input.npz"), **arrays)
        with subprocess.Popen(
            [python_of(name), Path(__file__).resolve(), name, "input.npz"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            cwd=folder,
            env={**os.environ, "MPLBACKEND": "agg"},
        ) as process:

            def one_round(job, calls=1):
                print(job, calls, file=process.stdin, flush=True)
                return float(process.stdout.readline())

            yield one_round


def in_turns(repeats, *timers):
    """The median seconds of each timer. They take turns, so that a busy spell slows all of them alike."""
    return np.median([[timer() for timer in timers] for _ in range(repeats + 1)][1:], axis=0)


def libemg(windows, labels):
    from libemg.emg_predictor import EMGClassifier
    from libemg.feature_extractor import FeatureExtractor

    extractor, jobs = FeatureExtractor(), {}
    for group in ("HTD", "LS4"):
        classifier = EMGClassifier("LDA")
        classifier.fit(
            {"training_features": extractor.extract_feature_group(group, windows), "training_labels": labels}
        )

        def decide(group=group, classifier=classifier):
            return classifier.run(extractor.extract_feature_group(group, windows[:1]))

        jobs[group] = decide
    return jobs


def biosppy(signal):
    from biosppy.signals.emg import emg

    return {"emg": lambda: emg(signal, sampling_rate=1000, show=False)}


def neurokit2(signal):
    from neurokit2 import emg_process

    return {"emg_process": lambda: emg_process(signal, sampling_rate=1000)}


if __name__ == "__main__":
    answers, sys.stdout = sys.stdout, sys.stderr  # whatever the peer prints is no answer
    prepare = {"libemg": libemg, "biosppy": biosppy, "neurokit2": neurokit2}[sys.argv[1]]
    jobs = prepare(**np.load(sys.argv[2]))
    for job, calls in map(str.split, sys.stdin):
        print(seconds_for(jobs[job], int(calls)), file=answers, flush=True)
