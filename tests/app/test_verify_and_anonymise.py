from dataclasses import replace

import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support.gestures import taught
from support.sessions import ABOUT, eventful, make_session, write_items

from myofit.devices.session.annotations import annotations_of, save_annotations
from myofit.devices.session.reader import Session
from myofit.dsp.events import Checkpoint, Event
from myofit.dsp.stream import Stream


@pytest.fixture
def path(tmp_path):
    return write_items(tmp_path / "visit.h5", *eventful())


def test_a_session_begun_in_mid_stream_with_changes_and_a_gap_differs_by_nothing(path, myofit):
    verified = myofit("verify", path)
    with Session(path) as session:
        assert (verified["max_difference"], verified["frames"]) == (0, len(session.frames()))
        assert session.frames()["force_n"].max() > 5


def alter(path, dataset, row, change):
    with h5py.File(path, "r+") as file:
        values = file[dataset][row : row + 1]
        change(values)
        file[dataset][row : row + 1] = values


@pytest.mark.parametrize("row", [0, 4000, 8999])
def test_one_altered_count_fails_even_where_no_command_depends_on_it(path, refusal, row):
    alter(path, "samples", row, lambda values: np.add(values, [0, 1], out=values))
    assert "are not those that were recorded" in refusal("verify", path)


@pytest.mark.parametrize(("field", "by"), [("u", 1e-8), ("drive", np.nan), ("force_n", 1), ("gesture", 1)])
def test_an_altered_command_fails(path, refusal, field, by):
    alter(path, "frames", 100, lambda values: np.add(values[field], by, out=values[field]))
    assert f"{field} differs" in refusal("verify", path)


def test_rounding_on_another_machine_passes_and_is_reported(path, myofit):
    alter(path, "frames", 100, lambda values: np.add(values["u"], 1e-11, out=values["u"]))
    assert myofit("verify", path)["max_difference"] == pytest.approx(1e-11, rel=1e-3)


@pytest.mark.parametrize("dataset", ["frames", "samples", "events"])
def test_a_shortened_session_fails(path, refusal, dataset):
    with h5py.File(path, "r+") as file:
        file[dataset].resize(0 if dataset == "events" else len(file[dataset]) - 1, axis=0)
    assert "visit.h5" in refusal("verify", path)


def test_the_anonymised_copy_holds_no_trace_of_the_patient_and_still_verifies(tmp_path, myofit):
    stream, items = eventful()
    channels = (replace(stream.channels[0], name="Smith flexor"), replace(stream.channels[1], name="EMG 2"))
    items = [*items, Event(items[0].sample, "unheard_of", {"who": "Smith"})]
    items.append(
        Event(items[0].sample, "test", {"test": "tac", "when": ABOUT["started"], "profile": "Smith"})
    )
    about = ABOUT | {"imported_from": "Smith.csv", "other": "Smith"}
    path, copy = write_items(tmp_path / "s.h5", Stream(1000, channels), items, about), tmp_path / "copy.h5"
    with Session(path) as session:
        typed = [
            Event(1, "label", {"name": "Smith's grip", "samples": 9}),
            Event(2, "marker", {"text": "1961-02-03"}),
        ]
        save_annotations(session, [*typed, *annotations_of(session)])
    myofit("anonymise", path, "--out", copy)
    for trace in (b"Smith", b"P007", b"COM7", b"2031-04", b"1961-02"):
        assert trace in path.read_bytes() and trace not in copy.read_bytes()
    assert myofit("verify", copy)["max_difference"] == 0
    with Session(path) as session, Session(copy) as anonymous:
        assert_array_equal(anonymous.read(0, 9000), session.read(0, 9000))
        assert anonymous.about == {"simulated": True, "anonymised": True}
        assert [channel.name for channel in anonymous.channels] == ["Channel #1", "EMG 2"]
        assert [label.name for label in anonymous.labels] == ["Movement #1", "hand_close"]
        assert [marker.sample for marker in anonymous.markers] == [2, 1500]
        for item in session.items():
            if isinstance(item, Checkpoint):
                assert anonymous.checkpoint_before(item.sample).setup == item.setup


def test_anonymise_overwrites_nothing_unasked_and_never_the_session(path, myofit, refusal):
    copy = path.with_name("copy.h5")
    copy.write_text("mine")
    assert "--force" in refusal("anonymise", path, "--out", copy)
    assert "the file being read" in refusal("anonymise", path, "--out", path, "--force")
    assert myofit("anonymise", path, "--out", copy, "--force")["samples"] == 9000


def test_a_gesture_model_with_typed_names_is_anonymised_and_still_gives_the_same_commands(tmp_path, myofit):
    model = taught().to_dict()
    model["gestures"] = ["smiths_wave" if name == "pronation" else name for name in model["gestures"]]
    events = [Event(500, "model", model), Event(600, "test", {"targets": [{"movement": "smiths_wave"}]})]
    path, copy = make_session(tmp_path / "s.h5", 4, channels=8, events=events), tmp_path / "copy.h5"
    myofit("anonymise", path, "--out", copy)
    assert b"smith" in path.read_bytes() and b"smith" not in copy.read_bytes()
    assert myofit("verify", copy)["max_difference"] == 0
    with Session(copy) as session:
        assert session.frames()["gesture"].max() > 0
