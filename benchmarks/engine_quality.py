"""Prints the tables of docs/methods.md and docs/fitting.md: python benchmarks/engine_quality.py

Needs the public recordings in ../shared/data.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
import scipy.ndimage

from myofit.app.engines import file_engine
from myofit.devices.formats.opening import open_recording
from myofit.devices.profile import Profile
from myofit.dsp import Engine, MyofitError, Settings
from myofit.dsp.autotune.search import LONGEST_S, auto_tune
from myofit.dsp.autotune.truth import true_contractions
from myofit.dsp.contractions import contractions
from myofit.dsp.events import Event
from myofit.dsp.onsets import onset_threshold

ROOT = Path(__file__).resolve().parents[1]
RECORDINGS = ROOT.parent / "shared" / "data" / "recordings"
sys.path.insert(0, str(ROOT / "tests"))

from support.signals import bursts, fixed_calibration, plain_stream  # noqa: E402


def counted():
    for expected in json.loads((RECORDINGS / "expected.json").read_text()):
        if expected["contractions"] is not None:
            with open_recording(RECORDINGS / expected["file"], expected.get("rate_hint_hz")) as recording:
                yield expected, recording


def ripple_and_rise(stream, counts, calibration, spans, envelope):
    """The median, over the spans, of the swing about a 0.3 s trend from 0.6 s on, and of the time to 90 %."""
    frames = Engine(stream, Settings(envelope=envelope), calibration).process(counts).frames
    level = np.interp(np.arange(len(counts)), frames["sample"], frames["envelope"][:, stream.close])
    figures = []
    for start, stop in spans:
        held = level[start + 600 : stop - 150]
        swing = held - scipy.ndimage.gaussian_filter1d(held, 300)
        figures.append(
            (100 * swing.std() / held.mean(), np.argmax(level[start:stop] > 0.9 * held[:400].mean()))
        )
    return "{:.1f} % | {:.0f} ms".format(*np.median(figures, axis=0))


def envelopes():
    print("| Signal | Hilbert ripple | rise | Bayesian ripple | rise |\n|---|---|---|---|---|")
    stream, spans = plain_stream(), [(at, at + 3) for at in range(1, 150, 5)]
    cases = {
        "Stepped noise": (
            stream,
            bursts(spans, 150)[:, None],
            fixed_calibration(stream),
            np.multiply(spans, 1000),
        )
    }
    for expected, recording in counted():
        if recording.rate_hz == 1000:
            counts, calibration = (
                recording.read(0, recording.samples),
                file_engine(recording, Profile(Settings())).calibration,
            )
            found = true_contractions(
                recording.stream, recording.stream.physical(counts), Settings(), calibration
            )
            if holds := [each[:2] for each in found if each.stop - each.start > 1200]:
                cases[f"`{Path(expected['file']).name}`"] = recording.stream, counts, calibration, holds
    for name, case in cases.items():
        print(f"| {name} | {ripple_and_rise(*case, 'hilbert')} | {ripple_and_rise(*case, 'bayes')} |")


def onsets():
    scales = (0.7, 0.85, 1, 1.15, 1.3)
    right = np.zeros(len(scales), int)
    for expected, recording in counted():
        for place, scale in enumerate(scales):
            engine, site = file_engine(recording, Profile(Settings())), recording.stream.close
            threshold = scale * onset_threshold(engine.settings, engine.calibration.channels[site])
            engine.apply(Event(0, "settings", {"onset_threshold": threshold}))
            found = contractions(engine.process(recording.read(0, recording.samples)).edges + engine.finish())
            right[place] += sum(each.channel == site for each in found) == expected["contractions"]
    print(
        "\n| Threshold, × automatic |", " | ".join(map(str, scales)), "|\n|---" + "|---" * len(scales) + "|"
    )
    print("| Files counted exactly |", " | ".join(map(str, right)), "|")


def tuning():
    print("\n| Recording | Reaction (ms) | Ripple (%) | False starts | Overshoot (%) | Target | Search |")
    print("|---" * 7 + "|")
    for expected, recording in counted():
        counts, started = recording.read(0, round(LONGEST_S * recording.rate_hz)), time.perf_counter()
        try:
            tuned = auto_tune(
                recording.stream, counts, Settings(), file_engine(recording, Profile(Settings())).calibration
            )
        except MyofitError:
            continue
        share = (time.perf_counter() - started) * recording.rate_hz / len(counts)
        pairs = list(zip(tuned.before.figures, tuned.after["balanced"].figures, strict=True))
        met = all(now <= 1.05 * was for was, now in pairs) and any(
            now <= 0.9 * was != 0 for was, now in pairs
        )
        cells = " | ".join(
            f"{was:.{places}f} → {now:.{places}f}"
            for (was, now), places in zip(pairs, (0, 1, 0, 0), strict=True)
        )
        verdict = (
            "met" if met else "no change" if tuned.after["balanced"].settings == Settings() else "missed"
        )
        print(
            f"| `{Path(expected['file']).name}` | {cells} | {verdict} | {100 * share:.0f} % of its length |"
        )


if __name__ == "__main__":
    envelopes()
    onsets()
    tuning()
