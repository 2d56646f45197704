"""The frames of Myofit's own Arduino sketch, in both directions."""

import struct
from collections.abc import Sequence

from myofit.devices.protocols.framed import FramedDecoder
from myofit.dsp.stream import Channel

BAUD = 115200

_SAMPLE_MARK, _COMMAND_MARK = b"\xa7\x53", b"\xa7\x4d"
_SAMPLE = struct.Struct("<2sBIB")
_BITS = 10
_HIGHEST_COUNT = 2**_BITS - 1
_FULL_DRIVE = 127
_MILLIVOLTS_PER_COUNT = 5000 / 1024


def _crc_of_byte(value: int) -> int:
    for _ in range(8):
        value = (value << 1 ^ (0x07 if value & 0x80 else 0)) & 0xFF
    return value


_CRC_TABLE = bytes(map(_crc_of_byte, range(256)))


def crc8(data: bytes) -> int:
    """CRC-8/SMBUS. A frame that ends in its own CRC gives 0."""
    crc = 0
    for byte in data:
        crc = _CRC_TABLE[crc ^ byte]
    return crc


def motor_frame(drive: float, wrist_drive: float) -> bytes:
    """The command for two drives between −1 and 1."""
    body = _COMMAND_MARK + struct.pack("bb", int(drive * _FULL_DRIVE), int(wrist_drive * _FULL_DRIVE))
    return body + bytes([crc8(body)])


class ArduinoDecoder(FramedDecoder):
    title = "Myofit Arduino"
    bauds = (BAUD,)
    size = _SAMPLE.size
    check_bits = 24
    counter_period = 256
    stop = motor_frame(0, 0)

    def counter(self, frame: bytes) -> int | None:
        mark, counter, packed, _ = _SAMPLE.unpack(frame)
        return counter if mark == _SAMPLE_MARK and not crc8(frame) and not packed >> 3 * _BITS else None

    def values(self, frame: bytes) -> Sequence[float]:
        packed = _SAMPLE.unpack(frame)[2]
        return [packed >> place * _BITS & _HIGHEST_COUNT for place in range(3)]

    def recognise(self, frame: bytes) -> None:
        limits = (0, _HIGHEST_COUNT)
        self.rates_hz = (1000.0,)
        self.channels = (
            Channel("A0", "close", "raw", "mV", _MILLIVOLTS_PER_COUNT, limits=limits),
            Channel("A1", "open", "raw", "mV", _MILLIVOLTS_PER_COUNT, limits=limits),
            Channel("A2", "feedback", "piezo", "mV", _MILLIVOLTS_PER_COUNT, limits=limits),
        )
