"""The fitting report, as Poppler reads it."""

import os
import subprocess
import sys
import tracemalloc
from dataclasses import replace
from datetime import datetime
from itertools import combinations

import numpy as np
import pytest
from support.fittings import measured, record_tests
from support.gestures import taught
from support.pdfs import needs_poppler, text_of, words_by_page

from myofit.app.patients import UNASSIGNED, create_patient
from myofit.app.report import offscreen
from myofit.app.report.searchable import unprintable
from myofit.app.scores import keep_score
from myofit.devices.profile import Profile
from myofit.devices.session.writer import SessionWriter
from myofit.dsp.calibration import Calibration, Levels
from myofit.dsp.engine import Engine
from myofit.dsp.events import Chunk, Event
from myofit.dsp.frames import frame_dtype
from myofit.dsp.outcomes.summary import overview, site_levels
from myofit.dsp.outcomes.table import TABLE_TESTS, TableTest, typed_score
from myofit.dsp.patient import SimulatedPatient
from myofit.dsp.settings import SPECS, Settings
from myofit.dsp.stream import Channel, Stream

pytestmark = [needs_poppler, pytest.mark.usefixtures("qapp")]

TODAY, BEFORE = datetime(2031, 4, 5, 10, 15), datetime(2031, 2, 1, 9)
ABOUT = {"source": "Board on COM7", "simulated": False, "started": TODAY.isoformat()}
TWO_SITES = SimulatedPatient().stream
ROUND = Calibration((Levels(10, 410, 5, 200, place=(6, 0)), Levels(5, 205, 5, 200)), (50.0,), "measured")


def session(
    path, stream=TWO_SITES, calibration=ROUND, seconds=5, settings=None, about=ABOUT, counts=None, model=None
):
    if counts is None:
        counts = SimulatedPatient(len(stream.channels)).generate(round(seconds * stream.rate_hz))
    engine = Engine(stream, Settings(**settings or {}), calibration)
    if model:
        engine.apply(Event(0, "model", model().to_dict()))
    with SessionWriter(path, stream, engine.checkpoint(), about) as writer:
        if lost := int(np.isnan(counts[:, 0]).sum()):
            writer.write(Event(0, "gap", {"samples": lost}))
        if len(counts):
            writer.write(Chunk(counts, engine.process(counts).frames))
    return path


@pytest.fixture
def report(myofit, tmp_path):
    """Gives the text, once it is sure that no word leaves the page or lies on another."""

    def write(path, *flags):
        out = tmp_path / "report.pdf"
        pages = myofit("report", path, "--out", out, "--force", *flags)["pages"]
        found = words_by_page(out)
        assert len(found) == pages <= 2
        for words in found:
            assert all(
                25 < left < right < 570 and 25 < top < bottom < 825 for left, top, right, bottom in words
            )
            middles = [(left + 0.5, (top + bottom) / 2, right - 0.5) for left, top, right, bottom in words]
            assert not [
                (a, b)
                for a, b in combinations(middles, 2)
                if abs(a[1] - b[1]) < 5 and a[0] < b[2] and b[0] < a[2]
            ]
        text = text_of(out)
        assert text.count("not a certified medical device") == 1
        sections = (
            "Sites and levels",
            "Settings",
            "Changes since the last visit",
            "Tests",
            "Notes",
            "Signature",
        )
        assert [each for each in sections if each not in text] == []
        return text

    return write


def test_a_report_has_all_that_a_clinic_files(report):
    patient = create_patient("P012", "Left", "Transradial")
    patient.update(notes="Tender scar.")
    patient.save_profile(Profile(Settings(window_ms=120), ROUND, channels=TWO_SITES.channels), when=BEFORE)
    for when, blocks in ((BEFORE, "9"), (TODAY, "17"), (datetime(2031, 9, 1), "31")):
        keep_score(patient, replace(typed_score(TABLE_TESTS[0], blocks), when=when.isoformat()))
    patient.visit(TODAY.date()).set_notes("Review in six weeks.")
    path = session(patient.new_recording_path(when=TODAY), settings={"open_gain": 2, "denoise_strength": 3})
    text = report(path, "--name", "Ann Smith", "--clinician", "J. Doe")
    for expected in (
        "Patient code P012 Date 5 April 2031, 10:15",
        "Name Ann Smith Device Board on COM7, 1000 Hz",
        "Amputation Left, transradial",
        "Clinician J. Doe",
        # 10 + 400 × (0.1, 0.1 + 0.25 × 0.8, 0.9), and at twice the gain 5 + 200 × half of those.
        "Flexor Closes Good signal 10.0 µV 50.0 µV 130 µV 370 µV 410 µV",
        "12 % 32 % 90 % 100 % 6 cm below the elbow, palm side",
        "Extensor Opens Good signal 5.00 µV 15.0 µV 35.0 µV 95.0 µV 205 µV",
        "Over-subtraction 3 × noise",
        "1 February 2031",
        "Window length Δt 120 ms → 60 ms",
        "Time (s)",
        "17 blocks",
        "was 9 blocks",
        "Review in six weeks.",
        "Tender scar.",
    ):
        assert expected in text
    assert "31 blocks" not in text
    assert "SIMULATED" not in text
    assert "provisional" not in text


