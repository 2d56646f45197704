"""A source with a hand's own grip sensors as its feedback channel."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from myofit.devices.source import Block, Source
from myofit.dsp.errors import MyofitError
from myofit.dsp.stream import Channel, Stream

FINGERTIPS = Channel("Fingertips", "feedback", "force", "N")


class WithTouch(Source):
    """Adds a last channel that holds the latest grip. Any other feedback channel is only recorded."""

    def __init__(self, inner: Source, grip_n: Callable[[], float]) -> None:
        self.inner, self._grip_n = inner, grip_n
        self._mirror()

    def open(self) -> Stream:
        stream = self.inner.open()
        self._mirror()
        channels = [
            replace(each, role="other") if each.role == "feedback" else each for each in stream.channels
        ]
        try:
            return Stream(stream.rate_hz, (*channels, FINGERTIPS))
        except MyofitError:
            self.inner.close()
            raise

    def read(self) -> Block | None:
        block = self.inner.read()
        self._mirror()
        if block is None:
            return None
        grip = np.where(np.isnan(block.samples).all(axis=1), np.nan, self._grip_n())
        return block._replace(samples=np.column_stack([block.samples, grip]))

    def close(self) -> None:
        self.inner.close()

    def _mirror(self) -> None:
        self.title = getattr(self.inner, "title", "")  # a source may learn its title as it opens
        self.simulated, self.warning = self.inner.simulated, self.inner.warning
        self.backlogged = self.inner.backlogged
