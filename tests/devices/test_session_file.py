import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest
from numpy.lib import recfunctions
from numpy.testing import assert_array_equal
from support.sessions import ABOUT, counts_in, eventful, frames_in, write_items

from myofit.devices.session.annotations import annotations_of, save_annotations
from myofit.devices.session.reader import Session, is_session
from myofit.devices.session.writer import SessionWriter
from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Checkpoint, Chunk, Event, Label
from myofit.dsp.frames import frame_dtype
from myofit.dsp.stream import Channel, Stream

ROOT = Path(__file__).parents[2]
EMPTY = Checkpoint(0, (), {})


@pytest.fixture
def path(tmp_path):
    return write_items(tmp_path / "visit.h5", *eventful())


def test_everything_comes_back_counted_from_the_start(path):
    stream, items = eventful()
    frames = frames_in(items)
    frames["sample"] -= items[0].sample
    with Session(path) as session:
        assert (session.stream, session.about, session.interrupted) == (stream, ABOUT, False)
        assert_array_equal(session.read(-5, 10**9), counts_in(items))
        assert session.frames().tobytes() == frames.tobytes()
        assert session.markers == [Event(1500, "marker", {"text": "Mrs Smith grips"})]
        assert session.labels == [Label("hand_close", 4100, 5000)]
        assert [event.sample for event in session.events if event.kind == "gap"] == [2600]
        edge = int(frames["sample"][40])
        assert session.frames(0, edge)["sample"][-1] == edge < session.frames(edge, 9000)["sample"][0]
        assert len(session.frames(500, 500)) == 0


def test_later_checkpoints_are_rebuilt_as_the_engine_gave_them(path):
    checkpoints = [item for item in eventful()[1] if isinstance(item, Checkpoint)]
    with Session(path) as session:
        for given in checkpoints:
            found = session.checkpoint_before(given.sample - checkpoints[0].sample + 1999)
            assert found.sample == given.sample - checkpoints[0].sample
            setup = json.loads(json.dumps({event.kind: event.data for event in given.setup}))
            assert {event.kind: event.data for event in found.setup} == setup
            assert found.state.keys() == given.state.keys()
            for name, array in given.state.items():
                assert_array_equal(found.state[name], array, strict=True)
        assert session.events_after(session.checkpoint_before(2000))[0] == Event(2000, "new_object")


def test_every_kind_of_state_is_exact(tmp_path):
    state = {
        "big": np.array([2**64 - 1, 2**53 + 1], np.uint64),
        "part/complex": np.array([[1 / 3 + 2j]]),
        "flag": np.array(True),
        "none": np.zeros((0, 3)),
        "single": np.array([0.1, np.nan, -np.inf], np.float32),
    }
    path = write_items(tmp_path / "s.h5", Stream(1000, (Channel("a"),)), [Checkpoint(0, (), state)])
    with Session(path) as session:
        for name, array in session.checkpoint_before(0).state.items():
            assert_array_equal(array, state.pop(name), strict=True)
    assert not state


def test_a_large_model_is_stored_once(tmp_path):
    setup = (Event(0, "model", {"weights": "x" * 1_000_000}),)
    chunk = Chunk(np.zeros((10, 1)), np.zeros(0, frame_dtype(1)))
    items = [item for start in range(0, 200, 10) for item in (Checkpoint(start, setup, {}), chunk)]
    path = write_items(tmp_path / "s.h5", Stream(1000, (Channel("a"),)), items)
    assert path.stat().st_size < 1_200_000
    with Session(path) as session:
        assert session.checkpoint_before(195).setup == (replace(setup[0], sample=190),)


