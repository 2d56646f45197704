"""Servos on a Pololu Maestro, through its compact protocol."""

from threading import Event

import numpy as np

from myofit.devices.outputs.fingers import Fingers
from myofit.devices.outputs.hand import KINDS, SERVOS, Command, OutputSpec, RealHand
from myofit.devices.outputs.link import Link

_BAUD = 115200
_SET_TARGET, _GET_POSITION = 0x84, 0x90
_STEPS_PER_US = 4
_LONGEST_TARGET = 2**14 - 1
_WRIST = SERVOS.index("wrist")
_WRIST_TRAVEL_S = 2.0
_PATIENCE_S = 1.0
_REMEDY = "In the Maestro Control Center set the serial mode to USB Dual Port, then choose its Command Port."


def set_target(channel: int, quarter_us: int) -> bytes:
    return bytes([_SET_TARGET, channel, quarter_us & 0x7F, quarter_us >> 7])


class Maestro(RealHand):
    """Starts from the pulses that the board is sending. A servo with none gets none until it is driven."""

    title = KINDS["maestro"]
    takes_positions = True

    def __init__(self, spec: OutputSpec) -> None:
        self._link = Link(spec.port, _BAUD, self.title, _REMEDY)
        self._open, shut = _STEPS_PER_US * np.array(spec.pulses_us, dtype=float).T
        self._span = shut - self._open
        self._pulses = np.zeros(len(SERVOS), int)
        self._fingers = Fingers(np.zeros(_WRIST))
        self._wrist = 0.5

    def open(self, cancelled: Event) -> None:
        self._link.open()
        question = b"".join(bytes([_GET_POSITION, channel]) for channel in range(len(SERVOS)))
        self._link.ask(question, self._take_positions, _PATIENCE_S, cancelled)

    def move(self, command: Command, seconds: float) -> None:
        self._fingers.move(command, seconds)
        turned = self._wrist + command.wrist_drive * seconds / _WRIST_TRAVEL_S
        self._wrist = min(max(turned, min(0.0, self._wrist)), max(1.0, self._wrist))
        positions = np.append(self._fingers.targets, self._wrist)
        driven = np.append(np.full(_WRIST, command.drive != 0), command.wrist_drive != 0)
        pulses = np.rint(self._open + positions * self._span).astype(int)
        self._pulses = np.where(driven | (self._pulses > 0), pulses, 0)
        self.hold()

    def hold(self) -> None:
        targets = [set_target(channel, int(pulse)) for channel, pulse in enumerate(self._pulses) if pulse]
        self._link.expect(bool(self._link.receive()))
        self._link.send(b"".join(targets) + bytes([_GET_POSITION, 0]))

    def close(self) -> None:
        self._link.close()

    def _take_positions(self, reply: bytes) -> bool:
        if len(reply) != 2 * len(SERVOS):
            return False
        pulses = np.frombuffer(reply, "<u2").astype(int)
        if pulses.max() > _LONGEST_TARGET:
            return False
        unknown = np.append(np.zeros(_WRIST), 0.5)
        positions = np.where(pulses > 0, (pulses - self._open) / self._span, unknown)
        self._pulses, self._fingers, self._wrist = pulses, Fingers(positions[:_WRIST]), positions[_WRIST]
        return True
