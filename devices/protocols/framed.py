"""Frames of a fixed size with a counter: finding them among garbage, and counting those that are missing."""

import math
from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from myofit.devices.protocols.decoder import Decoder
from myofit.devices.source import SourceSpec
from myofit.dsp.arrays import Floats

_PROOF_BITS = 20  # chance imitates this much about once in a million places
_PROOF_BITS_OUT_OF_STEP = 28  # a steady signal, read from the wrong byte, is far from chance
_WEAK_CHECK_BITS = 8


class FramedDecoder(Decoder):
    """A subclass sets `size`, `check_bits` and `counter_period`, and reads single frames.

    The frame that was expected comes out at once. Any other waits until those after it bear it out.
    """

    size: int
    check_bits: int
    """How many of a frame's bits `counter` tests: sync bytes, footer and checksum together."""
    sync = b""
    """What every frame starts with. Give it where there is no checksum and a one-byte counter follows it."""

    def __init__(self, spec: SourceSpec) -> None:
        super().__init__(spec)
        self._buffer = b""
        self._last: int | None = None
        self._last_frame = b""
        self._in_step = False

    @abstractmethod
    def counter(self, frame: bytes) -> int | None:
        """The frame's counter, or None if these `size` bytes are no sound frame."""

    @abstractmethod
    def values(self, frame: bytes) -> Sequence[float]:
        """A sound frame's counts, one for each channel."""

    @abstractmethod
    def recognise(self, frame: bytes) -> None:
        """Set `channels` and `rates_hz`, given the first sound frame."""

    def feed(self, data: bytes) -> Floats:
        self._buffer += data
        rows: list[Sequence[float]] = []
        at = 0
        while at + self.size <= len(self._buffer):
            frame = self._buffer[at : at + self.size]
            count = self.counter(frame)
            sound = count is not None and self._is_borne_out(at, count)
            if sound is None:
                break
            self._in_step = sound
            if not sound or count is None:
                at += 1
                continue
            if not self.channels:
                self.recognise(frame)
            values = self.values(frame)
            if self._last is not None:
                rows += [[math.nan] * len(values)] * self._step(self._last + 1, count)
            rows.append(values)
            self._last, self._last_frame = count, frame
            at += self.size
        self._buffer = self._buffer[at:]
        return np.array(rows, dtype=float) if rows else np.empty((0, len(self.channels)))

    def _step(self, first: int, second: int) -> int:
        return (second - first) % self.counter_period

    def _is_borne_out(self, at: int, count: int) -> bool | None:
        """Whether what looks like a frame here is one. None until more bytes have come."""
        cut = self._is_cut_short(at, count)
        if cut is not False:
            return None if cut is None else False
        step_bits = math.log2(self.counter_period)
        expected = self._last is not None and self._step(self._last, count) == 1
        if expected and (self._in_step or self.check_bits + step_bits >= _PROOF_BITS):
            return True
        if count == self._last and (not self._in_step or self._buffer.startswith(self._last_frame, at)):
            return False
        proof = self.check_bits + expected * step_bits
        missed = 0 if self._last is None else self._step(self._last + 1, count)
        steps: list[int] = []
        in_place = self._in_step or self.check_bits >= _WEAK_CHECK_BITS
        while proof < (_PROOF_BITS if in_place else _PROOF_BITS_OUT_OF_STEP) or not steps:
            at += self.size
            if at + self.size > len(self._buffer):
                return None
            following = self.counter(self._buffer[at : at + self.size])
            if following is None or following == count:
                return False
            steps.append(self._step(count, following))
            proof += self.check_bits + (steps[-1] == 1) * step_bits
            count = following
        if expected or steps[0] == 1 or (len(steps) > 1 and len(set(steps)) == 1):
            return True
        # Its counter does not lead evenly into the next ones. So it may be damaged, or garbage that passed.
        adds_a_lap = missed + sum(steps) >= self.counter_period
        return in_place and not adds_a_lap

    def _is_cut_short(self, at: int, count: int) -> bool | None:
        """Whether the next frame starts inside this one. None until more bytes have come."""
        if not self.sync:
            return False
        following = self.sync + bytes([(count + 1) % self.counter_period])
        inner = self._buffer.find(following, at + 1, at + self.size)
        if inner < 0 or self._buffer.startswith(following, at + self.size):
            return False
        if max(inner, at + len(following)) + self.size > len(self._buffer):
            return None
        return self.counter(self._buffer[inner : inner + self.size]) is not None
