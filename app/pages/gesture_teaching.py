"""Choosing gestures and recording them."""

import math
from collections.abc import Collection

from PySide6.QtWidgets import QLineEdit, QSpinBox

from myofit.app.gesture_course import Course
from myofit.app.gesture_recording import GuidedRecording, Wanted, seconds_for
from myofit.app.pages.asking import Form
from myofit.app.pages.page import Page
from myofit.dsp.errors import MyofitError
from myofit.dsp.frames import MAX_GESTURES
from myofit.dsp.gestures import advice
from myofit.dsp.gestures.examples import Examples, Repetition, gesture_name, muscles_of
from myofit.dsp.gestures.model import REST, Model, check_alike
from myofit.dsp.gestures.recipe import FEWEST_REPETITIONS
from myofit.widgets.gesture_list import GestureList, Take
from myofit.widgets.parts import Button, Card, guard_wheel, icon_button, label, row

_FIRST_CHOICE = (REST, "hand_close", "hand_open", "pronation", "supination")
_OFFERED = (
    *_FIRST_CHOICE,
    "palmar_pinch",
    "precision_sphere",
    "lateral_pinch",
    "co_contraction",
    "wrist_flexion",
    "wrist_extension",
    "radial_deviation",
    "ulnar_deviation",
)
_USUAL_REPETITIONS, _MOST_REPETITIONS = 3, 12
_LONGEST_NAME = 30


