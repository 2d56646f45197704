"""Made-up recordings in the layouts of other programs."""

import json

import edfio
import h5py
import numpy as np

from myofit.devices.formats.opening import open_recording


def muscle(rows=1200, channels=2, seed=0, spread=60.0):
    """Whole counts about 0: quiet, with a burst in the middle third."""
    gain = np.where((np.arange(rows) * 3 // rows) == 1, 1.0, 0.08)
    return np.round(np.random.default_rng(seed).normal(size=(rows, channels)) * spread * gain[:, None])


def envelope(rows=1200, seed=0):
    burst = np.clip(np.sin(np.arange(rows) * 6 * np.pi / rows), 0, None)
    return np.round(30 + 400 * burst + np.random.default_rng(seed).normal(size=rows) * (1 + 6 * burst))


def lines(*columns, sep=",", end="\n"):
    """Numbers are written in full, and a text stands for a column that repeats it."""
    rows = max(len(column) for column in columns if not isinstance(column, str))
    cells = [[column] * rows if isinstance(column, str) else map(_cell, column) for column in columns]
    return "".join(sep.join(row) + end for row in zip(*cells, strict=True))


def _cell(value):
    return value if isinstance(value, str) else f"{value:.15g}"


def clock_times(seconds):
    ms = np.round(np.asarray(seconds) * 1000).astype(int)
    return [f"{t // 3600000 % 24:02}:{t // 60000 % 60:02}:{t // 1000 % 60:02}.{t % 1000:03}" for t in ms]


def opensignals(counts, sensors, **keys):
    labels = [f"A{port + 1}" for port in range(len(sensors))]
    device = {
        "device": "bitalino_rev",
        "sampling rate": 1000,
        "resolution": [4, 1, 1, 1, 1, *[10, 10, 10, 10, 6, 6][: len(sensors)]],
        "channels": list(range(1, len(sensors) + 1)),
        "sensor": sensors,
        "label": labels,
        "column": ["nSeq", "I1", "I2", "O1", "O2", *labels],
    } | keys
    rows = lines(np.arange(len(counts)) % 16, "0", "0", "1", "1", *counts.T, sep="\t", end="\t\n")
    return f"# OpenSignals Text File Format\n# {json.dumps({'00:11': device})}\n# EndOfHeader\n{rows}"


class Opened:
    """All that a file gave, with the file closed again."""

    def __init__(self, path, content=None, **choices):
        if content is not None:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        with open_recording(path, **choices) as recording:
            self.__dict__ = {
                key: getattr(recording, key) for key in ("rate_hz", "channels", "labels", "markers")
            }
            self.counts = recording.read(0, recording.samples)
            self.notes = " ".join(recording.notes)
        muscles = [index for index, channel in enumerate(self.channels) if channel.is_emg]
        self.emg = self.counts[:, muscles]
        self.names = [self.channels[index].name for index in muscles]
        self.units = {self.channels[index].unit for index in muscles}
        self.kinds = [self.channels[index].kind for index in muscles]


def write_edf(path, signals, annotations=()):
    """By edfio, from (label, rate, microvolts)."""
    kind, signal = (edfio.Bdf, edfio.BdfSignal) if path.suffix == ".bdf" else (edfio.Edf, edfio.EdfSignal)
    made = [signal(values, rate, label=label, physical_dimension="uV") for label, rate, values in signals]
    kind(made, annotations=[edfio.EdfAnnotation(*each) for each in annotations]).write(path)
    return path


def write_opensignals_h5(path, counts):
    with h5py.File(path, "w") as file:
        device = file.create_group("00:11")
        device.attrs.update({"device": "biosignalsplux", "sampling rate": 2000, "resolution": [16, 12]})
        for port, column in zip((2, 10), counts.T, strict=True):
            dataset = device.create_dataset(f"raw/channel_{port}", data=column[:, None].astype("u2"))
            dataset.attrs.update({"label": np.bytes_(f"CH{port}"), "sensor": "EMG"})
        device["raw/nSeq"] = np.arange(len(counts))[:, None]
    return path
