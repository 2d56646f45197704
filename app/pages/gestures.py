"""Gestures: teaching pattern recognition, and beside it the control schemes and grasps."""

from dataclasses import replace

from PySide6.QtWidgets import QStackedWidget, QWidget

from myofit.app.bench import Bench
from myofit.app.choosing_files import ask_open, ask_save
from myofit.app.gesture_course import Course
from myofit.app.gesture_recording import GuidedRecording, Prompt
from myofit.app.importing import open_interactively
from myofit.app.labelled import examples_in
from myofit.app.pages.control_panel import ControlPanel
from myofit.app.pages.gesture_live import LiveCard
from myofit.app.pages.gesture_results import Results
from myofit.app.pages.gesture_teaching import TeachingCard
from myofit.app.pages.page import Page
from myofit.app.pages.patient_hand import PatientHand
from myofit.app.patients import MODEL_SUFFIX
from myofit.app.tasks import Progress, Task
from myofit.devices.model_file import load_examples, load_model, save_model
from myofit.dsp.gestures.classifiers import CLASSIFIERS
from myofit.dsp.gestures.examples import Examples
from myofit.dsp.gestures.recalibration import FEWEST_IN_RING
from myofit.widgets.gesture_guide import Guide
from myofit.widgets.parts import Button, Card, Empty, ShareBar, Tabs, column, row

_MODEL_FILES = f"Gesture models (*{MODEL_SUFFIX});;All files (*)"
_SIMULATED_RING = tuple(range(1, 9))
_NOTHING_YET = (
    "Teach the hand this patient's gestures",
    "Tick the gestures on the left, and press Record gestures. The patient copies a picture of each, and a "
    "model is trained as soon as they have finished.",
)
_FEW_ELECTRODES = (
    "Gestures need a ring of electrodes",
    "Four or more round the forearm tell gestures apart; with fewer, expect little more than open and close. "
    "Control from one or two sites is set up under Control.",
)
_UNTRAINED = ("Not trained on these repetitions yet", "Record what is missing, or press Train.")
_NO_EXAMPLES = (
    "A model, but no repetitions",
    "It can be used, and recalibrated with Socket put on again. Record the gestures to train a new one.",
)


