"""The simulated patient as a source."""

from myofit.devices.pace import Pace
from myofit.devices.source import Block, Source, SourceSpec
from myofit.dsp.errors import MyofitError
from myofit.dsp.patient import SimulatedPatient
from myofit.dsp.stream import Stream

_LOWEST_RATE_HZ = 100


class DemoSource(Source):
    """Two sites, or as many electrodes round the forearm as the spec names channels."""

    title = "Simulated patient"
    simulated = True

    def __init__(self, spec: SourceSpec) -> None:
        rate_hz = 1000.0 if spec.rate_hz is None else spec.rate_hz
        if not rate_hz >= _LOWEST_RATE_HZ:
            raise MyofitError(
                f"The simulated patient cannot run at {rate_hz:g} Hz. Give {_LOWEST_RATE_HZ} or more."
            )
        self.patient = SimulatedPatient(len(spec.channels) or 2, rate_hz)
        self._pace: Pace | None = None

    def open(self) -> Stream:
        self._pace = None
        return self.patient.stream

    def read(self) -> Block:
        self._pace = self._pace or Pace(self.patient.stream.rate_hz)
        return Block(self.patient.generate(self._pace.wait()))

    def close(self) -> None:
        """There is nothing to let go of."""
