"""The kinds of source, and from a description of one to the source."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from myofit.devices.bitalino import connect_bitalino
from myofit.devices.demo import DemoSource
from myofit.devices.device_source import DeviceSource
from myofit.devices.probing import connect_serial
from myofit.devices.sound import connect_sound
from myofit.devices.source import Source, SourceSpec
from myofit.dsp.errors import MyofitError


class SourceKind(NamedTuple):
    title: str
    make: Callable[[SourceSpec], Source]


KINDS = {
    "demo": SourceKind(DemoSource.title, DemoSource),
    "serial": SourceKind("Serial port", partial(DeviceSource, connect=connect_serial)),
    "bitalino": SourceKind("BITalino", partial(DeviceSource, connect=connect_bitalino)),
    "sound": SourceKind("Sound card", partial(DeviceSource, connect=connect_sound)),
}
"""By the name that `--source` takes and profiles store."""


def make_source(spec: SourceSpec) -> Source:
    """The source, not yet open."""
    if spec.kind not in KINDS:
        raise MyofitError(f"There is no source called {spec.kind}. Choose from {', '.join(KINDS)}.")
    return KINDS[spec.kind].make(spec)
