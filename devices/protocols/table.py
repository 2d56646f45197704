"""The serial protocols. A silent board is greeted in this order, and of two that fit the first wins."""

from myofit.devices.protocols.arduino import ArduinoDecoder
from myofit.devices.protocols.chords import ChordsDecoder
from myofit.devices.protocols.cyton import CytonDecoder
from myofit.devices.protocols.decoder import Decoder
from myofit.devices.protocols.olimex import OlimexDecoder
from myofit.devices.protocols.spikerbox import SpikerBoxDecoder
from myofit.devices.protocols.text import TextDecoder

PROTOCOLS: dict[str, type[Decoder]] = {
    "myofit": ArduinoDecoder,
    "cyton": CytonDecoder,
    "chords": ChordsDecoder,
    "olimex": OlimexDecoder,
    "spikerbox": SpikerBoxDecoder,
    "text": TextDecoder,
}