class GesturesPage(Page):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.course, self.recording = Course(bench, self), GuidedRecording(bench, self)
        self.teaching = TeachingCard(self, self.course, self.recording)
        self._add_commands()
        self.live, self.control = LiveCard(bench, self.course), ControlPanel(bench)
        self.guide, self.results = (
            Guide(PatientHand(bench), self.redo, self.stop),
            Results(self.course, self.compare),
        )
        self.addAction(self.control.clear)
        self._ring_button = Button(self.use_ring, "primary")
        self.empty = Empty(
            "gesture-tap", *_NOTHING_YET, self._ring_button, Button(self.open_recording, "flat")
        )
        self._bar = ShareBar()
        self._bar.setFixedWidth(240)
        busy = Empty(
            "school-outline",
            "Training",
            "Each repetition is held out in turn, to score the model.",
            self._bar,
            Button(self.cancel),
        )
        self._empty_card, self._busy_card = Card("", self.empty), Card("", busy)
        self.middle = QStackedWidget()
        for view in (self._empty_card, self._busy_card, self.guide, self.results):
            self.middle.addWidget(view)
        recognition = QWidget()
        recognition.setLayout(row(self.teaching, self.middle, self.live))
        self.tabs = Tabs("Kind of control", {"Pattern recognition": recognition, "Control": self.control})
        self.setLayout(column(self.tabs))

        self.course.progressed.connect(self._bar.show_share)
        self.results.recipe_changed.connect(self.teaching.start_training)
        self.recording.prompted.connect(self._show_prompt)
        for signal in (self.course.changed, bench.source_changed):
            signal.connect(self._show)
        self._show()

    def _add_commands(self) -> None:
        self.separate_commands()
        self.redo = self.command(
            "Redo",
            self.recording.redo,
            "replay",
            "Backspace",
            "Redo this repetition, or in a pause the last one",
        )
        self.stop = self.command("Stop recording gestures", self.recording.stop, "stop")
        self.stop.setIconText("Stop here")
        self.cancel = self.command("Cancel training", self._cancel)
        self.cancel.setIconText("Cancel")
        self.compare = self.command("Compare the models", self.course.compare)
        self.compare.setIconText("Compare all")
        self.use_ring = self.command("Use eight simulated electrodes", self._use_ring)
        self.separate_commands()
        self.open_recording = self.command(
            "Train on a labelled file…", self._open_recording, "folder-open-outline"
        )
        self.open_model = self.command("Open a gesture model…", self._open_model)
        self.save_model = self.command("Save the gesture model as…", self._save_model)

    def refresh(self) -> None:
        run = self.bench.run
        if self.tabs.currentWidget() is self.control:
            self.control.refresh()
        elif run and (frame := run.history.last_frame()) is not None:
            self.live.show_frame(frame)
            if self.middle.currentWidget() is self.results:
                self.results.projection.show_live(frame["projection"] if run.engine.model else None)

    def unsaved_work(self) -> str:
        return "recorded gestures" if self.recording.running or not self.course.kept else ""

    def close_down(self) -> None:
        self.recording.ended.disconnect()
        self.recording.stop()
        self.course.cancel()

    def _show(self) -> None:
        course, stream, guiding = self.course, self.bench.stream, self.recording.running
        few = stream is not None and len(stream.emg) < FEWEST_IN_RING
        view: QWidget = self._busy_card if course.working_on else self._empty_card
        self.middle.setCurrentWidget(self.guide if guiding else self.results if course.trial else view)
        unrecorded = _NO_EXAMPLES if course.model else _FEW_ELECTRODES if few else _NOTHING_YET
        title, text = _UNTRAINED if course.examples else unrecorded
        self.empty.title.setText(title)
        self.empty.text.setText(text)
        if guiding:
            self.tabs.setCurrentIndex(0)
        self.tabs.setTabEnabled(1, not guiding)  # it would hide the prompts
        self.use_ring.setEnabled(few and self.bench.simulated_patient is not None and not guiding)
        self._ring_button.setVisible(self.use_ring.isEnabled())
        self.teaching.set_advisable(not few)
        for each in (self.redo, self.stop):
            each.setEnabled(guiding)
        for each in (self.open_recording, self.open_model):
            each.setEnabled(not guiding)
        self.cancel.setEnabled(bool(course.working_on))
        self.save_model.setEnabled(course.model is not None)
        can_compare = course.trial and course.trial.held_out and len(course.trials) < len(CLASSIFIERS)
        self.compare.setEnabled(bool(can_compare and not course.working_on and not guiding))
        self.results.compare_button.setVisible(self.compare.isEnabled())

    def _show_prompt(self, prompt: Prompt) -> None:
        self.guide.show_prompt(prompt.wanted.gesture, prompt.holding, prompt.text, prompt.seconds_left)
        self.guide.show_progress(prompt.done, prompt.total)

    def _cancel(self) -> None:
        self.course.cancel()
        self.course.changed.emit()

    def _use_ring(self) -> None:
        if spec := self.bench.spec:
            self.bench.connect_to(replace(spec, channels=_SIMULATED_RING))

    def _open_recording(self) -> None:
        path = ask_open(self, "Train on a labelled file", folder=self.bench.patient.folder)
        recording = open_interactively(self, path) if path else None
        if recording is None:
            return

        def read(_: Progress) -> Examples:
            with recording:
                return examples_in(recording)

        task = Task(self, read)
        task.done.connect(self.teaching.take_over)
        task.failed.connect(lambda message: self.bench.tell(message, "bad"))

    def _open_model(self) -> None:
        if path := ask_open(self, "Open a gesture model", _MODEL_FILES):
            model, examples = load_model(path), load_examples(path)
            if stream := self.bench.stream:
                model.check(stream)
            self.course.adopt(model, examples)
            self.course.put_to_use()

    def _save_model(self) -> None:
        model, trial = self.course.model, self.course.trial
        proposed = f"{self.bench.patient.code or 'gestures'}{MODEL_SUFFIX}"
        if model and (target := ask_save(self, "Save the gesture model", proposed, _MODEL_FILES)):
            save_model(model, target.path, trial.examples if trial else None, target.overwrite)
            self.bench.tell(f"Saved {target.path.name}.", "good")
