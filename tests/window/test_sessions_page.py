from datetime import datetime

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog
from support.answering import answering, press, typing
from support.gestures import taught
from support.sessions import make_session

from myofit.app.bin import bin_contents
from myofit.app.patients import UNASSIGNED, Details, all_patients, create_patient, find_patient
from myofit.devices.model_file import save_model
from myofit.devices.profile import Profile
from myofit.devices.session.reader import Session
from myofit.dsp.settings import Settings

MARCH, APRIL = datetime(2026, 3, 2, 10, 15), datetime(2026, 4, 6, 9, 0)


@pytest.fixture
def patient():
    patient = create_patient("P001", "Left")
    make_session(patient.new_recording_path("Cup", MARCH), 2)
    patient.save_profile(Profile(Settings(alpha=1.2)), "First", MARCH)
    patient.save_profile(Profile(Settings(alpha=2, delay_ms=70)), "Faster", APRIL)
    create_patient("P002").update(notes="Prefers an Élan liner")
    return patient


def open_records(window, patient=None):
    window.pages.go("Sessions")
    records = window.pages.page("Sessions").records
    if patient:
        assert records.patients.list.choose(patient)
    return records


def texts(listing):
    return [[row.text(column) for column in range(listing.columnCount())] for row in listing.rows]


def click(qtbot, listing, value, modifier=Qt.KeyboardModifier.NoModifier):
    row = next(row for row in listing.rows if row.value == value)
    qtbot.mouseClick(
        listing.viewport(), Qt.MouseButton.LeftButton, modifier, listing.visualItemRect(row).center()
    )


def test_a_new_patient_is_refused_a_name_and_then_becomes_the_present_one(window, qtbot):
    def reply(form):
        assert form.editors["Code"].text() == "P001"
        typing("Code", "Jane Smith", "Create")(form)
        assert "cannot be a patient's code" in form.notice.text()
        form.editors["Level"].setCurrentText("Transradial")
        typing("Code", "K-17", "Create")(form)

    with answering(reply):
        open_records(window).new_patient.trigger()
    assert window.bench.patient == find_patient("K-17")
    assert window.bench.patient.details == Details(level="Transradial")


def test_visits_list_their_files_and_profiles_show_what_changed(window, qtbot, patient):
    records = open_records(window, patient)
    visits = records.card.visits
    qtbot.waitUntil(lambda: ["Cup", "10:15", "2 s"] in texts(visits), timeout=30_000)
    assert [row[0] for row in texts(visits)] == ["6 April 2026", "Faster", "2 March 2026", "First", "Cup"]
    changed = [["Muscle gain α", "1.2", "2"], ["Feedback delay τ_d", "50 ms", "70 ms"]]
    first, faster = patient.profiles
    click(qtbot, visits, faster)
    assert texts(records.details.table) == changed
    click(qtbot, visits, first)
    assert ["Muscle gain α", "1.2"] in texts(records.details.table)
    click(qtbot, visits, faster, Qt.KeyboardModifier.ControlModifier)
    assert texts(records.details.table) == changed
    assert window.pages.page("Sessions").minimumSizeHint().width() < 1150


def test_a_gesture_model_is_listed_described_and_put_to_use(window, qtbot, patient):
    save_model(taught(), patient.new_model_path())
    records = open_records(window, patient)
    click(qtbot, records.card.visits, *patient.visit().models)
    assert ["Electrodes", "8"] in texts(records.details.table) and not records.commands.export.isEnabled()
    assert records.open.text() == "Use this model"
    records.open.trigger()
    assert window.bench.patient == patient and window.bench.model.to_dict() == taught().to_dict()


def test_a_session_that_is_being_played_is_not_moved(window, qtbot, patient):
    records, (entry,) = open_records(window, patient), patient.recordings
    window.bench.connect_to(Session(entry.path))
    qtbot.waitUntil(lambda: window.bench.run is not None, timeout=30_000)
    click(qtbot, records.card.visits, entry)
    records.bin.trigger()
    assert entry.path.exists() and "Disconnect it first" in window.notice.text()


def test_search_finds_codes_notes_dates_and_titles(window, qtbot, patient):
    records = open_records(window)
    for words, codes in (
        ("élan", ["P002"]),
        ("p00", ["P001", "P002"]),
        ("nobody", []),
        ("march cup", ["P001"]),
    ):
        records.patients.search.setText(words)
        assert [row[0] for row in texts(records.patients.list)] == codes
    assert [row[0] for row in texts(records.card.visits)] == ["2 March 2026", "Cup"]


