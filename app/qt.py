"""Starting Qt. Call it before importing the window."""

import builtins

from PySide6.QtCore import QCoreApplication
from PySide6.QtWidgets import QApplication


def start_qt() -> QCoreApplication:
    # PySide hooks `import` for its `__feature__` switches, which Myofit does not use. The hook reads and
    # keeps the source of every module imported after it: 40 MB, and a fifth of the time to start.
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)
    return QApplication.instance() or QApplication(["Myofit"])
