"""Small modal questions. Whatever they quote is shown as plain text."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QFormLayout,
    QLineEdit,
    QMessageBox,
    QWidget,
)

from myofit.app.tasks import Progress, Task
from myofit.dsp.errors import MyofitError
from myofit.widgets.dialog import Dialog
from myofit.widgets.parts import Notice, ShareBar, label, row


class Form(Dialog):
    """Some editors and a deed. If the deed is refused, the form says why and stays open."""

    def __init__(
        self, parent: QWidget, title: str, verb: str, editors: dict[str, QWidget], hint: str = ""
    ) -> None:
        super().__init__(parent, title, verb)
        self.editors, self.notice = editors, Notice()
        self._deed: Callable[[], object] = lambda: None
        form = QFormLayout()
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for name, editor in editors.items():
            form.addRow(name, editor)
        self.ok.clicked.connect(self.accept)
        hints = [label(hint, "muted", wrap=True)] if hint else []
        self.lay_out(form, *hints, self.notice, None, row(None, self.cancel, self.ok))

    def ask(self, deed: Callable[[], object]) -> bool:
        """Whether the deed was done."""
        self._deed = deed
        done = bool(self.exec())
        self.deleteLater()
        return done

    def accept(self) -> None:
        try:
            self._deed()
        except MyofitError as error:
            self.notice.say(str(error), "bad")
            self.grow_to_fit()
        else:
            super().accept()


def ask_text(parent: QWidget, title: str, name: str, text: str, deed: Callable[[str], object]) -> bool:
    editor = QLineEdit(text)
    editor.selectAll()
    return Form(parent, title, "Save", {name: editor}).ask(lambda: deed(editor.text()))


def confirm(parent: QWidget, deed: str, text: str) -> bool:
    """Whether to do something that loses work. `deed` is the title and the button."""
    box = QMessageBox(QMessageBox.Icon.Question, deed, text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    go = box.addButton(deed, QMessageBox.ButtonRole.DestructiveRole)
    box.setDefaultButton(box.addButton("Cancel", QMessageBox.ButtonRole.RejectRole))
    box.exec()
    box.deleteLater()
    return box.clickedButton() is go


def with_progress(parent: QWidget, title: str, work: Callable[[Progress], Any]) -> Any:
    """What `work` gives on another thread, or None if the user cancels. Its failure is raised here."""
    dialog, bar = Dialog(parent, title), ShareBar()
    dialog.lay_out(label(f"{title}…"), bar, row(None, dialog.cancel))
    results: list[Any] = []
    errors: list[str] = []
    task = Task(dialog, work)
    task.progressed.connect(bar.show_share)
    for signal, outcome in ((task.done, results), (task.failed, errors)):
        signal.connect(lambda value, outcome=outcome: outcome.append(value))
        signal.connect(dialog.accept)
    dialog.exec()
    task.cancel(wait=True)
    dialog.deleteLater()
    if errors:
        raise MyofitError(errors[0])
    return results[0] if results else None
