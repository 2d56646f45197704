"""The live half of the bench: the source, the run on it, the real hand and the recording."""

import time
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from myofit.app import preferences
from myofit.app.connector import Connector
from myofit.app.engines import same_treatment
from myofit.app.guard import Guard
from myofit.app.live import LiveRun
from myofit.app.patients import UNASSIGNED
from myofit.app.rig import Rig
from myofit.app.setups import Setups
from myofit.app.tuning import Tuning
from myofit.devices.demo import DemoSource
from myofit.devices.outputs.hand import OutputSpec
from myofit.devices.profile import Profile
from myofit.devices.recording import Recording
from myofit.devices.source import Source, SourceSpec
from myofit.dsp.advice import stream_notes
from myofit.dsp.calibration import Calibration
from myofit.dsp.engine import Engine
from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Event
from myofit.dsp.gestures.model import Model
from myofit.dsp.patient import SimulatedPatient
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Channel, Stream

_TICK_MS, _AWAIT_HOP_S = 24, 0.008
"""Painting holds the interpreter, so a frame starts just after a hop and is over before the next."""
_STRAINED_S, _STRAINED_TICK_MS = 0.05, 250
"""While the run is this far behind its signal, frames give way to it."""
_ALARM_S = 20.0


class LiveBench(QObject):
    """Starts each run on the present settings, calibration and model. Changing those is left to `Bench`."""

    ticked = Signal()
    """Some 35 times a second, whichever page is in sight."""
    source_changed = Signal()
    """`run` is another or none, or `connecting` has changed. Sample numbers start again with each run."""
    calibration_changed = Signal()
    output_changed = Signal()
    recording_changed = Signal()
    records_changed = Signal()
    """A recording, profile or score was saved, or the list of patients changed."""
    told = Signal(str, str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.patient = UNASSIGNED
        self.output: OutputSpec | None = None
        self._rig: Rig | None = None
        self._alarm, self._alarm_until = "", 0.0
        self._connector = Connector(self)
        self._connector.opened.connect(self._opened)
        self._connector.failed.connect(self._not_opened)
        self._forget()
        self._timer = QTimer(self, interval=_TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._timer.start()

    def _forget(self) -> None:
        self.tuning = Tuning(preferences.clinic_defaults())
        self.calibration: Calibration | None = None
        self.model: Model | None = None
        self._setups = Setups()

    def tell(self, text: str, grade: str = "info") -> None:
        """Show a message above the page: info, good, warn or bad. The last two do not fade.

        Nothing else shows that a recording has broken off, so for a while no other message hides that.
        """
        if time.monotonic() < self._alarm_until:
            text, grade = f"{self._alarm} {text}".strip(), "bad"
        self.told.emit(text, grade)

    # The signal

    @property
    def run(self) -> LiveRun | None:
        return self._rig.run if self._rig else None

    @property
    def stream(self) -> Stream | None:
        return self.run.engine.stream if self.run else None

    @property
    def source(self) -> Source | None:
        return self._rig.source if self._rig else None

    @property
    def spec(self) -> SourceSpec | None:
        return self._rig.spec if self._rig else None

    @property
    def guard(self) -> Guard | None:
        return self.run.guard if self.run else None

    @property
    def simulated_patient(self) -> SimulatedPatient | None:
        return self.source.patient if isinstance(self.source, DemoSource) else None

    @property
    def connecting(self) -> SourceSpec | Recording | None:
        return self._connector.origin

    def connect_to(self, origin: SourceSpec | Recording, again: bool = False) -> None:
        """Open a source, or play a file, in the background. The old one runs on until then, if it can."""
        old = self._rig
        running = old and old.run and not old.run.ended.is_set() and origin in (old.origin, old.spec)
        if origin == self.connecting or (running and not again):
            return
        self.tell("")
        if old and old.is_in_the_way_of(origin):
            self._close_rig(keep=origin)
        self._connector.open(origin, self.output, self.settings)
        self.source_changed.emit()

    def reconnect(self) -> None:
        """Open the present source anew; a file plays from its start."""
        if self._rig:
            self.connect_to(self._rig.origin, again=True)

    def cancel_connecting(self) -> None:
        self._connector.cancel()
        self.source_changed.emit()

    def disconnect_source(self) -> None:
        self._connector.cancel()
        self._close_rig()
        self.source_changed.emit()

    def set_channels(self, channels: Sequence[Channel]) -> None:
        """Give the present source's channels other names, roles or kinds. The run starts again."""
        if not self._rig or not self.stream or tuple(channels) == self.stream.channels:
            return
        stream, calibration = replace(self.stream, channels=tuple(channels)), self.calibration
        if not same_treatment(channels, self.stream.channels):
            calibration = self._setups.calibration(stream, self.spec) if self.spec else None
        lost = not calibration and self.calibration and self.calibration.origin == "measured"
        notes = ["The calibration does not hold for these roles and kinds. Calibrate again."] if lost else []
        try:
            self._start(self._rig, stream, calibration, notes)
        except MyofitError as error:
            self.tell(str(error), "bad")

    def set_output(self, output: OutputSpec | None) -> None:
        """A hand that adds a channel is opened together with the source, which therefore starts again."""
        opening = self.connecting
        try:
            if self._rig and not self._rig.set_output(output):
                opening = opening or self._rig.origin
                self._close_rig(keep=opening)
            self.output = output
        except MyofitError as error:
            self.tell(str(error), "bad")
        else:
            if opening:
                self._connector.open(opening, output, self.settings)
                self.source_changed.emit()
        self.output_changed.emit()

    def disarm(self, reason: str) -> None:
        """Stop a real hand, if one is armed."""
        if (guard := self.guard) and guard.armed:
            guard.stop(reason)

    def _opened(self, rig: Rig, calibration: Calibration | None) -> None:
        stream = rig.stream
        if spec := rig.spec:
            stream, calibration = self._setups.dress(stream, spec)
            if not rig.source.simulated:
                preferences.remember("source", asdict(spec))
        elif calibration and len(calibration.channels) != len(stream.channels):
            calibration = None
        notes = [*rig.source.notes, *getattr(rig.origin, "notes", ()), *stream_notes(stream, self.settings)]
        notes = self._end_recording() + notes
        self._close_rig(keep=rig.origin)
        try:
            self._start(rig, stream, calibration, notes)
        except MyofitError as error:
            rig.close()
            self._not_opened(str(error))

    def _not_opened(self, message: str) -> None:
        self.source_changed.emit()
        self.tell(message, "bad")

    def _start(
        self, rig: Rig, stream: Stream, calibration: Calibration | None, notes: Sequence[str] = ()
    ) -> None:
        """All that there is to say is said in one message, so that no part hides another."""
        engine = Engine(stream, self.settings, calibration)
        notes, grade = [*self._end_recording(), *notes], "info"
        if self.model:
            try:
                engine.apply(Event(0, "model", self.model.to_dict()))
            except MyofitError as error:
                notes, grade = [f"The gesture model is not in use. {error}", *notes], "warn"
        if notes:
            self.tell(" ".join(notes), grade)
        self._rig, self._end_told = rig, False
        rig.start(engine)
        self._adopt(calibration)
        self.source_changed.emit()

    def _close_rig(self, keep: object = None) -> None:
        self.stop_recording()
        rig, self._rig, self.calibration = self._rig, None, None
        if rig:
            rig.close()
            if isinstance(rig.origin, Recording) and rig.origin is not keep:
                rig.origin.close()

    def _pace(self) -> None:
        run, strained = self.run, False
        if run and not run.ended.is_set():
            run.await_hop(_AWAIT_HOP_S)
            strained = run.behind_s > _STRAINED_S
        self._timer.start(_STRAINED_TICK_MS if strained else _TICK_MS)

    def _tick(self) -> None:
        self._pace()
        if run := self.run:
            guessing = self.calibration is None or self.calibration.origin == "provisional"
            if guessing and run.engine.calibration is not self.calibration:
                self.calibration = run.engine.calibration
                self.calibration_changed.emit()
            if run.recorder and run.recorder.error:
                self.stop_recording()
            if run.ended.is_set() and not self._end_told:
                self._end_told = True
                text, grade = (run.error, "bad") if run.error else ("The file has played to its end.", "info")
                self.tell(" ".join([text, "Press F5 to start again.", *self._end_recording()]), grade)
        self.ticked.emit()

    # What it runs on

    @property
    def settings(self) -> Settings:
        return self.tuning.settings

    def _adopt(self, calibration: Calibration | None) -> None:
        self.calibration = calibration
        if self.stream and self.spec:
            self._setups.keep(self.running_profile())
        self.calibration_changed.emit()

    def running_profile(self) -> Profile:
        """What the engine runs on, whatever the source."""
        model = self.model.to_dict() if self.model else None
        channels, rate_hz = (self.stream.channels, self.stream.rate_hz) if self.stream else ((), None)
        return Profile(self.settings, self.calibration, self.spec, channels, model, rate_hz)

    # The recording

    @property
    def recording(self) -> bool:
        return bool(self.run and self.run.recorder)

    def start_recording(self, title: str = "", with_past: bool = False) -> Path | None:
        """Record into today's visit. Gives the session's path, or None after telling why not."""
        run = self.run
        if run is None or run.ended.is_set():
            self.tell("There is no signal to record. Connect a source first.", "warn")
            return None
        if run.recorder is None:
            try:
                run.start_recording(
                    self.patient.new_recording_path(title), {"patient": self.patient.code}, with_past
                )
                self._alarm_until = 0.0
            except MyofitError as error:
                self.tell(str(error), "bad")
            self.recording_changed.emit()
        return run.recorder.path if run.recorder else None

    def stop_recording(self) -> Path | None:
        recorder = self.run.recorder if self.run else None
        for note in self._end_recording():
            self.tell(note, "good")
        return recorder.path if recorder else None

    def _end_recording(self) -> list[str]:
        """Gives a note if one has ended well, for the caller to tell. A failure is told here."""
        run = self.run
        recorder = run.stop_recording() if run else None
        if run is None or recorder is None:
            return []
        self.recording_changed.emit()
        self.records_changed.emit()
        if recorder.error:
            self._alarm, self._alarm_until = recorder.error, time.monotonic() + _ALARM_S
            self.tell("")
            return []
        seconds = recorder.samples / run.engine.stream.rate_hz
        return [f"The recording has ended after {seconds:.0f} s. It is on the Sessions page."]

    def close(self) -> None:
        self._timer.stop()
        self.disconnect_source()
