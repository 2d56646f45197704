"""Qt without a display, for the command line."""

import os
import sys
from pathlib import Path

from PySide6.QtCore import QLoggingCategory
from PySide6.QtGui import QFontDatabase, QGuiApplication


def start_offscreen() -> object:
    """Keep what this gives for as long as Qt is used."""
    if application := QGuiApplication.instance():
        return application
    folder = font_folder()
    if folder:
        os.environ.setdefault("QT_QPA_FONTDIR", str(folder))
    QLoggingCategory.setFilterRules("qt.text.font.*=false\nqt.qpa.*=false")
    os.environ.pop("QT_QPA_PLATFORMTHEME", None)  # GTK's would look for a display
    application = QGuiApplication(["myofit", "-platform", "offscreen"])
    for collection in folder.glob("*.ttc") if folder else ():  # Chinese, Japanese and Indic fonts come so
        QFontDatabase.addApplicationFont(str(collection))
    return application


def font_folder() -> Path | None:
    """Where Qt's offscreen platform must be told to look: on Windows it does not ask the system."""
    return Path(os.environ.get("WINDIR", "C:/Windows")) / "Fonts" if sys.platform == "win32" else None
