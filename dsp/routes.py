"""A plan in a clinician's words: how the patient moves the hand, and reaches the wrist and each grasp."""

from typing import NamedTuple

from myofit.dsp.cues import TRIGGERS, Cue, explain
from myofit.dsp.frames import GRASPS
from myofit.dsp.plan import TWO_SITE_SCHEMES, Plan
from myofit.dsp.settings import SPECS, Settings
from myofit.dsp.tables import CO_CONTRACTIONS, Pick, State

RULES = {
    "difference": "Speed follows the closing site minus the opening site.",
    "first_over": "The first site past its on line keeps control until it relaxes.",
    "highest_wins": "The stronger site drives, at a speed set by its own level.",
    "follow_effort": "One site: the grip follows its effort, and relaxing opens the hand.",
    "auto_close": "One site: contracting opens the hand, and relaxing closes it.",
    "alternating": "One site: a contraction after a pause reverses the direction.",
    "fast_slow": "One site: a quick rise opens, and a slow one closes.",
    "gestures": "The gesture model drives the hand in place of a scheme.",
}
_SCHEME_SETTINGS = {
    **dict.fromkeys(TWO_SITE_SCHEMES, ("swap",)),
    "auto_close": ("auto_close_level",),
    "alternating": ("alternate_ms",),
    "fast_slow": ("swap", "fast_ms", "fast_level"),
}
_TRIGGER_SETTINGS: dict[int, tuple[str, ...]] = {
    **dict.fromkeys(CO_CONTRACTIONS, ("co_contraction_ms", "co_contraction_level", "long_ms")),
    **dict.fromkeys((Cue.SHORT_OPEN, Cue.LONG_OPEN), ("impulse_level", "long_ms")),
    Cue.DOUBLE_IMPULSE: ("impulse_level", "long_ms", "impulse_gap_ms"),
    Cue.HOLD_OPEN: ("impulse_level", "hold_open_ms"),
    Cue.IDLE: ("wrist_return_ms",),
}
_CYCLE_SETTINGS = ("cycle_palmar_pinch", "cycle_precision_sphere", "cycle_lateral_pinch")


class Routes(NamedTuple):
    """Each is empty where there is no way."""

    to_wrist: str
    to_hand: str
    grasps: tuple[str, ...]


def routes(plan: Plan, settings: Settings) -> Routes:
    def ways(state: State, aim: State | Pick) -> list[str]:
        entries = plan.table.get(state, {}).items()
        cues = [cue for cue, entry in entries if entry == aim and isinstance(cue, Cue)]
        rest = f"{settings.wrist_return_ms / 1000:g} s of rest"
        return [rest if cue == Cue.IDLE else explain(cue, settings)[0] for cue in cues]

    def to_grasp(grasp: int) -> list[str]:
        found = ways(State.FULLY_OPEN, Pick(Pick.POWER_GRASP + grasp))
        if grasp in plan.cycle:
            found += [f"{way}, in turn" for way in ways(State.FULLY_OPEN, Pick.NEXT_GRASP)]
        if any(role.grasp == grasp and role.close > role.open for role in plan.roles):
            found.append("Its own gesture")
        return found

    grasps = [_either(to_grasp(grasp)) for grasp in range(len(GRASPS))]
    if any(grasps[1:]) and not grasps[0]:
        grasps[0] = "The same trigger again"
    to_wrist = ways(State.FULLY_OPEN, State.WRIST_REST)
    if to_wrist and Cue.IDLE in plan.table[State.WRIST_REST]:
        to_wrist[-1] += ", hand fully open"
    if any(role.wrist for role in plan.roles):
        to_wrist.append("Its own gestures")
    to_hand = ways(State.WRIST_REST, State.GRASP_REST) if ways(State.FULLY_OPEN, State.WRIST_REST) else []
    return Routes(_either(to_wrist), _either(to_hand), tuple(grasps))


def caveat(plan: Plan, settings: Settings) -> str:
    """Where the plan falls short of what the settings ask for, and what to do; otherwise empty."""
    if plan.roles and not any(role.close or role.open or role.wrist for role in plan.roles):
        return "None of the model's gestures moves the hand. Teach it Hand open and Hand close."
    if not plan.roles and settings.scheme not in ("auto", plan.scheme):
        return f"{SPECS['scheme'].show(settings.scheme)} needs two sites. Choose an opening site on Connect."
    if not settings.multi_grasp:
        return ""
    if not plan.table:
        remedy = "Teach the model Hand open." if plan.roles else "Use two sites, Alternating or Fast/slow."
        return f"Switching needs an opening and a closing signal. {remedy}"
    wanted = any(getattr(settings, trigger.name.lower()) != "none" for trigger in CO_CONTRACTIONS)
    if wanted and settings.grasp_table == "quick" and not plan.can_co_contract:
        return "There is no co-contraction here. A short or long open stands in, if it has no job of its own."
    return ""


def settings_in_force(plan: Plan, settings: Settings) -> set[str]:
    """Those of the schemes and of switching that have any effect on this plan."""
    names = {"close_speed", "open_speed", "multi_grasp", *_SCHEME_SETTINGS.get(plan.scheme, ())}
    if not plan.roles:
        names.add("scheme")
    if plan.table or any(role.wrist or role.grasp for role in plan.roles):
        names |= {"wrist_speed", "switch_sound"}
    if not plan.table:
        return names
    names.add("grasp_table")
    if settings.grasp_table == "quick":
        names |= {trigger.name.lower() for trigger in TRIGGERS}
    for row in plan.table.values():
        for given, entry in row.items():
            names.update(
                _TRIGGER_SETTINGS.get(given, ()), _CYCLE_SETTINGS if entry == Pick.NEXT_GRASP else ()
            )
    return names - {"impulse_level"} if plan.roles else names


def _either(ways: list[str]) -> str:
    return " or ".join(ways).capitalize()
