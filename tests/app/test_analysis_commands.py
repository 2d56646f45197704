import csv
from functools import partial

import numpy as np
import pytest
import scipy
from support.analysis_scores import change_db, contaminated, fatigue_two_ways, unseen_repeats
from support.sessions import make_session
from support.tones import noisy_tones

from myofit.app.cli import main
from myofit.dsp.analysis.estimators import METHODS
from myofit.dsp.analysis.tone_sets import PAPER_SETS
from myofit.dsp.events import Event


def table(path, rate_hz=1000, **columns):
    time_s = np.arange(len(next(iter(columns.values())))) / rate_hz
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([["time_s", *columns], *zip(time_s, *columns.values(), strict=True)])
    return path


def labelled(path, movements, repeats):
    """`movements` gives each name a function from a seed to its samples."""
    parts = [
        (name, make(10 * n + k)) for n in range(repeats) for k, (name, make) in enumerate(movements.items())
    ]
    return table(
        path,
        emg=np.concatenate([samples for _, samples in parts]),
        label=[name for name, samples in parts for _ in samples],
        repetition=[number for number, (_, samples) in enumerate(parts) for _ in samples],
    )


def read(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def noise(seed, size=1.0, samples=2000):
    return np.random.default_rng(seed).normal(0, size, samples)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.csv"


@pytest.mark.parametrize("method", METHODS)
def test_frequencies_writes_ascending_tones_in_fine_rows(myofit, tmp_path, out, method):
    path = table(tmp_path / "in.csv", 512, emg=2000 + 0.01 * noisy_tones((18.4, 14.1), rate_hz=512))
    said = myofit("frequencies", path, "--method", method, "--tones", 2, "--out", out)
    rows = read(out)
    assert rows.dtype.names == ("time_s", "f1_hz", "f2_hz")
    assert np.diff(rows["time_s"]).max() <= 0.01
    assert np.isnan(rows["f1_hz"][0])
    assert rows["f1_hz"][rows["time_s"] > 0.6] == pytest.approx(14.1, abs=0.25)
    assert said["tones_hz"] == pytest.approx([14.1, 18.4], abs=0.03)
    assert said["steady"]


def test_frequencies_takes_a_band_and_a_channel(myofit, refusal, tmp_path):
    path = table(tmp_path / "in.csv", emg_a=noisy_tones([15]), emg_b=noisy_tones([33]))
    for channel in ("EMG_b", "2"):
        said = myofit("frequencies", path, "--band", "25-40", "--channel", channel)
        assert said["tones_hz"] == pytest.approx([33], abs=0.03)
    assert "emg_a, emg_b" in refusal("frequencies", path, "--channel", "c")
    assert "half the sample rate" in refusal("frequencies", path, "--band", "300,600")
    assert "lower first" in refusal("frequencies", path, "--band", "20,12")
    assert "above zero" in refusal("frequencies", path, "--band", "0,12")


def test_frequencies_makes_nothing_up(myofit, refusal, tmp_path, out):
    assert "silent" in refusal("frequencies", table(tmp_path / "a.csv", emg=np.full(3000, 5.0)), "--out", out)
    assert "too short" in refusal("frequencies", table(tmp_path / "b.csv", emg=noise(0)[:200]), "--out", out)
    assert not out.exists()
    assert not myofit("frequencies", table(tmp_path / "c.csv", emg=noise(0, samples=8000)))["steady"]


def test_frequencies_warns_of_a_band_that_was_cut(tmp_path, capsys):
    cut = scipy.signal.sosfilt(scipy.signal.butter(6, 40, "highpass", fs=1000, output="sos"), noise(0))
    assert main(["frequencies", str(table(tmp_path / "in.csv", emg=cut))]) == 0
    assert "filter out the band" in capsys.readouterr().err


def test_frequencies_names_movements(myofit, tmp_path, out):
    path = table(tmp_path / "in.csv", emg=noisy_tones((13.7, 17.57)))
    assert myofit("frequencies", path, "--movements", "paper")["movement"] == "clockwise"
    movements = {
        "turn": lambda seed: noisy_tones((13.7, 17.57), seed, seconds=1.5),
        "bend": lambda seed: noisy_tones([19], seed, seconds=1.5),
    }
    said = myofit(
        "frequencies", path, "--movements", labelled(tmp_path / "l.csv", movements, 2), "--out", out
    )
    assert said["movements"][1] == {"name": "bend", "tones_hz": pytest.approx([19], abs=0.03)}
    assert (said["accuracy_pct"], said["chance_pct"]) == (100, 50)
    assert out.read_text().splitlines()[-1].endswith(",turn")


def test_frequencies_can_be_trained_as_a_gesture_model(myofit, tmp_path):
    movements = {name: partial(noisy_tones, tones, seconds=2) for name, tones in PAPER_SETS.tones_hz.items()}
    path, model = labelled(tmp_path / "tones.csv", movements, 3), tmp_path / "model"
    myofit("train", path, "--features", "frequencies", "--out", model)
    assert myofit("evaluate", model, labelled(tmp_path / "more.csv", movements, 5))["accuracy_pct"] > 95


def test_denoise_has_the_rows_and_columns_of_export(myofit, refusal, tmp_path, out):
    session = make_session(tmp_path / "visit.h5", 8, gap=(2600, 2850))
    myofit("export", session, "--out", tmp_path / "plain.csv")
    said = myofit("denoise", session, "--out", out, "--set", "denoise_floor_db=0")
    plain, untouched = read(tmp_path / "plain.csv"), read(out)
    assert untouched.dtype.names == plain.dtype.names
    assert said["samples"] == len(plain)
    for name in plain.dtype.names:
        assert untouched[name] == pytest.approx(plain[name], nan_ok=True, abs=1e-9)
    assert "--force" in refusal("denoise", session, "--out", out)


def test_denoise_learns_from_the_range_it_is_given(myofit, refusal, tmp_path, out, capsys):
    signal = np.concatenate([noise(0, 20), noise(1), noise(2)])
    path = table(tmp_path / "in.csv", emg=signal)
    myofit("denoise", path, "--out", out, "--rest", "2.2,4")
    cleaned = read(out)["emg"]
    assert cleaned[4000:].std() < 0.3
    assert np.std(cleaned[:2000] - signal[:2000]) < 1
    assert main(["denoise", str(path), "--out", str(out), "--force"]) == 0
    assert "not at rest" in capsys.readouterr().err
    assert "too short" in refusal("denoise", path, "--out", out, "--force", "--rest", "5,9")
    assert "too little rest" in refusal("denoise", path, "--out", out, "--force", "--rest", "3,3.1")
    assert ".csv" in refusal("denoise", path, "--out", tmp_path / "out.wav")


@pytest.mark.parametrize("command", ["denoise", "frequencies"])
def test_the_input_is_never_overwritten(refusal, tmp_path, command):
    path = table(tmp_path / "in.csv", emg=noise(0, samples=3000))
    before = path.read_bytes()
    refusal(command, path, "--out", path, "--force")
    assert path.read_bytes() == before


def test_compare_judges_by_own_repeats_with_the_tables_beside(myofit, tmp_path):
    def finger(size):
        return lambda seed: noise(seed, size * (0.85, 1, 1.2)[seed // 10])

    fingers = {"index": finger(1), "middle": finger(1.2), "thumb": finger(8)}
    said = myofit("compare", labelled(tmp_path / "three.csv", fingers, 3))
    assert said["verdict_from"] == "repeats"
    assert [(pair["a"], pair["b"], pair["verdict"], pair["tabulated_verdict"]) for pair in said["pairs"]] == [
        ("index", "middle", "insignificant", "significant"),
        ("middle", "thumb", "significant", "significant"),
        ("index", "thumb", "significant", "significant"),
    ]
    assert said["pairs"][2]["f"] == pytest.approx(8**4, rel=0.2)
    once = myofit("compare", labelled(tmp_path / "once.csv", fingers, 1))
    assert (once["verdict_from"], once["own_limits"], once["pairs"][0]["verdict"]) == (
        "table",
        None,
        "significant",
    )


def test_compare_reads_a_sessions_labels_and_says_what_it_left_out(tmp_path, capsys):
    ranges = {"first": (0, 1500), "second": (2000, 1500), "blink": (4000, 100)}
    events = [Event(at, "label", {"name": name, "samples": length}) for name, (at, length) in ranges.items()]
    assert main(["compare", str(make_session(tmp_path / "visit.h5", events=events))]) == 0
    printed = capsys.readouterr()
    assert "first and second" in printed.out
    assert "Left out 1 of 3" in printed.err


def test_compare_refuses_what_it_cannot_judge(refusal, tmp_path):
    assert "label" in refusal("compare", table(tmp_path / "a.csv", emg=noise(0)))
    assert "two movements" in refusal("compare", labelled(tmp_path / "b.csv", {"only": noise}, 3))
    both = labelled(tmp_path / "c.csv", {"a": noise, "b": noise}, 1)
    assert "not raw" in refusal("compare", both, "--kind", "envelope")


def test_analyse_answers_what_it_can(myofit, refusal, tmp_path):
    said = myofit("analyse", table(tmp_path / "a.csv", emg=np.concatenate([noise(0), noise(1, 100)])))
    assert said["snr_db"] == pytest.approx(40, abs=2)
    assert said["fatigue"] is None
    assert "flat" in refusal("analyse", table(tmp_path / "b.csv", emg=np.zeros(4000)), "--kind", "raw")


@pytest.mark.parametrize("name", ["opensignals-h5/biceps_bursts.h5", "opensignals-txt/bitalino_2016.txt"])
def test_denoise_on_a_real_recording(myofit, shared_data, tmp_path, out, name):
    clean, noisy, rest, strong = contaminated(shared_data, name, noise_db=10)
    myofit("denoise", table(tmp_path / "in.csv", emg=noisy), "--out", out)
    assert change_db(read(out)["emg"], noisy, rest) < -10
    assert abs(change_db(read(out)["emg"], clean, strong)) < 2


@pytest.mark.parametrize("subject", ["Participant1", "Participant2"])
def test_own_zones_spare_unseen_repeats_of_real_gestures(shared_data, subject):
    train, same, different, _ = unseen_repeats(shared_data / "gestures" / "3dc" / subject, 1000)
    assert np.mean(same > train.own.significant_from) <= 0.1
    assert np.mean(different > train.own.significant_from) > 0.6
    assert np.mean(same > train.tabulated.significant_from) > 0.7


def test_a_tiring_biceps_agrees_with_scipy(shared_data):
    ours, time_s, median_hz = fatigue_two_ways(shared_data)
    assert ours.frequency.direction == -1
    assert ours.frequency.slope_per_min == pytest.approx(60 * np.polyfit(time_s, median_hz, 1)[0], rel=0.1)
    assert np.abs(np.interp(time_s, ours.time_s, ours.median_hz) - median_hz).mean() < 2
