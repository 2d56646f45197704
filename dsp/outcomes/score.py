"""A score, with all that is needed to understand it and to work it out again."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from statistics import fmean
from typing import Any, Literal, NamedTuple

from myofit.dsp.outcomes.control import Control

VERSION = 1
NO_RESULT = "–"


class Measure(NamedTuple):
    """One figure of a score. Its key is stored, so it never changes."""

    key: str
    label: str
    unit: str
    better: Literal["higher", "lower", "unknown"]
    decimals: int = 0

    def show(self, value: float | None) -> str:
        return NO_RESULT if value is None else f"{value:.{self.decimals}f} {self.unit}".strip()

    def judge(self, before: float | None, after: float | None) -> int:
        """1 where `after` is the better as shown, −1 where it is the worse, else 0."""
        if before is None or after is None or self.show(before) == self.show(after):
            return 0
        return {"higher": 1, "lower": -1, "unknown": 0}[self.better] * (1 if after > before else -1)


@dataclass(frozen=True)
class Score:
    """Until it has `measures` it is the plan of a test, and as such the data of a `test` event."""

    test: str
    definition: str = ""
    protocol: dict[str, Any] = field(default_factory=dict)
    seed: int = 0
    targets: tuple[dict[str, Any], ...] = ()
    """As drawn from the seed. They are kept because a generator's numbers may change between releases."""
    control: Control | None = None
    """None for a test done at the table."""
    settings: dict[str, Any] = field(default_factory=dict)
    calibration: str = ""
    """The origin of the calibration in force."""
    profile: str = ""
    """What was tried in place of the settings then fitted, if anything."""
    simulated: bool = False
    real_hand: bool = False
    """Whether one was connected. With no sensor, β is then 0 and the drive is capped."""
    when: str = ""
    """Local time, in ISO 8601."""
    measures: dict[str, Any] = field(default_factory=dict)
    """A number for each `Measure.key`, or None where there is no result."""
    trials: tuple[dict[str, Any], ...] = ()
    version: int = VERSION

    @property
    def day(self) -> str:
        return self.when.partition("T")[0]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def value(self, measure: Measure) -> float | None:
        value = self.measures.get(measure.key)
        return float(value) if isinstance(value, int | float) and math.isfinite(value) else None

    def is_same(self, other: "Score") -> bool:
        """Whether both are one attempt, be it fresh, stored or replayed."""
        return all(
            getattr(self, name) == getattr(other, name) for name in ("test", "seed", "when", "measures")
        )

    def same_test(self, other: "Score") -> bool:
        """Whether the two may be compared: the same task, and both of a patient or both simulated."""
        return (self.test, self.protocol, self.simulated) == (other.test, other.protocol, other.simulated)


def mean_of(trials: Iterable[dict[str, Any]], key: str, scale: float = 1.0) -> float | None:
    """Over the trials that have such a figure; None if none has."""
    values = [trial[key] for trial in trials if trial.get(key) is not None]
    return scale * fmean(values) if values else None
