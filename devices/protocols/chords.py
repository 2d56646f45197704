"""Upside Down Labs' Chords firmware, on any of its boards."""

import re
import struct
from collections.abc import Sequence

import numpy as np

from myofit.devices.protocols.framed import FramedDecoder
from myofit.devices.source import SourceSpec
from myofit.dsp.arrays import Floats
from myofit.dsp.stream import MAX_CHANNELS, Channel

_BOARDS = {  # bits, Hz
    "UNO-R3": (10, 250.0),
    "UNO-CLONE": (10, 250.0),
    "GENUINO-UNO": (10, 250.0),
    "NANO-CLASSIC": (10, 250.0),
    "NANO-CLONE": (10, 250.0),
    "MEGA-2560-R3": (10, 250.0),
    "MEGA-2560-CLONE": (10, 250.0),
    "UNO-R4": (14, 500.0),
    "RPI-PICO-RP2040": (12, 500.0),
    "NPG-LITE": (12, 500.0),
    "STM32F4-BLACK-PILL": (12, 500.0),
    "STM32G4-CORE-BOARD": (12, 500.0),
    "GIGA-R1": (16, 500.0),
}
_NAME = re.compile("|".join(_BOARDS).encode())
_FOOTER = 1
_OVERHEAD = 4
_SIZES = range(_OVERHEAD + 2, _OVERHEAD + 2 * MAX_CHANNELS + 1, 2)


class ChordsDecoder(FramedDecoder):
    """The frames' spacing gives the number of channels, and the board's name its rate and resolution."""

    title = "Chords"
    bauds = (230400, 115200)
    query, start, stop = b"WHORU\n", b"START\n", b"STOP\n"
    rates_hz: tuple[float, ...] = (250.0, 500.0)
    size = 0
    sync = b"\xc7\x7c"
    check_bits = 24
    counter_period = 256

    def __init__(self, spec: SourceSpec) -> None:
        super().__init__(spec)
        self._bits = 16
        self._opening = b""

    def feed(self, data: bytes) -> Floats:
        if not self.size:
            data = self._opening + data
            self._opening = data[-3 * _SIZES[-1] :]
            if name := _NAME.search(data):
                self._bits, rate_hz = _BOARDS[name[0].decode()]
                self.title, self.rates_hz, self.answered = f"Chords {name[0].decode()}", (rate_hz,), True
            self.size = self._spacing(data)
        return super().feed(data) if self.size else np.empty((0, 0))

    def _spacing(self, data: bytes) -> int:
        """The size of two frames in a row that have the same, or 0."""
        joint = bytes([_FOOTER]) + self.sync
        for header in re.finditer(re.escape(self.sync), data):
            for size in _SIZES:
                if all(data.startswith(joint, header.start() + frames * size - 1) for frames in (1, 2)):
                    return size
        return 0

    def counter(self, frame: bytes) -> int | None:
        return frame[2] if frame.startswith(self.sync) and frame[-1] == _FOOTER else None

    def values(self, frame: bytes) -> Sequence[float]:
        return struct.unpack(f">3x{(self.size - _OVERHEAD) // 2}Hx", frame)

    def recognise(self, frame: bytes) -> None:
        self.channels = tuple(
            Channel(f"CH{index + 1}", unit="counts", limits=(0, 2**self._bits - 1))
            for index in range(len(self.values(frame)))
        )
