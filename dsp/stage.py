"""What an optional stage between the filters and the envelope offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

from myofit.dsp.arrays import Floats
from myofit.dsp.calibration import Calibration
from myofit.dsp.settings import Settings
from myofit.dsp.state import Stateful
from myofit.dsp.stream import Stream


class Stage(Stateful, ABC):
    @abstractmethod
    def process(self, filtered: Floats) -> Floats:
        """Take (samples, raw EMG channels) and give as many, whichever way the blocks are cut."""


class Conditions(NamedTuple):
    stream: Stream
    rate_hz: float
    """The engine's working rate."""
    settings: Settings
    calibration: Calibration | None


SetUp = Callable[[Any, Conditions], Stage | None]
"""Given the stage so far or None, gives it fit for these conditions, or None where it is switched off."""
