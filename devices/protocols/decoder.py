"""What every serial protocol offers: bytes in, rows of counts out."""

from abc import ABC, abstractmethod
from typing import ClassVar

from myofit.devices.source import SourceSpec
from myofit.dsp.arrays import Floats
from myofit.dsp.stream import Channel


class Decoder(ABC):
    """Reads one connection's bytes. It touches no port and no clock, and its buffers are bounded.

    To recognise a board, every decoder hears the same bytes until one of them sets `channels`.
    """

    title: str
    bauds: ClassVar[tuple[int, ...]]
    """The likeliest first."""

    query = b""
    """Asks a board what it is."""
    query_while_streaming = False
    """Whether `query` is harmless to a board that is already sending."""
    answered = False
    start = b""
    """Sent to a board that stays silent."""
    stop = b""
    """Sent before the port is closed."""

    channels: tuple[Channel, ...] = ()
    """Empty until the bytes are known to be this protocol's."""
    rates_hz: tuple[float, ...] = ()
    """The rates that the board may have, the likeliest first. Empty if it may have any."""
    counter_period = 0
    """After how many frames their counter repeats; 0 if they have none."""
    frames_per_sample = 1
    warning = ""

    def __init__(self, spec: SourceSpec) -> None:
        self.wanted_channels = max(spec.channels, default=0)

    @abstractmethod
    def feed(self, data: bytes) -> Floats:
        """The samples that these bytes complete, with a row of NaN for each one known to be lost.

        Nothing comes out before `channels` is set; what arrived until then comes out first.
        """

    def request(self) -> bytes:
        """What a board that is sending must be told before its samples can be used."""
        return b""
