"""Typing in a score, and reading what lies behind one."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHeaderView,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from myofit.dsp.errors import MyofitError
from myofit.dsp.outcomes.catalogue import protocol_of, settings_of, title_of
from myofit.dsp.outcomes.score import Score
from myofit.dsp.outcomes.table import TABLE, TABLE_TESTS, TableTest, table_test, typed_score
from myofit.widgets.parts import Notice, column, label

_Buttons = QDialogButtonBox.StandardButton


class TableScoreDialog(QDialog):
    """Offers the well-known tests, and those that were typed in for this patient before."""

    entered = Signal(object)

    def __init__(self, parent: QWidget, earlier: Sequence[Score]) -> None:
        super().__init__(parent, windowTitle="Type in a score", minimumWidth=420)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        known = {test.title: test for test in TABLE_TESTS}
        own = {test.title: test for test in (table_test(score) for score in earlier if score.test == TABLE)}
        self._tests = [*known.values(), *(test for title, test in own.items() if title not in known)]
        self.test, self.better = QComboBox(), QComboBox()
        self.test.addItems([*(test.title for test in self._tests), "Another test"])
        self.better.addItems(["A higher score", "A lower score"])
        self.name, self.unit, self.value = (
            QLineEdit(maxLength=60),
            QLineEdit(maxLength=12),
            QLineEdit(maxLength=12),
        )
        self._definition, self.notice = label(look="muted", wrap=True), Notice()
        self._form = QFormLayout()
        for title, field in (
            ("Test", self.test),
            ("", self._definition),
            ("Name", self.name),
            ("Unit", self.unit),
            ("Better is", self.better),
        ):
            self._form.addRow(title, field)
        self._value_title = label()
        self._value_title.setBuddy(self.value)
        self._form.addRow(self._value_title, self.value)
        self.buttons = QDialogButtonBox(
            _Buttons.Save | _Buttons.Cancel, accepted=self._save, rejected=self.reject
        )
        layout = column(self._form, self.notice, None, self.buttons, gap=12)
        layout.setContentsMargins(16, 16, 16, 16)
        self.setLayout(layout)
        self.test.currentIndexChanged.connect(self._follow)
        self._follow()
        self.value.setFocus()

    def _listed(self) -> TableTest | None:
        return self._tests[self.test.currentIndex()] if self.test.currentIndex() < len(self._tests) else None

    def _follow(self) -> None:
        test = self._listed()
        for field in (self.name, self.unit, self.better):
            self._form.setRowVisible(field, test is None)
        self._form.setRowVisible(self._definition, test is not None)
        self._definition.setText(test.definition if test else "")
        self._value_title.setText(f"Score ({test.unit})" if test and test.unit else "Score")
        self.notice.say("")

    def _save(self) -> None:
        test = self._listed() or TableTest(
            self.name.text(), self.unit.text(), "lower" if self.better.currentIndex() else "higher"
        )
        try:
            score = typed_score(test, self.value.text())
        except MyofitError as error:
            self.notice.say(str(error), "bad")
            return
        self.entered.emit(score)
        self.accept()


class DetailsDialog(QDialog):
    """The definition and the settings that were stored with one score, or with two side by side."""

    def __init__(self, parent: QWidget, scores: Sequence[Score], titles: Sequence[str]) -> None:
        super().__init__(parent, windowTitle="Definition and settings")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.table = QTreeWidget(accessibleName="Stored with the score")
        self.table.setHeaderLabels(["", *titles])
        self.table.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        settings = [dict(settings_of(score)) for score in scores]
        differing = [
            name for name in settings[0] if any(each.get(name) != settings[0][name] for each in settings)
        ]
        self._add(
            "Settings that differ", [{name: each.get(name, "") for name in differing} for each in settings]
        )
        self._add("The test", [_circumstances(score) for score in scores])
        self._add("All settings", settings, opened=False)
        definitions = (label(text, wrap=True) for text in dict.fromkeys(score.definition for score in scores))
        close = QDialogButtonBox(_Buttons.Close, rejected=self.reject)
        layout = column(label(title_of(scores[0]), "title"), *definitions, self.table, close, gap=10)
        layout.setContentsMargins(16, 12, 16, 16)
        self.setLayout(layout)
        self.resize(680, 580)

    def _add(self, title: str, columns: Sequence[dict[str, str]], opened: bool = True) -> None:
        if columns[0]:
            group = QTreeWidgetItem(self.table, [title])
            for name in columns[0]:
                QTreeWidgetItem(group, [name, *(each.get(name, "") for each in columns)])
            group.setExpanded(opened)


def _circumstances(score: Score) -> dict[str, str]:
    if not score.control:
        return {}
    rows = {"Control": score.control.title, "Calibration": score.calibration.capitalize()}
    return rows | dict(protocol_of(score)) | {"Real hand connected": "Yes" if score.real_hand else "No"}
