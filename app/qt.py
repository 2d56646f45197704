"""Starting Qt, with two savings of memory. Call it before importing the window."""

import builtins
import ctypes
import platform
import sys

from PySide6.QtCore import QCoreApplication
from PySide6.QtWidgets import QApplication

_M_ARENA_MAX = -8


def start_qt() -> QCoreApplication:
    # PySide hooks `import` for its `__feature__` switches, which Myofit does not use. The hook reads and
    # keeps the source of every module imported after it: 40 MB, and a fifth of the time to start.
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)
    # GNU's allocator gives threads heaps of their own, and each grows to the largest task run in it.
    if sys.platform == "linux" and platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
    return QApplication.instance() or QApplication(["Myofit"])