@pytest.mark.parametrize(
    ("limits", "value", "stored"),
    [((-(2**23), 2**23 - 1), 2**23 - 1, "f4"), ((-(2**31), 2**31 - 1), 2**31 - 1, "f8"), (None, 0.1, "f8")],
)
def test_samples_are_exact_in_the_smallest_type(tmp_path, limits, value, stored):
    stream = Stream(48_000, (Channel("Ünterarm µ", limits=(0, 1023)), Channel("", "other", limits=limits)))
    counts = np.tile([[1023.0, value], [np.nan, np.nan]], (100_000, 1))
    path = write_items(tmp_path / "s.h5", stream, [EMPTY, Chunk(counts, np.zeros(0, frame_dtype(2)))])
    with Session(path) as session, h5py.File(path) as file:
        assert file["samples"].dtype == stored
        assert session.stream == stream
        assert_array_equal(session.read(0, len(counts)), counts)
        assert session.samples_intact()


def test_nothing_is_overwritten_unasked(path):
    before = path.read_bytes()
    with pytest.raises(MyofitError, match="already exists"):
        SessionWriter(path, eventful()[0], EMPTY, {})
    assert path.read_bytes() == before
    SessionWriter(path, eventful()[0], EMPTY, {}, overwrite=True).close()
    with Session(path) as session:
        assert session.samples == len(session.frames()) == 0


def test_frames_are_read_by_name(path):
    with h5py.File(path, "r+") as file:
        stored = file.pop("frames")[:]
        layout = [("tomorrow", "f8"), *reversed(recfunctions.drop_fields(stored, "slip").dtype.descr)]
        file["frames"] = recfunctions.require_fields(stored, np.dtype(layout))
    with Session(path) as session:
        assert_array_equal(session.frames()["u"], stored["u"])
        assert "slip" not in session.frame_fields


def test_a_newer_session_is_refused_by_name_and_untouched(path):
    with h5py.File(path, "r+") as file:
        file.attrs["version"] = 2
        del file["channels"]
    before = path.read_bytes()
    with pytest.raises(MyofitError, match=r"visit\.h5 was written by a newer Myofit"):
        Session(path)
    assert is_session(path)
    assert path.read_bytes() == before


def _replace(name, value):
    def change(file):
        del file[name]
        file[name] = np.frombuffer(value, np.uint8) if isinstance(value, bytes) else value

    return change


LIES = {
    "endless samples": lambda file: file["samples"].resize(10**13, axis=0),
    "endless events": lambda file: file["events"].resize(10**12, axis=0),
    "no frames": lambda file: file.pop("frames"),
    "no rate": lambda file: file.attrs.pop("rate_hz"),
    "zero rate": lambda file: file.attrs.modify("rate_hz", 0.0),
    "no number for a rate": lambda file: file.attrs.modify("rate_hz", np.nan),
    "no version": lambda file: file.attrs.pop("version"),
    "other columns": _replace("samples", np.zeros((9000, 3))),
    "flat samples": _replace("samples", np.zeros(9000)),
    "linked samples": _replace("samples", h5py.ExternalLink("other.h5", "/samples")),
    "events that are not JSON": _replace("events", b"{oops\n"),
    "an event without a sample": _replace("events", b'{"kind": "marker", "data": {}}\n'),
    "a label without a name": _replace("events", b'{"sample": 1, "kind": "label", "data": {}}\n'),
    "no checkpoint": lambda file: file["checkpoints/index"].resize(0, axis=0),
    "frames without samples": _replace("frames", np.zeros(3, [("u", "f8")])),
}


@pytest.mark.parametrize("lie", LIES)
def test_a_lying_session_gets_a_plain_message(path, lie, refusal):
    with h5py.File(path, "r+") as file:
        LIES[lie](file)
    assert "visit.h5" in refusal("verify", path)


def test_damage_anywhere_gives_data_or_a_plain_message(path):
    whole, random, refused = path.read_bytes(), np.random.default_rng(0), 0
    for trial in range(80):
        start = int(random.integers(8, 40_000))
        junk = random.bytes(4) if trial % 2 else bytes(512)
        path.write_bytes(whole[:start] + junk + whole[start + len(junk) :])
        try:
            with Session(path) as session:
                assert sum(len(item.counts) for item in session.items() if isinstance(item, Chunk)) <= 9000
        except MyofitError as error:
            assert "visit.h5" in str(error)
            refused += 1
    assert refused > 5


