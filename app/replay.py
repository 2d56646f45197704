"""Any stretch of a session, as it was recorded or as it would have been with other settings."""

from dataclasses import replace

import numpy as np

from myofit.app.live import CHECKPOINT_S
from myofit.devices.formats.contents import Progress, no_progress
from myofit.devices.profile import Profile
from myofit.devices.session.reader import Session
from myofit.devices.stored import blaming
from myofit.dsp.calibration import Calibration
from myofit.dsp.engine import Engine, run
from myofit.dsp.events import Checkpoint, Event
from myofit.dsp.frames import Excerpt, Output
from myofit.dsp.settings import Settings

_LEAD_IN_S = 2.0
_MOST_CHECKPOINTS = 64


def as_recorded(session: Session, start: int, stop: int, progress: Progress = no_progress) -> Excerpt:
    """The stored frames, with the filtered signal and the onsets that led to them."""
    with blaming(session.path):
        checkpoint = session.checkpoint_before(start)
        engine = Engine.resume(session.stream, checkpoint)
        excerpt = _collect(session, engine, session.events_after(checkpoint), start, stop, progress)
    return excerpt._replace(frames=session.frames(start, stop))


def profile_at(session: Session, sample: int) -> Profile:
    """The settings, calibration and gesture model that were in force at a sample."""
    setup = session.setup_at(sample)
    with blaming(session.path):
        calibration = Calibration.from_dict(setup["calibration"]) if setup.get("calibration") else None
        settings = Settings(**setup.get("settings", {}))
    return Profile(settings, calibration, None, session.channels, setup.get("model") or None, session.rate_hz)


class WhatIf:
    """The session's muscle signal with one set of settings throughout, and the simulated hand as feedback."""

    def __init__(self, session: Session, settings: Settings) -> None:
        self.settings = settings
        self._session = session
        self._spacing = max(round(CHECKPOINT_S * session.rate_hz), session.samples // _MOST_CHECKPOINTS, 1)
        self._checkpoints: list[Checkpoint] = []
        """Of the run from the session's start, `_spacing` apart."""

    def is_near(self, start: int) -> bool:
        """Whether `exact` has no further to run than `estimate` has."""
        reached = max(0, len(self._checkpoints) - 1) * self._spacing
        return start - min(reached, start - start % self._spacing) <= 3 * CHECKPOINT_S * self._session.rate_hz

    def estimate(self, start: int, stop: int, progress: Progress = no_progress) -> Excerpt:
        """At once: the settings take over shortly before `start`, from the hand as it then was."""
        with blaming(self._session.path):
            checkpoint = self._session.checkpoint_before(start - round(_LEAD_IN_S * self._session.rate_hz))
            return _collect(
                self._session, self._take_over(checkpoint), self._events(checkpoint), start, stop, progress
            )

    def exact(self, start: int, stop: int, progress: Progress = no_progress) -> Excerpt:
        """With the settings in force from the session's start. Work that is cancelled is not lost."""
        session, wanted = self._session, start // self._spacing
        with blaming(session.path):
            origin = session.checkpoint_before(0)
            self._checkpoints = self._checkpoints or [self._take_over(origin).checkpoint()]
            engine = Engine.resume(session.stream, self._checkpoints[: wanted + 1][-1])
            events = self._events(origin)
            while len(self._checkpoints) <= wanted:
                blocks = session.blocks(engine.sample, engine.sample + self._spacing)
                for _ in run(engine, blocks, _from(events, engine.sample)):
                    progress(engine.sample / stop)
                self._checkpoints.append(engine.checkpoint())
            return _collect(session, engine, _from(events, engine.sample), start, stop, progress)

    def _take_over(self, checkpoint: Checkpoint) -> Engine:
        engine = Engine.resume(self._session.stream, checkpoint)
        engine.apply(Event(engine.sample, "settings", self.settings.to_dict() | {"feedback": "model"}))
        engine.apply(Event(engine.sample, "hand", {"real": False}))
        return engine

    def _events(self, checkpoint: Checkpoint) -> list[Event]:
        return [
            replace(event, data=event.data | {"real": False}) if event.kind == "hand" else event
            for event in self._session.events_after(checkpoint)
            if event.kind != "settings"
        ]


def _from(events: list[Event], sample: int) -> list[Event]:
    return [event for event in events if event.sample >= sample]


def _collect(
    session: Session, engine: Engine, events: list[Event], start: int, stop: int, progress: Progress
) -> Excerpt:
    """Run the engine up to `stop`, and keep what it gives from `start` on."""
    step = round(session.rate_hz / engine.working_rate_hz)
    outputs: list[Output] = [engine.process(np.zeros((0, len(session.channels))))]
    edges, end = [], start
    for _, output in run(engine, session.blocks(engine.sample, stop), events):
        progress(engine.sample / stop)
        edges += [edge for edge in output.edges if edge.sample >= start]
        if len(output.frames) and output.frames["sample"][-1] > start:
            outputs.append(output)
            end = int(output.frames["sample"][-1])
    frames = np.concatenate([output.frames for output in outputs])
    filtered = np.concatenate([output.filtered for output in outputs])
    filtered = filtered[max(0, len(filtered) - (end - start) // step) :]
    markers = [marker for marker in session.markers if start <= marker.sample <= stop]
    return Excerpt(
        frames[frames["sample"] > start], filtered, end - len(filtered) * step, step, edges, markers
    )
