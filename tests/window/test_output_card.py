from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from support.hands import AbilityHandEmulator, MaestroBoard

from myofit.app import guard, preferences
from myofit.app.pages import output_card
from myofit.app.pages.output_card import OutputCard
from myofit.devices.outputs import link
from myofit.devices.ports import Port

PATIENCE_MS = 30_000


@pytest.fixture
def terminal(terminal, monkeypatch):
    monkeypatch.setattr(guard, "LONGEST_GAP_S", 30)
    monkeypatch.setattr(link, "_SILENCE_S", 30)
    return terminal


@pytest.fixture
def new_card(live_window, qtbot):
    def make():
        card = OutputCard(live_window.bench)
        qtbot.addWidget(card)
        card.show()
        return card

    return make


def choose(qtbot, card, letters, port=""):
    qtbot.keyClicks(card.kind, letters)
    qtbot.keyClicks(card.port, port)
    qtbot.mouseClick(card.connect_button, Qt.MouseButton.LeftButton)


def says(qtbot, card, words):
    qtbot.waitUntil(lambda: words in card.state.text(), timeout=PATIENCE_MS)


def test_servos_are_connected_armed_stopped_by_esc_and_disconnected(terminal, new_card, live_window, qtbot):
    far, card, bench = MaestroBoard(terminal), new_card(), live_window.bench
    assert not card.connect_button.isVisible() and not card.port.isVisible()
    card.servos.boxes[0][1].setValue(1700)
    choose(qtbot, card, "Pololu", terminal.port)
    says(qtbot, card, "Calibrate")
    assert "servos' own strength" in card.caution.text() and not card.kind.isEnabled()

    bench.simulated_patient.set_efforts(0.8)
    bench.set_calibration(replace(bench.calibration, origin="measured"))
    says(qtbot, card, "Press Arm")
    assert set(far.commands) == {far.commands[0]}
    live_window.top_bar.arm.trigger()
    says(qtbot, card, "Armed")
    qtbot.waitUntil(lambda: far.pulses[0] == 1700, timeout=PATIENCE_MS)
    live_window.activateWindow()
    qtbot.waitUntil(live_window.isActiveWindow)
    qtbot.keyClick(live_window, Qt.Key.Key_Escape)
    says(qtbot, card, "holding still")

    terminal.unplug()
    says(qtbot, card, terminal.port)
    qtbot.mouseClick(card.disconnect_button, Qt.MouseButton.LeftButton)
    assert bench.guard is None and not card.state.isVisible()
    later = new_card()
    assert (later.kind.currentData(), later.port.currentText()) == ("maestro", terminal.port)
    assert later.servos.pulses()[0] == (1000, 1700) and bench.output is None


def test_the_fingertips_become_a_channel(terminal, new_card, live_window, qtbot):
    far, card, bench = AbilityHandEmulator(terminal), new_card(), live_window.bench
    card.touch.setChecked(True)
    choose(qtbot, card, "Ability", terminal.port)
    says(qtbot, card, "holding still")
    assert bench.stream.channels[bench.stream.feedback].name == "Fingertips"
    far.object_degrees = 15
    qtbot.waitUntil(
        lambda: any(abs(bench.run.history.last_counts(0.1)[:, -1] - 20) < 0.5), timeout=PATIENCE_MS
    )


@pytest.mark.parametrize("letters", ["Pololu", "Arduino"])
def test_a_missing_port_is_explained(new_card, live_window, qtbot, letters):
    with qtbot.waitSignal(live_window.bench.told) as told:
        choose(qtbot, new_card(), letters)
    assert "needs a port" in told.args[0]
    assert live_window.bench.output is None


def test_the_list_shows_what_is_plugged_in_now(new_card, qtbot, monkeypatch):
    card = new_card()
    qtbot.keyClicks(card.kind, "Pololu")
    monkeypatch.setattr(output_card, "list_ports", lambda: [Port("COM4", "Pololu Command Port")])
    card.port.showPopup()
    card.port.hidePopup()
    qtbot.keyClick(card.port, Qt.Key.Key_Down)
    assert "Command Port" in card.port.itemText(0)
    assert card.port.currentText() == "COM4"


@pytest.mark.parametrize(
    "stored", [{"kind": "claw", "pulses_us": []}, {"kind": "maestro", "pulses_us": 3}, {}]
)
def test_a_damaged_preference_is_ignored(new_card, stored):
    preferences.remember("output", stored)
    assert new_card().kind.currentData() == ""
