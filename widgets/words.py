"""Numbers, units and channels as a clinician reads them."""

import re

from myofit.dsp.frames import GRASPS
from myofit.dsp.stream import Kind, Role

ROLES: dict[Role, str] = {
    "close": "Closes",
    "open": "Opens",
    "emg": "Further EMG",
    "feedback": "Feedback",
    "other": "Not used",
}
KINDS: dict[Kind, str] = {"raw": "Raw EMG", "envelope": "Envelope sensor", "piezo": "Piezo", "force": "Force"}
GRASP_NAMES = tuple(name.capitalize() for name in GRASPS)

_SMALLER_UNITS = {"V": "mV", "mV": "µV"}
_SMALLEST_HANDY = 0.1


def with_minus(text: str) -> str:
    """With a true minus sign before each negative number."""
    return re.sub(r"-(?=\d)", "−", text)


def unit_name(unit: str) -> str:
    """A channel's unit. Files spell micro as u, and may state no unit."""
    return unit.replace("uV", "µV") or "units"


def handy_unit(size: float, unit: str) -> tuple[float, str]:
    """A factor and a unit in which values of about this size are not written with a row of zeros."""
    factor = 1.0
    while unit in _SMALLER_UNITS and 0 < abs(size * factor) < _SMALLEST_HANDY:
        factor, unit = 1000 * factor, _SMALLER_UNITS[unit]
    return factor, unit_name(unit)


def quantity(value: float, unit: str) -> str:
    """To three figures, with no exponent for everyday sizes."""
    factor, name = handy_unit(value, unit)
    return with_minus(f"{float(f'{value * factor:.3g}'):g} {name if unit else ''}".strip())
