"""A serial link to a hand that answers, so that silence counts as a fault."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Event

import serial

from myofit.devices.ports import open_port
from myofit.dsp.errors import MyofitError

_SILENCE_S = 0.5
_ASK_AGAIN_S = 0.05


class Link:
    """Reads never wait, and writes only briefly. Every failure is a MyofitError."""

    def __init__(self, port: str, baud: int, title: str, remedy: str) -> None:
        """`remedy` says what to try when the device does not answer."""
        self._name, self._baud, self._title, self._remedy = port, baud, title, remedy
        self._port = serial.Serial()
        self._heard_at = 0.0

    def open(self) -> None:
        self._port = open_port(self._name, self._baud)
        self.receive()  # whatever an earlier program left

    def ask(
        self, question: bytes, understood: Callable[[bytes], bool], patience_s: float, cancelled: Event
    ) -> None:
        """Repeat the question until what has come back since is understood."""
        deadline = time.monotonic() + patience_s
        while True:
            self.send(question)
            if cancelled.wait(_ASK_AGAIN_S):
                raise MyofitError("Connecting was cancelled.")
            if understood(self.receive()):
                self._heard_at = time.monotonic()
                return
            if time.monotonic() > deadline:
                raise self._silence()

    def send(self, data: bytes) -> None:
        with self._watching():
            self._port.write(data)

    def receive(self) -> bytes:
        with self._watching():
            return self._port.read(self._port.in_waiting)

    def expect(self, heard: bool) -> None:
        """Note whether a sound answer has just come, and raise if none has for too long."""
        if heard:
            self._heard_at = time.monotonic()
        elif self.silent_s > _SILENCE_S:
            raise self._silence()

    @property
    def silent_s(self) -> float:
        return time.monotonic() - self._heard_at

    def close(self) -> None:
        with suppress(OSError):
            self._port.close()

    def _silence(self) -> MyofitError:
        self._drop_unsent()
        return MyofitError(f"The {self._title} on {self._name} does not answer. {self._remedy}")

    def _drop_unsent(self) -> None:
        """An old command must not reach the hand later, nor make closing the port wait."""
        with suppress(Exception):  # a port that is gone raises termios.error, which Windows lacks
            self._port.reset_output_buffer()

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._drop_unsent()
            raise MyofitError(
                f"The link to the {self._title} on {self._name} is lost. Check its cable."
            ) from error
