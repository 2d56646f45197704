from dataclasses import asdict

import numpy as np
import pytest
from PySide6.QtCore import Qt
from support.boards import Bitalino, muscle_counts
from support.sessions import make_session
from support.signals import plain_stream
from support.terminal import text_lines
from support.user import pixels_of

from myofit.app import preferences
from myofit.devices.memory import MemoryRecording
from myofit.devices.player import Player
from myofit.devices.ports import Port, open_port
from myofit.devices.session.reader import Session
from myofit.devices.source import SourceSpec
from myofit.devices.sources import KINDS, SourceKind
from myofit.widgets import theme

PATIENCE_MS = 30_000


class User:
    def __init__(self, window, qtbot):
        self.qtbot, self.bench, self.told = qtbot, window.bench, []
        self.bench.told.connect(lambda text, grade: self.told.append(text))
        window.pages.go("Connect")
        self.page = window.pages.page("Connect")
        self.card, self.form = self.page.source, self.page.source.form

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def click(self, button):
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)

    def choose(self, text):
        devices = self.card.devices
        self.wait(lambda: devices.findItems(text, Qt.MatchFlag.MatchContains))
        item = devices.findItems(text, Qt.MatchFlag.MatchContains)[0]
        devices.scrollToItem(item)
        place = devices.visualItemRect(item).center()
        self.qtbot.mouseClick(devices.viewport(), Qt.MouseButton.LeftButton, pos=place)

    def type(self, editor, text):
        self.qtbot.keyClick(editor, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        self.qtbot.keyClicks(editor, text)

    def press(self, editor, key):
        self.qtbot.keyClick(editor, key)
        self.qtbot.wait(20)

    def connect(self):
        self.click(self.card.connect_button)
        self.wait(lambda: self.bench.connecting is None)


@pytest.fixture
def user(window, qtbot):
    return User(window, qtbot)


def test_a_board_plugged_in_later_is_listed_recognised_previewed_and_judged(user, terminal, plugged_in):
    counts = muscle_counts(60_000, 3).astype(float)
    counts[:, 1] += 80 * np.sin(2 * np.pi * 50 * np.arange(60_000) / 1000)
    counts[:, 2] = 512
    plugged_in.append(Port(terminal.port, "Arduino Uno"))
    user.choose("Arduino Uno")
    assert "Isolate the patient from the mains" in user.card.advice.text()
    terminal.play(text_lines(counts.round()), 1000)
    user.type(user.form.rate, "1000")
    user.connect()
    assert (user.form.board.currentText(), user.form.baud.currentText()) == ("Text lines", "115200")
    rows = user.page.rows
    user.wait(lambda: [each.verdict.text() for each in rows] == ["Good signal", "Humming at 50 Hz", "Flat"])
    assert "reference electrode" in rows[1].remedy.text()
    assert set(rows[2].preview.values) == {512}
    assert pixels_of(rows[0].preview, theme.series_colour(0)) > 100

    run = user.bench.run
    user.connect()
    assert user.bench.run is run
    terminal.unplug()
    user.wait(lambda: "Lost the link" in user.page.notice.text())


def test_naming_a_channel_and_giving_it_a_role_and_a_kind(user):
    user.connect()
    first, second = user.page.rows
    user.type(first.name, "Biceps")
    user.press(first.name, Qt.Key.Key_Return)
    user.press(first.role, Qt.Key.Key_Down)
    user.press(second.kind, Qt.Key.Key_Down)
    described = [(each.name, each.role, each.kind) for each in user.bench.stream.channels]
    assert described == [("Biceps", "open", "raw"), ("Extensor", "close", "envelope")]
    assert second.role.currentText() == "Closes"
    user.type(second.name, "Biceps")
    user.press(second.name, Qt.Key.Key_Return)
    assert "name of its own" in user.told[-1]
    assert second.name.text() == "Extensor"


def test_refreshing_or_a_bad_choice_does_not_break_a_recording(user, terminal, plugged_in):
    user.connect()
    user.bench.start_recording()
    assert not user.page.rows[0].role.isEnabled()
    plugged_in.append(Port(terminal.port, "Busy board"))
    user.card.refresh_action.trigger()
    user.choose("Busy board")
    with open_port(terminal.port, 9600):
        user.connect()
    assert "is busy" in user.told[-1]
    user.choose("Another port")
    for editor, text, message in [
        (user.form.port, "", "No port is given"),
        (user.form.port, "nowhere", "does not exist"),
        (user.form.channels, "1,x", "not a list of channels"),
        (user.form.rate, "fast", "not a sample rate"),
    ]:
        user.type(editor, text)
        user.connect()
        assert message in user.told[-1]
    assert user.bench.recording


def test_connecting_can_be_cancelled_and_the_port_is_let_go(user, terminal, plugged_in):
    plugged_in.append(Port(terminal.port, "Silent board"))
    user.choose("Silent board")
    user.click(user.card.connect_button)
    assert (user.page.empty.title.text(), user.card.disconnect_button.text()) == ("Connecting…", "Cancel")
    user.wait(lambda: terminal.received)
    user.click(user.card.disconnect_button)
    assert user.page.empty.title.text() == "Nothing is connected"
    open_port(terminal.port, 9600).close()


def test_a_bitalino_is_known_by_its_ports_name(user, terminal, plugged_in):
    board = Bitalino(terminal, muscle_counts(20_000, 6), real_time=True)
    plugged_in.append(Port(terminal.port, "BITalino-12-34"))
    user.choose("BITalino")
    user.type(user.form.channels, "1,4")
    user.connect()
    assert [each.name.text() for each in user.page.rows] == ["A1", "A4"]
    run = user.bench.run
    user.connect()
    assert user.bench.run is run
    user.click(user.card.disconnect_button)
    user.wait(lambda: not board.streaming)
    assert not user.page.rows


def test_a_new_kind_of_source_is_listed_connected_and_remembered(open_window, qtbot, monkeypatch):
    silence = MemoryRecording(plain_stream(), np.zeros((60_000, 1)))
    monkeypatch.setitem(KINDS, "ramp", SourceKind("Ramp", lambda spec: Player(silence)))
    user = User(open_window(), qtbot)
    user.choose("Ramp")
    assert "Isolate the patient" in user.card.advice.text()
    user.type(user.form.port, "left")
    user.connect()
    assert (user.bench.spec.kind, user.bench.spec.port) == ("ramp", "left") and user.card.chosen_is_connected
    assert User(open_window(), qtbot).form.spec() == user.bench.spec


def test_a_sound_card_gets_the_strongest_warning(user):
    assert user.card.advice.isHidden()
    user.choose("USB Audio")
    assert "no isolation" in user.card.advice.text()
    assert user.form.spec() == SourceSpec("sound", "USB Audio")


@pytest.mark.parametrize("present", [True, False])
def test_the_last_device_is_remembered_by_name(window, qtbot, plugged_in, present):
    last = SourceSpec("serial", "COM7", 57600, "olimex", 250.0, (2, 1))
    preferences.remember("source", asdict(last))
    plugged_in += [Port("COM9"), Port("COM7")][: 1 + present]
    user = User(window, qtbot)
    user.wait(lambda: user.card.devices.findItems("COM9", Qt.MatchFlag.MatchContains))
    assert ("not found" in user.card.devices.currentItem().text()) != present
    assert user.form.spec() == last


def test_rows_follow_the_number_of_channels_without_piling_up(user, qtbot):
    for electrodes in (8, 2, 16, 1, 8, 2):
        user.form.electrodes.setCurrentIndex(user.form.electrodes.findData(electrodes))
        user.connect()
        qtbot.wait(20)
        assert len(user.page.findChildren(type(user.page.rows[0]))) == electrodes


def test_a_played_file_is_listed_for_as_long_as_it_is_the_source(user, tmp_path):
    user.bench.connect_to(Session(make_session(tmp_path / "grip.h5", 2)))
    user.wait(lambda: user.bench.run)
    listed, run = user.card.devices.currentItem().text(), user.bench.run
    assert "grip" in listed and "connected" in listed and user.form.isHidden()
    assert user.card.connect_button.text() == "Play again"
    user.connect()
    assert user.bench.run is not run and user.bench.spec is None
    user.click(user.card.disconnect_button)
    assert not user.card.devices.findItems("grip", Qt.MatchFlag.MatchContains)
    user.connect()
    assert user.bench.simulated_patient