def test_other_files_are_not_sessions(path, tmp_path):
    (tmp_path / "text.h5").write_text("Myofit session")
    h5py.File(tmp_path / "foreign.h5", "w").close()
    for name in ("text.h5", "foreign.h5", "absent.h5"):
        assert not is_session(tmp_path / name)
        with pytest.raises(MyofitError, match=name):
            Session(tmp_path / name)
    path.write_bytes(path.read_bytes()[:100_000])
    with pytest.raises(MyofitError, match="its end is missing"):
        Session(path)


def test_edits_of_markers_leave_the_recording_as_it_was(path):
    edited = [
        Event(10, "marker", {"text": "<b>é</b>\n=1+1"}),
        Event(20, "label", {"name": "rest", "samples": 5}),
    ]
    with Session(path) as session:
        events = session.events
        save_annotations(session, [*annotations_of(session), edited[0]])
        save_annotations(session, edited)
        assert annotations_of(session) == edited
        assert session.samples_intact()
    with Session(path) as session:
        assert (annotations_of(session), session.events, session.interrupted) == (edited, events, False)
        save_annotations(session, [])
    with Session(path) as session:
        assert not session.markers and not session.labels


def test_a_session_is_not_replaced_while_it_is_recorded(tmp_path):
    stream, items = eventful()
    with SessionWriter(tmp_path / "s.h5", stream, items[0], {}) as writer:
        writer.write(items[1])
        with pytest.raises(MyofitError, match="still being recorded"):
            SessionWriter(writer.path, stream, items[0], {}, overwrite=True)
    with Session(writer.path) as session:
        assert session.samples == len(items[1].counts)


def test_a_session_can_be_read_but_not_edited_while_it_is_recorded(tmp_path):
    stream, items = eventful()
    with SessionWriter(tmp_path / "s.h5", stream, items[0], {}) as writer:
        writer.write(items[1])
        writer.flush()
        with Session(writer.path) as session:
            assert session.interrupted and session.samples == len(items[1].counts)
            with pytest.raises(MyofitError, match="still being recorded"):
                save_annotations(session, [])


def test_the_first_version_still_opens():
    with Session(ROOT / "tests/fixtures/session_v1.h5") as session:
        assert (session.samples, session.rate_hz, session.about["patient"]) == (1500, 1000, "P007")
        assert [channel.role for channel in session.channels] == ["close", "open"]
        assert [marker.data["text"] for marker in session.markers] == ["Edited"]
        assert session.samples_intact()
        assert session.frames()["u"].max() > 0
        assert session.setup_at(1500)["settings"]["alpha"] == 2


def test_the_plain_h5py_in_the_docs_reads_a_session(path, monkeypatch):
    code = re.search(r"```python\n(.*?)```", (ROOT / "docs/sessions.md").read_text("utf-8"), re.DOTALL)[1]
    assert "myofit" not in code
    monkeypatch.chdir(path.parent)
    shutil.copy(path, "session.h5")
    found = {}
    exec(code, found)
    with Session(path) as session:
        assert_array_equal(found["signal"], session.stream.physical(session.read(0, session.samples)))
        assert_array_equal(found["u"], session.frames()["u"])
        assert found["names"] == ["Flexor", "Extensor"]
        assert found["events"] == [vars(event) for event in session.events]


def test_the_docs_name_every_dataset_and_field(path):
    text, names = (ROOT / "docs/sessions.md").read_text("utf-8"), []
    with h5py.File(path) as file:
        file.visit(names.append)
        names += [*file.attrs, *file["frames"].dtype.names, *file["channels"].dtype.names]
    assert [name for name in names if f"`{name}`" not in text] == ["checkpoints"]
