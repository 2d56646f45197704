"""How the patient drives the hand, as far as a test needs to know."""

from dataclasses import dataclass, field
from typing import Self

from myofit.dsp.gestures.model import REST, Model
from myofit.dsp.plan import TWO_SITE_SCHEMES, Plan, Role
from myofit.dsp.settings import SPECS, Settings
from myofit.dsp.stream import Stream

CLOSE, OPEN, PRONATE, SUPINATE = "hand_close", "hand_open", "pronation", "supination"
_ROLES = {CLOSE: Role(close=1), OPEN: Role(open=1), PRONATE: Role(wrist=-1), SUPINATE: Role(wrist=1)}


@dataclass(frozen=True)
class Control:
    scheme: str = "difference"
    """As the `scheme` setting came to, or "gestures"."""
    swapped: bool = False
    made_by: dict[str, str] = field(default_factory=lambda: {CLOSE: CLOSE, OPEN: OPEN})
    """For each movement of the hand that can be asked for at any time, the gesture or site that makes it."""
    gestures: tuple[str, ...] = ()
    """The model's gestures, in the order in which frames number them."""
    window_ms: float = 0.0

    @classmethod
    def of(cls, stream: Stream, settings: Settings, model: Model | None) -> Self:
        plan = Plan.of(settings, stream.open is not None, model.gestures if model else ())
        if model:
            gestures = dict(zip(plan.roles, model.gestures, strict=True))
            made_by = {movement: gestures[role] for movement, role in _ROLES.items() if role in gestures}
            return cls(
                plan.scheme, False, made_by, model.gestures, 1000 * model.window / model.working_rate_hz
            )
        if plan.scheme in TWO_SITE_SCHEMES:
            closes, opens = (OPEN, CLOSE) if plan.swapped else (CLOSE, OPEN)
            made_by = {CLOSE: closes, OPEN: opens}
            if plan.table and (settings.grasp_table, settings.short_co_contraction) == ("quick", "wrist"):
                made_by |= {PRONATE: closes, SUPINATE: opens}
        else:
            made_by = dict.fromkeys((CLOSE, OPEN) if plan.can_switch else (CLOSE,), CLOSE)
        return cls(plan.scheme, plan.swapped, made_by, (), settings.window_ms)

    @property
    def title(self) -> str:
        if self.gestures:
            return f"Pattern recognition, {len(self.movements)} gestures"
        sites = "Two sites" if self.scheme in TWO_SITE_SCHEMES else "One site"
        return f"{sites}, {SPECS['scheme'].choices.get(self.scheme, self.scheme).lower()}"

    @property
    def movements(self) -> list[str]:
        """What the controller tells apart, other than rest."""
        return [name for name in self.gestures or self.made_by if name != REST]
