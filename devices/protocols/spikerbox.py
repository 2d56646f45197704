"""Backyard Brains' SpikerShield and SpikerBox: two 7-bit bytes a channel, bit 7 marking a frame's start."""

import math
import re
from functools import cache

import numpy as np

from myofit.devices.protocols.decoder import Decoder
from myofit.devices.source import SourceSpec
from myofit.dsp.arrays import Floats
from myofit.dsp.stream import Channel

_MESSAGE_START, _MESSAGE_END = b"\xff\xff\x01\x01\x80\xff", b"\xff\xff\x01\x01\x81\xff"
_LONGEST_MESSAGE = 256
_TYPE = re.compile(rb"HWT:\s*(\w+);")
_FULL_RATE_HZ = 10_000.0
_MOST_CHANNELS = 6
_BYTES_TO_RECOGNISE = 128  # more than the other boards need, whose frames can look like these
_FRAMES_TO_RESUME = 4
_LOOK_BACK_BYTES = 1024
_SHIELDS = ("MUSCLESS", "HEARTSS", "PLANTSS", "HBLEOSB", "HHIBOX")
_PRO_BOXES = ("MSBPCDC", "NSBPCDC", "MUSCLESB", "NEURONSB")
_FOURTEEN_BIT_RATES_HZ = {"HUMANSB": 5000.0, "NRNSBPRO": 10_000.0, "UNIBOX": 42_661.5}


@cache
def _frames(channels: int, bits: int, repeat: bytes) -> re.Pattern[bytes]:
    """Matches whole frames whose values fit into so many bits."""
    top = (1 << bits - 7) - 1
    frame = rb"[\x80-\x%02x][\0-\x7f](?:[\0-\x%02x][\0-\x7f]){%d}" % (0x80 | top, top, channels - 1)
    return re.compile(b"(?:%s)%s" % (frame, repeat))


class SpikerBoxDecoder(Decoder):
    """With no counter or checksum, only the frames' regular shape tells them from garbage."""

    title = "SpikerBox"
    bauds = (222222, 230400, 500000)
    query, stop = b"b:;\n", b"h:;\n"
    query_while_streaming = True

    def __init__(self, spec: SourceSpec) -> None:
        super().__init__(spec)
        wanted = self.wanted_channels
        self._set_channels = b"c:%d;\n" % wanted if 0 < wanted <= _MOST_CHANNELS else b""
        self.start = self._set_channels + b"start:;\n"
        self._type = ""
        self._unsorted = b""  # may hold the beginning of a message
        self._buffer = b""
        self._count = 0
        self._bits = 10  # until wider values are borne out
        self._in_step = False
        self._skipped = math.inf

    def request(self) -> bytes:
        return self._set_channels if 0 < self._count < self.wanted_channels else b""

    def feed(self, data: bytes) -> Floats:
        self._buffer += self._take_messages(data)
        if not self.channels:
            self._recognise()
        if not self.channels:
            self._buffer = self._buffer[-_LOOK_BACK_BYTES:]
            return np.empty((0, 0))
        return self._decode()

    def _take_messages(self, data: bytes) -> bytes:
        """The bytes that are samples. A message may come in the middle of a frame."""
        rest, samples = self._unsorted + data, b""
        while (start := rest.find(_MESSAGE_START)) >= 0:
            samples, rest = samples + rest[:start], rest[start:]
            end = rest.find(_MESSAGE_END, len(_MESSAGE_START), _LONGEST_MESSAGE)
            if end >= 0:
                self._read_message(rest[:end])
                rest = rest[end + len(_MESSAGE_END) :]
            elif len(rest) >= _LONGEST_MESSAGE:
                rest = rest[len(_MESSAGE_START) :]
            else:
                self._unsorted = rest
                return samples
        held = next(n for n in reversed(range(len(_MESSAGE_START))) if rest.endswith(_MESSAGE_START[:n]))
        self._unsorted = rest[len(rest) - held :]
        return samples + rest[: len(rest) - held]

    def _read_message(self, message: bytes) -> None:
        if stated := _TYPE.search(message):
            self._type, self.answered = stated[1].decode(), True
            if self.channels:
                self._describe()

    def _recognise(self) -> None:
        for count in range(_MOST_CHANNELS, 0, -1):
            enough = rb"{%d}(?=[\x80-\xff])" % (_BYTES_TO_RECOGNISE // (2 * count))
            if run := _frames(count, 14, enough).search(self._buffer):
                self._count = count
                if count >= self.wanted_channels:
                    self._bits = 10 if _frames(count, 10, b"+").fullmatch(run[0], 2 * count) else 14
                    self._describe()
                return

    def _describe(self) -> None:
        shared_hz, pro_hz = _FULL_RATE_HZ / self._count, _FULL_RATE_HZ / (1 if self._count <= 2 else 2)
        if self._type in _FOURTEEN_BIT_RATES_HZ:
            bits, rates_hz = 14, [_FOURTEEN_BIT_RATES_HZ[self._type]]
            self._bits = bits
        elif self._type in _SHIELDS + _PRO_BOXES:
            bits, rates_hz = 10, [shared_hz if self._type in _SHIELDS else pro_hz]
        else:
            bits, rates_hz = 14, [shared_hz, pro_hz]
        self.rates_hz = tuple(dict.fromkeys(rates_hz))
        self.channels = tuple(
            Channel(f"CH{index + 1}", unit="counts", limits=(0, 2**bits - 1)) for index in range(self._count)
        )

    def _decode(self) -> Floats:
        size, buffer, at = 2 * self._count, self._buffer, 0
        pieces = [np.empty((0, self._count))]
        while at + size <= len(buffer):
            run = _frames(self._count, self._bits, b"+").match(buffer, at)
            if not (run and self._in_step):
                if at + _FRAMES_TO_RESUME * size > len(buffer):
                    break
                regular = _frames(self._count, 14, b"{%d}" % _FRAMES_TO_RESUME).match(buffer, at)
                if regular and self._in_step:
                    self._bits, run = 14, regular
                elif not regular:
                    run = None
            self._in_step = run is not None
            if run is None:
                at, self._skipped = at + 1, self._skipped + 1
                continue
            if 0 < self._skipped <= 2 * size:  # damaged frames; anything longer is taken for garbage
                pieces.append(np.full((math.ceil(self._skipped / size), self._count), math.nan))
            halves = np.frombuffer(run[0], np.uint8).reshape(-1, self._count, 2) & 0x7F
            pieces.append(halves @ np.array([128.0, 1.0]))
            at, self._skipped = run.end(), 0
        self._buffer = buffer[at:]
        return np.concatenate(pieces)
