from concurrent.futures import CancelledError

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support.sessions import calibration, eventful, make_session, write_items

from myofit.app.conversion import convert
from myofit.app.moments import moments
from myofit.app.replay import WhatIf, as_recorded, profile_at
from myofit.app.verification import verify
from myofit.devices.formats.opening import open_recording
from myofit.devices.session.reader import Session
from myofit.dsp.engine import Engine
from myofit.dsp.events import Event
from myofit.dsp.frames import frame_dtype
from myofit.dsp.patient import SimulatedPatient
from myofit.dsp.review import outline
from myofit.dsp.settings import Settings


@pytest.fixture
def session(tmp_path):
    with Session(write_items(tmp_path / "s.h5", *eventful())) as session:
        yield session


@pytest.fixture(scope="module")
def long_session(tmp_path_factory):
    events = [Event(5000, "settings", {"alpha": 0.9}), Event(6000, "hand", {"real": True})]
    path = tmp_path_factory.mktemp("long") / "s.h5"
    with Session(make_session(path, 50, events=events, block=5000, checkpoint_every=10_000)) as session:
        yield session


@pytest.mark.parametrize("start", [1, 1999, 2000, 2700, 6500])
def test_a_seek_gives_what_playing_from_the_start_gives(session, start):
    whole, part = as_recorded(session, 0, 9000), as_recorded(session, start, 9000)
    assert part.filtered_start == start
    assert_array_equal(part.filtered, whole.filtered[start:])
    assert part.frames.tobytes() == whole.frames[whole.frames["sample"] > start].tobytes()
    assert part.edges == [edge for edge in whole.edges if edge.sample >= start]


def test_only_settings_that_differ_from_those_in_force_are_listed(tmp_path):
    whole = Settings().to_dict()
    sent = {0: {"beta": 0.7}, 1500: whole | {"beta": 0.7}, 3000: whole, 4500: whole}
    events = [Event(sample, "settings", data) for sample, data in sent.items()]
    with Session(make_session(tmp_path / "s.h5", 5, events=events)) as session:
        listed = [(moment.start_s, moment.text) for moment in moments(session)]
    assert listed == [(0, "Feedback gain β: 0.7"), (3, "Feedback gain β: 0.5")]


def test_the_profile_at_a_moment_has_what_was_in_force(session):
    early, late = profile_at(session, 699), profile_at(session, 4000)
    assert (early.settings, early.calibration) == (Settings(), calibration())
    assert (late.settings.alpha, late.settings.envelope, late.calibration) == (
        2.1,
        "rms",
        calibration(seed=2),
    )


def test_what_if_is_a_fresh_engine_on_the_same_signal_wherever_one_looks(long_session):
    settings = Settings(alpha=2.4, beta=0.8, window_ms=90)
    engine = Engine(long_session.stream, settings.changed({"feedback": "model"}), calibration())
    expected = engine.process(long_session.read(0, 50_000)).frames
    what_if = WhatIf(long_session, settings)
    assert not what_if.is_near(41_000)
    for start in (41_000, 0, 20_000, 33_333):
        frames = what_if.exact(start, start + 5000).frames
        wanted = expected[(expected["sample"] > start) & (expected["sample"] <= start + 5000)]
        assert frames.tobytes() == wanted.tobytes()
    assert what_if.is_near(41_000)
    assert long_session.frames(41_000, 46_000)["beta"].max() == 0 < expected["beta"].min()


def test_the_estimate_is_close_and_cancelled_work_is_kept(long_session):
    def cancel(share):
        if share > 0.7:
            raise CancelledError

    what_if = WhatIf(long_session, Settings(alpha=2.4))
    with pytest.raises(CancelledError):
        what_if.exact(41_000, 46_000, cancel)
    assert what_if.is_near(41_000)
    estimate, exact = what_if.estimate(41_000, 46_000), what_if.exact(41_000, 46_000)
    assert estimate.frames["force_n"].max() == pytest.approx(exact.frames["force_n"].max(), rel=0.05)


def test_an_imported_recording_becomes_a_session_that_verifies(tmp_path):
    counts = SimulatedPatient().generate(12_000)
    names = np.where((np.arange(12_000) // 1000) % 6 == 2, "hand_close", "rest")
    rows = "\n".join(f"{a:.0f},{b:.0f},{name}" for (a, b), name in zip(counts, names, strict=True))
    (tmp_path / "t.csv").write_text(f"emg1,emg2,label\n{rows}\n")
    shares = []
    with open_recording(tmp_path / "t.csv", 1000) as recording:
        convert(recording, tmp_path / "t.h5", Settings(), shares.append)
        with Session(tmp_path / "t.h5") as session:
            assert session.labels == list(recording.labels) != []
            assert_array_equal(session.read(0, 12_000), counts)
            assert profile_at(session, 0).calibration.origin == "file"
            assert session.frames()["force_n"].max() > 5
            assert session.checkpoint_before(11_000).sample == 10_000
            assert verify(session).max_difference == 0
    assert shares == sorted(shares) and shares[-1] == pytest.approx(1)


def test_the_outline_keeps_a_single_peak_and_has_no_holes():
    frames = np.zeros(1000, frame_dtype(2))
    frames["sample"], frames["envelope"] = np.arange(1, 1001) * 10, [1, 0]
    frames["envelope"][555, 0] = 4
    assert outline(np.array_split(frames, 7), 10_000, [0], 10)[:, 0].tolist() == [0.25] * 5 + [1] + [0.25] * 4
    assert outline([frames], 10_000, [0, 1], 5000)[5:].min(axis=0).tolist() == [0.25, 0]
    assert not outline([], 0, [0], 10).any()
