import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication
from support.gestures import taught
from support.switching import RATE_HZ

from myofit.app.bench import Bench
from myofit.app.pages.control_panel import ControlPanel
from myofit.app.switch_sound import SwitchSound
from myofit.devices.source import SourceSpec
from myofit.dsp.calibration import Calibration
from myofit.dsp.cues import Cue
from myofit.dsp.patient import SimulatedPatient
from myofit.dsp.survey import guess_calibration
from myofit.dsp.tables import State

PATIENCE_MS = 30_000


@pytest.fixture
def panel(qtbot):
    bench = Bench()
    panel = ControlPanel(bench)
    bench.ticked.connect(panel.refresh)
    qtbot.addWidget(panel)
    panel.resize(1266, 555)
    panel.show()
    panel.bench = bench
    yield panel
    bench.close()


def connect(panel, qtbot, channels=2):
    """To a relaxed, calibrated patient."""
    bench, twin, pieces = panel.bench, SimulatedPatient(channels, RATE_HZ), []
    bench.connect_to(SourceSpec(channels=tuple(range(1, channels + 1))))
    qtbot.waitUntil(lambda: not bench.connecting, timeout=PATIENCE_MS)
    bench.simulated_patient.set_efforts(0, 0)
    for efforts in ((0, 0), (1, 0), (0, 0), (0, 1)):
        twin.set_efforts(*efforts)
        pieces.append(twin.generate(1500))
    surveyed = guess_calibration(twin.stream, lambda: [np.concatenate(pieces)], bench.settings)
    bench.set_calibration(Calibration.from_dict(surveyed.to_dict() | {"origin": "measured"}))
    qtbot.waitUntil(
        lambda: bench.run.history.end > 1000 and bench.run.history.last_frame()["valid"], timeout=PATIENCE_MS
    )
    bench.run.send("new_object", {})


def tick(panel, qtbot, name):
    qtbot.mouseClick(panel.editors[name].box, Qt.MouseButton.LeftButton, pos=QPoint(8, 10))


def shown(panel):
    return {name for name, editor in panel.editors.items() if editor.isVisible()}


def test_only_the_settings_in_force_are_in_sight(panel, qtbot):
    assert shown(panel) == {"scheme", "swap", "close_speed", "open_speed", "multi_grasp"}
    tick(panel, qtbot, "multi_grasp")
    assert {"hold_open", "co_contraction_ms"} <= shown(panel)
    assert panel.diagram.routes.grasps[1] == "Double impulse"
    qtbot.keyClick(panel.editors["grasp_table"].box, Qt.Key.Key_Down)
    assert {"hold_open", "co_contraction_ms", "wrist_return_ms"} & shown(panel) == {"wrist_return_ms"}
    panel.bench.change_settings({"scheme": "auto_close"})
    assert "Switching needs" in panel.caveat.text()
    assert panel.minimumSizeHint().width() < 1150


def test_one_click_swaps_open_and_close(panel, qtbot):
    connect(panel, qtbot)
    tick(panel, qtbot, "swap")
    assert panel.legend.names == ["Flexor opens", "Extensor closes"]
    panel.bench.simulated_patient.set_efforts(0, 0.7)
    qtbot.waitUntil(lambda: int(panel.reading.text().split()[0]) > 10, timeout=PATIENCE_MS)
    assert panel.traces.bars.opts["height"][1] > 0.3


def test_dragging_a_level_changes_its_setting(panel, qtbot):
    tick(panel, qtbot, "multi_grasp")
    line = panel.traces.lines["co_contraction_level"]
    line.setValue(0.412)
    line.sigDragged.emit(line)
    assert panel.bench.settings.co_contraction_level == 0.41


def test_attempts_are_judged_shown_and_sounded(panel, qtbot, monkeypatch):
    beeps, bench = [], panel.bench
    monkeypatch.setattr(QApplication, "beep", lambda: beeps.append(1))
    SwitchSound(bench)
    connect(panel, qtbot)
    bench.change_settings({"multi_grasp": True, "long_co_contraction": "wrist", "co_contraction_ms": 300})

    def attempt(close, open, cue):
        bench.simulated_patient.set_efforts(close, open)
        qtbot.waitUntil(
            lambda: [each.cue for each in panel.attempts.verdicts[:1]] == [cue], timeout=PATIENCE_MS
        )
        bench.simulated_patient.set_efforts(0, 0)
        qtbot.waitUntil(lambda: not any(panel.traces.bars.opts["height"]), timeout=PATIENCE_MS)

    attempt(0, 0.7, Cue.HOLD_OPEN)
    assert panel.attempts.verdicts[0].heading.text() == "Hold-open: Lateral pinch"
    assert (panel.diagram.grasp, beeps) == (3, [1])
    bench.change_settings({"switch_sound": False})
    attempt(0.7, 0.7, Cue.LONG_CO_CONTRACTION)
    assert (panel.diagram.state, beeps) == (State.WRIST_REST, [1])
    bench.change_settings({"switch_sound": True, "long_co_contraction": "none"})
    attempt(0.7, 0.7, Cue.CO_TOO_LONG)
    assert (panel.tally.text(), beeps) == ("2 of 3 counted", [1])

    bench.disconnect_source()
    assert not panel.attempts.verdicts


def test_a_model_takes_the_place_of_the_scheme_only_on_its_own_stream(panel, qtbot):
    connect(panel, qtbot, channels=8)
    panel.bench.set_model(taught())
    assert "scheme" not in shown(panel)
    panel.bench.simulated_patient.perform("hand_close")
    qtbot.waitUntil(lambda: panel.traces.bars.opts["height"][0] > 0.2, timeout=PATIENCE_MS)
    connect(panel, qtbot, channels=1)
    assert "scheme" in shown(panel)
    assert panel.legend.names == ["Flexor"]
