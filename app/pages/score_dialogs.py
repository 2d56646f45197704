"""Typing in a score, and reading what lies behind one."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from myofit.app.pages.asking import Form
from myofit.dsp.outcomes.catalogue import protocol_of, settings_of, title_of
from myofit.dsp.outcomes.score import Score
from myofit.dsp.outcomes.table import TABLE, TABLE_TESTS, TableTest, table_test, typed_score
from myofit.widgets.dialog import Dialog
from myofit.widgets.listing import Listing
from myofit.widgets.parts import label, row


class TableScoreForm(Form):
    """Offers the well-known tests, and those that were typed in for this patient before."""

    def __init__(self, parent: QWidget, earlier: Sequence[Score]) -> None:
        test, better, definition = QComboBox(), QComboBox(), label(look="muted", wrap=True)
        name, unit, value = QLineEdit(maxLength=60), QLineEdit(maxLength=12), QLineEdit(maxLength=12)
        own = {"Name": name, "Unit": unit, "Better is": better}
        super().__init__(
            parent, "Type in a score", "Save", {"Test": test, "": definition, **own, "Score": value}
        )
        self.test, self.name, self.unit, self.better, self.value = test, name, unit, better, value
        self._definition = definition
        typed = (table_test(score) for score in earlier if score.test == TABLE)
        known = {each.title: each for each in TABLE_TESTS}
        self._tests = list((known | {each.title: each for each in typed} | known).values())
        test.addItems([*(each.title for each in self._tests), "Another test"])
        better.addItems(["A higher score", "A lower score"])
        test.currentIndexChanged.connect(self._follow)
        self._follow()
        value.setFocus()

    def score(self) -> Score:
        """Raises MyofitError for what cannot be one."""
        own = TableTest(
            self.name.text(), self.unit.text(), "lower" if self.better.currentIndex() else "higher"
        )
        return typed_score(self._listed() or own, self.value.text())

    def _listed(self) -> TableTest | None:
        return self._tests[self.test.currentIndex()] if self.test.currentIndex() < len(self._tests) else None

    def _follow(self) -> None:
        test, (form,) = self._listed(), self.findChildren(QFormLayout)
        for field in (self.name, self.unit, self.better):
            form.setRowVisible(field, test is None)
        form.setRowVisible(self._definition, test is not None)
        self._definition.setText(test.definition if test else "")
        self.value.setPlaceholderText(test.unit if test else "")
        self.notice.say("")


class DetailsDialog(Dialog):
    """The definition and the settings that were stored with one score, or with two side by side."""

    def __init__(self, parent: QWidget, scores: Sequence[Score], titles: Sequence[str]) -> None:
        super().__init__(parent, "Definition and settings")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.table = Listing("Stored with the score", [""])
        self.table.share_columns(["", *titles])
        self.table.setRootIsDecorated(True)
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
        self.cancel.setText("Close")
        self.lay_out(label(title_of(scores[0]), "title"), *definitions, self.table, row(None, self.cancel))
        self.resize(680, 580)

    def _add(self, title: str, columns: Sequence[dict[str, str]], opened: bool = True) -> None:
        if columns[0]:
            group = self.table.add([title])
            for name in columns[0]:
                self.table.add([name, *(each.get(name, "") for each in columns)], under=group)
            group.setExpanded(opened)


def _circumstances(score: Score) -> dict[str, str]:
    if not score.control:
        return {}
    rows = {"Control": score.control.title, "Calibration": score.calibration.capitalize()}
    return rows | dict(protocol_of(score)) | {"Real hand connected": "Yes" if score.real_hand else "No"}
