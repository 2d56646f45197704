"""Replay: one session, as it was recorded or as it would have been."""

from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from myofit.app.bench import Bench
from myofit.app.moments import Moment
from myofit.app.pages.asking import with_progress
from myofit.app.pages.page import Page, telling_refusals
from myofit.app.pages.patient_hand import PatientHand
from myofit.app.pages.replay_feed import ReplayFeed, Stretch
from myofit.app.pages.replay_marks import ReplayMarks
from myofit.app.pages.replay_player import ReplayPlayer
from myofit.app.pages.replay_what_if import ReplayWhatIf
from myofit.app.pages.row_choice import RowChoice
from myofit.app.pages.session_commands import SessionCommands
from myofit.app.patients import owner_of
from myofit.app.replay import WhatIf, profile_at
from myofit.app.session_facts import heading, started
from myofit.app.tasks import Progress, Task
from myofit.app.transport import Transport
from myofit.devices.session.copying import copy_session
from myofit.devices.session.reader import Session
from myofit.dsp.arrays import Floats
from myofit.dsp.conditioning import working_rate
from myofit.dsp.frames import Frames
from myofit.dsp.review import between, cut, frame_at, outline
from myofit.widgets.measures_card import MeasuresCard
from myofit.widgets.parts import Button, Card, Tabs, column, label, menu_button, row
from myofit.widgets.timeline import clock
from myofit.widgets.traces import OPTIONAL_ROWS
from myofit.widgets.words import with_minus

_LONGEST_VIEW_S, _MOST_VALUES_IN_VIEW = 300, 4_000_000
_OUTLINE_BINS = 4096


