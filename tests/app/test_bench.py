"""Whose calibration a hand runs on, what is saved, and what the clinician gets told."""

import errno
from contextlib import ExitStack
from dataclasses import replace
from datetime import datetime

import pytest
from support.fittings import measured, record_tests
from support.hands import ArduinoBoard, MaestroBoard
from support.signals import fixed_calibration, plain_stream
from support.terminal import Terminal, wait_until
from support.user import until

from myofit.app import guard, live_bench
from myofit.app.bench import Bench
from myofit.app.calibrating import REST
from myofit.app.patients import create_patient
from myofit.app.prompter import Prompter, Step
from myofit.app.setups import Setups
from myofit.devices.outputs import link
from myofit.devices.outputs.hand import OutputSpec
from myofit.devices.profile import Profile, load_profile
from myofit.devices.session.disk import Disk
from myofit.devices.session.reader import Session
from myofit.devices.source import SourceSpec
from myofit.dsp.settings import Settings

DEMO = SourceSpec()


@pytest.fixture
def terminals(tmp_path):
    with ExitStack() as stack:
        yield lambda name: stack.enter_context(Terminal(tmp_path, name))


@pytest.fixture
def bench(qtbot, terminals, monkeypatch):
    """`shown` is the message that the window would show, and `use` connects and waits."""
    monkeypatch.setattr(guard, "LONGEST_GAP_S", 30)
    monkeypatch.setattr(link, "_SILENCE_S", 30)
    bench = Bench()
    bench.told.connect(lambda *message: setattr(bench, "shown", message))
    bench.use = lambda origin: (bench.connect_to(origin), until(qtbot, lambda: not bench.connecting))
    yield bench
    bench.close()
    bench.deleteLater()


@pytest.fixture
def board(terminals):
    return SourceSpec("serial", ArduinoBoard(terminals("board")).port, protocol="myofit")


@pytest.fixture
def servos(terminals):
    return OutputSpec("maestro", MaestroBoard(terminals("servos")).port)


@pytest.fixture
def session(tmp_path):
    """With a measured calibration."""
    record_tests(tmp_path / "other.h5", ["motion"])
    with Session(tmp_path / "other.h5") as opened:
        yield opened


def test_a_calibration_holds_only_for_its_own_device_inputs_and_rate():
    stream, setups = plain_stream(sites=2), Setups()
    calibration, own = fixed_calibration(stream), SourceSpec("serial", "COM3", protocol="text")
    setups.keep(Profile(Settings(), calibration, own, stream.channels, rate_hz=1000))
    assert setups.dress(replace(stream, rate_hz=1012), replace(own, port="COM9", channels=(1, 2)))[1]
    for change in ({"kind": "sound"}, {"kind": "demo"}, {"protocol": "chords"}, {"channels": (2, 1)}):
        assert setups.dress(stream, replace(own, **change))[1] is None
    assert setups.dress(replace(stream, rate_hz=250), own)[1] is None


def test_a_played_session_gives_no_measured_calibration_to_the_hand_or_the_profile(
    bench, session, servos, qtbot
):
    bench.set_output(servos)
    bench.use(session)
    until(qtbot, lambda: "not calibrated" in bench.guard.obstacle and bench.run.history.end)
    bench.set_calibration(measured(2))
    assert bench.profile().calibration.origin == "file"


def test_the_patients_device_is_saved_whatever_is_playing(bench, board, session):
    bench.set_patient(create_patient("P1"))
    bench.use(board)
    spec, calibration = bench.spec, fixed_calibration(bench.stream)
    bench.set_calibration(calibration)
    for alpha, origin in enumerate((DEMO, session), 2):
        bench.use(origin)
        bench.change_settings({"alpha": alpha})
        assert bench.save_profile() and not bench.unsaved
        saved = load_profile(bench.patient.profiles[-1].path)
        assert (saved.source, saved.calibration, saved.settings.alpha) == (spec, calibration, alpha)


def test_each_device_calibrated_in_a_visit_is_saved_once_and_comes_back(bench, board, qtbot, monkeypatch):
    class Noon(datetime):
        now = classmethod(lambda cls: datetime(2026, 3, 2, 12))

    for module in ("bench", "patients"):
        monkeypatch.setattr(f"myofit.app.{module}.datetime", Noon)
    patient, calibrations = create_patient("P1"), {}
    bench.set_patient(patient)
    for origin in (DEMO, replace(board, channels=(1,)), board):
        bench.use(origin)
        calibrations[origin] = fixed_calibration(bench.stream)
        bench.set_calibration(calibrations[origin])
    assert bench.save_profile() and bench.save_profile()
    saved = [load_profile(entry.path).source for entry in patient.profiles]
    assert [(source.kind, source.channels) for source in saved] == [("serial", (1,)), *[("serial", ())] * 2]
    patient.new_recording_path().with_name("000000 Damaged.json").touch()
    bench.set_patient(patient)
    for origin, calibration in calibrations.items():
        bench.use(origin)
        assert (bench.calibration == calibration) == (origin != DEMO)
    assert not bench.unsaved


