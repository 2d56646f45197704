"""The OpenBCI Cyton, with or without its Daisy board."""

import math
from collections.abc import Sequence

import numpy as np

from myofit.devices.protocols.framed import FramedDecoder
from myofit.devices.source import SourceSpec
from myofit.dsp.arrays import Floats
from myofit.dsp.stream import Channel

_CHANNELS = 8
_RATE_HZ = 250.0
_TOP = 2**23 - 1
_MICROVOLTS_PER_COUNT = 4.5e6 / 24 / _TOP  # the gain after a reset
_BANNER_BYTES = 512


class CytonDecoder(FramedDecoder):
    """With a Daisy, an odd frame and the even one after it make one sample of 16 channels."""

    title = "OpenBCI Cyton"
    bauds = (115200,)
    stop = b"s"
    size = 33
    sync = b"\xa0"
    check_bits = 12
    counter_period = 256

    def __init__(self, spec: SourceSpec) -> None:
        super().__init__(spec)
        # A board of another kind would take these letters for the start of the next command.
        end = b"" if spec.protocol else b"\n"
        self.query, self.start = b"v" + end, b"b" + end
        self._banner = b""
        self._has_daisy = self.wanted_channels > _CHANNELS
        self._unpaired = np.empty((0, _CHANNELS))
        self._to_skip = 0

    def feed(self, data: bytes) -> Floats:
        if not self.channels:
            heard = self._banner + data
            self._banner = heard[-_BANNER_BYTES:]
            self._has_daisy |= b"On Daisy" in heard
            self.answered |= b"$$$" in heard
        rows = super().feed(data)
        return self._pair(rows) if self._has_daisy and len(rows) else rows

    def _pair(self, rows: Floats) -> Floats:
        rows = np.vstack([self._unpaired, rows[self._to_skip :]])
        paired = len(rows) // 2 * 2
        self._unpaired, self._to_skip = rows[paired:], 0
        samples = rows[:paired].reshape(-1, 2 * _CHANNELS)
        samples[np.isnan(samples).any(axis=1)] = math.nan
        return samples

    def counter(self, frame: bytes) -> int | None:
        return frame[1] if frame.startswith(self.sync) and frame[-1] >> 4 == 0xC else None

    def values(self, frame: bytes) -> Sequence[float]:
        return [int.from_bytes(frame[at : at + 3], signed=True) for at in range(2, 2 + 3 * _CHANNELS, 3)]

    def recognise(self, frame: bytes) -> None:
        self.frames_per_sample = 2 if self._has_daisy else 1
        self._to_skip = 1 - frame[1] % 2
        self.rates_hz = (_RATE_HZ / self.frames_per_sample,)
        self.channels = tuple(
            Channel(f"CH{index + 1}", unit="uV", scale=_MICROVOLTS_PER_COUNT, limits=(-_TOP - 1, _TOP))
            for index in range(_CHANNELS * self.frames_per_sample)
        )
