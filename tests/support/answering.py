"""Answering the modal dialogs that a click opens."""

from contextlib import contextmanager

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QAbstractButton, QApplication


def press(dialog, text):
    (button,) = (
        each for each in dialog.findChildren(QAbstractButton) if each.text().replace("&", "") == text
    )
    button.click()


@contextmanager
def answering(*replies):
    """Each reply is given the next modal dialog: a function, or the text of a button to press."""
    waiting, failures, seen = list(replies), [], []

    def look():
        dialog = QApplication.activeModalWidget()
        if dialog and waiting and dialog not in seen:
            seen.append(dialog)
            reply = waiting.pop(0)
            QTimer.singleShot(0, lambda: give(reply, dialog))

    def give(reply, dialog):
        try:
            press(dialog, reply) if isinstance(reply, str) else reply(dialog)
        except Exception as error:
            failures.append(error)
            dialog.reject()

    timer = QTimer(interval=10)
    timer.timeout.connect(look)
    timer.start()
    try:
        yield
    finally:
        timer.stop()
    if failures:
        raise failures[0]
    assert not waiting, "a dialog did not open"


def typing(name, text, button):
    """A reply that fills in one editor of a form."""

    def reply(form):
        editor = form.editors[name]
        (editor.setCurrentText if hasattr(editor, "setCurrentText") else editor.setText)(text)
        press(form, button)

    return reply
