"""Time columns: even, with gaps, uneven, in clumps and faulty."""

import numpy as np
import pytest
from support.files import Opened, lines, muscle

from myofit.devices.formats.opening import open_recording

ROWS = 3000
X = muscle(ROWS)[:, 0]


def table(tmp_path, times, values=X, name="time_s", **choices):
    return Opened(tmp_path / "a.csv", f"{name},emg\n" + lines(times, values), **choices)


@pytest.mark.parametrize("rate_hz", [1, 19.6, 250, 1000, 1024, 1925.926, 44100])
def test_an_even_column_gives_its_rate(tmp_path, rate_hz):
    file = table(tmp_path, np.round(12.5 + np.arange(ROWS) / rate_hz, 9))
    assert (file.rate_hz, file.notes) == (rate_hz, "")
    np.testing.assert_array_equal(file.emg[:, 0], X)


def test_dropped_rows_become_gaps_and_the_rest_stay_exact(tmp_path):
    kept = np.r_[0:1000, 1001:2000, 2500:ROWS]
    file = table(tmp_path, kept / 1000, X[kept])
    expected = np.full(ROWS, np.nan)
    expected[kept] = X[kept]
    assert file.rate_hz == 1000
    assert "skip 501 samples" in file.notes
    np.testing.assert_array_equal(file.emg[:, 0], expected)


@pytest.mark.parametrize("rate_hz", [None, 100, 640])
def test_uneven_rows_are_resampled_in_true_time(tmp_path, rate_hz):
    times = np.cumsum(np.random.default_rng(1).uniform(0.001, 0.007, ROWS))
    times -= times[0]
    file = table(tmp_path, times, np.sin(2 * np.pi * times), rate_hz=rate_hz)
    grid = np.arange(len(file.emg)) / file.rate_hz
    assert file.rate_hz == pytest.approx(rate_hz or 250, rel=0.02)
    assert grid[-1] == pytest.approx(times[-1], abs=0.02)
    assert "resampled" in file.notes
    np.testing.assert_allclose(file.emg[:, 0], np.interp(grid, times, np.sin(2 * np.pi * times)), atol=1e-4)


def test_a_pause_among_uneven_rows_is_a_gap(tmp_path):
    times = np.cumsum(np.random.default_rng(1).uniform(0.005, 0.015, ROWS))
    times[1500:] += 2
    file = table(tmp_path, times)
    assert np.isnan(file.emg).sum() / file.rate_hz == pytest.approx(2, abs=0.03)


@pytest.mark.parametrize("apart", [0, 2e-5])
def test_rows_stamped_in_clumps_are_spread_out_again(tmp_path, apart):
    rows = np.arange(ROWS)
    file = table(tmp_path, 1.7e9 + rows // 8 * 0.016 + rows % 8 * apart, np.sin(rows / 10), rate_hz=500)
    np.testing.assert_allclose(file.emg[:, 0], np.sin(rows / 10), atol=2e-3)


def test_stamps_in_whole_seconds_give_the_rate(tmp_path):
    file = table(tmp_path, [f"10:00:{row // 100:02}" for row in range(ROWS)])
    assert file.rate_hz == pytest.approx(100, rel=0.01)
    assert len(file.emg) == pytest.approx(ROWS, rel=0.01)


@pytest.mark.parametrize("fault", ["wild", "zero", "missing", "restart"])
def test_a_faulty_stamp_moves_nothing(tmp_path, fault):
    times = np.arange(ROWS) / 500
    if fault == "restart":
        times[2000:] -= times[2000]
    else:
        times[2000] = {"wild": 8e7, "zero": 0, "missing": np.nan}[fault]
    file = table(tmp_path, times)
    assert file.rate_hz == 500
    np.testing.assert_array_equal(file.emg[:, 0], X)


def test_a_guessed_unit_is_told_and_a_rate_overrules_it(tmp_path):
    assert "read as milliseconds" in table(tmp_path, np.arange(ROWS) * 4, name="time").notes
    file = table(tmp_path, np.arange(ROWS) * 4, name="time", rate_hz=1000)
    assert (file.rate_hz, len(file.emg)) == (1000, ROWS)


def test_a_long_uneven_file_reads_alike_in_any_pieces(tmp_path):
    times = np.cumsum(np.random.default_rng(2).uniform(0.0005, 0.0015, 150_000)).round(6)
    whole = table(tmp_path, times, np.sin(times)).counts
    grid = times[0] + np.arange(len(whole)) / 1000
    np.testing.assert_allclose(whole[:, 0], np.sin(grid), atol=2e-3)
    with open_recording(tmp_path / "a.csv") as recording:
        pieces = [recording.read(start, start + 7001) for start in range(0, recording.samples, 7001)]
    np.testing.assert_array_equal(np.vstack(pieces), whole)
