"""The closing and the opening site, and the settings that belong to each."""

from typing import NamedTuple

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.frames import Frames
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Stream


class Site(NamedTuple):
    channel: int
    role: str
    """`close` or `open`."""

    @property
    def field(self) -> str:
        """The frames' field that holds this site's level between its lines."""
        return f"{self.role}_level"

    def setting(self, name: str) -> str:
        """What `gain`, `on_level` or `max_level` is called for this site."""
        return name if self.role == "close" else f"open_{name}"

    def lines(self, settings: Settings) -> tuple[float, float, float]:
        """Its gain, on level and maximum level."""
        if self.role == "close":
            return settings.gain, settings.on_level, settings.max_level
        return settings.open_gain, settings.open_on_level, settings.open_max_level

    def level(self, level: Floats, frames: Frames, settings: Settings) -> Floats:
        """The level between the on line (0) and the maximum line (1), where it may drive the hand."""
        gain, on, top = self.lines(settings)
        allowed = (
            frames["valid"] & frames["active"][:, self.channel] if settings.onset_gate else frames["valid"]
        )
        return np.minimum(np.maximum((gain * level - on) / (top - on), 0), 1) * allowed


def sites(stream: Stream) -> list[Site]:
    pairs = ((stream.close, "close"), (stream.open, "open"))
    return [Site(channel, role) for channel, role in pairs if channel is not None]
