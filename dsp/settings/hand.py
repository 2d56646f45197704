"""Settings of the simulated hand and of what it grasps."""

from dataclasses import dataclass
from typing import Any

from myofit.dsp.settings.spec import setting


def _constant(default: float, label: str, help: str, unit: str, low: float, high: float, step: float) -> Any:
    return setting(default, label, help, unit=unit, limits=(low, high), step=step)


@dataclass(frozen=True)
class HandSettings:
    """Simulated hand"""

    object: str = setting(
        "rigid",
        "Object",
        "What the simulated hand closes on. The stable limit of β is computed for it.",
        choices={"rigid": "Rigid", "fragile": "Fragile", "soft": "Soft"},
    )
    object_gap_mm: float = _constant(
        30.0, "Distance to the object", "How far the open fingers travel before they touch.", "mm", 1, 150, 1
    )
    travel_mm: float = _constant(90.0, "Finger travel", "From fully open to shut.", "mm", 20, 200, 1)
    supply_v: float = _constant(6.0, "Supply V", "The motor's voltage at full drive.", "V", 1, 48, 0.1)
    resistance_ohm: float = _constant(4.0, "Resistance R", "Of the motor's winding.", "Ω", 0.1, 100, 0.1)
    inductance_mh: float = _constant(0.4, "Inductance L", "Of the motor's winding.", "mH", 0.01, 50, 0.01)
    motor_constant: float = _constant(
        6.0, "Motor constant Ke = Kt", "Torque for each ampere.", "mN·m/A", 0.5, 100, 0.1
    )
    inertia: float = _constant(2.0, "Inertia J", "Of rotor, gears and fingers.", "g·cm²", 0.1, 100, 0.1)
    friction: float = _constant(0.2, "Friction B", "Viscous, at the motor.", "µN·m·s", 0, 20, 0.01)
    gearing: float = _constant(
        0.15, "Gearing kv", "Finger travel for each radian of the motor.", "mm/rad", 0.01, 2, 0.01
    )
