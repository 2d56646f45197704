"""`myofit info` and `myofit export`, checked with other libraries' readers."""

import csv
import json
import wave

import edfio
import numpy as np
import pytest
import soundfile
from support.files import Opened, envelope, lines, muscle, opensignals, write_edf

from myofit.devices.formats.csv_writer import write_csv
from myofit.devices.formats.exporting import export
from myofit.devices.formats.opening import open_recording
from myofit.devices.session.writer import SessionWriter
from myofit.dsp.engine import Engine
from myofit.dsp.events import Chunk, Event
from myofit.dsp.stream import Channel, Stream

COUNTS = muscle(1201) + 512  # a prime, so that no EDF record divides it
MILLIVOLTS = (COUNTS / 1024 - 0.5) * 3.3 / 1.009


@pytest.fixture
def bitalino(tmp_path):
    (tmp_path / "in.txt").write_text(opensignals(COUNTS, ["EMG", "EMG"]))
    return tmp_path / "in.txt"


@pytest.fixture
def session(tmp_path):
    """With a gap, a marker and a label."""
    counts = COUNTS.copy()
    counts[100:150] = np.nan
    channels = [Channel("=1+1", "open", unit="mV", scale=0.5), Channel('a;"b", µ', "close", unit="mV")]
    engine = Engine(Stream(1000.0, tuple(channels)))
    with SessionWriter(tmp_path / "s.h5", engine.stream, engine.checkpoint(), {"patient": "P77"}) as writer:
        writer.write(Chunk(counts, engine.process(counts).frames))
        writer.write(Event(300, "marker", {"text": "cup\x14ö"}))
        writer.write(Event(400, "label", {"name": "@grip", "samples": 400}))
    return tmp_path / "s.h5"


def test_info_agrees_with_every_public_recording(myofit, shared_data):
    folder = shared_data / "recordings"
    for expected in json.loads((folder / "expected.json").read_text()):
        info = myofit("info", folder / expected["file"])
        muscles = [each for each in info["channels"] if each["role"] == "emg"]
        assert (info["rate_hz"], info["samples"]) == (expected["rate_hz"], expected["samples"]), expected[
            "file"
        ]
        key, wanted = (
            ("name", "emg_channels") if expected["emg_channels"] else ("column", "unnamed_emg_columns")
        )
        assert [each[key] for each in muscles] == expected[wanted]
        assert {each["kind"] for each in muscles} == {"envelope" if "myoware" in expected["file"] else "raw"}
        if expected["unit"] != "ADC counts":
            assert {each["unit"] for each in muscles} == {expected["unit"]}


@pytest.mark.parametrize("suffix", [".csv", ".bdf"])
def test_public_recordings_read_back_from_an_export(shared_data, tmp_path, suffix):
    for expected in json.loads((shared_data / "recordings" / "expected.json").read_text()):
        path, out = shared_data / "recordings" / expected["file"], tmp_path / f"out{suffix}"
        with open_recording(path, expected.get("rate_hint_hz")) as recording:
            export(recording, out, counts=True, overwrite=True)
        before, after = Opened(path, rate_hz=expected.get("rate_hint_hz")), Opened(out)
        assert after.rate_hz == pytest.approx(before.rate_hz, rel=1e-6), path  # EDF has 8 characters
        if suffix == ".csv":
            assert after.names == before.names, path
            np.testing.assert_array_equal(after.emg, before.emg)
        else:
            assert after.emg.shape == before.emg.shape, path


def test_flags_set_roles_in_their_order(myofit, refusal, tmp_path):
    path = tmp_path / "a.csv"
    path.write_text('left (mV),right,"x,uV",grip\n' + lines(*muscle(channels=3).T, envelope()))
    info = myofit("info", path, "--emg", "x,uV,LEFT", "--piezo", 4, "--kind", "1=envelope", "--rate", 500)
    assert [(each["role"], each["site"], each["kind"]) for each in info["channels"]] == [
        ("emg", "open", "envelope"),
        ("other", None, "raw"),
        ("emg", "close", "raw"),
        ("piezo", None, "force"),
    ]
    assert (info["rate_hz"], info["duration_s"]) == (500, 2.4)
    assert "right (2)" in refusal("info", path, "--emg", "middle")
    assert "twice" in refusal("info", path, "--emg", "right", "--piezo", 2)
    assert "out of range" in refusal("info", path, "--rate", "nan")
    assert "--rate HZ" in refusal("export", path, "--out", tmp_path / "b.csv")


def test_flags_apply_to_a_session(myofit, session):
    assert [each["site"] for each in myofit("info", session, "--rate", 500)["channels"]] == ["open", "close"]
    info = myofit("info", session, "--piezo", 2)
    assert [each["role"] for each in info["channels"]] == ["emg", "piezo"]
    assert (info["markers"], info["labels"], info["channels"][0]["scale"]) == (1, {"@grip": 1}, 0.5)


def test_csv_holds_millivolts_or_counts_and_reads_back_the_same(myofit, bitalino, tmp_path):
    out = tmp_path / "out.csv"
    myofit("export", bitalino, "--out", out)
    written = np.loadtxt(out, delimiter=",", skiprows=1)
    np.testing.assert_allclose(
        written, np.column_stack([np.arange(len(COUNTS)) / 1000, MILLIVOLTS]), atol=1e-12
    )
    np.testing.assert_array_equal(Opened(out).emg, written[:, 1:])
    myofit("export", bitalino, "--out", out, "--counts", "--force")
    assert out.read_text().splitlines()[:2] == ["time_s,A1,A2", "0.0,{:.0f},{:.0f}".format(*COUNTS[0])]


