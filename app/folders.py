"""Where Myofit keeps the user's data."""

import os
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    """Patients, preferences and the log. The variable MYOFIT_DATA moves it."""
    folder = Path(os.environ.get("MYOFIT_DATA") or platformdirs.user_data_dir("Myofit", appauthor=False))
    folder.mkdir(parents=True, exist_ok=True)
    return folder
