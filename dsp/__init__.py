"""Signal processing and control: arrays in, arrays out."""

from myofit.dsp.engine import Engine
from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Event
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Channel, Stream
from myofit.dsp.survey import guess_calibration

__all__ = ["Channel", "Engine", "Event", "MyofitError", "Settings", "Stream", "guess_calibration"]
