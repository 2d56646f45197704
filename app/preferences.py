"""What the window remembers between starts. Nothing about a patient belongs here."""

import json
from contextlib import suppress
from typing import Any, TypeVar

from myofit.app.folders import data_folder
from myofit.devices.atomic import writing
from myofit.dsp.errors import MyofitError
from myofit.dsp.settings import SPECS, Settings

_T = TypeVar("_T")


def _read() -> dict[str, Any]:
    with suppress(OSError, ValueError):
        values = json.loads((data_folder() / "preferences.json").read_text(encoding="utf-8"))
        if isinstance(values, dict):
            return values
    return {}


def recall(key: str, default: _T) -> _T:
    """The remembered value, if it is of the default's type."""
    value = _read().get(key)
    return value if isinstance(value, type(default)) else default


def remember(key: str, value: object) -> None:
    """Keep anything that JSON can hold. A preference is not worth an error, so failure is silent."""
    with (
        suppress(MyofitError, OSError),
        writing(data_folder() / "preferences.json", overwrite=True) as scratch,
    ):
        scratch.write_text(json.dumps({**_read(), key: value}, indent=2), encoding="utf-8")


def clinic_defaults() -> Settings:
    """The defaults, with the mains frequency that was last chosen here."""
    mains = recall("mains", "auto")
    return Settings(mains=mains if mains in SPECS["mains"].choices else "auto")
