"""Whatever is in a file, it either opens or is refused in plain words."""

import gzip
import random
from contextlib import suppress

import h5py
import numpy as np
import pytest
import soundfile
from support.files import Opened, clock_times, lines, muscle, opensignals, write_edf, write_opensignals_h5

from myofit.devices.formats.limits import AmbiguousError
from myofit.devices.formats.opening import open_recording
from myofit.dsp.errors import MyofitError

X = muscle(100)
T = np.arange(len(X)) / 100
ROUNDS = 60
WORDS = [
    b"",
    b"0",
    b"-1",
    b"99999999",
    b"1e308",
    b"nan",
    b'"',
    b"\n",
    b",",
    b"{",
    b"[]",
    b"\xff",
    b"\0",
    b"null",
]
TEXTS = {
    "table.csv": "# Sampling rate: 100 Hz\ntime,emg,label\n" + lines(T, X[:, 0], "rest"),
    "uneven.csv": lines(T + X[:, 1] / 20_000, X[:, 0]),
    "opensignals.txt": opensignals(X + 512, ["EMG", "RAW"]),
    "log.txt": "".join(f"{t} -> a:{a:g} b:{b:g}\n" for t, (a, b) in zip(clock_times(T), X, strict=True)),
    "vicon.csv": "Devices\n100\n,,EMG\nFrame,Sub Frame,VL\n,,V\n" + lines(T * 100, "0", X[:, 0]),
}
SAMPLES = [*TEXTS, "a.csv.gz", "a.edf", "a.bdf", "a.wav"]


def sound_file(path):
    if path.name in TEXTS:
        return TEXTS[path.name].encode()
    if path.suffix == ".gz":
        return gzip.compress(TEXTS["table.csv"].encode(), mtime=0)
    if path.suffix == ".wav":
        soundfile.write(path, X.astype("i2"), 1000)
    else:
        write_edf(path, [("EMG", 50, X[:, 0]), ("Force", 5, T[:10])], [(0.5, 1, "go")])
    return path.read_bytes()


def damaged(data, chance):
    data = bytearray(data[: chance.randrange(len(data))] if chance.random() < 0.3 else data)
    for _ in range(chance.randrange(4)):
        at, word = chance.randrange(min(len(data), chance.choice([60, 1100])) + 1), chance.choice(WORDS)
        data[at : at + chance.choice([len(word), len(word), 3])] = word
    return bytes(data)


@pytest.mark.parametrize("name", SAMPLES)
def test_cut_and_garbled_files(tmp_path, name):
    path, chance, opened = tmp_path / name, random.Random(name), 0
    data = sound_file(path)
    for _ in range(ROUNDS):
        path.write_bytes(damaged(data, chance))
        with suppress(MyofitError), open_recording(path) as recording:
            rows = min(recording.samples, 5000)
            assert recording.read(0, 5000).shape == (rows, len(recording.channels))
            opened += 1
    assert opened > ROUNDS / 10


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("\n\n", "no samples"),
        ("time,emg\n", "no samples"),
        ("time,EMG 1\n", "no samples"),
        ("Time\tChannel 1\tChannel 2\n", "no samples"),
        ("# Rate: 100 Hz\nEMG 1;EMG 2\n", "no samples"),
        ("Dear colleague,\nplease find the file attached.\n", "no samples"),
        ("time\n" + lines(T), "only times"),
        ("Dear colleague,\nhere are\n3\nfiles of\ntoday,\nwith\nregards\n", "no samples"),
        (("a1 " * 80_000 + "\n") * 4, "no samples"),
        (bytes(range(256)) * 40, "not a kind of file"),
        (b"PK\x03\x04\0\0", "Save the sheet as CSV"),
        (b"PK\x03\x04\0\0heading.npy", "a gesture model"),
        ('{\n "format": "Myofit profile",\n "a": [\n' + "1,\n" * 30, "is a Myofit profile"),
        (b"MATLAB 5.0 MAT-file\0", "writematrix"),
        (b"RIFF\0\0\0\0WAVE", "damaged"),
        (gzip.compress(b"1," * 5_000_000), "line of more than"),
        (lines(*muscle(3, 3000).T), "3000 columns"),
        ("time_s,emg\n" + lines(np.where(T < 0.5, T, T + 1e6), X[:, 0]), "limit is 24"),
        ("# rate: 1 Hz\n" + "1\n5\n2\n" * 30_000, "limit is 24"),
        (opensignals(X, ["EMG", "EMG"]).replace('"label"', "label"), "header of a.txt is damaged"),
        (opensignals(X, ["EMG"]), "lists 6 columns, but its rows have 7"),
        ("Trajectories\n100\nFrame,X\n" + lines(T, T), "no Devices section"),
    ],
    ids=lambda value: value if isinstance(value, str) and value[:1].isalpha() and len(value) < 30 else "",
)
def test_refusal_names_the_cause(tmp_path, content, cause):
    with pytest.raises(MyofitError, match=cause):
        Opened(tmp_path / "a.txt", content)


