"""Choosing and connecting a real hand."""

from contextlib import suppress
from dataclasses import asdict

from myofit.app import preferences
from myofit.app.bench import Bench
from myofit.devices.outputs.hand import KINDS, PULSE_LIMITS_US, SERVOS, USUAL_PULSES_US, OutputSpec
from myofit.devices.ports import list_ports
from myofit.dsp.control import sensor_kind
from myofit.dsp.errors import MyofitError
from myofit.widgets.output_panel import OutputPanel
from myofit.widgets.parts import Button, Grade, action

_HINTS = {
    "": "",
    "arduino": "It needs Myofit's sketch. Leave the port empty if this board is also the source.",
    "maestro": "Set the board to USB Dual Port, and choose its Command Port.",
    "ability-hand": "In PSYONIC's app, first send We16, We46 and We47.",
}


class OutputCard(OutputPanel):
    """It follows the bench by itself. `connect_hand` and `disconnect_hand` are for the page's menu."""

    def __init__(self, bench: Bench) -> None:
        super().__init__({"": "Simulated hand only", **KINDS}, SERVOS, PULSE_LIMITS_US)
        self._bench = bench
        self.connect_hand = action(self, "Connect the hand", self._connect, "link-variant")
        self.disconnect_hand = action(self, "Disconnect the hand", self._disconnect, "link-variant-off")
        self.connect_button, self.disconnect_button = Button(self.connect_hand), Button(self.disconnect_hand)
        self.body.addWidget(self.connect_button)
        self.body.addWidget(self.disconnect_button)
        self.servos.set_pulses([USUAL_PULSES_US] * len(SERVOS))
        with suppress(MyofitError, LookupError, TypeError, ValueError, OverflowError):
            self._fill(OutputSpec.from_dict(preferences.recall("output", {})))
        self.port.opening.connect(self._list_ports)
        self.edited.connect(self._follow)
        bench.output_changed.connect(self._adopt)
        bench.ticked.connect(self._tick)
        self._adopt()

    def _fill(self, spec: OutputSpec) -> None:
        self.kind.setCurrentIndex(self.kind.findData(spec.kind))
        self.port.setEditText(spec.port)
        self.touch.setChecked(spec.touch)
        self.servos.set_pulses(spec.pulses_us)

    def _adopt(self) -> None:
        if self._bench.output:
            self._fill(self._bench.output)
        self._follow()

    def _list_ports(self) -> None:
        self.port.set_ports({port.name: port.description for port in list_ports()})

    def _connect(self) -> None:
        kind, port = self.kind.currentData(), self.port.currentText().strip()
        try:
            if not port and kind != "arduino":
                raise MyofitError(f"The {KINDS[kind]} needs a port. Choose one.")
            spec = OutputSpec(
                kind, port, kind == "ability-hand" and self.touch.isChecked(), self.servos.pulses()
            )
        except MyofitError as error:
            self._bench.tell(str(error), "warn")
            return
        preferences.remember("output", asdict(spec))
        self._bench.set_output(spec)

    def _disconnect(self) -> None:
        self._bench.set_output(None)

    def _tick(self) -> None:
        if self.isVisible():
            self._follow()

    def _follow(self) -> None:
        """The form is locked while a hand is connected, so that it always shows the one in use."""
        kind, in_use = self.kind.currentData(), self._bench.output is not None
        for part in (self.kind, self.port, self.touch, self.servos):
            part.setEnabled(not in_use)
        self.port_row.setVisible(bool(kind) and not (in_use and not self.port.currentText()))
        self.touch.setVisible(kind == "ability-hand")
        self.servo_fold.setVisible(kind == "maestro")
        self.hint.setText(_HINTS[kind])
        self.hint.setVisible(bool(kind) and not in_use)
        self.connect_hand.setEnabled(bool(kind) and not in_use)
        self.disconnect_hand.setEnabled(in_use)
        self.connect_button.setVisible(self.connect_hand.isEnabled())
        self.disconnect_button.setVisible(in_use)
        self.state.say(*(self._state() if in_use else ("", "info")))
        self.caution.say(self._caution(kind) if in_use else "", "warn")

    def _state(self) -> tuple[str, Grade]:
        guard = self._bench.guard
        if guard is None:
            return "The hand is connected as soon as there is a source.", "info"
        if guard.armed:
            return "Armed: the hand follows the patient. Stop or Esc holds it still.", "good"
        if not guard.connected:
            return guard.reason, "warn"
        return f"Connected, and holding still. {guard.obstacle or 'Press Arm to let it move.'}", "info"

    def _caution(self, kind: str) -> str:
        stream, settings = self._bench.stream, self._bench.settings
        sensor = sensor_kind(stream, settings) if stream else None
        if kind == "ability-hand":
            return "Its fingers may move when it is disconnected. Put down what it holds first."
        if kind == "maestro" and stream and sensor != "force":
            return "With no force sensor, nothing limits the grip but the servos' own strength."
        if stream and not sensor:
            return f"With no sensor, β is 0 and the drive is capped at {settings.sensorless_drive:.0%}."
        return ""
