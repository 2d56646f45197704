"""A file as a source, played in real time."""

from myofit.devices.pace import Pace
from myofit.devices.recording import Recording
from myofit.devices.source import Block, Source
from myofit.dsp.stream import Stream


class Player(Source):
    """It borrows the recording, which stays open to be played again."""

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.title = recording.path.name
        self.simulated = bool(getattr(recording, "about", {}).get("simulated"))
        self.position = 0
        self._pace: Pace | None = None

    def open(self) -> Stream:
        self.position, self._pace = 0, None
        return self.recording.stream

    def read(self) -> Block | None:
        if self.position >= self.recording.samples:
            return None
        self._pace = self._pace or Pace(self.recording.stream.rate_hz)
        samples = self.recording.read(self.position, self.position + self._pace.wait())
        self.position += len(samples)
        return Block(samples)

    def close(self) -> None:
        """The recording is its owner's to close."""
