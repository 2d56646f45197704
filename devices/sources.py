"""From a description of a source to the source."""

from myofit.devices.bitalino import connect_bitalino
from myofit.devices.device_source import Connect, DeviceSource
from myofit.devices.probing import connect_serial
from myofit.devices.sound import connect_sound
from myofit.devices.source import Source, SourceSpec
from myofit.dsp.errors import MyofitError

_DEVICES: dict[str, Connect] = {
    "serial": connect_serial,
    "bitalino": connect_bitalino,
    "sound": connect_sound,
}
KINDS = ("demo", *_DEVICES)


def make_source(spec: SourceSpec) -> Source:
    """The source, not yet open."""
    if spec.kind == "demo":
        from myofit.devices.demo import DemoSource

        return DemoSource(spec)
    if spec.kind in _DEVICES:
        return DeviceSource(spec, _DEVICES[spec.kind])
    raise MyofitError(f"There is no source called {spec.kind}. Choose from {', '.join(KINDS)}.")
