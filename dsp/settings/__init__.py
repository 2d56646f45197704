"""All settings of the engine. Each group is declared in a module of its own and titled by its docstring."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from difflib import get_close_matches
from typing import Any, Self

from myofit.dsp.errors import MyofitError
from myofit.dsp.settings.control import LawSettings, LimitSettings, SiteSettings
from myofit.dsp.settings.denoise import DenoiseSettings
from myofit.dsp.settings.gestures import GestureSettings
from myofit.dsp.settings.hand import HandSettings
from myofit.dsp.settings.signal import OnsetSettings, SignalSettings
from myofit.dsp.settings.spec import Spec
from myofit.dsp.settings.switching import SchemeSettings, SwitchSettings


@dataclass(frozen=True, kw_only=True)
class _AllGroups(
    SignalSettings,
    LawSettings,
    SiteSettings,
    OnsetSettings,
    DenoiseSettings,
    LimitSettings,
    SchemeSettings,
    SwitchSettings,
    GestureSettings,
    HandSettings,
):
    pass


SPECS: dict[str, Spec] = {
    each.name: each.metadata["spec"] for group in _AllGroups.__bases__ for each in fields(group)
}
GROUPS: dict[str, tuple[str, ...]] = {
    str(group.__doc__): tuple(each.name for each in fields(group)) for group in _AllGroups.__bases__
}


class Settings(_AllGroups):
    """A complete, valid and unchangeable set of settings. Values may be given as text."""

    def __init__(self, **values: Any) -> None:
        for name in values.keys() - SPECS.keys():
            close = get_close_matches(name, SPECS, n=1)
            hint = f"Did you mean {close[0]}?" if close else "`myofit settings` lists them."
            raise MyofitError(f"There is no setting called {name!r}. {hint}")
        parsed: dict[str, Any] = {name: SPECS[name].parse(name, value) for name, value in values.items()}
        super().__init__(**parsed)
        for on, top in (("on_level", "max_level"), ("open_on_level", "open_max_level")):
            if getattr(self, on) >= getattr(self, top):
                raise MyofitError(
                    f"{SPECS[on].label} ({on}) must be below {SPECS[top].label.lower()} ({top}). "
                    "Lower the one or raise the other."
                )

    def changed(self, values: Mapping[str, Any]) -> Self:
        """A copy with these values in place."""
        return type(self)(**{**self.to_dict(), **values})

    def differences(self, other: "Settings") -> dict[str, Any]:
        """The values of `other` that are not as they are here."""
        return {name: value for name, value in other.to_dict().items() if value != getattr(self, name)}

    def to_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in SPECS}
