"""From a description of a real hand to the hand."""

from myofit.devices.outputs.ability_hand import AbilityHand
from myofit.devices.outputs.arduino import make_arduino
from myofit.devices.outputs.hand import KINDS, OutputSpec, RealHand
from myofit.devices.outputs.maestro import Maestro
from myofit.devices.source import Source
from myofit.dsp.errors import MyofitError


def make_hand(spec: OutputSpec, source: Source) -> RealHand:
    """The hand, not yet open. An Arduino shares the source's port, unless it is given another."""
    if spec.kind == "arduino":
        return make_arduino(spec, source)
    if not spec.port:
        raise MyofitError(f"The {KINDS[spec.kind]} needs a port. Choose one.")
    return Maestro(spec) if spec.kind == "maestro" else AbilityHand(spec)
