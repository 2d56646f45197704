"""The system's file dialogs. They all start in the folder that was last used."""

import re
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QFileDialog, QWidget

from myofit.app import preferences


class Target(NamedTuple):
    path: Path
    overwrite: bool
    """The dialog asks about replacing only the name that was typed, not one with a suffix added."""


def ask_open(parent: QWidget, title: str, kinds: str = "", folder: Path | None = None) -> Path | None:
    """`folder`, if it exists, is a better place to start in. It is not remembered: it may be a patient's."""
    own = folder is not None and folder.is_dir()
    name = QFileDialog.getOpenFileName(parent, title, str(folder if own else _last_folder()), kinds)[0]
    if name and not own:
        preferences.remember("folder", str(Path(name).parent))
    return Path(name) if name else None


def ask_save(parent: QWidget, title: str, proposed: str, kinds: str) -> Target | None:
    """A name that ends as none of `kinds` does, such as "Sessions (*.h5)", gets the proposed one's suffix."""
    name = QFileDialog.getSaveFileName(parent, title, str(_last_folder() / proposed), kinds)[0]
    if not name:
        return None
    preferences.remember("folder", str(Path(name).parent))
    complete = name.lower().endswith(tuple(re.findall(r"\*(\.\w+)", kinds)))
    return Target(Path(name if complete else name + Path(proposed).suffix), complete)


def _last_folder() -> Path:
    return Path(preferences.recall("folder", str(Path.home())))
