"""A hand's motor and a wrist's on an Arduino that runs Myofit's sketch."""

from contextlib import suppress
from pathlib import Path
from threading import Event

from myofit.devices.device_source import DeviceSource
from myofit.devices.outputs.hand import KINDS, Command, OutputSpec, RealHand
from myofit.devices.outputs.link import Link
from myofit.devices.protocols.arduino import BAUD, ArduinoDecoder, motor_frame
from myofit.devices.source import Source, SourceSpec
from myofit.dsp.errors import MyofitError

_PATIENCE_S = 4.0  # opening the port resets the board
_REMEDY = "Upload Myofit's sketch to it, and check the port."
_STILL = motor_frame(0, 0)


def make_arduino(spec: OutputSpec, source: Source) -> RealHand:
    if not isinstance(source, DeviceSource) or source.spec.kind != "serial":
        if not spec.port:
            raise MyofitError(
                "The source is not an Arduino, so the hand needs a port of its own. Choose one."
            )
    elif not spec.port or Path(spec.port).resolve() == Path(source.spec.port).resolve():
        return SourceArduino(source)
    return SeparateArduino(spec)


class SourceArduino(RealHand):
    """The board that is also the source, which owns the port and reconnects it."""

    title = KINDS["arduino"]

    def __init__(self, source: DeviceSource) -> None:
        self._source = source

    def open(self, cancelled: Event) -> None:
        if self._source.spec.protocol != "myofit":
            raise MyofitError(f"{self._source.title} takes no motor commands. {_REMEDY}")
        self.hold()

    def move(self, command: Command, seconds: float) -> None:
        self._source.send(motor_frame(command.drive, command.wrist_drive))

    def hold(self) -> None:
        self._source.send(_STILL)

    def close(self) -> None:
        """The port stays with the source."""


class SeparateArduino(RealHand):
    """A board beside another source. Its samples only show that it is there."""

    title = KINDS["arduino"]

    def __init__(self, spec: OutputSpec) -> None:
        self._link = Link(spec.port, BAUD, "Arduino", _REMEDY)
        self._decoder = ArduinoDecoder(SourceSpec())

    def open(self, cancelled: Event) -> None:
        self._link.open()
        self._decoder = ArduinoDecoder(SourceSpec())
        self._link.ask(b"", self._has_samples, _PATIENCE_S, cancelled)

    def move(self, command: Command, seconds: float) -> None:
        self._link.send(motor_frame(command.drive, command.wrist_drive))
        self._link.expect(self._has_samples(self._link.receive()))

    def hold(self) -> None:
        self.move(Command(), 0.0)

    def close(self) -> None:
        with suppress(MyofitError):  # a board that has stopped answering may still be listening
            self._link.send(_STILL)
        self._link.close()

    def _has_samples(self, data: bytes) -> bool:
        return len(self._decoder.feed(data)) > 0