@pytest.mark.parametrize("text", ["label,a,b\nrest,5,6\n", "rest;5;6\n", "rest\t5\t6\n", "rest 5 6\n"])
def test_a_single_row_may_begin_with_a_word(tmp_path, text):
    assert Opened(tmp_path / "a.txt", text).counts.tolist() == [[5, 6]]


@pytest.mark.parametrize("sensors", [1, 5, 9, 40])
def test_a_delsys_header_is_never_taken_for_samples(tmp_path, sensors):
    names = [f"EMG {number}" for number in range(1, sensors + 1)]
    labels = "".join(
        f"Label: {name} Sampling frequency: 1.0e+002 Number of points: 9 start: 0.0e+000 Unit: V\n"
        for name in names
    )
    header = labels + "\n" + ",".join(f"X[s],{name}" for name in names) + "\n"
    for text in (labels, header):
        with pytest.raises(MyofitError, match="no samples"):
            Opened(tmp_path / "a.csv", text)
    file = Opened(tmp_path / "a.csv", header + lines(*[T[:9], X[:9, 0]] * sensors))
    assert (file.names, file.rate_hz, len(file.counts)) == (names, 100, 9)


def test_missing_file_folder_and_foreign_hdf5(tmp_path):
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["x"] = X
        file["elsewhere"] = h5py.ExternalLink(write_opensignals_h5(tmp_path / "a.h5", X + 512), "00:11")
    (tmp_path / "cut.h5").write_bytes((tmp_path / "a.h5").read_bytes()[:3000])
    causes = {"none": "does not exist", "": "not a file", "other.h5": "neither", "cut.h5": "cut.h5"}
    for name, cause in causes.items():
        with pytest.raises(MyofitError, match=cause):
            open_recording(tmp_path / name)


@pytest.mark.parametrize("rate", [0, -5, 10**9])
def test_an_impossible_rate_asks_for_the_true_one(tmp_path, rate):
    with pytest.raises(AmbiguousError, match="--rate"):
        Opened(tmp_path / "a.txt", opensignals(X + 512, ["EMG", "EMG"], **{"sampling rate": rate}))
    assert Opened(tmp_path / "a.txt", rate_hz=100).rate_hz == 100


@pytest.mark.parametrize(
    ("name", "at", "zero"),
    [
        ("table.csv", 17, b"  0"),
        ("vicon.csv", 8, b"  0"),
        ("a.edf", 244, b"0       "),
        ("a.wav", 24, bytes(4)),
    ],
)
def test_a_rate_of_zero_in_any_header_is_never_used(tmp_path, name, at, zero):
    data = bytearray(sound_file(tmp_path / name))
    data[at : at + len(zero)] = zero
    with suppress(MyofitError):
        assert Opened(tmp_path / name, bytes(data)).rate_hz in (None, 100)


def test_too_many_muscles_ask_for_a_choice_and_other_channels_give_way(tmp_path):
    header = ",".join(f"emg{number}" for number in range(1, 101))
    with pytest.raises(AmbiguousError, match="--emg"):
        Opened(tmp_path / "a.csv", f"{header}\n{lines(*muscle(100, 100).T)}")
    file = Opened(tmp_path / "a.csv", emg=["emg99", "100"])
    assert (file.names, len(file.channels)) == (["emg99", "emg100"], 64)
    assert "Left out" in file.notes


def test_progress_rises_and_can_cancel(tmp_path):
    shares = []
    Opened(tmp_path / "a.csv", lines(*muscle(200_000).T), progress=shares.append)
    assert len(shares) > 2
    assert (shares, shares[-1]) == (sorted(shares), 1)

    def cancel(share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        open_recording(tmp_path / "a.csv", progress=cancel)
