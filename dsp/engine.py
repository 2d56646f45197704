"""The one engine: blocks of samples in, a frame for each hop out."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace
from typing import Self

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.calibration import Calibration
from myofit.dsp.conditioning import Conditioner
from myofit.dsp.control import Controller
from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Checkpoint, Event, HandMode
from myofit.dsp.frames import Edge, Output, frame_dtype
from myofit.dsp.gestures.model import Model
from myofit.dsp.gestures.recogniser import Recogniser
from myofit.dsp.sensing import Sensing
from myofit.dsp.settings import Settings
from myofit.dsp.state import Stateful
from myofit.dsp.stream import Stream
from myofit.dsp.windows import Timing

_PIECE_VALUES = 1 << 15  # the windows of a piece this size fit a processor's cache


class Engine(Stateful):
    """Its output does not depend on how the input is cut into blocks.

    Samples wait until their hop is complete, so an event applies to every hop that ends after it.
    Without a calibration the engine filters and measures, but its frames are not `valid` and drive nothing.
    """

    STATE = ("_conditioner", "_sensing", "_recogniser", "_controller", "_pending", "_due")

    def __init__(
        self, stream: Stream, settings: Settings | None = None, calibration: Calibration | None = None
    ) -> None:
        if not stream.emg:
            raise MyofitError(
                "No channel is marked as EMG. Give one that role (on the command line, --emg NAME)."
            )
        self.stream = stream
        self.settings = settings or Settings()
        self.calibration = self._fitting(calibration)
        self.model: Model | None = None
        self.mode = HandMode()
        self.sample = 0
        """How many samples have arrived."""
        self._conditioner = Conditioner(stream)
        self.working_rate_hz = self._conditioner.rate_hz
        self._sensing = Sensing(stream, self.working_rate_hz)
        self._recogniser: Recogniser | None = None
        self._controller = Controller(stream)
        self._pending = np.zeros((0, len(stream.channels)))
        self._due = 0
        self._nothing = Output(np.zeros(0, frame_dtype(len(stream.channels))), self._pending, [])
        self._configure()

    @classmethod
    def resume(cls, stream: Stream, checkpoint: Checkpoint) -> Self:
        """An engine that carries on exactly as the one that gave this checkpoint would."""
        engine = cls(stream)
        for event in checkpoint.setup:
            engine.apply(event)
        engine.restore(checkpoint.state)
        engine.sample = checkpoint.sample
        return engine

    @property
    def wanted(self) -> int:
        """How many more samples the next frame needs."""
        return self._due - len(self._pending)

    def checkpoint(self) -> Checkpoint:
        parts = {
            "settings": self.settings.to_dict(),
            "calibration": self.calibration.to_dict() if self.calibration else None,
            "model": self._model_data if self.model else None,
            "hand": asdict(self.mode),
        }
        setup = tuple(Event(self.sample, kind, data) for kind, data in parts.items() if data)
        return Checkpoint(self.sample, setup, self.state())

    def apply(self, event: Event) -> None:
        """Act on an event now, whatever its `sample`. One that is refused changes nothing."""
        match event.kind:
            case "settings":
                before, self.settings = self.settings, self.settings.changed(event.data)
                if self.settings.object != before.object:
                    self._new_object()
            case "calibration":
                self.calibration = self._fitting(Calibration.from_dict(event.data))
            case "model":
                model = Model.from_dict(event.data) if event.data else None
                if model:
                    model.check(self.stream)
                self._recogniser = Recogniser(model, self.stream) if model else None
                self.model, self._model_data = model, event.data
            case "hand":
                self.mode = replace(self.mode, **event.data)
            case "lift":
                self._controller.object.lift()
            case "new_object":
                self._new_object()
            case _:
                return
        self._configure()

    def process(self, counts: Floats) -> Output:
        """Take a block of (samples, channels), in which NaN stands for a lost sample."""
        counts = np.asarray(counts, dtype=float).reshape(len(counts), len(self.stream.channels))
        rows = max(1, _PIECE_VALUES // counts.shape[1])
        if len(counts) <= rows:
            return self._process(counts)
        frames, filtered, edges = zip(
            *(self._process(counts[start : start + rows]) for start in range(0, len(counts), rows)),
            strict=True,
        )
        return Output(
            np.concatenate(frames), np.concatenate(filtered), [edge for some in edges for edge in some]
        )

    def finish(self) -> list[Edge]:
        """The offsets of any contractions still under way, for when the signal has ended."""
        return self._in_input_samples(self._sensing.onsets.finish())

    def _process(self, counts: Floats) -> Output:
        self.sample += len(counts)
        waiting = self._pending = np.concatenate([self._pending, counts])
        if len(waiting) < self._due:
            return self._nothing
        factor = self._conditioner.factor
        ends = np.arange(self._due, len(waiting) + 1, self._hop)
        self._pending, self._due = waiting[ends[-1] :].copy(), self._hop

        frames = np.zeros(len(ends), self._nothing.frames.dtype)
        frames["sample"] = self.sample - len(waiting) + ends
        frames["gesture"] = -1
        samples, lost = self._conditioner.process(waiting[: ends[-1]])
        filtered, edges = self._sensing.process(samples, lost, ends // factor, frames)
        if self._recogniser:
            self._recogniser.process(samples, ends // factor, frames)
        self._controller.process(frames)
        return Output(frames, filtered, self._in_input_samples(edges))

    def _in_input_samples(self, edges: list[Edge]) -> list[Edge]:
        factor = self._conditioner.factor
        origin = self.sample - len(self._pending) - self._sensing.onsets.now * factor
        return [edge._replace(sample=origin + edge.sample * factor) for edge in edges]

    def _configure(self) -> None:
        timing, factor = Timing.of(self.settings, self.working_rate_hz), self._conditioner.factor
        self._hop = timing.hop * factor
        if self._sensing.onsets.now or len(self._pending):
            self._due = min(self._due, len(self._pending) // factor * factor + self._hop)
        else:
            self._due = timing.window * factor
        self._sensing.configure(self.settings, self.calibration)
        if self._recogniser:
            self._recogniser.configure(self.settings)
        self._controller.configure(
            self.settings, timing, self.mode, self.model.gestures if self.model else ()
        )

    def _new_object(self) -> None:
        self._controller.hand.open_wide()
        self._controller.object.renew()

    def _fitting(self, calibration: Calibration | None) -> Calibration | None:
        if calibration and len(calibration.channels) != len(self.stream.channels):
            raise MyofitError(
                f"The calibration is for {len(calibration.channels)} channels, but the signal has "
                f"{len(self.stream.channels)}. Calibrate again."
            )
        return calibration


def run(
    engine: Engine, blocks: Iterable[Floats], events: Iterable[Event] = ()
) -> Iterator[tuple[Floats, Output]]:
    """Feed the engine, applying each event at its sample. Gives each piece of input with its output."""
    waiting = sorted(events, key=lambda event: event.sample)[::-1]
    for block in blocks:
        while len(block):
            while waiting and waiting[-1].sample <= engine.sample:
                engine.apply(waiting.pop())
            cut = waiting[-1].sample - engine.sample if waiting else len(block)
            piece, block = block[:cut], block[cut:]
            yield piece, engine.process(piece)
