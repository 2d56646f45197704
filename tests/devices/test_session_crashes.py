"""A session must open whenever the program dies and whatever the disk refuses."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from io import BytesIO
from pathlib import Path

import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support.sessions import counts_in, eventful, write_items

from myofit.app.verification import verify
from myofit.devices.session import writer as writer_module
from myofit.devices.session.annotations import annotations_of, save_annotations
from myofit.devices.session.disk import Disk
from myofit.devices.session.reader import Session
from myofit.devices.session.writer import SessionWriter
from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Checkpoint, Chunk, Event
from myofit.dsp.frames import frame_dtype
from myofit.dsp.stream import Channel, Stream

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and resource limits")


def crash_test(*words):
    """What tests/support/crashing.py reports. It runs apart, because a process with Qt must not fork."""
    tests = Path(__file__).parents[1]
    command = [sys.executable, "-m", "support.crashing", *map(str, words)]
    done = subprocess.run(command, cwd=tests, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


@needs_fork
def test_50_kills_leave_50_sessions(tmp_path):
    flushed = crash_test("kill", tmp_path, 50)
    counts = counts_in(eventful()[1])
    paths = sorted(tmp_path.glob("[!.]*.h5"))
    assert len(paths) == 50
    for path in paths:
        with Session(path) as session:
            assert session.interrupted and "interrupted" in session.notes[0]
            assert session.samples >= flushed[path.name]
            assert_array_equal(session.read(0, 10**6), counts[: session.samples])
            assert verify(session).max_difference == 0
    assert min(flushed.values()) == 0 and len(set(flushed.values())) > 5


def test_a_real_recording_that_is_killed_verifies(tmp_path, myofit):
    path = tmp_path / "s.h5"

    def has_a_second():
        with suppress(MyofitError), Session(path) as session:
            return session.samples > 1000

    words = ["record", "--source", "demo", "--seconds", "600", "--out", path]
    with subprocess.Popen([sys.executable, "-m", "myofit.app", *words]) as recording:
        try:
            deadline = time.monotonic() + 120
            while not has_a_second() and time.monotonic() < deadline:
                time.sleep(0.05)
        finally:
            recording.kill()
    verified = myofit("verify", path)
    assert verified["interrupted"] and verified["samples"] > 1000 and verified["max_difference"] == 0


@needs_fork
@pytest.mark.parametrize("room", [200_000, 300_000])
def test_a_full_disk_is_said_and_keeps_what_was_written(tmp_path, myofit, room):
    error = crash_test("fill", tmp_path / "s.h5", room)
    assert error.startswith("Recording has stopped. Could not write s.h5: File too large")
    verified = myofit("verify", tmp_path / "s.h5")
    assert verified["interrupted"] and 0 < verified["samples"] < 9000


@needs_fork
def test_a_disk_too_full_to_start_leaves_no_file(tmp_path):
    assert "File too large" in crash_test("fill", tmp_path / "s.h5", 1000)
    assert not list(tmp_path.iterdir())


@pytest.fixture
def after_each_write(monkeypatch):
    """Calls a check after every single write to the disk, which is every state that a kill can leave."""

    def install(check):
        put = Disk._put
        monkeypatch.setattr(Disk, "_put", lambda *arguments: (put(*arguments), check()))

    return install


def test_the_file_is_whole_after_every_write_also_while_its_index_splits(
    tmp_path, monkeypatch, after_each_write
):
    monkeypatch.setattr(
        writer_module, "_CHUNK_BYTES", 512
    )  # 64 samples, so the index grows three levels deep
    counts = np.arange(64 * 3900.0)[:, None]
    writer = SessionWriter(tmp_path / "s.h5", Stream(1000, (Channel("a"),)), Checkpoint(0, (), {}), {})
    flushed, lengths = 0, set()

    def check():
        with writer.path.open("rb") as raw, h5py.File(raw) as file:
            samples, frames, events = file["samples"][-20_000:], file["frames"][:], file["events"][:]
            length = len(file["samples"])
        assert length >= flushed
        assert_array_equal(samples, counts[length - len(samples) : length])
        assert frames["sample"].all() and events.all() and length in (0, *frames["sample"])
        lengths.add(length)

    def write(chunks):
        frames = np.zeros(1, frame_dtype(1))
        frames["sample"] = stop = flushed + 64 * chunks - 7
        writer.write(Event(flushed, "marker", {"text": "x" * 900}))
        writer.write(Chunk(counts[flushed:stop], frames))
        writer.flush()
        return stop

    put = Disk._put
    for chunks, checked in [(60, False), *[(9, True)] * 8, *[(870, False)] * 4, *[(9, True)] * 9]:
        after_each_write(check) if checked else None
        flushed = write(chunks)
        monkeypatch.setattr(Disk, "_put", put)
    writer.close()
    assert b"TREE\x01\x02" in writer.path.read_bytes() and len(lengths) > 17


def test_an_edit_that_is_cut_short_leaves_the_old_markers_or_the_new(tmp_path, after_each_write):
    path = write_items(tmp_path / "s.h5", *eventful())
    edited, seen = [Event(sample, "marker", {"text": "Long " * 30}) for sample in range(99)], []

    def check():
        with Session(path) as session:
            assert session.samples_intact() and not session.interrupted
            seen.append(annotations_of(session))

    check()
    after_each_write(check)
    with Session(path) as session:
        save_annotations(session, edited)
    assert seen[1] == seen[0] != edited == seen[-1]
    assert all(markers in (seen[0], edited) for markers in seen)


def test_overlapping_writes_end_as_they_would_in_a_plain_file(tmp_path):
    random, plain = np.random.default_rng(0), BytesIO(bytes(100))
    (tmp_path / "f").write_bytes(plain.getvalue())
    with Disk(tmp_path / "f") as disk:
        for _ in range(300):
            offset, data = int(random.integers(20)) * 8, random.bytes(int(random.integers(1, 40)))
            for file in (disk, plain):
                file.seek(offset)
                file.write(data)
        disk.seek(0)
        assert disk.read(len(plain.getvalue())) == plain.getvalue()
        disk.commit(durable=False)
    assert (tmp_path / "f").read_bytes() == plain.getvalue()