def test_a_change_of_role_says_what_it_costs_and_can_be_taken_back(bench):
    bench.use(DEMO)
    bench.set_calibration(measured(2))
    first, second = bench.stream.channels
    bench.set_channels([first, replace(second, role="other")])
    assert bench.calibration is None and "Calibrate again" in bench.shown[0]
    bench.set_channels([first, second])
    assert bench.calibration == measured(2)


def test_the_last_patients_file_does_not_open_for_the_next(bench, session, qtbot):
    bench.connect_to(session)
    bench.set_patient(create_patient("P2"))
    until(qtbot, lambda: not bench.connecting)
    assert bench.run is None


def test_a_hand_chosen_or_put_away_while_connecting_is_as_shown(bench, servos, qtbot):
    for channels, output in (((1,), servos), ((1, 2), None)):
        bench.connect_to(SourceSpec(channels=channels))
        bench.set_output(output)
        until(qtbot, lambda: not bench.connecting)
        assert (bench.output, bool(bench.guard)) == (output, bool(output))


def test_a_new_calibration_or_model_and_prompts_each_disarm(bench, servos, qtbot):
    bench.set_output(servos)
    bench.use(DEMO)
    bench.set_calibration(measured(2))
    prompter = Prompter(bench, bench)
    for change in (
        lambda: bench.set_calibration(measured(2)),
        lambda: bench.set_model(None),
        lambda: prompter.start([REST._replace(seconds=600)]),
        lambda: bench.ticked.emit(),
    ):
        until(qtbot, lambda: not bench.guard.obstacle)
        bench.guard.arm()
        change()
        assert not bench.guard.armed


def test_repeating_an_action_or_taking_it_too_soon_is_harmless(bench, board, qtbot):
    for too_soon in (bench.stop_recording, bench.cancel_connecting, bench.disconnect_source, bench.reconnect):
        too_soon()
    assert bench.start_recording() is None and "Connect a source" in bench.shown[0]
    bench.connect_to(board)
    bench.use(board)
    run, path = bench.run, bench.start_recording()
    bench.use(board)
    assert (bench.run, bench.start_recording()) == (run, path)
    assert (bench.stop_recording(), bench.stop_recording()) == (path, None)
    assert [entry.path for entry in bench.patient.recordings] == [path]


def test_a_source_that_falls_silent_is_warned_of_and_the_recording_goes_on(bench, terminals, qtbot):
    far = ArduinoBoard(terminals("board"))
    bench.use(SourceSpec("serial", far.port, protocol="myofit"))
    path, start = bench.start_recording(), bench.run.history.end
    until(qtbot, lambda: bench.run.history.end > start + 100)
    far.answering = False
    until(qtbot, lambda: "No samples are coming" in bench.source.warning)
    far.answering, silent_at = True, bench.run.history.end
    until(qtbot, lambda: bench.run.history.end > silent_at + 100 and not bench.source.warning)
    assert bench.stop_recording() == path
    with Session(path) as session:
        assert session.samples > 100 and not session.interrupted


def test_a_late_prompt_still_leaves_the_patient_time_to_follow_it(bench, qtbot):
    bench.use(DEMO)
    prompter, takes = Prompter(bench, bench), []
    prompter.finished.connect(takes.extend)
    prompter.start([Step("", "Relax", 0.3), Step("close", "Close", 0.2, "hand_close", 1.0, lead_s=0.3)])
    began = bench.run.history.end
    wait_until(lambda: bench.run.history.end > began + 900)  # the window is busy
    until(qtbot, lambda: takes)
    assert bench.stream.physical(takes[0][1])[:, 0].std() > 200


def test_a_recording_that_a_new_source_ends_is_told_with_that_sources_notes(bench):
    bench.use(DEMO)
    bench.start_recording()
    bench.use(SourceSpec(rate_hz=200))
    assert "recording has ended" in bench.shown[0] and "half the sample rate" in bench.shown[0]


def test_no_other_message_hides_that_a_recording_broke_off(bench, qtbot, monkeypatch):
    def fail(*arguments):
        raise OSError(errno.EIO, "Input/output error")

    bench.use(DEMO)
    monkeypatch.setattr("myofit.app.live_bench._ALARM_S", 600)
    bench.start_recording()
    with monkeypatch.context() as broken:
        broken.setattr(Disk, "_put", fail)
        until(qtbot, lambda: not bench.recording)
    bench.use(SourceSpec(channels=(1,)))
    bench.save_profile()
    text, grade = bench.shown
    assert text.startswith("Recording has stopped") and "profile is saved" in text and grade == "bad"
    assert bench.start_recording() and bench.stop_recording() and bench.shown[1] == "good"


def test_frames_give_way_only_while_a_run_is_behind(bench, qtbot, monkeypatch):
    bench.use(DEMO)
    monkeypatch.setattr(live_bench, "_STRAINED_S", -1)
    until(qtbot, lambda: bench._timer.interval() == live_bench._STRAINED_TICK_MS)
    bench.disconnect_source()
    until(qtbot, lambda: bench._timer.interval() == live_bench._TICK_MS)
