"""Wakes a BITalino on its serial or Bluetooth port, in whatever state it was left, and starts it."""

import re
import threading
import time
from collections.abc import Callable
from dataclasses import replace

import serial

from myofit.devices.ports import open_port
from myofit.devices.protocols.bitalino import BitalinoDecoder, crc_holds
from myofit.devices.serial_connection import SerialConnection, hang_up, receive
from myofit.devices.source import SourceSpec
from myofit.dsp.errors import MyofitError

RATES_HZ = (1, 10, 100, 1000)
PORTS = 6
ATTEMPTS = 4
_STOP, _START, _SET_RATE, _VERSION, _STATE = 0x00, 0x01, 0x03, 0x07, 0x0B
_BETWEEN_COMMANDS_S = 0.15  # as the vendor's clients wait
_REPLY_S = 1.5
_GREETING = re.compile(rb"(BITalino[^\r\n]{0,40})\r?\n")
_NUMBER = re.compile(r"[vV](\d+)\.(\d+)")
_REVOLUTION, _STATE_WITH_PWM = (4, 2), (5, 2)
_BATTERY = slice(12, 14)
_VOLTS_PER_COUNT = 3.4 / 527
_LOW_BATTERY_V = 3.5


def connect_bitalino(spec: SourceSpec, cancelled: threading.Event) -> SerialConnection:
    spec = replace(
        spec,
        baud=spec.baud or BitalinoDecoder.bauds[0],
        rate_hz=float(spec.rate_hz or RATES_HZ[-1]),
        channels=spec.channels or (1,),
    )
    if spec.rate_hz not in RATES_HZ:
        raise MyofitError(f"A BITalino cannot sample at {spec.rate_hz:g} Hz. Choose 1, 10, 100 or 1000 Hz.")
    if max(spec.channels) > PORTS:
        raise MyofitError(f"A BITalino has no channel {max(spec.channels)}. Choose from 1 to {PORTS}.")
    port = open_port(spec.port, spec.baud or 0)
    try:
        return _Board(port, cancelled).start(spec)
    except BaseException as error:
        hang_up(port, b"")
        if isinstance(error, OSError):
            raise MyofitError(
                f"The link on {spec.port} broke while connecting. Check that the BITalino is on and in range."
            ) from error
        raise


class _Board:
    def __init__(self, port: serial.Serial, cancelled: threading.Event) -> None:
        self._port, self._cancelled = port, cancelled

    def start(self, spec: SourceSpec) -> SerialConnection:
        name = self._name()
        number = _NUMBER.search(name)
        version = (int(number[1]), int(number[2])) if number else None
        decoder = BitalinoDecoder(spec, revolution=not version or version >= _REVOLUTION)
        decoder.title = name.replace("_", " ")
        # The first boards take the question for a change to 1 Hz.
        if version and version >= _REVOLUTION:
            decoder.warning = self._battery_warning(17 if version >= _STATE_WITH_PWM else 16)
        self._command(RATES_HZ.index(int(spec.rate_hz or 0)) << 6 | _SET_RATE)
        self._command(sum(1 << port + 1 for port in spec.channels) | _START)
        columns = [sorted(spec.channels).index(port) for port in spec.channels]
        connection = SerialConnection(self._port, decoder, spec, columns)
        if not version:
            connection.notes = (f"The firmware “{name}” is unknown. It is read as a BITalino (r)evolution.",)
        return connection

    def _name(self) -> str:
        """A board that was left streaming answers nothing until it is stopped."""
        for _ in range(ATTEMPTS):
            self._command(_STOP)
            self._command(_VERSION)
            if greeting := _GREETING.search(self._listen(_REPLY_S, _GREETING.search)):
                return greeting[1].decode(errors="replace").strip()
        raise MyofitError(
            f"No BITalino answers on {self._port.port}. Check that it is switched on, charged and paired. "
            "Windows lists two ports for it: choose the outgoing one."
        )

    def _battery_warning(self, size: int) -> str:
        self._command(_STATE)
        state = self._listen(_REPLY_S, lambda heard: len(heard) >= size)
        volts = int.from_bytes(state[_BATTERY], "little") * _VOLTS_PER_COUNT
        if len(state) == size and crc_holds(state) and volts < _LOW_BATTERY_V:
            return f"The BITalino's battery is low ({volts:.1f} V). Charge it, but not while it is worn."
        return ""

    def _command(self, byte: int) -> None:
        self._listen(_BETWEEN_COMMANDS_S, lambda heard: False)
        self._port.write(bytes([byte]))

    def _listen(self, seconds: float, enough: Callable[[bytes], object]) -> bytes:
        heard = b""
        deadline = time.perf_counter() + seconds
        while not enough(heard) and time.perf_counter() < deadline:
            if self._cancelled.is_set():
                raise MyofitError("Connecting was cancelled.")
            heard += receive(self._port)
        return heard
