"""The bar that is always there: the patient, the source, Record, Mark, and Stop for the hand."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QMenu, QPushButton

from myofit.app import preferences
from myofit.app.bench import Bench
from myofit.app.guard import Guard
from myofit.app.pages.asking import ask_text
from myofit.dsp.errors import MyofitError
from myofit.widgets import theme
from myofit.widgets.parts import Button, action, label, row, set_icon, set_look

_LONGEST_TITLE_PX, _NARROWEST_PX = 210, 70


class TopBar(QFrame):
    def __init__(self, bench: Bench, patients: QMenu) -> None:
        super().__init__()
        self.setObjectName("topBar")
        self._bench, self._marks = bench, 0
        self.record = action(
            self, "Record", self._record, "record-circle-outline", "Ctrl+R", "Start or end a recording"
        )
        self.with_past = action(self, "Record the last 30 s too", self._remember_past)
        self.with_past.setCheckable(True)
        self.with_past.setChecked(preferences.recall("record.with_past", False))
        self.mark = action(self, "Mark", self._mark, "flag-outline", "Ctrl+M", "Mark this moment")
        self.named_mark = action(self, "Mark with a note…", self._named_mark, shortcut="Ctrl+Shift+M")
        self.arm = action(self, "Arm", self._arm, "power", tip="Let the hand move")
        self.release = action(
            self, "Release", self._release, "hand-back-right-outline", "Ctrl+L", "Open the hand"
        )
        self.stop = action(self, "Stop", self.stop_hand, "stop", "Esc", "Hold the hand still")

        self.patient = QPushButton(theme.icon("account-outline"), "")
        self.patient.setAccessibleName("Patient")
        self.patient.setProperty("hasMenu", True)
        self.patient.setMenu(patients)
        self.source = QPushButton(theme.icon("pulse"), "")
        self.source.setAccessibleName("Source")
        self.source.clicked.connect(lambda: bench.page_wanted.emit("Connect"))
        self.badge = label("SIMULATED", "badge")
        self.badge.setToolTip("This signal comes from a model, not from a person.")
        self._record_button, self._hand_state = Button(self.record), label(look="muted")
        self._arm_button, self._release_button, stop = (
            Button(self.arm),
            Button(self.release),
            Button(self.stop, "danger"),
        )
        stop.setMinimumWidth(96)
        self._hand_state.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        for part in (self.patient, self.source, self._hand_state):  # they give way before Stop does
            part.setMinimumWidth(_NARROWEST_PX)
        layout = row(
            self.patient, self.source, None, self._record_button, Button(self.mark), None, self._hand_state
        )
        layout.insertWidget(2, self.badge, 0, Qt.AlignmentFlag.AlignVCenter)
        for button in (self._release_button, self._arm_button, stop):
            layout.addWidget(button)
        layout.setContentsMargins(10, 4, 10, 7)
        self.setLayout(layout)

        self._was_armed = False
        bench.ticked.connect(self._follow)
        for signal in (bench.source_changed, bench.patient_changed):
            signal.connect(self._show_names)
        self._show_names()

    def stop_hand(self) -> None:
        if guard := self._bench.guard:
            self._was_armed = False
            guard.stop()
        elif run := self._bench.run:
            run.send("hand", {"halted": True})

    def _arm(self) -> None:
        if self._bench.guard:
            self._try(Guard.arm)
        elif run := self._bench.run:
            run.send("hand", {"halted": False})

    def _release(self) -> None:
        self._was_armed = False
        self._try(Guard.release)

    def _try(self, order: Callable[[Guard], None]) -> None:
        if guard := self._bench.guard:
            try:
                order(guard)
            except MyofitError as error:
                self._bench.tell(f"The hand cannot move. {error}", "warn")

    def _record(self) -> None:
        if self._bench.recording:
            self._bench.stop_recording()
        else:
            self._bench.start_recording(with_past=self.with_past.isChecked())
        self._follow()

    def _remember_past(self) -> None:
        preferences.remember("record.with_past", self.with_past.isChecked())

    def _mark(self, text: str = "") -> None:
        if run := self._bench.run:
            self._marks += 1
            run.send("marker", {"text": text or f"Mark {self._marks}"})

    def _named_mark(self) -> None:
        ask_text(self, "Mark", "Note", "", lambda text: self._mark(text.strip()))

    def _show_names(self) -> None:
        bench = self._bench
        title = "Connecting…" if bench.connecting else bench.source.title if bench.source else "No source"
        shown = self.fontMetrics().elidedText(title, Qt.TextElideMode.ElideMiddle, _LONGEST_TITLE_PX)
        self.source.setText(shown.replace("&", "&&"))
        self.source.setToolTip("Choose the source on the Connect page")
        self.badge.setVisible(bool(bench.source and bench.source.simulated))
        self._marks = 0
        self._follow()

    def _follow(self) -> None:
        run, guard = self._bench.run, self._bench.guard
        self.patient.setText(self._bench.patient.code or "No patient")
        live = run is not None and not run.ended.is_set()
        recorder = run.recorder if run else None
        for each in (self.record, self.mark, self.named_mark):
            each.setEnabled(live)
        if run and recorder:
            minutes, seconds = divmod(int(recorder.samples / run.engine.stream.rate_hz), 60)
            self.record.setIconText(f"Recording {minutes}:{seconds:02}")
        if self.record.text() != (text := "End the recording" if recorder else "Record"):
            self.record.setText(text)
            self.record.setIconText(text)
            set_icon(self.record, "stop-circle-outline" if recorder else "record-circle-outline")
            self._record_button.set_look("primary" if recorder else "")

        halted = bool(run and run.engine.mode.halted)
        if guard:
            state, look = (
                ("armed", "good")
                if guard.armed
                else ("disarmed", "muted")
                if guard.connected
                else ("not connected", "warn")
            )
            text = f"{guard.title}: {'stalled, motor off' if guard.stalled else state}"
            if self._was_armed and not guard.armed:
                self._bench.tell(f"The hand was stopped. {guard.reason}", "bad")
        else:
            text, look = ("Simulated hand: stopped", "warn") if halted else ("Simulated hand" * live, "muted")
        self._was_armed = bool(guard and guard.armed)
        self._hand_state.setText(text)
        self._hand_state.setToolTip(guard.reason if guard else "")
        set_look(self._hand_state, look)
        self.arm.setText("Arm" if guard else "Resume")
        self.arm.setEnabled(not guard.armed if guard else halted)
        self.release.setEnabled(guard is not None)
        self._arm_button.setVisible(guard is not None or halted)
        self._release_button.setVisible(guard is not None)
