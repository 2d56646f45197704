"""From a description of a source to the source."""

from myofit.devices.device_source import DeviceSource
from myofit.devices.probing import connect_serial
from myofit.devices.source import Source, SourceSpec
from myofit.dsp.errors import MyofitError

KINDS = ("demo", "serial", "bitalino", "sound")


def make_source(spec: SourceSpec) -> Source:
    """The source, not yet open."""
    if spec.kind == "demo":
        from myofit.devices.demo import DemoSource

        return DemoSource(spec)
    if spec.kind == "serial":
        return DeviceSource(spec, connect_serial)
    raise MyofitError(f"There is no source called {spec.kind}. Choose from {', '.join(KINDS)}.")
