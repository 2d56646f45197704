import errno
import subprocess
import sys
import threading

import pytest
from support.sessions import eventful
from support.terminal import wait_until

from myofit.app import recorder as recorder_module
from myofit.app.recorder import Recorder
from myofit.devices.session.disk import Disk
from myofit.devices.session.reader import Session


@pytest.fixture
def recorder(tmp_path):
    stream, items = eventful()
    recorder = Recorder(tmp_path / "s.h5", stream, items[0], {})
    yield recorder
    recorder.close()


def samples_on_disk(recorder):
    with Session(recorder.path) as session:
        return session.samples


def test_samples_reach_the_disk_unasked_and_twice_a_second(recorder):
    assert recorder_module.FLUSH_S <= 0.5
    chunk = eventful()[1][1]
    recorder.put(chunk)
    wait_until(lambda: samples_on_disk(recorder) == len(chunk.counts))


def test_a_stalled_disk_holds_nobody_up_and_loses_nothing(recorder, monkeypatch, myofit):
    stalled, freed, put = threading.Event(), threading.Event(), Disk._put
    monkeypatch.setattr(Disk, "_put", lambda *arguments: (stalled.set(), freed.wait(60), put(*arguments)))
    items = eventful()[1]
    recorder.put(items[1])
    assert stalled.wait(60)
    for item in items[2:]:
        recorder.put(item)
    assert samples_on_disk(recorder) == 0  # and h5py is free for other threads
    freed.set()
    recorder.close()
    recorder.close()
    recorder.put(items[1])
    verified = myofit("verify", recorder.path)
    assert (verified["samples"], verified["interrupted"], recorder.error) == (9000, False, "")


def test_a_disk_that_stays_stalled_ends_the_recording_and_gets_what_came_before(
    recorder, monkeypatch, myofit
):
    stalled, freed, put = threading.Event(), threading.Event(), Disk._put
    monkeypatch.setattr(Disk, "_put", lambda *arguments: (stalled.set(), freed.wait(60), put(*arguments)))
    first, *items = eventful()[1][1:]
    recorder.put(first)
    assert stalled.wait(60)
    monkeypatch.setattr(recorder_module, "_MOST_WAITING_BYTES", 50_000)
    accepted = len(first.counts)
    for item in items:
        accepted += 0 if recorder.error else len(getattr(item, "counts", ()))
        recorder.put(item)
    recorder.close()
    assert "does not keep up" in recorder.error and not freed.is_set()
    freed.set()
    recorder._thread.join()
    assert len(first.counts) < myofit("verify", recorder.path)["samples"] == accepted < 9000


def test_a_failed_write_is_said_before_closing_and_keeps_the_rest(recorder, monkeypatch, myofit):
    def fail(*arguments):
        raise OSError(errno.EIO, "Input/output error")

    items = eventful()[1]
    recorder.put(items[1])
    wait_until(lambda: samples_on_disk(recorder))
    monkeypatch.setattr(Disk, "_put", fail)
    recorder.put(items[2])
    wait_until(lambda: recorder.error)
    assert "Input/output error" in recorder.error
    recorder.put(items[3])
    recorder.close()
    verified = myofit("verify", recorder.path)
    assert (verified["samples"], verified["interrupted"]) == (len(items[1].counts), True)


def test_the_program_waits_for_a_stalled_disk_before_it_ends(tmp_path, myofit):
    script = """
import sys, threading
from myofit.app import cli, recorder
from myofit.devices.session.disk import Disk
freed, put = threading.Event(), Disk._put
Disk._put = lambda *arguments: (freed.wait(), put(*arguments))
recorder._MOST_WAITING_BYTES = 50_000
status = cli.main(["record", "--seconds", "600", "--out", sys.argv[1]])
timer = threading.Timer(0.5, freed.set)
timer.daemon = True
timer.start()
sys.exit(status)
"""
    done = subprocess.run([sys.executable, "-c", script, tmp_path / "s.h5"], capture_output=True, text=True)
    assert done.returncode == 1 and "does not keep up" in done.stderr
    verified = myofit("verify", tmp_path / "s.h5")
    assert verified["samples"] > 500 and not verified["interrupted"]
