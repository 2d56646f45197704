import shutil
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

import pytest

from myofit.app.bin import bin_contents, bin_entry, bin_patient
from myofit.app.folders import data_folder
from myofit.app.patients import (
    UNASSIGNED,
    Details,
    all_patients,
    create_patient,
    find_patient,
    next_code,
    owner_of,
)
from myofit.app.profile_changes import Change, changes
from myofit.devices.profile import Profile, load_profile
from myofit.dsp.calibration import Calibration, Levels
from myofit.dsp.errors import MyofitError
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Channel

MARCH = datetime(2026, 3, 2, 10, 15)


def profile(alpha):
    return Profile(Settings(alpha=alpha))


def test_a_visit_lists_each_kind_of_entry():
    patient = create_patient("P1")
    patient.new_model_path().touch()
    patient.save_profile(profile(1))
    patient.new_recording_path().touch()
    kinds = [
        (entry.is_recording, entry.is_profile, entry.is_model)
        for visit in patient.visits
        for entry in visit.entries
    ]
    assert sorted(kinds) == [(False, False, True), (False, True, False), (True, False, False)]


def test_a_patient_keeps_visits_in_order():
    patient = create_patient("P9", "Left", "Transradial")
    patient.update(notes="Ça va\n<b>")
    patient.save_profile(profile(2), when=MARCH.replace(month=4))
    for alpha in (1, 3):
        patient.save_profile(profile(alpha), when=MARCH)
    patient.visit(MARCH.date()).add_score({"test": "tracking", "error": 0.1})
    patient.visit(MARCH.date()).add_score({"test": "mistyped", "trials": (1, 2)})
    patient.visit(MARCH.date()).remove_score({"test": "mistyped", "trials": (1, 2)})
    patient.visit(MARCH.date()).set_notes("First fitting")
    create_patient("p10")

    again = find_patient(" p9")
    assert again.details == Details("Left", "Transradial", "Ça va\n<b>")
    assert [(visit.day.month, visit.notes, len(visit.scores)) for visit in again.visits] == [
        (3, "First fitting", 1),
        (4, "", 0),
    ]
    assert [load_profile(entry.path).settings.alpha for entry in again.profiles] == [1, 3, 2]
    assert ([each.code for each in all_patients()], next_code()) == (["P9", "p10"], "P011")


@pytest.mark.parametrize(
    "code", ["", "..", "../x", "a/b", "Jane Smith", "NUL", "com1.a", "P1.", "x" * 33, "p001", "<b>"]
)
def test_a_code_is_one_free_name_on_any_disk(code):
    create_patient("P001")
    with pytest.raises(MyofitError, match="code"):
        create_patient(code)
    assert len(all_patients()) == 1


def test_a_title_is_never_a_path_and_never_replaces_a_file():
    patient = create_patient("P1")
    for title in ("../../x", "one", "two"):
        assert patient.save_profile(profile(1), title, MARCH).parent == patient.visit(MARCH.date()).folder
    entries = {entry.title: entry for entry in patient.profiles}
    assert entries["two"].renamed("ONE").title == "ONE (2)"
    assert entries["one"].renamed("One").title == "One"
    assert entries["-..-x"].renamed("v1.2: a/b").title == "v1.2- a-b"
    assert len(patient.profiles) == 3


def test_what_was_recorded_without_a_patient_can_be_given_to_one():
    path = UNASSIGNED.new_recording_path(when=MARCH)
    path.write_bytes(b"session")
    assert (owner_of(path), all_patients()) == (UNASSIGNED, [])
    create_patient("P1").adopt(UNASSIGNED.recordings[0])
    patient = find_patient("P1").renamed("p1").renamed("Q7")
    (entry,) = patient.recordings
    assert (entry.when, entry.path.read_bytes(), owner_of(entry.path)) == (MARCH, b"session", patient)
    assert not UNASSIGNED.visits


def test_the_bin_gives_back_what_it_took_and_follows_a_renamed_patient():
    patient = create_patient("P1")
    patient.save_profile(profile(1), "Fit", MARCH)
    bin_entry(patient.profiles[0])
    assert not patient.visits
    patient = patient.renamed("P2")
    patient.save_profile(profile(2), "Fit", MARCH)
    bin_contents()[0].restore()
    assert sorted(load_profile(entry.path).settings.alpha for entry in patient.profiles) == [1, 2]

    bin_patient(patient)
    other = create_patient("p2")
    with pytest.raises(MyofitError, match="another patient p2"):
        bin_contents()[0].restore()
    other.renamed("P3")
    bin_contents()[0].restore()
    assert len(patient.profiles) == 2 and not bin_contents()


def test_deleting_a_patient_for_good_leaves_nothing_of_them():
    patient = create_patient("P1")
    patient.save_profile(profile(1))
    bin_entry(patient.profiles[0])
    bin_patient(patient)
    (binned,) = bin_contents()
    binned.delete()
    assert not [path for path in data_folder().rglob("*") if path.is_file()]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": "Myofit patient", oops', "not valid JSON"),
        ('{"format": "Myofit patient", "version": 2}', "newer"),
    ],
)
def test_a_record_that_cannot_be_read_is_not_written_over(text, message):
    patient = create_patient("P1")
    (patient.folder / "patient.json").write_text(text)
    with pytest.raises(MyofitError, match=message):
        patient.update(notes="x")
    assert (patient.folder / "patient.json").read_text() == text


def test_the_first_version_still_opens():
    shutil.copytree(Path(__file__).parents[1] / "fixtures/patients_v1", data_folder() / "patients")
    (patient,) = all_patients()
    assert patient.details == Details("Left", "Transradial", "Notes")
    assert [(visit.day, visit.notes) for visit in patient.visits] == [(date(2026, 3, 2), "First fitting")]
    assert bin_contents()[0].restore() == patient.profiles[0].path


def test_changes_between_profiles_are_in_a_clinicians_words():
    channel = Channel("Flexor", "close", unit="µV")
    before = Profile(Settings(), Calibration((Levels(5, 400, 1, 9),), (), "measured"), channels=(channel,))
    calibration = replace(before.calibration, channels=(Levels(5, 1234.5, 1, 9),))
    after = replace(before, settings=Settings(delay_ms=70, adaptive=False), calibration=calibration)
    assert changes(before, before) == []
    assert changes(before, after) == [
        Change("Feedback delay τ_d", "50 ms", "70 ms"),
        Change("Adaptive gains", "On", "Off"),
        Change("Flexor: maximum", "400 µV", "1230 µV"),
    ]