def test_the_printed_lines_are_where_the_engine_has_them():
    settings = Settings(gain=1.3, on_level=0.2, max_level=0.8)
    frames = Engine(TWO_SITES, settings, ROUND).process(SimulatedPatient().generate(4000)).frames
    frames = frames[(frames["close_level"] > 0) & (frames["close_level"] < 1)]
    slope, on = np.polyfit(frames["close_level"], frames["envelope"][:, 0], 1)
    levels = site_levels(TWO_SITES, settings, ROUND, 0)
    assert (levels.on, levels.full) == pytest.approx((on, on + slope), rel=1e-4)


def test_a_session_by_itself_gives_its_own_scores_and_nobody_elses(report, tmp_path):
    keep_score(create_patient("P1"), replace(typed_score(TABLE_TESTS[0], "9"), when=BEFORE.isoformat()))
    (score,) = record_tests(tmp_path / "s.h5", ["tracking"], about={"patient": "P1"})
    text = report(tmp_path / "s.h5")
    assert f"{score.measures['error_pct']:.1f} %" in text
    assert "SIMULATED" in text
    assert "Box and Block" not in text
    assert "Noisy" not in text  # a long contraction is not noise


def test_what_belongs_to_no_patient_has_no_history(report):
    keep_score(UNASSIGNED, replace(typed_score(TABLE_TESTS[0], "9"), when=BEFORE.isoformat()))
    assert "No test is on record" in report(session(UNASSIGNED.new_recording_path(when=TODAY)))


def test_a_damaged_earlier_profile_is_named_and_left_out(report):
    patient = create_patient("P1")
    patient.save_profile(Profile(Settings()), when=BEFORE).write_text("{")
    text = report(session(patient.new_recording_path(when=TODAY)))
    assert "The last visit is left out" in text


@pytest.mark.parametrize(
    "name",
    [
        "محمد الخطيب",
        "山田 長民",
        "김민준",
        "Жанна Щербакова",
        "דוד כהן",
        "Nguyễn Thị",
        "<b>Fifi</b> &amp; <img src=x>",
    ],
)
def test_a_name_in_any_script_stays_the_text_that_was_typed(report, tmp_path, name):
    if unprintable(name):
        pytest.skip("no font for this script is installed")
    assert f"Name {name}" in report(session(tmp_path / "s.h5", seconds=1), "--name", name).replace(
        " Device", ""
    )


LEVELS = Levels(10, 410, 5, 200)
ODD_SESSIONS = {
    "one site in counts": (
        {
            "stream": Stream(1000, (Channel("A0", "close", limits=(-32768, 32767)),)),
            "calibration": Calibration((LEVELS,)),
        },
        ["50.0 counts", "One site", "not give its levels in µV", "calibration is provisional"],
    ),
    "millivolts and a force sensor": (
        {
            "stream": Stream(
                1000, (Channel("m", "close", unit="mV", scale=1e-4), Channel("FSR", "feedback", "force", "N"))
            ),
            "calibration": Calibration((Levels(0.01, 0.41, 1, 2), LEVELS), origin="file"),
        },
        ["50.0 µV", "FSR Feedback", "410 N", "guessed from the recording"],
    ),
    "no calibration": ({"calibration": None}, ["no calibration"]),
    "no samples": ({"seconds": 0, "about": {}}, ["Too short to judge", "Date Not stated"]),
    "a few samples": ({"seconds": 0.07}, ["Too short to judge"]),
    "all lost": ({"counts": np.full((3000, 2), np.nan)}, ["No values", "3.00 s lost"]),
    "flat and stuck": ({"counts": np.tile([0.0, 32767], (3000, 1))}, ["Flat", "Stuck"]),
    "no gain, swapped": ({"settings": {"gain": 0, "swap": True}}, ["Flexor Opens", "Extensor Closes"]),
    "a gesture model": (
        {"stream": SimulatedPatient(8).stream, "calibration": Calibration((LEVELS,) * 8), "model": taught},
        ["Pattern recognition, 4 gestures", "EMG 8 Gestures", "supination"],
    ),
    "many channels": (
        {"stream": SimulatedPatient(32).stream, "calibration": Calibration((LEVELS,) * 32), "seconds": 2},
        ["23 more channels"],
    ),
}


