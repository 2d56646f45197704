"""Choosing a test, its options, and the one or two profiles that it is done with."""

from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QButtonGroup, QCheckBox, QComboBox, QRadioButton, QWidget

from myofit.app.bench import Bench
from myofit.app.examiner import Candidate, Examiner
from myofit.devices.profile import load_profile
from myofit.devices.stored import blaming
from myofit.dsp.errors import MyofitError
from myofit.dsp.gestures.model import Model
from myofit.dsp.outcomes.catalogue import TASKS
from myofit.dsp.settings.spec import Value
from myofit.widgets.parts import Card, Fold, Notice, column, label, narrow_box, scrolled
from myofit.widgets.setting_editors import Editor, editor_for

PRESENT, NO_FEEDBACK, NOTHING = "Present settings", "Without feedback", "Nothing"
_PROVISIONAL = "The calibration is only provisional. Calibrate first for scores that can be compared."


class Choice(Card):
    chosen = Signal(str)

    def __init__(self, bench: Bench) -> None:
        super().__init__("Test")
        self._bench = bench
        self.test = next(iter(TASKS))
        self._options: dict[str, dict[str, Any]] = {name: {} for name in TASKS}
        self.buttons, group = (
            {name: QRadioButton(task.title) for name, task in TASKS.items()},
            QButtonGroup(self),
        )
        self.editors: dict[tuple[str, str], Editor] = {}
        self.folds = {name: Fold("Options", partial(self._build_options, name)) for name in TASKS}
        for name, button in self.buttons.items():
            group.addButton(button)
            button.clicked.connect(partial(self._choose, name))
        self._instruction, self.notice = label(look="muted", wrap=True), Notice()
        self.first, self.second = (self._profile_box(name) for name in ("Profile", "Compare with"))
        self.by_itself = QCheckBox("The simulated patient does it")
        self.by_itself.setChecked(True)
        self.by_itself.setToolTip("Untick this to do the test yourself, with the keys C and O")
        profiles = column(label("Profile"), self.first, label("Compare with"), self.second, gap=3)
        parts = (
            column(*self.buttons.values(), gap=4),
            self._instruction,
            self.notice,
            profiles,
            self.by_itself,
        )
        self._form = scrolled(column(*parts, column(*self.folds.values(), gap=0), None, gap=10))
        self.body.addWidget(self._form, 1)

        for signal in (
            bench.source_changed,
            bench.settings_changed,
            bench.calibration_changed,
            bench.model_changed,
            bench.output_changed,
        ):
            signal.connect(self._advise)
        bench.records_changed.connect(self._list_profiles)
        self._list_profiles()
        self.buttons[self.test].click()

    @property
    def options(self) -> dict[str, Any]:
        return self._options[self.test]

    def lock(self, locked: bool) -> None:
        self._form.setEnabled(not locked)

    def candidates(self) -> list[Candidate]:
        """Raises MyofitError for a profile that cannot be read."""
        return [self._candidate(box) for box in (self.first, self.second) if box.currentText() != NOTHING]

    def _candidate(self, box: QComboBox) -> Candidate:
        bench = self._bench
        if path := box.currentData():
            profile = load_profile(path)
            with blaming(path):
                return Candidate(
                    box.currentText(),
                    profile.settings,
                    Model.from_dict(profile.model) if profile.model else None,
                )
        model = bench.model if bench.run and bench.run.engine.model else None
        if box.currentText() == NO_FEEDBACK:
            return Candidate(NO_FEEDBACK, bench.settings.changed({"beta": 0, "adaptive": False}), model)
        return Candidate("", bench.settings, model)

    def _profile_box(self, name: str) -> QComboBox:
        box = narrow_box(name)
        box.setToolTip(
            "<p>A saved profile lends its settings and its gesture model; the calibration stays today's. "
            "Without feedback is the present settings with β at 0 and adaptive gains off.</p>"
        )
        box.activated.connect(self._advise)
        return box

    def _list_profiles(self) -> None:
        entries = self._bench.patient.profiles[::-1]
        for box, fixed in ((self.first, [PRESENT]), (self.second, [NOTHING, PRESENT])):
            chosen = box.currentText()
            box.clear()
            box.addItems([*fixed, NO_FEEDBACK])
            for entry in entries:
                box.addItem(f"{entry.title}, {entry.when.day} {entry.when:%b %Y %H:%M}", entry.path)
            box.setCurrentText(chosen)

    def _choose(self, name: str) -> None:
        self.test = name
        self._instruction.setText(f"“{TASKS[name].instruction}”")
        for other, fold in self.folds.items():
            fold.setVisible(other == name)
        self._advise()
        self.chosen.emit(name)

    def _build_options(self, test: str) -> QWidget:
        block, editors = QWidget(), []
        for key, spec in TASKS[test].options.items():
            editor = self.editors[test, key] = editor_for(spec)
            editor.show_value(spec.default)
            editor.edited.connect(partial(self._set_option, test, key))
            editors.append(editor)
        block.setLayout(column(*editors, gap=5))
        return block

    def _set_option(self, test: str, key: str, value: Value) -> None:
        self._options[test][key] = value
        self.editors[test, key].show_value(value)
        self._advise()

    def _advise(self) -> None:
        """Say beforehand what would keep the test from starting."""
        bench = self._bench
        self.by_itself.setVisible(bench.simulated_patient is not None)
        try:
            plans = Examiner.of(bench).plans(self.test, self.options, self.candidates())
        except MyofitError as error:
            self.notice.say("" if bench.run and bench.run.engine.mode.halted else str(error), "warn")
        else:
            self.notice.say("" if plans[0].calibration == "measured" else _PROVISIONAL)
