"""What the settings come to for a given number of sites and a given gesture model."""

from typing import NamedTuple, Self

import numpy as np

from myofit.dsp.arrays import Floats
from myofit.dsp.cues import TRIGGERS, Cue
from myofit.dsp.frames import Frames
from myofit.dsp.settings import Settings
from myofit.dsp.tables import CLASSIC, Pick, Table, quick

TWO_SITE_SCHEMES = ("difference", "first_over", "highest_wins")
SELF_OPENING_DRIVE = -0.5

_STAND_INS = {Cue.SHORT_CO_CONTRACTION: Cue.SHORT_OPEN, Cue.LONG_CO_CONTRACTION: Cue.LONG_OPEN}


class Role(NamedTuple):
    """What a gesture does."""

    close: float = 0.0
    open: float = 0.0
    wrist: float = 0.0
    grasp: int = 0


_ROLES = {
    "hand_close": Role(close=1.0),
    "hand_open": Role(open=1.0),
    "co_contraction": Role(close=1.0, open=1.0),
    "pronation": Role(wrist=-1.0),
    "supination": Role(wrist=1.0),
    "palmar_pinch": Role(close=1.0, grasp=1),
    "precision_sphere": Role(close=1.0, grasp=2),
    "lateral_pinch": Role(close=1.0, grasp=3),
}
_UNDERSTUDIES = {"wrist_flexion": "hand_close", "wrist_extension": "hand_open"}


class Plan(NamedTuple):
    scheme: str
    """One of the setting's schemes other than "auto", or "gestures" while a model is loaded."""
    swapped: bool
    roles: tuple[Role, ...]
    """Of each of the model's gestures."""
    locking: bool
    """Whether the hand keeps its grip while the patient relaxes. If not, it opens by itself."""
    can_switch: bool
    """Whether the patient has both an opening and a closing signal."""
    can_co_contract: bool
    table: Table
    """Empty while there is no switching."""
    cycle: tuple[int, ...]
    """The grasps that "next grasp" steps through."""

    @classmethod
    def of(cls, settings: Settings, two_sites: bool, gestures: tuple[str, ...] = ()) -> Self:
        roles = tuple(_role(name, gestures) for name in gestures)
        scheme = "gestures" if gestures else settings.scheme
        if scheme == "auto" or (scheme in TWO_SITE_SCHEMES and not two_sites):
            scheme = "difference" if two_sites else "follow_effort"
        if gestures:
            can_switch = _ROLES["hand_open"] in roles
            locking = can_switch or not any(role.close > role.open for role in roles)
        else:
            can_switch = scheme not in ("follow_effort", "auto_close")
            locking = scheme != "follow_effort"
        can_co_contract = scheme in TWO_SITE_SCHEMES or _ROLES["co_contraction"] in roles
        table: Table = {}
        if settings.multi_grasp and can_switch:
            turns_wrist = _ROLES["pronation"] in roles and _ROLES["supination"] in roles
            jobs = _jobs(settings, can_co_contract, turns_wrist)
            table = CLASSIC if settings.grasp_table == "classic" else quick(jobs)
        chosen = (
            True,
            settings.cycle_palmar_pinch,
            settings.cycle_precision_sphere,
            settings.cycle_lateral_pinch,
        )
        cycle = tuple(grasp for grasp, wanted in enumerate(chosen) if wanted)
        swapped = settings.swap and scheme in (*TWO_SITE_SCHEMES, "fast_slow")
        return cls(scheme, swapped, roles, locking, can_switch, can_co_contract, table, cycle)

    @property
    def grasps(self) -> set[int]:
        """Those that the patient can reach."""
        picks = {entry for row in self.table.values() for entry in row.values() if isinstance(entry, Pick)}
        return (
            {0, *(role.grasp for role in self.roles)}
            | {pick - Pick.POWER_GRASP for pick in picks - {Pick.NEXT_GRASP}}
            | set(self.cycle if Pick.NEXT_GRASP in picks else ())
        )

    def signals(self, frames: Frames) -> tuple[Floats, Floats]:
        """What the closing and the opening site gave, or with a model the closing and opening gestures."""
        if not self.roles:
            return frames["close_level"], frames["open_level"] * (self.scheme in TWO_SITE_SCHEMES)
        shares = np.array([*self.roles, Role()]).take(frames["gesture"], axis=0, mode="wrap")
        return shares[:, 0] * frames["gesture_speed"], shares[:, 1] * frames["gesture_speed"]


def _role(name: str, gestures: tuple[str, ...]) -> Role:
    if name in _UNDERSTUDIES and _UNDERSTUDIES[name] not in gestures:
        name = _UNDERSTUDIES[name]
    return _ROLES.get(name, Role())


def _jobs(settings: Settings, can_co_contract: bool, turns_wrist: bool) -> dict[Cue, str]:
    """What each trigger does. Without co-contraction, a free short or long open takes over its job."""
    jobs = {
        trigger: job for trigger in TRIGGERS if (job := getattr(settings, trigger.name.lower())) != "none"
    }
    if not can_co_contract:
        for trigger, stand_in in _STAND_INS.items():
            job = jobs.pop(trigger, None)
            if job and not (job == "wrist" and turns_wrist):
                jobs.setdefault(stand_in, job)
    return jobs
