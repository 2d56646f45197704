"""How a setting is declared: once, with all that its slider, `--set`, the profile and the docs need."""

import math
from dataclasses import dataclass, field
from typing import Any

from myofit.dsp.errors import MyofitError

Value = float | bool | str

_TRUTH = {
    "true": True,
    "on": True,
    "yes": True,
    "1": True,
    "false": False,
    "off": False,
    "no": False,
    "0": False,
}


@dataclass(frozen=True)
class Spec:
    """A number (has `limits`), a choice (has `choices`), both (such as `auto` or a number) or a switch."""

    default: Value
    label: str
    help: str
    unit: str = ""
    limits: tuple[float, float] | None = None
    advised: tuple[float, float] | None = None
    step: float = 1.0
    choices: dict[str, str] = field(default_factory=dict)
    """Each stored word, with the name that a clinician sees."""

    @property
    def highest(self) -> float:
        return self.limits[1] if self.limits else math.nan

    @property
    def allowed(self) -> str:
        """What may be given, in words."""
        options = list(self.choices)
        if self.limits:
            options.append(f"{self.limits[0]:g} to {self.limits[1]:g} {self.unit}".strip())
        *others, last = options or ["true", "false"]
        return f"{', '.join(others)} or {last}" if others else last

    def parse(self, name: str, given: object) -> Value:
        """The value that `given` means, be it typed text or a value from a file."""
        text = (f"{given:.17g}" if isinstance(given, float) else str(given)).strip().lower()
        if text in self.choices:
            return text
        if isinstance(self.default, bool) and text in _TRUTH:
            return _TRUTH[text]
        if self.limits:
            try:
                number = float(text.replace(",", "."))
            except ValueError:
                number = math.nan
            if self.limits[0] <= number <= self.limits[1]:
                return number
        raise MyofitError(f"{self.label} ({name}) cannot be {given!r}. Give {self.allowed}.")

    def show(self, value: Value) -> str:
        """The value as a clinician reads it."""
        if isinstance(value, bool):
            return "On" if value else "Off"
        return self.choices[value] if isinstance(value, str) else f"{value:.4g} {self.unit}".strip()


def setting(default: Value, label: str, help: str, **details: Any) -> Any:
    """Declare a field of a settings group; `details` are the other fields of `Spec`."""
    return field(default=default, metadata={"spec": Spec(default, label, help, **details)})
