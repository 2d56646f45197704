"""Settings of the control schemes and of switching between joints and grasps."""

from dataclasses import dataclass
from typing import Any

from myofit.dsp.settings.spec import setting


def _time(default: float, label: str, help: str, limits: tuple[int, int], advised: tuple[int, int]) -> Any:
    return setting(default, label, help, unit="ms", limits=limits, advised=advised, step=10)


def _share(default: float, label: str, help: str, advised: tuple[float, float]) -> Any:
    return setting(default, label, help, limits=(0.05, 1), advised=advised, step=0.01)


@dataclass(frozen=True)
class SchemeSettings:
    """Control scheme"""

    scheme: str = setting(
        "auto",
        "Scheme",
        "How the sites move the hand. Automatic is Difference for two sites and Grip follows effort for one.",
        choices={
            "auto": "Automatic",
            "difference": "Difference",
            "first_over": "First-over",
            "highest_wins": "Highest-wins",
            "follow_effort": "Grip follows effort",
            "auto_close": "Auto-close",
            "alternating": "Alternating",
            "fast_slow": "Fast/slow",
        },
    )
    swap: bool = setting(
        False,
        "Swap open and close",
        "The closing site opens and the opening site closes. In Fast/slow, a quick rise closes.",
    )
    close_speed: float = _share(
        1.0, "Closing speed limit", "The most drive with which the hand closes, until it touches.", (0.4, 1)
    )
    open_speed: float = _share(
        1.0, "Opening speed limit", "The most drive with which the hand opens.", (0.4, 1)
    )
    wrist_speed: float = _share(1.0, "Wrist speed limit", "The wrist's drive at full effort.", (0.4, 1))
    auto_close_level: float = _share(
        0.4,
        "Auto-close effort",
        "The effort with which the hand closes while the patient relaxes.",
        (0.2, 0.6),
    )
    alternate_ms: float = _time(
        600.0,
        "Reverse after",
        "In Alternating, a contraction after this much rest reverses the direction; a sooner one keeps it.",
        (100, 3000),
        (300, 1000),
    )
    fast_ms: float = _time(
        120.0,
        "Quick rise within",
        "In Fast/slow, the time in which a quick rise must reach its level. Closing waits this long.",
        (20, 500),
        (60, 150),
    )
    fast_level: float = _share(
        0.3, "Quick rise level", "In Fast/slow, the level that a quick rise must reach.", (0.2, 0.6)
    )


def _trigger(default: str, label: str, how: str) -> Any:
    choices = {
        "none": "Nothing",
        "wrist": "Hand or wrist",
        "next_grasp": "Next grasp",
        "power_grasp": "Power grasp",
        "palmar_pinch": "Palmar pinch",
        "precision_sphere": "Precision sphere",
        "lateral_pinch": "Lateral pinch",
    }
    return setting(default, label, f"What the quick table does when {how}.", choices=choices)


def _in_cycle(grasp: str) -> Any:
    return setting(True, f"Cycle through {grasp}", f"Whether stepping to the next grasp stops at {grasp}.")


@dataclass(frozen=True)
class SwitchSettings:
    """Switching"""

    multi_grasp: bool = setting(
        False, "Multi-grasp and wrist", "Lets the patient switch between four grasps and the wrist."
    )
    grasp_table: str = setting(
        "quick",
        "Table",
        "Quick gives each grasp a trigger. Classic steps through them, and has no wrist while holding.",
        choices={"quick": "Quick", "classic": "Classic"},
    )
    short_co_contraction: str = _trigger("wrist", "Short co-contraction", "both sites are tensed briefly")
    long_co_contraction: str = _trigger(
        "precision_sphere", "Long co-contraction", "both sites are held tense"
    )
    double_impulse: str = _trigger("palmar_pinch", "Double impulse", "the open hand gets two opening bursts")
    hold_open: str = _trigger("lateral_pinch", "Hold-open", "opening is kept up once the hand is open")
    short_open: str = _trigger("none", "Short open", "the open hand gets one opening burst")
    long_open: str = _trigger("none", "Long open", "the open hand gets one long opening signal")
    cycle_palmar_pinch: bool = _in_cycle("palmar pinch")
    cycle_precision_sphere: bool = _in_cycle("precision sphere")
    cycle_lateral_pinch: bool = _in_cycle("lateral pinch")
    co_contraction_ms: float = _time(
        150.0,
        "Co-contraction window",
        "Both sites must reach their level this soon after the first starts. A holding hand waits for it.",
        (20, 1000),
        (80, 200),
    )
    co_contraction_level: float = _share(
        0.25,
        "Co-contraction level",
        "What both sites must reach, between the on line (0) and the maximum line (1).",
        (0.15, 0.5),
    )
    impulse_level: float = _share(
        0.15, "Impulse level", "What an opening signal must reach to count as a trigger.", (0.1, 0.4)
    )
    long_ms: float = _time(
        500.0,
        "Long after",
        "An activation or co-contraction is short if it is released within this time.",
        (200, 2000),
        (400, 800),
    )
    impulse_gap_ms: float = _time(
        500.0,
        "Gap between impulses",
        "The longest rest between the two bursts of a double impulse.",
        (100, 2000),
        (300, 700),
    )
    hold_open_ms: float = _time(
        1500.0,
        "Hold-open time",
        "How long opening must be kept up once the hand is fully open.",
        (500, 5000),
        (1000, 3000),
    )
    wrist_return_ms: float = _time(
        3000.0,
        "Leave the wrist after",
        "Where no co-contraction leads back, this much rest returns from the wrist to the hand.",
        (500, 10000),
        (2000, 5000),
    )
    switch_sound: bool = setting(True, "Sound on each switch", "The window plays the system's alert sound.")