def test_notes_are_kept_for_the_right_patient_and_visit_however_soon_one_leaves(window, qtbot, patient):
    records = open_records(window, patient)
    qtbot.keyClicks(records.card.notes, "<b>Tires</b>")
    qtbot.keyClicks(records.details.notes, "New liner")
    click(qtbot, records.card.visits, patient.visits[0])
    qtbot.keyClicks(records.details.notes, "First day")
    click(qtbot, records.patients.list, find_patient("P002"))
    qtbot.keyClicks(records.card.notes, "A: ")
    window.shut_down()
    assert (patient.details.notes, find_patient("P002").details.notes) == (
        "<b>Tires</b>",
        "A: Prefers an Élan liner",
    )
    assert [visit.notes for visit in patient.visits] == ["First day", "New liner"]


def test_rename_bin_restore_and_move(window, qtbot, patient):
    records = open_records(window, patient)
    click(qtbot, records.card.visits, patient.recordings[0])
    with answering(typing("Title", "../Egg", "Save")):
        records.rename.trigger()
    assert records.card.visits.selected() == patient.recordings and patient.recordings[0].title == "-Egg"
    records.bin.trigger()
    assert not patient.recordings

    def restore(dialog):
        dialog.list.selectAll()
        press(dialog, "Restore")
        press(dialog, "Close")

    with answering(restore):
        records.show_bin.trigger()
    click(qtbot, records.card.visits, patient.recordings[0])
    with answering(typing("Patient", "P002", "Move")):
        records.give.trigger()
    assert [entry.title for entry in find_patient("P002").recordings] == ["-Egg"]
    assert records.patient.code == "P002"


def test_deleting_for_good_asks_first(window, qtbot, patient):
    records = open_records(window, patient)
    records.bin_patient.trigger()
    assert [each.code for each in all_patients()] == ["P002"]

    def delete(dialog):
        dialog.list.selectAll()
        for answer, left in (("Cancel", 1), ("Delete for good", 0)):
            with answering(answer):
                dialog.delete.trigger()
            assert len(bin_contents()) == left
        dialog.accept()

    with answering(delete):
        records.show_bin.trigger()


def test_using_another_patients_profile_changes_patient_first(window, qtbot, patient):
    records = open_records(window, patient)
    click(qtbot, records.card.visits, patient.profiles[0])
    records.open.trigger()
    assert (window.bench.patient, window.bench.settings.alpha) == (patient, 1.2)


def test_the_present_patient_can_be_renamed_but_not_while_recorded(live_window, qtbot, patient):
    bench = live_window.bench
    bench.set_patient(patient)
    qtbot.wait(20)
    records = open_records(live_window, patient)
    bench.start_recording()
    click(qtbot, records.card.visits, patient.visit().recordings[0])
    assert not records.open.isEnabled() and "Being recorded" in records.details.table.empty_text
    for refused in (records.bin, records.rename_patient, records.bin_patient):
        refused.trigger()
        assert "being recorded" in live_window.notice.text()
    bench.stop_recording()
    with answering(typing("Code", "Q9", "Save")):
        records.rename_patient.trigger()
    assert (bench.patient.code, bench.settings.alpha, len(bench.patient.recordings)) == ("Q9", 2, 2)
    qtbot.waitUntil(lambda: live_window.top_bar.patient.text() == "Q9")
    records.bin_patient.trigger()
    assert bench.patient == UNASSIGNED and not find_patient("Q9")


def test_verify_and_anonymise(window, qtbot, patient, tmp_path, monkeypatch):
    records = open_records(window, patient)
    click(qtbot, records.card.visits, patient.recordings[0])
    records.commands.verify.trigger()
    assert "largest difference 0." in window.notice.text()
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "copy"), ""))
    records.commands.anonymise.trigger()
    with Session(tmp_path / "copy.h5") as copy:
        assert "patient" not in copy.about
    records.commands.anonymise.trigger()
    assert "already exists" in window.notice.text()


def test_damaged_records_are_said_and_the_rest_stays_usable(window, qtbot, patient):
    recording = patient.recordings[0]
    recording.path.write_bytes(recording.path.read_bytes()[:9000])
    patient.profiles[0].path.write_text("")
    (patient.folder / "patient.json").write_text("?")
    records = open_records(window, patient)
    assert "patient.json" in window.notice.text() and not records.card.notes.isEnabled()
    for entry in (patient.profiles[0], recording):
        click(qtbot, records.card.visits, entry)
        assert entry.path.name in records.details.notice.text()
    records.open.trigger()
    assert "its end is missing" in window.notice.text() and records.isVisible()
