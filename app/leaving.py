"""Asking before work would be lost."""

from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from myofit.app.bench import Bench
from myofit.app.pages.asking import confirm
from myofit.app.pages.page import Page


def may_replace_profile(parent: QWidget, bench: Bench, deed: str) -> bool:
    concern = "It replaces settings, a calibration or gestures that have not been saved."
    return not bench.unsaved or confirm(parent, deed, concern)


def may_leave(parent: QWidget, bench: Bench, pages: Iterable[Page], deed: str) -> bool:
    """Whether to go on with a deed that ends this patient's sitting, such as "Close Myofit"."""
    concerns = ["A recording is running. It will be ended and kept."] * bench.recording
    concerns += ["The settings, calibration or gestures have not been saved as a profile."] * bench.unsaved
    concerns += [f"This will be lost: {work}." for page in pages if (work := page.unsaved_work())]
    if not concerns:
        return True
    box = QMessageBox(QMessageBox.Icon.Question, deed, "\n\n".join(concerns), parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    roles = QMessageBox.ButtonRole
    save = box.addButton("Save profile", roles.AcceptRole) if bench.unsaved else None
    go_on = box.addButton("Don't save" if save else deed, roles.DestructiveRole)
    box.setDefaultButton(save or box.addButton(QMessageBox.StandardButton.Cancel))
    if save:
        box.addButton(QMessageBox.StandardButton.Cancel)
    box.exec()
    clicked = box.clickedButton()
    box.deleteLater()
    return bench.save_profile() if save and clicked is save else clicked is go_on
