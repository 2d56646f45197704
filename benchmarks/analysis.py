"""Prints the tables of docs/analysis.md: python benchmarks/analysis.py [DATA]

Those on real recordings need the public data, by default in ../shared/data.
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np
import scipy

from myofit.app.analysis import Selection, learn_movements
from myofit.devices.formats.opening import open_recording
from myofit.dsp.analysis.band import Band
from myofit.dsp.analysis.estimators import METHODS
from myofit.dsp.analysis.subtraction import Subtraction
from myofit.dsp.analysis.tone_sets import PAPER_SETS
from myofit.dsp.analysis.tracking import DEFAULT_METHOD, Tracker
from myofit.dsp.denoise import Denoiser, noise_spectrum
from myofit.dsp.settings import Settings

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from support.analysis_scores import change_db, contaminated, fatigue_two_ways, unseen_repeats  # noqa: E402
from support.tones import noisy_tones, settling_and_error  # noqa: E402

SEEDS = range(100)


def table(*rows):
    head, *body = rows
    for row in (head, ["---"] * len(head), *body):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)


def percent(flags):
    return f"{100 * np.mean(flags):.0f} %"


def tone_row(snr_db, method):
    cells, named = [], []
    for name, tones in PAPER_SETS.tones_hz.items():
        signals = [noisy_tones(tones, seed, snr_db) for seed in SEEDS]
        scores = [settling_and_error(Tracker(1000, method, len(tones)).process(x), tones) for x in signals]
        times, errors = np.transpose(scores)
        median, late = np.percentile(times, [50, 95], method="higher")
        shown = [f"{each:.2f}" if each < 2 else "–" for each in (median, late)]
        cells.append(f"{shown[0]} ({shown[1]}) s, {errors.mean():.3f} Hz")
        for time_s, found in (Tracker(1000, method).process(signal) for signal in signals):
            named.append(np.mean(np.array(PAPER_SETS.names(found[time_s >= 1])) == name))
    return [f"{snr_db} dB", f"`{method}`", *cells, percent(named)]


def subtraction_row(data, name, noise_db):
    clean, noisy, rest, strong = contaminated(data, name, noise_db)
    column = noisy[:, None]
    stored = np.vstack(list(Subtraction(column[:2000], 1000, [0], Settings()).apply([column])))
    denoiser = Denoiser(1000, 1)
    denoiser.configure(Settings(), noise_spectrum(column[:2000], 1000))
    live = np.roll(denoiser.process(column), -denoiser.delay)
    changes = [
        f"{change_db(cleaned, noisy, rest):.1f} dB, {change_db(cleaned, clean, strong):+.2f} dB".replace(
            "-", "−"
        )
        for cleaned in (stored, live)
    ]
    return [f"`{Path(name).name}`", f"{noise_db} dB", *changes]


def separability_rows(folder):
    train, *ratios = unseen_repeats(folder, 1000)
    for title, zones in (("own repeats", train.own), ("tables", train.tabulated)):
        shares = [
            f"{percent(f > zones.significant_from)} ({percent(f >= zones.uncertain_from)})" for f in ratios
        ]
        pairs = sum(zones.verdict(pair.f) == "significant" for pair in train.pairs)
        limits = f"{zones.uncertain_from:.3g}, {zones.significant_from:.3g}"
        yield [folder.name, title, limits, shares[0], shares[2], shares[1], f"{pairs} of {len(train.pairs)}"]


def recogniser_row(folder, rate_hz):
    """Flexion, extension and a fist, on each channel of each subject."""
    scores = []
    for subject in sorted(folder.iterdir()):
        with open_recording(subject / "train.csv.gz", rate_hz) as recording:
            three = ("wrist_flexion", "wrist_extension", "hand_close")
            recording.labels = [label for label in recording.labels if label.name in three]
            whole = Selection.whole(recording, [])
            scores += [
                100 * learn_movements(whole.only(index), DEFAULT_METHOD, Band()).accuracy
                for index in recording.stream.emg
            ]
    return [f"`{folder.name}`", f"{np.mean(scores):.0f} %", f"{min(scores):.0f}–{max(scores):.0f} %"]


def fatigue_rows(data):
    ours, *direct = fatigue_two_ways(data)
    for title, (time_s, median_hz) in (("Myofit", (ours.time_s, ours.median_hz)), ("SciPy", direct)):
        line = scipy.stats.linregress(time_s, median_hz)
        first, last = line.intercept + line.slope * time_s[[0, -1]]
        yield [
            title,
            len(time_s),
            f"{first:.1f} Hz",
            f"{last:.1f} Hz",
            f"{60 * line.slope:.2f} Hz/min".replace("-", "−"),
        ]


def on_recordings(data):
    names = ("opensignals-h5/biceps_bursts.h5", "opensignals-txt/bitalino_2016.txt")
    table(
        ["recording", "noise and hum below the contractions", "`denoise`: rest, contractions", "live"],
        *(subtraction_row(data, name, noise_db) for name, noise_db in product(names, (20, 10, 3))),
    )
    table(
        [
            "subject",
            "zones from",
            "limits",
            "same gesture",
            "same, across the break",
            "different",
            "`compare`",
        ],
        *(row for folder in sorted((data / "gestures/3dc").iterdir()) for row in separability_rows(folder)),
    )
    table(["", "contractions", "first", "last", "slope"], *fatigue_rows(data))
    table(
        ["set", "mean accuracy", "range over subjects and channels"],
        *(
            recogniser_row(data / "gestures" / name, rate_hz)
            for name, rate_hz in (("3dc", 1000), ("myo", 200))
        ),
    )


if __name__ == "__main__":
    data = Path(sys.argv[1]) if sys.argv[1:] else ROOT.parent / "shared" / "data"
    if data.is_dir():
        on_recordings(data)
    else:
        print(f"There is no folder {data}, so the tables on real recordings are left out.\n")
    table(
        ["SNR", "method", "15.6 Hz", "13.7 + 17.57 Hz", "13.7 Hz", "named"],
        *(tone_row(snr_db, method) for snr_db, method in product((20, 10, 0), METHODS)),
    )
