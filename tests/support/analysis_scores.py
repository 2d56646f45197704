"""How the analyses do on the public recordings. Tests hold these figures, and a benchmark prints them."""

import json
from itertools import combinations, product

import h5py
import numpy as np
import scipy

from myofit.app.analysis import Selection, compare_movements, measure_fatigue
from myofit.devices.formats.opening import open_recording
from myofit.dsp.analysis.separability import fisher
from myofit.dsp.settings import Settings


def contaminated(data, name, noise_db):
    """A 1 kHz recording with white noise and 50 Hz hum, each `noise_db` below its strong contractions.

    Gives the recording, the noisy copy, and which half-seconds are rest and strong effort. Two seconds of
    its own rest go in front, to learn from.
    """
    with open_recording(data / "recordings" / name) as recording:
        assert recording.rate_hz == 1000
        clean = recording.stream.physical(recording.read(0, recording.samples))[:, recording.stream.close]
    halves = (clean - clean.mean())[: len(clean) // 500 * 500].reshape(-1, 500)
    halves = np.vstack([halves[np.argsort(halves.std(axis=1))[:4]], halves])
    level = halves.std(axis=1)
    rest = level < 2 * np.percentile(level, 10)
    rest[:4] = False
    strong = level > np.percentile(level, 99) / 2
    size = np.sqrt(np.mean(level[strong] ** 2)) * 10 ** (-noise_db / 20)
    hum = np.sqrt(2) * np.sin(2 * np.pi * 50 * np.arange(halves.size) / 1000)
    noisy = halves.ravel() + size * (np.random.default_rng(0).normal(size=halves.size) + hum)
    return halves.ravel(), noisy, rest, strong


def change_db(after, before, halves):
    return 20 * np.log10(after.reshape(-1, 500)[halves].std() / before.reshape(-1, 500)[halves].std())


def unseen_repeats(folder, rate_hz):
    """The comparison of `train`, and F for pairs of repetitions of which one or both are from `test`.

    The lists are: same gesture within `test`, different gestures within `test`, same gesture across the two.
    """
    found = []
    for part in ("train", "test"):
        with open_recording(folder / f"{part}.csv.gz", rate_hz) as recording:
            found.append(compare_movements(Selection.whole(recording, recording.stream.emg)))
    train, test = found
    within = [(a.name == b.name, fisher(a.d, b.d)[0]) for a, b in combinations(test.repetitions, 2)]
    across = [
        fisher(a.d, b.d)[0] for a, b in product(train.repetitions, test.repetitions) if a.name == b.name
    ]
    same, different = ([f for alike, f in within if alike == wanted] for wanted in (True, False))
    return train, np.array(same), np.array(different), np.array(across)


def fatigue_two_ways(data):
    """Myofit's result, and times and median frequencies straight from h5py and SciPy at the listed onsets."""
    name = "opensignals-h5/biceps_fatigue.h5"
    with open_recording(data / "recordings" / name) as recording:
        ours = measure_fatigue(Selection.whole(recording, recording.stream.emg), Settings())
    with h5py.File(data / "recordings" / name) as file:
        raw = next(iter(file.values()))["raw"]
        signal = raw[next(key for key in raw if key.startswith("channel"))][:, 0].astype(float)
    listed = json.loads((data / "recordings" / "expected.json").read_text())
    onsets_s = next(each["onsets_s"] for each in listed if each["file"] == name)
    points = []
    for onset_s in onsets_s:
        hertz, density = scipy.signal.welch(signal[round(1000 * onset_s) :][:3000], 1000, nperseg=1000)
        band = (hertz >= 20) & (hertz <= 450)
        below = np.cumsum(density[band])
        points.append((onset_s + 1.5, hertz[band][np.searchsorted(below, below[-1] / 2)]))
    return ours, *np.transpose(points)
