"""The serial protocols by name. Where bytes fit two of them, the earlier one wins."""

from myofit.devices.protocols.arduino import ArduinoDecoder
from myofit.devices.protocols.decoder import Decoder
from myofit.devices.protocols.text import TextDecoder

PROTOCOLS: dict[str, type[Decoder]] = {
    "myofit": ArduinoDecoder,
    "text": TextDecoder,
}
