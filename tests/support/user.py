"""Working the window as a person does: by what is written on it, with the mouse and the keys."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QMenu

LEFT = Qt.MouseButton.LeftButton


def until(qtbot, condition):
    qtbot.waitUntil(lambda: bool(condition()), timeout=180_000)


def click(within, text):
    """The one button in sight that says this."""
    (button,) = (
        each for each in within.findChildren(QAbstractButton) if each.text() == text and each.isVisible()
    )
    assert button.isEnabled(), f"{text} is disabled"
    QTest.mouseClick(button, LEFT)


def choose(window, text):
    """An entry of any menu."""
    for menu in window.findChildren(QMenu):
        menu.aboutToShow.emit()
        for entry in menu.actions():
            if entry.text() == text:
                entry.trigger()
                return
    raise AssertionError(f"no menu has {text}")


def keys(window, sequence):
    window.activateWindow()
    QTest.qWaitForWindowActive(window)
    QTest.keySequence(window, sequence)


def type_into(box, text):
    box.setFocus()
    box.selectAll()
    QTest.keyClicks(box, text)
    QTest.keyClick(box, Qt.Key.Key_Return)


def drag(widget, start, stop):
    QTest.mousePress(widget, LEFT, pos=start)
    for step in range(1, 6):
        QTest.qWait(25)
        QTest.mouseMove(widget, start + (stop - start) * (step / 5))
    QTest.mouseRelease(widget, LEFT, pos=stop)


def pixels_of(widget, colour):
    """How many of the widget's pixels have just this colour."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
    return int((np.frombuffer(image.constBits(), np.uint32) == colour.rgb()).sum())
