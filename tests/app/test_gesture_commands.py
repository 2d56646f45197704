import shutil
from pathlib import Path

import numpy as np
import pytest
from support.gestures import NAMES, examples_of, performed, write_table

from myofit.app.cli import main
from myofit.devices.model_file import load_examples, load_model
from myofit.dsp.gestures.scoring import evaluate

FIXTURE = Path(__file__).parents[1] / "fixtures" / "model-v1.model"


def table(path, names=NAMES, cycles=2, seed=0, channels=8, turn=0):
    _, counts, labels = performed(names, cycles, 200, seed, channels)
    return write_table(path, np.roll(counts, turn, axis=1), labels)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gestures")
    assert main(["train", str(table(folder / "a.csv")), "--rate", "200", "--out", str(folder / "m")]) == 0
    return folder / "m"


def test_the_model_has_exactly_the_name_given_and_is_plain_arrays(model):
    assert sorted(path.name for path in model.parent.iterdir()) == ["a.csv", "m"]
    with np.load(model, allow_pickle=False) as archive:
        assert all(archive[name].dtype.kind in "fbU" for name in archive.files)


def test_evaluate_counts_windows_afresh_in_each_repetition_with_or_without_a_rate(myofit, model, tmp_path):
    later = table(tmp_path / "b.csv", seed=1)
    score = myofit("evaluate", model, later)
    assert score == myofit("evaluate", model, later, "--rate", 200)
    assert score["windows"] == 9 * 2 * len(NAMES) == np.sum(score["confusion"])
    assert min(score["accuracy_pct"], score["voted_accuracy_pct"]) > 90
    assert myofit("evaluate", model, later, "--step-ms", 50)["windows"] == 17 * 2 * len(NAMES)


def test_files_of_one_repetition_each_are_pooled(myofit, refusal, tmp_path):
    first, second = (table(tmp_path / f"{seed}.csv", cycles=1, seed=seed) for seed in (0, 1))
    options = "--rate", 200, "--out", tmp_path / "m", "--window-ms", 400, "--features", "classic"
    assert "Too few repetitions" in refusal("train", first, first, *options)
    result = myofit("train", first, second, *options)
    assert result["repetitions"] == dict.fromkeys(NAMES, 2)
    assert result["cross_validated"]["windows"] == 7 * 2 * len(NAMES)


def test_a_wildcard_that_the_shell_left_is_expanded(myofit, refusal, tmp_path):
    (folder := tmp_path / "day [1]").mkdir()
    first, _ = (table(folder / f"{seed}.csv", cycles=1, seed=seed) for seed in (0, 1))
    options = "--rate", 200, "--force", "--out"
    assert myofit("train", folder / "*.csv", *options, folder / "m")["repetitions"] == dict.fromkeys(NAMES, 2)
    assert "does not exist" in refusal("train", folder / "*.txt", *options, folder / "m")
    assert "itself the file being read" in refusal("train", folder / "?.csv", *options, first)


def test_recalibrate_mends_a_turned_ring_and_leaves_the_old_model(myofit, model, tmp_path):
    before = model.read_bytes()
    once, later = (table(tmp_path / f"{seed}.csv", cycles=1, seed=seed, turn=1) for seed in (1, 2))
    assert myofit("recalibrate", model, once, "--out", tmp_path / "new")["turn_electrodes"] == 1
    assert myofit("evaluate", model, later)["accuracy_pct"] < 80
    assert myofit("evaluate", tmp_path / "new", later)["accuracy_pct"] > 95
    assert model.read_bytes() == before


def test_a_dead_channel_is_scored_and_voted_to_rest(myofit, model, tmp_path):
    _, counts, labels = performed(NAMES[1:], 1, 200, seed=1)
    counts[:, 0] = 0
    assert (
        myofit("evaluate", model, write_table(tmp_path / "dead.csv", counts, labels))["voted_accuracy_pct"]
        == 0
    )


@pytest.mark.parametrize(
    ("made", "options", "said"),
    [
        ({"names": NAMES[1:2]}, ("--rate", 200), "Only one gesture"),
        ({"cycles": 1}, ("--rate", 200), "Too few repetitions"),
        ({"names": [f"g{n}" for n in range(17)]}, ("--rate", 200), "16 at most"),
        ({}, (), "--rate"),
        ({}, ("--rate", 20), "longer window"),
        ({}, ("--rate", 200, "--window-ms", 1500), "longer than 1500 ms"),
        ({}, ("--rate", 200, "--window-ms", "nan"), "window cannot be"),
        ({}, ("--rate", 200, "--step-ms", 0), "cannot be 0 ms"),
    ],
)
def test_train_refuses_plainly_and_writes_nothing(refusal, tmp_path, made, options, said):
    assert said in refusal("train", table(tmp_path / "a.csv", **made), *options, "--out", tmp_path / "m")
    assert not (tmp_path / "m").exists()


def test_other_channels_rates_and_gestures_are_refused(refusal, model, tmp_path):
    source, out = model.with_name("a.csv"), ("--out", tmp_path / "m")
    assert "200 Hz" in refusal("evaluate", model, source, "--rate", 1000)
    for channels in (4, 10):
        other = table(tmp_path / "other.csv", channels=channels)
        assert f"has {channels} muscle channels" in refusal("evaluate", model, other)
        assert "other.csv has" in refusal("train", source, other, "--rate", 200, *out)
    assert "None of the model's gestures" in refusal("evaluate", model, table(tmp_path / "x.csv", ("a", "b")))
    assert "no repetition of supination" in refusal(
        "recalibrate", model, table(tmp_path / "y.csv", NAMES[:4]), *out
    )
    assert "--force" in refusal("train", source, "--rate", 200, "--out", model)
    np.savetxt(tmp_path / "bare.csv", performed(cycles=1)[1], delimiter=",")
    assert "Nothing is labelled" in refusal("evaluate", model, tmp_path / "bare.csv")


def test_files_that_are_no_sound_model_are_refused(refusal, model, tmp_path):
    source, path = model.with_name("a.csv"), tmp_path / "m.npz"
    assert "no file" in refusal("evaluate", path, source)
    shutil.copy(source, path)
    assert "is not a Myofit gesture model" in refusal("evaluate", path, source)
    path.write_bytes(model.read_bytes()[:5000])
    assert "damaged" in refusal("evaluate", path, source)
    np.savez(path, heading=np.array([{"pickled": True}]))
    assert "damaged" in refusal("evaluate", path, source)
    with np.load(model) as archive:
        newer = str(archive["heading"]).replace('"version": 1', '"version": 2')
        np.savez(path, **{**archive, "heading": np.array(newer)})
    assert "newer Myofit" in refusal("evaluate", path, source)


def test_a_model_of_version_1_still_opens_and_decides():
    later = examples_of(*performed(NAMES[:3], 1, 200, seed=9, channels=4))
    assert evaluate(load_model(FIXTURE), later).accuracy_pct == 100
    assert load_examples(FIXTURE).counts == dict.fromkeys(NAMES[:3], 2)


def test_real_recordings_beat_libemg_after_the_armband_was_turned(myofit, shared_data, tmp_path):
    scores = []
    for subject in sorted((shared_data / "gestures" / "shift").iterdir()):
        first, second = tmp_path / subject.name, tmp_path / f"{subject.name} turned"
        myofit("train", subject / "train.csv.gz", "--rate", 200, "--out", first)
        myofit("recalibrate", first, subject / "recalibrate.csv.gz", "--out", second)
        scores.append(myofit("evaluate", second, subject / "test.csv.gz")["accuracy_pct"])
    assert np.mean(scores) >= 95
