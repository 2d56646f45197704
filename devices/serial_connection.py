"""A serial port with the decoder that understands it."""

import os
import select
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import serial

from myofit.devices.connection import Connection
from myofit.devices.ports import READ_TIMEOUT_S
from myofit.devices.protocols.decoder import Decoder
from myofit.devices.source import SourceSpec
from myofit.dsp.arrays import Floats
from myofit.dsp.errors import MyofitError
from myofit.dsp.kinds import kind_for
from myofit.dsp.stream import Channel, Stream, site_role

_LARGEST_READ = 1 << 14
_FULL_READ = 4000  # Linux and Windows hold 4 kB for a port


def receive(port: serial.Serial) -> bytes:
    """All that has arrived, as soon as anything has."""
    if sys.platform == "win32":
        return port.read(max(1, port.in_waiting))
    # pyserial would take five system calls for this, up to a thousand times a second.
    if not select.select([port.fileno()], [], [], READ_TIMEOUT_S)[0]:
        return b""
    try:
        data = os.read(port.fileno(), _LARGEST_READ)
    except BlockingIOError:  # a driver may report bytes that it does not have yet
        return b""
    if data:
        return data
    raise OSError("the device has gone")


def columns_of(channels: Sequence[Channel], numbers: Sequence[int]) -> list[int]:
    """Where the channels with these numbers are; all of them if none is named."""
    if max(numbers, default=0) > len(channels):
        raise MyofitError(
            f"There is no channel {max(numbers)}: the device sends {len(channels)}. "
            f"Choose channels from 1 to {len(channels)}."
        )
    return [number - 1 for number in numbers] or list(range(len(channels)))


class SerialConnection(Connection):
    def __init__(
        self,
        port: serial.Serial,
        decoder: Decoder,
        spec: SourceSpec,
        columns: list[int],
        backlog: Sequence[Floats] = (),
    ) -> None:
        """`spec` states the rate. `backlog` is what the decoder gave while the device was recognised."""
        assert spec.rate_hz
        self._port, self._decoder, self._columns = port, decoder, columns
        self._backlog = [rows for rows in backlog if len(rows)]
        self.spec = spec
        self.title = f"{decoder.title} on {spec.port}"
        self.counter_period = decoder.counter_period // decoder.frames_per_sample
        self.stream = Stream(spec.rate_hz, _with_sites([decoder.channels[column] for column in columns]))

    @property
    def warning(self) -> str:
        return self._decoder.warning

    def read(self) -> Floats:
        if self._backlog:
            rows, self._backlog = np.concatenate(self._backlog), []
        else:
            data = receive(self._port)
            rows = self._decoder.feed(data)
            self.was_full = len(data) >= _FULL_READ
            self.backlogged = self.was_full and self._port.in_waiting > 0
        return rows[:, self._columns] if self.spec.channels else rows

    def send(self, data: bytes) -> None:
        self._port.write(data)

    def close(self) -> None:
        hang_up(self._port, self._decoder.stop)


def hang_up(port: serial.Serial, farewell: bytes) -> None:
    with suppress(OSError):
        port.write(farewell)
    with suppress(OSError):
        port.close()


def _with_sites(channels: list[Channel]) -> tuple[Channel, ...]:
    """Of the muscle channels that were chosen, the first closes and the second opens.

    Nothing runs without one, so if the names suggest none, the first channel stands in until told otherwise.
    """
    muscles = [index for index, channel in enumerate(channels) if channel.is_emg] or [0]
    for position, index in enumerate(muscles):
        role = site_role(position)
        channels[index] = replace(channels[index], role=role, kind=kind_for(role, channels[index].kind))
    return tuple(channels)
