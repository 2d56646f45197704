"""The PSYONIC Ability Hand, through its serial interface with byte stuffing."""

import math
import struct
from threading import Event
from typing import NamedTuple

import numpy as np

from myofit.devices.outputs.fingers import Fingers
from myofit.devices.outputs.hand import KINDS, Command, OutputSpec, RealHand
from myofit.devices.outputs.link import Link
from myofit.devices.outputs.touch import WithTouch
from myofit.devices.source import Source
from myofit.dsp.arrays import Floats

_BAUD = 460800
_ADDRESS = 0x50
_POSITION, _READ_ONLY = 0x10, 0xA0
_FLAG, _ESCAPE = b"\x7e", b"\x7d"
_STUFFED_FLAG, _STUFFED_ESCAPE = b"\x7d\x5e", b"\x7d\x5d"
_REPLY_BYTES = 72
_TOUCH_BYTES = slice(25, 70)
_COUNTS_PER_DEGREE = 32767 / 150
_TRAVEL_DEGREES = np.array([100.0, 100.0, 100.0, 100.0, 100.0, -100.0])
_TOUCH_STALE_S = 0.2
_PATIENCE_S = 1.0
_REMEDY = "Switch it on. In PSYONIC's app, send We16, We46 and We47 for a serial link with byte stuffing."


class Reply(NamedTuple):
    degrees: Floats
    touch_n: Floats
    """Six sensors for each digit, from index to thumb."""


def frame(header: int, payload: bytes = b"") -> bytes:
    body = bytes([_ADDRESS, header]) + payload
    body += bytes([-sum(body) % 256])
    return _FLAG + body.replace(_ESCAPE, _STUFFED_ESCAPE).replace(_FLAG, _STUFFED_FLAG) + _FLAG


def position_frame(degrees: Floats) -> bytes:
    return frame(_POSITION, struct.pack("<6h", *(int(each * _COUNTS_PER_DEGREE) for each in degrees)))


class ReplyDecoder:
    """Finds the sound replies in a stream of bytes."""

    def __init__(self) -> None:
        self._tail = b""

    def feed(self, data: bytes) -> list[Reply]:
        *stuffed, tail = (self._tail + data).split(_FLAG)
        self._tail = tail[-2 * _REPLY_BYTES :]
        bodies = (each.replace(_STUFFED_FLAG, _FLAG).replace(_STUFFED_ESCAPE, _ESCAPE) for each in stuffed)
        return [
            Reply(np.frombuffer(body, "<i2", 12, 1)[::2] / _COUNTS_PER_DEGREE, _newtons(body[_TOUCH_BYTES]))
            for body in bodies
            if len(body) == _REPLY_BYTES and sum(body) % 256 == 0 and body[0] in (_POSITION, _READ_ONLY)
        ]


def _newtons(packed: bytes) -> Floats:
    """The vendor's uncalibrated curve, less its constant 0.88 N, which would make noise into a grip."""
    low, middle, high = np.frombuffer(packed, np.uint8).astype(int).reshape(-1, 3).T
    counts = np.column_stack([low | (middle & 0x0F) << 8, middle >> 4 | high << 4]).reshape(5, 6)
    volts = counts * 3.3 / 4096
    return 121591 * volts / (33000 + 10000 * volts)


class AbilityHand(RealHand):
    """Starts from where its fingers are. It must hear from us every 300 ms, or it moves by itself."""

    title = KINDS["ability-hand"]
    takes_positions = True

    def __init__(self, spec: OutputSpec) -> None:
        self._link = Link(spec.port, _BAUD, self.title, _REMEDY)
        self._touch = spec.touch
        self._decoder = ReplyDecoder()
        self._measured = np.zeros(len(_TRAVEL_DEGREES))
        self._fingers = Fingers(self._measured)

    def sensing(self, source: Source) -> Source:
        return WithTouch(source, self._fresh_grip_n) if self._touch else source

    def open(self, cancelled: Event) -> None:
        self._link.open()
        self._decoder = ReplyDecoder()
        self._link.ask(frame(_READ_ONLY), self._take_replies, _PATIENCE_S, cancelled)
        self._fingers = Fingers(self._measured)

    def move(self, command: Command, seconds: float) -> None:
        self._fingers.move(command, seconds, self._measured)
        self.hold()

    def hold(self) -> None:
        self._link.expect(self._take_replies(self._link.receive()))
        self._link.send(position_frame(self._fingers.targets * _TRAVEL_DEGREES))

    def close(self) -> None:
        self._link.close()

    def _take_replies(self, data: bytes) -> bool:
        replies = self._decoder.feed(data)
        if replies:
            degrees, touch_n = replies[-1]
            self._measured = degrees / _TRAVEL_DEGREES
            self.grip_n = float(max(touch_n[:-1].sum(), touch_n[-1].sum()))  # the thumb opposes the fingers
        return bool(replies)

    def _fresh_grip_n(self) -> float:
        return self.grip_n if self._link.silent_s < _TOUCH_STALE_S else math.nan
