"""One unbroken spell of contact with a device."""

from abc import ABC, abstractmethod

from myofit.devices.source import SourceSpec
from myofit.dsp.arrays import Floats
from myofit.dsp.stream import Stream


class Connection(ABC):
    """A device that is streaming. It is not mended when it fails: `DeviceSource` makes a new one."""

    title: str
    stream: Stream
    spec: SourceSpec
    """What was asked for, completed by what was recognised."""
    counter_period = 0
    """After how many samples the device's counter repeats; 0 if it has none."""
    notes: tuple[str, ...] = ()
    """What was measured or assumed while connecting."""
    was_full = False
    """Whether the last `read` took a whole buffer."""
    backlogged = False
    """Whether more is known to wait behind that buffer."""

    @property
    @abstractmethod
    def warning(self) -> str:
        """What the user should know just now."""

    @abstractmethod
    def read(self) -> Floats:
        """The next rows, NaN where known to be lost; none after some 50 ms. OSError once the link fails."""

    def send(self, data: bytes) -> None:
        """Raises OSError if the bytes cannot be sent."""
        raise OSError("this device takes no commands")

    @abstractmethod
    def close(self) -> None:
        """Stop the device if it can still be reached, and let go of it. Never raises."""