class ReplayView(Page):
    """It owns the session. A `temporary` one was made from a file of another format."""

    left = Signal()
    saved = Signal(object)
    """It has been copied to this path among the patient's records."""

    def __init__(self, bench: Bench, session: Session, temporary: bool) -> None:
        super().__init__(bench)
        self.session, self._temporary = session, temporary
        stream = session.stream
        self._sites = [index for index in (stream.close, stream.open) if index is not None]
        room_s = _MOST_VALUES_IN_VIEW / (working_rate(stream.rate_hz) * len(stream.channels))
        self.transport = Transport(session.samples / stream.rate_hz, min(_LONGEST_VIEW_S, room_s))
        self._setups = [event.sample for event in session.events if event.kind in ("settings", "calibration")]
        self._marks_edited = False
        self._drawn: dict[str, object] = {}

        self.player = ReplayPlayer(self, session, self.transport)
        self.marks = ReplayMarks(self, session, self.transport)
        self.trial = ReplayWhatIf(self, session, self.transport)
        self.hand, self.measures = (
            PatientHand(bench, owner_of(session.path)),
            MeasuresCard(stream, self._sites),
        )
        self.tabs = Tabs("What is replayed", {"As recorded": self.marks, "What if": self.trial})
        self._lay_out()

        self.feed = ReplayFeed(self, session)
        self.feed.failed.connect(self._fail)
        self.feed.arrived.connect(self._redraw)
        self.marks.chosen.connect(self._go_to)
        self.marks.changed.connect(self._marks_changed)
        self.tabs.currentChanged.connect(self._mode_changed)
        self.player.traces.edited.connect(self._line_dragged)
        self._show_marks()
        self._outlining = Task(self, self._outline)
        self._outlining.done.connect(self.player.overview.set_outline)
        self._outlining.failed.connect(self._fail)

    def _lay_out(self) -> None:
        session, owner = self.session, owner_of(self.session.path)
        self.separate_commands()
        self.back = self.command("Back to the patients", self.left.emit, "arrow-left", "Alt+Left")
        self.back.setIconText("Patients")
        self.switch = self.command("Switch between As recorded and What if", self._switch, shortcut="W")
        self.save = self.command(
            "Save as session", self._save, "content-save-outline", tip="Keep it for this patient"
        )
        self.save.setVisible(owner is None)
        self.analyse = self.command("Analyse the range", self._analyse, "chart-bell-curve")
        self.rows = RowChoice(self, "replay.hidden_rows", OPTIONAL_ROWS.keys() - {"lanes"})
        self.rows.changed.connect(self._redraw)
        self.commands = SessionCommands(self, lambda: session.path)

        self.title = label(heading(session), "heading")
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        flags = {"SIMULATED": session.about.get("simulated"), "INTERRUPTED": session.interrupted}
        badges = [label(text, "badge") for text, raised in flags.items() if raised]
        buttons = [Button(self.save)] if owner is None else []
        buttons += [Button(self.commands.export)]
        more = menu_button("More", self.analyse, *self.commands.all[1:])
        header = row(Button(self.back), *badges, self.title, *buttons, self.rows.button, more)
        header.setStretchFactor(self.title, 1)

        hand, middle, side = Card("Simulated hand"), QWidget(), Card("", self.tabs)
        hand.body.addWidget(self.hand, 1)
        middle.setLayout(column(hand, self.measures))
        middle.setFixedWidth(256)
        side.setFixedWidth(312)
        side.body.setContentsMargins(10, 4, 10, 10)
        layout = column(header, row(self.player, middle, side))
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.setFocusProxy(self.player)

    @property
    def what_if(self) -> WhatIf | None:
        return self.trial.what_if if self.tabs.currentWidget() is self.trial else None

    def refresh(self) -> None:
        """Each part is drawn again only when what it shows has changed."""
        self.player.tick()
        transport, what_if = self.transport, self.what_if
        start, stop = map(self._sample, transport.view)
        if self._is_new("wish", start, stop, what_if):
            self.feed.want(start, stop, what_if)
        stretch = self.feed.stretch
        setup = bisect_right(self._setups, self._sample(transport.at))
        if self._is_new("setup", setup, what_if):
            with telling_refusals(self.bench):
                self._configure()
        shown = (setup, what_if, transport.view)
        if stretch and self.player.traces.rows and self._is_new("traces", *shown):
            excerpt = cut(stretch.excerpt._replace(markers=list(self.session.markers)), start, stop)
            before = None if stretch.recorded is None else between(stretch.recorded, start, stop, margin=1)
            self.player.traces.draw(excerpt, *transport.view, before=before)
            self.player.status.setText("" if stretch.exact else "Estimate, being refined…")
        if self._is_new(
            "cursors", *shown, transport.at, transport.selection, transport.playing, self.player.cursor_s
        ):
            self.player.show_state()
            if stretch and self.player.traces.rows:
                self._measure(stretch)

    def _is_new(self, part: str, *state: object) -> bool:
        new, self._drawn[part] = self._drawn.get(part) != state, state
        return new

    def _redraw(self) -> None:
        self._drawn.clear()

    def _sample(self, time: float) -> int:
        return round(time * self.session.rate_hz)

    def _configure(self) -> None:
        profile = profile_at(self.session, self._sample(self.transport.at))
        if what_if := self.what_if:
            profile = replace(profile, settings=what_if.settings.changed({"feedback": "model"}))
        self._settings = profile.settings
        calibration = profile.calibration or profile_at(self.session, self.session.samples).calibration
        self.player.traces.configure(self.session.stream, self._settings, calibration, self.rows.hidden)

    def _measure(self, stretch: Stretch) -> None:
        transport, cursor, settings = self.transport, self.player.cursor_s, self._settings
        here, (start, stop) = (
            transport.at if cursor is None else cursor,
            transport.selection or transport.view,
        )

        def parts(frames: Frames, at: float = here) -> tuple[Frames, Frames]:
            """Nothing, of what lies beyond the stretch."""
            first, sample, last = map(self._sample, (start, at, min(stop, transport.length)))
            return (
                frame_at(frames, sample) if stretch.start <= sample <= stretch.stop else frames[:0],
                between(frames, first, last)
                if stretch.start <= first and last <= stretch.stop
                else frames[:0],
            )

        frames = stretch.excerpt.frames
        self.measures.show_values(
            *parts(frames), None if stretch.recorded is None else parts(stretch.recorded)
        )
        offset = "the playhead" if cursor is None else with_minus(f"playhead {cursor - transport.at:+.3f} s")
        self.measures.where.setText(f"At {clock(here, 3)}, {offset}")
        self.measures.over.setText(
            f"Over the {'range' if transport.selection else 'view'}: {stop - start:.3f} s"
        )
        playhead = parts(frames, transport.at)[0]
        for frame in playhead if len(playhead) or transport.at > 1 else frames[:1]:
            self.hand.show_grasping(frame, settings)

    def _outline(self, progress: Progress) -> Floats:
        def blocks() -> Iterator[Frames]:
            for frames in self.session.frame_blocks():
                progress(frames["sample"][-1] / self.session.samples)
                yield frames

        return outline(blocks(), self.session.samples, self._sites, _OUTLINE_BINS)

    def _fail(self, message: str) -> None:
        self.player.status.setText("")
        self.bench.tell(message, "bad")

    def _go_to(self, moment: Moment) -> None:
        self.transport.select(moment.start_s, moment.stop_s)
        self.transport.seek(moment.start_s)

    def _marks_changed(self) -> None:
        self._marks_edited = True
        self._show_marks()

    def _show_marks(self) -> None:
        self.player.overview.marks = self.player.traces.marks = self.marks.moments
        self._redraw()

    def _switch(self) -> None:
        self.tabs.setCurrentIndex(1 - self.tabs.currentIndex())

    def _mode_changed(self) -> None:
        if self.what_if and not self.trial.touched:
            with telling_refusals(self.bench):
                self.trial.start_again()

    def _line_dragged(self, values: dict[str, float]) -> None:
        self.tabs.setCurrentWidget(self.trial)
        self.trial.change(values)

    def _analyse(self) -> None:
        start, stop = map(self._sample, self.transport.selection or (0, self.transport.length))
        self.window().pages.page("Analyse").analyse(self.session.path, start, stop)  # type: ignore[attr-defined]
        self.bench.page_wanted.emit("Analyse")

    def _save(self) -> None:
        session, patient = self.session, self.bench.patient
        title = Path(str(session.about.get("imported_from") or session.path.name)).stem
        path, about = (
            patient.new_recording_path(title, started(session)),
            session.about | {"patient": patient.code},
        )
        if with_progress(self, "Saving", lambda progress: copy_session(session, path, about, progress)):
            self.saved.emit(path)

    def take_over(self, other: "ReplayView") -> None:
        """Stand where another view of the same recording stood."""
        self.transport.at, self.transport.view = other.transport.at, other.transport.view
        if other.trial.touched:
            self.trial.change(other.trial.what_if.settings.to_dict())

    def unsaved_work(self) -> str:
        work = ["the settings tried in What if"] * self.trial.unsaved
        work += ["the markers and labels of an imported recording"] * (self._temporary and self._marks_edited)
        return " and ".join(work)

    def close_down(self) -> None:
        self.feed.stop()
        self._outlining.cancel(wait=True)
        self.session.close()
        if self._temporary:
            with suppress(OSError):  # another page may still have it open; the next import clears it away
                self.session.path.unlink()
