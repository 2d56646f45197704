"""An open source, the run on it, and the real hand that it may drive."""

from dataclasses import replace

from myofit.app.guard import Guard
from myofit.app.live import LiveRun
from myofit.devices.outputs.hand import OutputSpec
from myofit.devices.outputs.hands import make_hand
from myofit.devices.player import Player
from myofit.devices.recording import Recording
from myofit.devices.source import Source, SourceSpec
from myofit.devices.sources import make_source
from myofit.dsp.engine import Engine
from myofit.dsp.events import Event


class Rig:
    """Made at once, opened on any thread, and then used on the window's."""

    def __init__(self, origin: SourceSpec | Recording, output: OutputSpec | None) -> None:
        self.origin, self.output = origin, output
        self.source: Source = make_source(origin) if isinstance(origin, SourceSpec) else Player(origin)
        self._hand = make_hand(output, self.source) if output else None
        self._feed = self._hand.sensing(self.source) if self._hand else self.source
        self.run: LiveRun | None = None

    def open(self) -> None:
        """May take seconds. Raises MyofitError."""
        self.stream = self._feed.open()

    @property
    def spec(self) -> SourceSpec | None:
        """The source with all that was recognised about it, or None for a file."""
        if not isinstance(self.origin, SourceSpec):
            return None
        return replace(getattr(self.source, "spec", self.origin), rate_hz=self.stream.rate_hz)

    def is_in_the_way_of(self, origin: SourceSpec | Recording) -> bool:
        """Whether this rig must let go of its port or file before that can be opened."""
        spec = self.spec
        if spec is None or not isinstance(origin, SourceSpec):
            return origin is self.origin
        if self.output and origin.port and origin.port == self.output.port:
            return True
        return "demo" not in (origin.kind, spec.kind) and origin.port in ("", spec.port)

    def start(self, engine: Engine) -> LiveRun:
        """Run this engine in place of any other. A real hand starts disarmed."""
        self._stop()
        engine.apply(Event(0, "hand", {"real": bool(self._hand), "handling": "auto"}))
        self.run = LiveRun(self._feed, engine)
        self.run.guard = Guard(self._hand, engine.stream) if self._hand else None
        self.run.start()
        return self.run

    def set_output(self, output: OutputSpec | None) -> bool:
        """False, with nothing changed, where a channel would come or go: that needs a new rig."""
        hand = make_hand(output, self.source) if output else None
        if any(spec and spec.touch for spec in (self.output, output)):
            return False
        self.output, self._hand = output, hand
        if run := self.run:
            old, run.guard = run.guard, None
            if old:
                old.close()
            run.send("hand", {"real": bool(hand), "halted": False})
            run.guard = Guard(hand, run.engine.stream) if hand else None
        return True

    def close(self) -> None:
        self._stop()
        self._feed.close()

    def _stop(self) -> None:
        if self.run:
            if self.run.guard:
                self.run.guard.close()
            self.run.stop()
            self.run = None