@pytest.mark.parametrize("case", ODD_SESSIONS)
def test_any_session_has_a_sound_report(report, tmp_path, case):
    options, expected = ODD_SESSIONS[case]
    text = report(session(tmp_path / "s.h5", **options))
    assert [each for each in expected if each not in text] == []
    assert "nan" not in text.split()


def test_too_much_of_everything_still_makes_two_pages_and_says_what_is_left_out(report):
    patient, stream = (
        create_patient("P" * 32, "Both", "Shoulder disarticulation"),
        SimulatedPatient(16).stream,
    )
    stream = replace(stream, channels=tuple(replace(each, name=each.name * 30) for each in stream.channels))
    settings = {
        name: spec.default * 1.05
        for name, spec in SPECS.items()
        if spec.limits and not spec.choices and spec.default * 1.05 <= spec.highest
    }
    patient.save_profile(Profile(Settings(), measured(), channels=TWO_SITES.channels), when=BEFORE)
    for number in range(20):
        score = typed_score(TableTest(f"Test {number} " * 9, "u", "higher"), "-3")
        for when in (BEFORE, TODAY):
            keep_score(patient, replace(score, when=when.isoformat()))
    patient.visit(TODAY.date()).set_notes("First words.\n" + "x" * 500 + " A long 😀 story.\x00\t" * 50_000)
    path = session(
        patient.new_recording_path(when=TODAY),
        stream,
        Calibration((LEVELS,) * 16),
        2,
        settings,
        ABOUT | {"simulated": True, "source": "Board " * 99},
    )
    text = report(path, "--name", "Name " * 200, "--clinician", "Doctor " * 200)
    for expected in (
        "First words.",
        "notes go on in the patient's record",
        "more are on the Test page",
        "more, which",
    ):
        assert expected in text


def test_an_hour_is_summed_up_in_bounded_memory_and_keeps_its_peak():
    def blocks():
        for start in range(0, 240_000, 1000):
            frames = np.zeros(1000, frame_dtype(2))
            frames["sample"], frames["valid"] = 15 * np.arange(start + 1, start + 1001), True
            frames["envelope"][frames["sample"] == 1_800_015] = 77
            yield frames

    tracemalloc.start()
    brief = overview(TWO_SITES, blocks(), 0, 3_600_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 240_000 * frame_dtype(2).itemsize / 20
    assert brief.seconds[brief.envelope[:, 0].argmax()] == pytest.approx(1800, abs=8)
    assert brief.envelope.max() == 77


def test_bad_input_is_refused_and_nothing_is_overwritten(refusal, tmp_path):
    path, out, table = session(tmp_path / "s.h5", seconds=1), tmp_path / "r.pdf", tmp_path / "t.csv"
    table.write_text("a\n1\n")
    assert "myofit process" in refusal("report", table, "--out", out)
    assert "no file" in refusal("report", tmp_path / "absent.h5", "--out", out)
    assert ".pdf" in refusal("report", path, "--out", path, "--force")
    assert "no folder" in refusal("report", path, "--out", tmp_path / "absent" / "r.pdf")
    assert not out.exists()
    out.write_text("mine")
    assert "--force" in refusal("report", path, "--out", out)
    assert out.read_text() == "mine"


def test_the_command_needs_no_display(tmp_path):
    path, out = session(tmp_path / "s.h5", seconds=1), tmp_path / "r.pdf"
    environment = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    command = [sys.executable, "-m", "myofit.app", "report", path, "--out", out]
    done = subprocess.run(
        command, env=environment | {"QT_QPA_PLATFORM": "xcb"}, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert "Fitting report" in text_of(out)


def test_on_windows_qt_is_told_where_the_fonts_are(monkeypatch, tmp_path):
    monkeypatch.setenv("WINDIR", str(tmp_path))
    monkeypatch.setattr(offscreen.sys, "platform", "win32")
    assert offscreen.font_folder() == tmp_path / "Fonts"
