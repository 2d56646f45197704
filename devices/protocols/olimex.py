"""The Olimex EKG-EMG shield's P2 packets."""

import struct
from collections.abc import Sequence

from myofit.devices.protocols.framed import FramedDecoder
from myofit.dsp.stream import Channel

_VALUES = struct.Struct(">4x6Hx")
_TOP = 1023
_MILLIVOLTS_PER_COUNT = 5 / 1024 / 2.848  # a 5 V board, and the gain as shipped


class OlimexDecoder(FramedDecoder):
    title = "Olimex EKG-EMG"
    bauds = (57600,)
    rates_hz = (250.0,)  # sold as 256 Hz, but the sketch's timer is 4 ms
    size = _VALUES.size
    sync = b"\xa5\x5a\x02"
    check_bits = 24
    counter_period = 256

    def counter(self, frame: bytes) -> int | None:
        if not frame.startswith(self.sync) or max(self.values(frame)) > _TOP:
            return None
        ends_in_the_next_frame = frame[-1] in self.sync[:2]
        return None if ends_in_the_next_frame else frame[3]

    def values(self, frame: bytes) -> Sequence[float]:
        return _VALUES.unpack(frame)

    def recognise(self, frame: bytes) -> None:
        scale = _MILLIVOLTS_PER_COUNT
        self.channels = tuple(
            Channel(f"CH{number}", unit="mV", scale=scale, offset=-(_TOP + 1) / 2 * scale, limits=(0, _TOP))
            for number in range(1, 7)
        )