def test_csv_keeps_gaps_and_labels_and_holds_no_formula(myofit, session, tmp_path):
    myofit("export", session, "--out", tmp_path / "out.csv", "--counts", "--labels")
    rows = list(csv.reader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert rows[0] == ["time_s", "'=1+1", 'a;"b", µ', "label", "repetition"]
    assert (rows[101][1:3], rows[401][3]) == (["", ""], "'@grip")
    again, original = Opened(tmp_path / "out.csv"), Opened(session)
    assert (again.rate_hz, again.names, again.labels) == (1000, original.names, list(original.labels))
    np.testing.assert_array_equal(again.counts, original.counts)


def test_a_csv_that_begins_with_a_long_gap_reads_back(tmp_path):
    counts = np.vstack([np.full((4000, 2), np.nan), COUNTS])
    write_csv(tmp_path / "a.csv", ["a", "b"], [(np.arange(len(counts)) / 1000, counts)])
    np.testing.assert_array_equal(Opened(tmp_path / "a.csv").emg, counts)


@pytest.mark.parametrize(("name", "read"), [("out.edf", edfio.read_edf), ("out.bdf", edfio.read_bdf)])
def test_edf_keeps_the_counts(myofit, bitalino, tmp_path, name, read):
    myofit("export", bitalino, "--out", tmp_path / name)
    for signal, counts, values in zip(read(tmp_path / name).signals, COUNTS.T, MILLIVOLTS.T, strict=True):
        assert (signal.sampling_frequency, signal.physical_dimension) == (1000, "mV")
        np.testing.assert_array_equal(signal.digital, counts)
        np.testing.assert_allclose(signal.data, values, atol=1e-5)


def test_edf_holds_markers_labels_and_gaps_but_no_patient(myofit, session, tmp_path):
    myofit("export", session, "--out", tmp_path / "out.edf")
    assert [tuple(each) for each in edfio.read_edf(tmp_path / "out.edf").annotations] == [
        (0.1, 0.05, "BAD_lost"),
        (0.3, None, "cup ö"),
        (0.4, 0.4, "@grip"),
    ]
    assert b"P77" not in (tmp_path / "out.edf").read_bytes()
    np.testing.assert_array_equal(Opened(tmp_path / "out.edf").counts, Opened(session).counts)


@pytest.mark.parametrize("rate_hz", [1, 19.6, 1259.259, 44100, 384_000])
@pytest.mark.parametrize(("unit", "size"), [("V", 1.2345e-7), ("uV", 4321.987)])
def test_edf_at_any_rate_and_size(myofit, tmp_path, rate_hz, unit, size):
    values = muscle(10_007)[:, 0] * size
    (tmp_path / "in.csv").write_text(f"emg ({unit})\n{lines(values)}")
    myofit("export", tmp_path / "in.csv", "--rate", rate_hz, "--out", tmp_path / "out.edf")
    signal = edfio.read_edf(tmp_path / "out.edf").signals[0]
    factor = {unit: 1, "mV": 1e3}.get(signal.physical_dimension, 1e6)
    assert signal.sampling_frequency == pytest.approx(rate_hz, rel=1e-7)
    np.testing.assert_allclose(signal.data[: len(values)] / factor, values, atol=np.ptp(values) / 65_000)
    assert len(Opened(tmp_path / "out.edf").counts) == len(values)


def test_wav_holds_counts_as_pcm_and_units_as_floats(myofit, bitalino, tmp_path):
    myofit("export", bitalino, "--out", tmp_path / "counts.wav", "--counts")
    with wave.open(str(tmp_path / "counts.wav")) as sound:
        assert sound.getframerate() == 1000
        np.testing.assert_array_equal(np.frombuffer(sound.readframes(9999), "<i2").reshape(-1, 2), COUNTS)
    myofit("export", bitalino, "--out", tmp_path / "mv.wav")
    np.testing.assert_allclose(soundfile.read(tmp_path / "mv.wav")[0], MILLIVOLTS, atol=1e-6)


def test_24_bit_counts_survive_in_wav_and_bdf(myofit, tmp_path):
    source = write_edf(tmp_path / "in.bdf", [("EMG", 600, muscle()[:, 0])])
    for name in ("out.wav", "out.bdf"):
        myofit("export", source, "--out", tmp_path / name, "--counts")
        np.testing.assert_array_equal(Opened(tmp_path / name).counts, Opened(source).counts)


def test_export_overwrites_nothing_unasked_and_never_its_source(refusal, tmp_path):
    source, other = tmp_path / "a.csv", tmp_path / "b.csv"
    source.write_text(lines(*COUNTS.T))
    other.write_text("mine")
    assert "--force" in refusal("export", source, "--rate", 100, "--out", other)
    assert "itself" in refusal("export", source, "--rate", 100, "--out", source, "--force")
    assert ".edf" in refusal("export", source, "--rate", 100, "--out", tmp_path / "b.xlsx")
    assert (source.read_text(), other.read_text()) == (lines(*COUNTS.T), "mine")


@pytest.mark.parametrize("name", ["out.csv", "out.edf", "out.wav"])
def test_a_cancelled_export_leaves_no_file(bitalino, tmp_path, name):
    def cancel(share):
        if share > 0.5:
            raise KeyboardInterrupt

    with open_recording(bitalino) as recording, pytest.raises(KeyboardInterrupt):
        export(recording, tmp_path / name, progress=cancel)
    assert list(tmp_path.iterdir()) == [bitalino]