class TeachingCard(Card):
    """Its main button does whatever is due: it records the repetitions that are missing, or else trains."""

    def __init__(self, page: Page, course: Course, recording: GuidedRecording) -> None:
        super().__init__("Gestures")
        self._bench, self._course, self._recording = page.bench, course, recording
        self._recalibrating, self._advisable = False, True
        self._listed: Model | None = None
        self.list = GestureList(_OFFERED, _FIRST_CHOICE)
        self.repetitions = QSpinBox(
            minimum=FEWEST_REPETITIONS, maximum=_MOST_REPETITIONS, value=_USUAL_REPETITIONS
        )
        self.repetitions.setAccessibleName("Repetitions of each gesture")
        guard_wheel(self.repetitions)
        self.record = page.command("Record gestures", self._record, "record-circle-outline", "F7")
        self.train = page.command("Train", self.start_training, "school-outline")
        self.redo = page.command(
            "Record this again", self._redo, "replay", tip="The selected repetition or gesture"
        )
        self.recalibrate = page.command(
            "Socket put on again",
            self._recalibrate,
            "rotate-right",
            "F8",
            "Recalibrate from one repetition of each",
        )
        self.add = page.command("Add a gesture…", self._add, "plus")
        self.clear = page.command("Start again", self._clear, "broom", tip="Start again, with no repetitions")
        self.record_button, self.train_button = Button(self.record), Button(self.train, "primary")
        self._duration = label(look="muted")
        self.header.addWidget(icon_button(self.add))
        self.header.addWidget(icon_button(self.clear))
        self.body.addWidget(self.list, 1)
        self.body.addLayout(row(label("Repetitions"), self.repetitions, None, self._duration))
        for button in (self.record_button, self.train_button, Button(self.redo), Button(self.recalibrate)):
            self.body.addWidget(button)
        self.body.setSpacing(6)
        self.setFixedWidth(250)
        for signal in (self.list.choice_changed, self.list.currentItemChanged, self.repetitions.valueChanged):
            signal.connect(self._offer)
        course.changed.connect(self._show)
        recording.ended.connect(self._recorded)
        self._show()

    def set_advisable(self, advisable: bool) -> None:
        """With too few electrodes, recording stays possible but is not invited."""
        self._advisable = advisable
        self._offer()

    def start_training(self) -> None:
        self._course.train(self.list.chosen)

    def take_over(self, examples: Examples) -> None:
        """Train on repetitions that were recorded some other time."""
        self._list_gestures(examples.counts, min(examples.counts.values(), default=0))
        self._course.replace(examples)
        self.start_training()

    def _list_gestures(self, names: Collection[str], repetitions: int) -> None:
        self.list.choose(names)
        if repetitions:
            self.repetitions.setValue(min(self.repetitions.value(), repetitions))

    def _missing(self) -> list[Wanted]:
        have = {name: len(self._course.repetitions_of(name)) for name in self.list.chosen}
        numbers = range(self.repetitions.value())
        return [Wanted(name, number) for number in numbers for name, count in have.items() if number >= count]

    def _record(self) -> None:
        """With none missing, one more of each."""
        if not self._missing():
            self.repetitions.setValue(1 + min(len(self._course.repetitions_of(n)) for n in self.list.chosen))
        self._start(self._missing())

    def _redo(self) -> None:
        if selected := self.list.selected:
            name, number = selected
            numbers = range(len(self._course.repetitions_of(name))) if number is None else [number]
            self._start([Wanted(name, each) for each in numbers])

    def _recalibrate(self) -> None:
        if model := self._course.model:
            self._start([Wanted(name, 0) for name in model.gestures], recalibrating=model)

    def _start(self, wanted: list[Wanted], recalibrating: Model | None = None) -> None:
        stream, examples = self._bench.stream, self._course.examples
        if stream is None:
            return
        try:
            if recalibrating:
                recalibrating.check(stream)
            elif examples:
                check_alike("The repetitions so far have", examples.channels, examples.stream.rate_hz, stream)
        except MyofitError as error:
            self._bench.tell(f"{error} Start again clears the repetitions.", "warn")
            return
        self._bench.tell("")
        self._course.cancel()
        self._recalibrating = recalibrating is not None
        self._recording.start(wanted, "Socket put on again" if recalibrating else "Gestures")
        self._course.changed.emit()

    def _recorded(self, done: list[tuple[Wanted, Repetition]]) -> None:
        course = self._course
        fresh = Examples(muscles_of(self._recording.stream), tuple(repetition for _, repetition in done))
        if not self._recalibrating:
            if done:
                course.add(fresh, [wanted for wanted, _ in done])
            if done and not self._missing():
                self.start_training()
        elif course.model and len(done) == len(course.model.gestures):
            course.recalibrate(fresh)
        else:
            self._bench.tell("Recalibration was stopped. The model is as it was.")
        course.changed.emit()

    def _add(self) -> None:
        editor = QLineEdit(maxLength=_LONGEST_NAME)

        def add() -> None:
            if not gesture_name(editor.text()):
                raise MyofitError("The gesture has no name. Type one.")
            self.list.choose([*self.list.chosen, gesture_name(editor.text())])
            self._offer()

        hint = "A gesture of your own is recognised and scored, but moves nothing."
        Form(self, "Add a gesture", "Add", {"Name": editor}, hint).ask(add)

    def _clear(self) -> None:
        self._course.replace(None)
        self._bench.tell("The repetitions are cleared here. Their recordings are still on the Sessions page.")

    def _show(self) -> None:
        course, trial = self._course, self._course.trial
        if course.model and course.model is not self._listed and (trial or not course.working_on):
            self._listed = course.model
            self._list_gestures(course.model.gestures, min(trial.examples.counts.values()) if trial else 0)
        judged: dict[int, tuple[float, bool]] = {}
        if trial and trial.held_out:
            odd = advice.odd_repetitions(trial.held_out)
            for index, share in trial.held_out.by_repetition.items():
                judged[id(trial.examples.repetitions[index])] = share, index in odd
        takes: dict[str, list[Take]] = {}
        for each in course.examples.repetitions if course.examples else ():
            share_right, is_odd = judged.get(id(each), (None, False))
            takes.setdefault(each.gesture, []).append(Take(share_right, is_odd, earlier=each.weight < 1))
        self.list.show_takes(takes)
        self._offer()

    def _offer(self) -> None:
        course, idle, chosen = self._course, not self._recording.running, self.list.chosen
        missing, selected, trial = self._missing(), self.list.selected, course.trial
        possible = idle and 2 <= len(chosen) <= MAX_GESTURES
        untrained = not course.working_on and (trial is None or set(trial.model.gestures) != set(chosen))
        enough = all(len(course.repetitions_of(name)) >= FEWEST_REPETITIONS for name in chosen)
        self.train.setEnabled(possible and untrained and enough)
        self.train_button.setVisible(self.train.isEnabled())
        self.record.setEnabled(possible and (bool(missing) or self.repetitions.value() < _MOST_REPETITIONS))
        self.record.setIconText(
            "Record gestures"
            if not course.examples
            else "Record what is missing"
            if missing
            else "Record one more of each"
        )
        due = self._advisable and possible and missing and not self.train.isEnabled()
        self.record_button.set_look("primary" if due else "")
        self.redo.setEnabled(bool(idle and selected and course.repetitions_of(selected[0])))
        self.recalibrate.setEnabled(idle and course.model is not None)
        self.clear.setEnabled(idle and course.examples is not None)
        for part in (self.add, self.list, self.repetitions):
            part.setEnabled(idle)
        minutes = math.ceil(seconds_for(len(missing)) / 60)
        too_many = f"{MAX_GESTURES} at most" if len(chosen) > MAX_GESTURES else ""
        self._duration.setText(f"{minutes} min" if missing and possible else too_many)
