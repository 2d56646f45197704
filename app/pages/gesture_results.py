"""How well the gestures are told apart, by which model, and what to do about the rest."""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QAction, QIcon
from PySide6.QtWidgets import QComboBox, QWidget

from myofit.app.gesture_course import Course
from myofit.app.gesture_trials import Trial
from myofit.dsp.gestures import advice
from myofit.dsp.gestures.classifiers import CLASSIFIERS
from myofit.dsp.gestures.recipe import Recipe
from myofit.widgets import theme
from myofit.widgets.gesture_views import ConfusionMatrix, Projection
from myofit.widgets.listing import Listing, Row
from myofit.widgets.parts import Button, Card, Grade, Notice, column, guard_wheel, label, row, scrolled

_PRESETS = {
    "Default features": Recipe(),
    "Classic features": Recipe(features="classic"),
    "Classic, 800 ms": Recipe(features="classic", window_ms=800, step_ms=400),
    "Frequencies, 800 ms": Recipe(features="frequencies"),
}
_COLUMNS = {
    "Model": "Click one to put it to use",
    "Accuracy": "Windows recognised rightly in repetitions that were held out of training",
    "Voted": "The same after the vote over three decisions, which turns doubt into rest",
    "Size": "Of its arrays",
    "Decision": "The time for one decision on this computer",
}
_GOOD_PCT = 90


class Results(QWidget):
    recipe_changed = Signal()

    def __init__(self, course: Course, compare: QAction) -> None:
        super().__init__()
        self._course = course
        self._shown: Trial | None = None
        self.matrix, self.projection, self.accuracy = ConfusionMatrix(), Projection(), label(look="heading")
        confusion = Card("Accuracy", self.matrix)
        confusion.header.insertWidget(1, label("on held-out repetitions", "muted"))
        confusion.header.addWidget(self.accuracy)
        plane = Card("LDA projection", self.projection)
        plane.header.addWidget(label("○ now", "muted"))
        self._advice = column(gap=6)
        self.notices: list[Notice] = []
        findings = Card("Advice")
        findings.body.addWidget(scrolled(column(self._advice, None)), 1)
        top, bottom = row(confusion, plane), row(self._models_card(compare), findings)
        layout = column(top, bottom)
        for box, stretches in ((top, (1, 1)), (bottom, (0, 1)), (layout, (1, 0))):
            for index, stretch in enumerate(stretches):
                box.setStretch(index, stretch)
        self.setLayout(layout)
        course.changed.connect(self._show)
        course.progressed.connect(self._show_progress)
        self._show()

    def _models_card(self, compare: QAction) -> Card:
        self.table = table = Listing("Models", list(_COLUMNS))
        self.rows = {name: table.add([each.title], name) for name, each in CLASSIFIERS.items()}
        for index, tip in enumerate(_COLUMNS.values()):
            table.headerItem().setToolTip(index, tip)
            for item in (table.headerItem(), *self.rows.values()) if index else ():
                item.setTextAlignment(index, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        for signal in (table.itemClicked, table.itemActivated):
            signal.connect(self._choose)
        self.features = QComboBox()
        self.features.setAccessibleName("Features")
        self.features.addItems(list(_PRESETS))
        self.features.activated.connect(self._choose_features)
        guard_wheel(self.features)
        self.compare_button = Button(compare)
        card = Card("Models", table)
        card.header.addWidget(self.compare_button)
        card.header.addWidget(self.features)
        card.setFixedSize(452, 238)
        return card

    def _choose(self, item: Row) -> None:
        self._course.choose(item.value)
        self._show()

    def _choose_features(self) -> None:
        course = self._course
        course.recipe = replace(_PRESETS[self.features.currentText()], classifier=course.recipe.classifier)
        self.recipe_changed.emit()

    def _show_progress(self, share: float) -> None:
        if item := self.rows.get(self._course.working_on):
            item.setText(len(_COLUMNS) - 1, f"{100 * share:.0f} %…")

    def _show(self) -> None:
        course = self._course
        for name, item in self.rows.items():
            for index, text in enumerate(_figures(course.trials.get(name)), 1):
                item.setText(index, text)
            chosen = name == course.recipe.classifier
            item.setIcon(
                0, theme.icon("radiobox-marked", "accent") if chosen else _unchosen(name in course.trials)
            )
        with QSignalBlocker(self.table):
            self.table.setCurrentItem(self.rows[course.recipe.classifier])
        if course.trial and course.trial is not self._shown:
            self._shown = course.trial
            self._show_trial(course.trial)

    def _show_trial(self, trial: Trial) -> None:
        model, score = trial.model, trial.held_out
        alike = [name for name, preset in _PRESETS.items() if preset.features == model.features]
        if alike:
            self.features.setCurrentText(alike[-1 if model.window > 0.5 * model.working_rate_hz else 0])
        self.features.setEnabled(model.features != "amplitude" and score is not None)
        self.projection.show_clouds(model.gestures, trial.clouds)
        self.accuracy.setText(f"{score.accuracy_pct:.1f} %" if score else "")
        self.matrix.show_shares(score.gestures if score else (), (score or trial.taught).shares)
        for notice in self.notices:
            notice.hide()
            notice.deleteLater()
        self.notices = [Notice(text, grade) for text, grade in _findings(trial)]
        for notice in self.notices:
            self._advice.addWidget(notice)


def _unchosen(trained: bool) -> QIcon:
    return theme.icon("radiobox-blank", "muted" if trained else "border")


def _figures(trial: Trial | None) -> list[str]:
    if trial is None:
        return [""] * (len(_COLUMNS) - 1)
    score = trial.held_out
    shares = [f"{score.accuracy_pct:.1f} %", f"{score.voted_accuracy_pct:.1f} %"] if score else ["", ""]
    return [*shares, f"{trial.model.size_bytes / 1000:.0f} kB", f"{1000 * trial.decision_s:.2f} ms"]


def _findings(trial: Trial) -> list[tuple[str, Grade]]:
    score, problems = trial.held_out, advice.on_model(trial.model)
    if score is None:
        problems.append("One repetition of each gesture cannot be scored. Record more to see the accuracy.")
    else:
        problems += advice.on_score(score, trial.examples)
        if not problems and score.accuracy_pct < _GOOD_PCT:
            problems.append(
                "Errors are spread over many gestures. Record more repetitions, or choose fewer gestures."
            )
    if problems:
        return [(text, "warn") for text in problems]
    return [
        ("No two gestures are often confused.", "good"),
        (
            "Daily use is harder than this. Try the arm raised and reaching, and then save the profile.",
            "info",
        ),
    ]
