"""BITalino's frames. They have no sync byte: a 4-bit CRC and a 4-bit sequence number must do."""

from collections.abc import Sequence

from myofit.devices.protocols.framed import FramedDecoder
from myofit.devices.source import SourceSpec
from myofit.dsp.stream import Channel

_SIZES = (3, 4, 6, 7, 8, 8)
_SLOTS = ((42, 10), (32, 10), (22, 10), (12, 10), (6, 6), (0, 6))  # lowest bit, and width
_POLYNOMIAL = 0x13
_SUPPLY_V = 3.3


def _remainder(number: int) -> int:
    while number >> 4:
        number ^= _POLYNOMIAL << number.bit_length() - 5
    return number


_REMAINDERS = bytes(_remainder(number) for number in range(1 << 12))


def crc_holds(message: bytes) -> bool:
    """Whether the last nibble is the CRC of the message with that nibble zeroed."""
    remainder = 0
    for byte in message[:-1]:
        remainder = _REMAINDERS[remainder << 8 | byte]
    return _REMAINDERS[remainder << 8 | message[-1] & 0xF0] == message[-1] & 0x0F


class BitalinoDecoder(FramedDecoder):
    """Decodes what follows a start command for `spec.channels`, in the ascending order of the ports."""

    title = "BITalino"
    bauds = (115200,)
    stop = b"\x00"
    check_bits = 4
    counter_period = 16

    def __init__(self, spec: SourceSpec, revolution: bool = True) -> None:
        super().__init__(spec)
        ports = sorted(spec.channels)
        self.size = _SIZES[len(ports) - 1]
        self._slots = _SLOTS[: len(ports)]
        self._last, self._in_step = self.counter_period - 1, True  # the sequence starts at 0
        span_mv = _SUPPLY_V / (1.009 if revolution else 1.008)
        self.channels = tuple(
            Channel(
                f"A{port}", unit="mV", scale=span_mv / 2**bits, offset=-span_mv / 2, limits=(0, 2**bits - 1)
            )
            for port, (_, bits) in zip(ports, self._slots, strict=True)
        )

    def counter(self, frame: bytes) -> int | None:
        return frame[-1] >> 4 if crc_holds(frame) else None

    def values(self, frame: bytes) -> Sequence[float]:
        word = int.from_bytes(frame, "little") << 8 * (8 - self.size)
        return [word >> lowest & (1 << width) - 1 for lowest, width in self._slots]

    def recognise(self, frame: bytes) -> None:
        """The channels are known from the start command."""
