"""Myofit beside its peers, in one run: the first table of docs/benchmarks.md.

    python benchmarks/speed.py [RECORDING] [--only PART ...]

Needs Linux or macOS and a display (or xvfb-run). The peers are installed from PyPI on the first run.
"""

import argparse
import compileall
import json
import subprocess
import sys
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
import scipy.signal
from peers import in_turns, peer, seconds_for

from myofit.devices.formats.opening import open_recording
from myofit.dsp.control import Controller
from myofit.dsp.engine import Engine
from myofit.dsp.gestures.recogniser import Recogniser
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Channel, Stream
from myofit.dsp.survey import guess_calibration

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "tests"))

from support.gestures import NAMES, performed, taught  # noqa: E402

RECORDING = HERE.parents[1] / "shared/data/recordings/opensignals-h5/biceps_fatigue.h5"
TEN_MINUTES = 600_000


def row(work, result, target, met):
    print(
        f"| {work} | {result} | {target} | {'' if met is None else 'met' if met else '**missed**'} |",
        flush=True,
    )


def faster(work, ours, theirs, target):
    result = f"{theirs / ours:.3g}× ({1000 * ours:.3g} against {1000 * theirs:.4g} ms)"
    row(work, result, f"{target}×" if target else "", theirs / ours >= target if target else None)


def gestures(_):
    stream, counts, labels = performed()
    windows = np.array(
        [counts[at : at + 200].T for _, start, stop in labels for at in range(start, stop - 199, 100)]
    )
    classes = np.repeat([NAMES.index(label.name) for label in labels], len(windows) // len(labels))
    recogniser, window = (
        Recogniser(taught(), stream),
        stream.physical(counts[labels[1].start :][:200]).T.copy(),
    )
    with peer("libemg", windows=windows, labels=classes) as theirs:
        ours, htd, ls4 = in_turns(
            41,
            lambda: seconds_for(lambda: recogniser.decide(window, window), 100),
            lambda: theirs("HTD", 100),
            lambda: theirs("LS4", 100),
        )
    faster("One gesture decision, against LibEMG's HTD and LDA", ours, htd, 3)
    faster("The same, against LS4 and LDA", ours, ls4, 8)


def offline(path):
    with open_recording(path) as recording:
        if recording.rate_hz != 1000:
            sys.exit("Give a recording made at 1000 Hz.")
        signal = np.resize(recording.read(0, TEN_MINUTES)[:, recording.stream.close], TEN_MINUTES)
    stream, settings, blocks = (
        Stream(1000, (Channel("EMG"),)),
        Settings(),
        np.array_split(signal[:, None], 10),
    )

    def process(calibration=None):
        engine = Engine(stream, settings, calibration or guess_calibration(stream, lambda: blocks, settings))
        for block in blocks:
            engine.process(block)

    def without_control(calibration=None):
        with patch.object(Controller, "process", lambda *_: None):
            return seconds_for(lambda: process(calibration))

    calibration = guess_calibration(stream, lambda: blocks, settings)
    sos = scipy.signal.butter(4, (20, 450), "bandpass", fs=1000, output="sos")
    with peer("biosppy", signal=signal) as theirs:
        envelope, calibrated, bare, biosppy = in_turns(
            7,
            without_control,
            lambda: without_control(calibration),
            lambda: seconds_for(lambda: np.abs(scipy.signal.hilbert(scipy.signal.sosfilt(sos, signal)))),
            lambda: theirs("emg"),
        )
    faster("Envelope and onsets of 10 minutes, with the first pass, against BioSPPy", envelope, biosppy, 2)
    faster("The same with a calibration in hand", calibrated, biosppy, None)
    faster("That, against one bare `sosfilt` and `hilbert`", calibrated, bare, None)
    with peer("neurokit2", signal=signal) as theirs:
        whole, neurokit2 = in_turns(1, lambda: seconds_for(process), lambda: theirs("emg_process"))
    faster("With first pass, control law and hand, against NeuroKit2", whole, neurokit2, 25)


def in_process(job):
    """The seconds that a job of live_window.py took, and what it printed."""
    started = time.perf_counter()
    printed = subprocess.run(
        [sys.executable, HERE / "live_window.py", job], check=True, stdout=subprocess.PIPE
    ).stdout
    return time.perf_counter() - started, json.loads(printed or "{}")


def window(_):
    found = in_process("control")[1]
    for name, key, target in (("median", "median_ms", 3), ("99th percentile", "p99_ms", 15)):
        result = f"{found[key] / 15:.2f} hops ({found[key]:.1f} ms)"
        row(f"Last sample in to command out, {name}", result, f"{target / 15:g}", found[key] < target)
    result = f"{found['fps']:.0f}, at most {found['behind_ms']:.0f} ms behind the signal"
    row("Frames a second meanwhile, 8 channels × 10 s", result, "30", found["fps"] >= 30)


def headless(_):
    share, each_hop = in_process("headless")[1].values()
    row("Reading, engine and recorder with no window", f"{share:.3f} of a core", "0.1", share < 0.1)
    row("The same hop by hop, as for a hand", f"{each_hop:.3f} of a core", "", None)


def start(_):
    for package in ("app", "devices", "dsp", "widgets"):  # as an install does, and has done for the libraries
        compileall.compile_dir(HERE.parent / package, quiet=1)
    ours, empty = in_turns(7, lambda: in_process("start_myofit")[0], lambda: in_process("start_empty")[0])
    result = f"{ours / empty:.2f} times as long ({ours:.2f} against {empty:.2f} s)"
    row("Start to first drawn signal, against an empty window", result, "1.5", ours / empty <= 1.5)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (gestures, offline, window, headless, start)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("recording", nargs="?", type=Path, default=RECORDING, help="real EMG at 1000 Hz")
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    arguments = parser.parse_args()
    print("| Work | Result | Target | |\n|---|---|---|---|")
    for name in arguments.only:
        parts[name](arguments.recording)
