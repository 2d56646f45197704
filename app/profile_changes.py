"""What differs between two profiles, in a clinician's words."""

from collections import Counter
from typing import NamedTuple

from myofit.devices.profile import Profile
from myofit.devices.sources import KINDS
from myofit.dsp.settings import SPECS
from myofit.widgets.words import ROLES, quantity

_ORIGINS = {"measured": "Measured", "file": "Guessed from a file", "provisional": "Provisional"}
_NONE = "None"


class Change(NamedTuple):
    what: str
    before: str
    after: str


def describe(profile: Profile) -> dict[str, str]:
    """Everything in a profile but its settings, as titles and values."""
    rows = {"Source": _source(profile), "Calibration": _NONE, "Gesture model": _model(profile)}
    if calibration := profile.calibration:
        rows["Calibration"] = _ORIGINS[calibration.origin]
        rows["Mains hum"] = f"{calibration.hum_hz[0]:.0f} Hz" if calibration.hum_hz else _NONE
    repeats = Counter(channel.name for channel in profile.channels)
    for index, channel in enumerate(profile.channels):
        name = channel.name if repeats[channel.name] == 1 else f"{channel.name} ({index + 1})"
        rows[f"{name}: role"] = ROLES[channel.role]
        if calibration and channel.role != "other":
            levels = calibration.channels[index]
            rows[f"{name}: rest"] = quantity(levels.rest, channel.unit)
            rows[f"{name}: maximum"] = quantity(levels.maximum, channel.unit)
    return rows


def changes(before: Profile, after: Profile) -> list[Change]:
    found = [
        Change(SPECS[name].label, SPECS[name].show(getattr(before.settings, name)), SPECS[name].show(value))
        for name, value in before.settings.differences(after.settings).items()
    ]
    old, new = describe(before), describe(after)
    if before.model != after.model and old["Gesture model"] == new["Gesture model"]:
        new["Gesture model"] += ", trained again"
    rows = (Change(what, old.get(what, _NONE), new.get(what, _NONE)) for what in old | new)
    return found + [row for row in rows if row.before != row.after]


def _source(profile: Profile) -> str:
    if not (source := profile.source):
        return _NONE
    rate = f"{source.rate_hz:g} Hz" if source.rate_hz else ""
    baud = f"{source.baud} baud" if source.baud else ""
    inputs = f"inputs {' '.join(map(str, source.channels))}" if source.channels else ""
    kind = KINDS[source.kind].title if source.kind in KINDS else source.kind
    return ", ".join(filter(None, (kind, source.port, source.protocol, baud, rate, inputs)))


def _model(profile: Profile) -> str:
    if not (model := profile.model):
        return _NONE
    gestures = ", ".join(str(name).replace("_", " ") for name in model.get("gestures", ()))
    return f"{str(model.get('classifier', '')).upper()}: {gestures}"
