"""Timing the peers, each in an environment of its own under `.peers`.

This file is also the script that runs inside those environments, so it imports nothing of Myofit's.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

REQUIREMENTS = {
    "libemg": ["libemg==2.0.3"],
    "biosppy": ["biosppy==2.2.4", "peakutils"],
    "neurokit2": ["neurokit2==0.3.0"],
}
ENVIRONMENTS = Path(__file__).resolve().parents[1] / ".peers"


def best_time(work, repeats, calls=1):
    """Seconds for one call, in the quickest of several rounds."""
    rounds = []
    for _ in range(repeats):
        started = time.perf_counter()
        for _ in range(calls):
            work()
        rounds.append((time.perf_counter() - started) / calls)
    return min(rounds)


def python_of(peer):
    folder = ENVIRONMENTS / peer
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not (folder / "ready").exists():
        print(f"Installing {peer}…", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", "--clear", folder], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *REQUIREMENTS[peer]], check=True)
        (folder / "ready").touch()
    return python


def timed(peer, **arrays):
    """The peer's seconds for each of its jobs on these arrays."""
    with tempfile.TemporaryDirectory() as folder:
        np.savez(Path(folder, "input.npz"), **arrays)
        command = [python_of(peer), Path(__file__).resolve(), peer, "input.npz"]
        printed = subprocess.run(
            command, check=True, stdout=subprocess.PIPE, cwd=folder, env={**os.environ, "MPLBACKEND": "agg"}
        )
    return json.loads(printed.stdout.splitlines()[-1])


def libemg(windows, labels):
    from libemg.emg_predictor import EMGClassifier
    from libemg.feature_extractor import FeatureExtractor

    extractor, times = FeatureExtractor(), {}
    for group in ("HTD", "LS4"):
        classifier = EMGClassifier("LDA")
        classifier.fit(
            {"training_features": extractor.extract_feature_group(group, windows), "training_labels": labels}
        )

        def decide(group=group, classifier=classifier):
            return classifier.run(extractor.extract_feature_group(group, windows[:1]))

        times[group] = best_time(decide, 15, 100)
    return times


def biosppy(signal):
    from biosppy.signals.emg import emg

    return {"emg": best_time(lambda: emg(signal, sampling_rate=1000, show=False), 7)}


def neurokit2(signal):
    from neurokit2 import emg_process

    return {"emg_process": best_time(lambda: emg_process(signal, sampling_rate=1000), 2)}


if __name__ == "__main__":
    print(
        json.dumps(
            {"libemg": libemg, "biosppy": biosppy, "neurokit2": neurokit2}[sys.argv[1]](
                **np.load(sys.argv[2])
            )
        )
    )
