"""The log of unexpected errors. It may carry a patient's code, never a name."""

import logging
import tempfile
from logging.handlers import RotatingFileHandler
from pathlib import Path

from myofit.app.folders import data_folder


def start() -> Path:
    """Send Myofit's log to its file, and say where that is."""
    try:
        path = data_folder() / "myofit.log"
        path.touch()
    except OSError:
        path = Path(tempfile.gettempdir()) / "myofit.log"
    handler = RotatingFileHandler(path, maxBytes=1_000_000, backupCount=1, encoding="utf-8", delay=True)
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
    logger = logging.getLogger("myofit")
    for old in logger.handlers:
        old.close()
    logger.handlers = [handler]
    return path


def unexpected(error: BaseException) -> str:
    """Log an error that nobody foresaw, and give the message for the user."""
    path = start()
    logging.getLogger("myofit").error("Unexpected error", exc_info=error)
    return f"Unexpected error: {error or type(error).__name__}. The details are in {path}."
