"""Changing one channel's name, role or kind so that the set of channels still makes sense."""

from collections.abc import Sequence
from dataclasses import replace

from myofit.dsp.errors import MyofitError
from myofit.dsp.stream import Channel

_SOLE_ROLES = ("close", "open", "feedback")


def with_channel(channels: Sequence[Channel], index: int, wanted: Channel) -> list[Channel]:
    """Role and kind follow each other, and a role that only one channel can have is taken from its holder."""
    old = channels[index]
    if not wanted.name or any(each.name == wanted.name != old.name for each in channels):
        raise MyofitError("Each channel needs a name of its own. Choose another.")
    feels = wanted.kind in ("piezo", "force")
    if wanted.role != "other" and wanted.is_emg == feels:
        if wanted.kind != old.kind:
            wanted = replace(wanted, role="feedback" if feels else "emg")
        elif wanted.role != old.role:
            wanted = replace(wanted, kind="raw" if feels else "piezo")
    result = list(channels)
    for at, other in enumerate(channels):
        if wanted.role in _SOLE_ROLES and other.role == wanted.role:
            vacant = old.role if old.is_emg else "emg"
            result[at] = replace(other, role=vacant if other.is_emg else "other")
    result[index] = wanted
    return result
