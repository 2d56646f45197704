"""EDF, BDF, WAV and OpenSignals HDF5, written by other libraries."""

import wave

import edfio
import numpy as np
import pytest
import soundfile
from support.files import Opened, muscle, write_edf, write_opensignals_h5

from myofit.dsp.stream import Stream

X = muscle(3000)


@pytest.mark.parametrize(("name", "read"), [("a.edf", edfio.read_edf), ("a.bdf", edfio.read_bdf)])
def test_edf_with_mixed_rates_agrees_with_edfio(tmp_path, name, read):
    signals = [("Force", 10, np.arange(30.0)), ("EMG flexor", 1000, X[:, 0]), ("ECG", 1000, X[:, 1])]
    path = write_edf(tmp_path / name, signals, [(0.5, None, "Griff ö"), (1.0, 1.5, "hand_close")])
    file = Opened(path)
    values = Stream(file.rate_hz, file.channels).physical(file.counts)
    assert (file.rate_hz, file.names, file.units) == (1000, ["EMG flexor"], {"uV"})
    np.testing.assert_allclose(values[:, 1], read(path).signals[1].data, atol=1e-9)
    np.testing.assert_allclose(values[:2900, 0], np.arange(2900) / 100, atol=1e-3)
    assert file.labels == [("hand_close", 1000, 2500)]
    assert [(each.sample, each.data["text"]) for each in file.markers] == [(500, "Griff ö")]
    assert Opened(path, emg=["Force"]).rate_hz == 10


@pytest.mark.parametrize("records", [b"-1      ", b"99999999"])
def test_an_edf_goes_by_its_size_when_its_header_lies(tmp_path, records):
    path = write_edf(tmp_path / "a.edf", [("EMG", 1000, X[:, 0])])
    whole, data = Opened(path).counts, path.read_bytes()
    np.testing.assert_array_equal(Opened(path, data[:236] + records + data[244:-100]).counts, whole[:2000])


def test_a_pause_in_an_interrupted_edf_is_a_gap(tmp_path):
    path = write_edf(tmp_path / "a.edf", [("EMG", 1000, X[:, 0])], [(0.5, None, "go")])
    whole = Opened(path).counts
    paused = Opened(path, path.read_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+2\x14\x14", b"+5\x14\x14"))
    np.testing.assert_array_equal(
        paused.counts, np.vstack([whole[:2000], np.full((3000, 1), np.nan), whole[2000:]])
    )


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_stereo_pcm_keeps_its_counts(tmp_path, width):
    counts = np.clip(X, -128, 127).astype("<i4") * 256 ** (width - 1)
    stored = (counts + 128 * (width == 1)).view(np.uint8).reshape(-1, 4)[:, :width]
    with wave.open(str(tmp_path / "a.wav"), "wb") as sound:
        sound.setparams((2, width, 8000, 0, "NONE", ""))
        sound.writeframes(stored.tobytes())
    file = Opened(tmp_path / "a.wav")
    assert (file.rate_hz, file.channels[1].limits[1]) == (8000, 2 ** (8 * width - 1) - 1)
    np.testing.assert_array_equal(file.emg, counts)


def test_float_wav_with_a_silent_channel_and_spike_recorder_markers(tmp_path):
    soundfile.write(tmp_path / "a.wav", X * [0, 1 / 256], 10_000, "FLOAT")
    (tmp_path / "a-events.txt").write_text("# Marker IDs can be arbitrary strings.\n1,\t0.2500\n")
    file = Opened(tmp_path / "a.wav")
    assert (file.names, file.markers[0].sample) == (["Channel 2"], 2500)
    np.testing.assert_array_equal(file.emg[:, 0], X[:, 1] / 256)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_spike_recorder_markers_however_they_were_saved(tmp_path, encoding):
    soundfile.write(tmp_path / "a.wav", X.astype("i2"), 1000)
    (tmp_path / "a-events.txt").write_bytes("# ID, s\r\nSchließen,\t0.25\r\n2,\t0.5".encode(encoding))
    markers = [(marker.data["text"], marker.sample) for marker in Opened(tmp_path / "a.wav").markers]
    assert markers == [("Schließen", 250), ("2", 500)]
    (tmp_path / "a-events.txt").write_bytes(bytes(range(256)))
    assert not Opened(tmp_path / "a.wav").markers


def test_a_cut_wav_says_so(tmp_path):
    soundfile.write(tmp_path / "a.wav", X.astype("i2"), 10_000)
    file = Opened(tmp_path / "a.wav", (tmp_path / "a.wav").read_bytes()[:-4001])
    assert "shorter" in file.notes
    np.testing.assert_array_equal(file.counts, X[:1999])


def test_opensignals_hdf5_takes_ports_in_order_each_with_its_bits(tmp_path):
    file = Opened(write_opensignals_h5(tmp_path / "a.h5", X + 2048))
    assert (file.rate_hz, file.names) == (2000, ["CH2", "CH10"])
    assert [each.scale for each in file.channels] == [3 / 65536, 3 / 4096]
    np.testing.assert_array_equal(file.counts, X + 2048)
