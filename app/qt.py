"""Starting Qt, with two savings of memory. Call it before importing the window."""

import builtins
import ctypes
import platform
import sys

from PySide6.QtCore import QCoreApplication
from PySide6.QtWidgets import QApplication

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8


def start_qt() -> QCoreApplication:
    # PySide hooks `import` for its `__feature__` switches, which Myofit does not use. The hook reads and
    # keeps the source of every module imported after it: 40 MB, and a fifth of the time to start.
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)
    if sys.platform == "linux" and platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        # GNU's allocator gives threads heaps of their own, and each grows to the largest task run in it.
        mallopt(_M_ARENA_MAX, 1)
        # It also stops handing back arrays of any size that it has seen freed, unless told a size.
        mallopt(_M_MMAP_THRESHOLD, 1 << 20)
        mallopt(_M_TRIM_THRESHOLD, 4 << 20)
    return QApplication.instance() or QApplication(["Myofit"])
