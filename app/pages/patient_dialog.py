"""Asking for a new patient's code, side and level."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from myofit.app.pages.asking import Form
from myofit.app.patients import LEVELS, LONGEST_CODE, SIDES, Patient, create_patient, find_patient, next_code


def optional_choice(name: str, choices: Sequence[str]) -> QComboBox:
    """Its data is the choice, or empty."""
    box = QComboBox()
    box.setAccessibleName(name)
    for choice in ("", *choices):
        box.addItem(choice or "Not given", choice)
    return box


def ask_new_patient(parent: QWidget) -> Patient | None:
    """Creates the record, unless the user cancels."""
    code = QLineEdit(next_code(), maxLength=LONGEST_CODE)
    code.selectAll()
    side, level = optional_choice("Side", SIDES), optional_choice("Level", LEVELS)
    hint = "Use a code, not a name: it appears in folder names, sessions and reports."
    form = Form(parent, "New patient", "Create", {"Code": code, "Side": side, "Level": level}, hint)
    created = form.ask(lambda: create_patient(code.text(), side.currentData(), level.currentData()))
    return find_patient(code.text()) if created else None
