"""Settings of the control law, the two sites and the limits."""

from dataclasses import dataclass
from typing import Any

from myofit.dsp.settings.spec import setting


@dataclass(frozen=True)
class LawSettings:
    """Control law"""

    alpha: float = setting(
        1.5,
        "Muscle gain α",
        "How strongly effort drives the motor. More gives a faster hand and a firmer grip.",
        limits=(0, 10),
        advised=(0.8, 2.5),
        step=0.01,
    )
    beta: float = setting(
        0.5,
        "Feedback gain β",
        "How strongly touch eases the motor off. More gives a finer grip, until the grip starts to ring.",
        limits=(0, 10),
        advised=(0.2, 1),
        step=0.01,
    )
    delay_ms: float = setting(
        50.0,
        "Feedback delay τ_d",
        "How long after touch the feedback acts. A longer delay makes the grip less stable.",
        unit="ms",
        limits=(0, 200),
        advised=(30, 70),
    )
    adaptive: bool = setting(
        True,
        "Adaptive gains",
        "Lands the fingers softly, and tightens the grip by a step when the object slips.",
    )
    feedback: str = setting(
        "channel",
        "Feedback from",
        "Where touch is sensed. With no feedback channel, the simulated hand stands in.",
        choices={"channel": "Sensor, if any", "model": "Simulated hand"},
    )
    slip_threshold: float = setting(
        0.02,
        "Slip threshold",
        "How much vibration in the feedback counts as a slip, as a share of the feedback's maximum.",
        limits=(0.002, 1),
        advised=(0.01, 0.1),
        step=0.002,
    )


def _gain(site: str) -> Any:
    help = "Multiplies this site's level. Use it to balance a weak site against a strong one."
    return setting(1.0, f"{site} gain", help, limits=(0, 10), advised=(0.5, 2), step=0.01)


def _on_level(site: str) -> Any:
    help = "The share of the calibrated maximum at which movement starts. It must clear the relaxed level."
    return setting(0.1, f"{site} on level", help, limits=(0, 0.95), advised=(0.05, 0.25), step=0.01)


def _max_level(site: str) -> Any:
    help = "The share of the calibrated maximum that gives full drive."
    return setting(0.9, f"{site} maximum level", help, limits=(0.05, 2), advised=(0.5, 1), step=0.01)


@dataclass(frozen=True)
class SiteSettings:
    """Sites"""

    gain: float = _gain("Closing")
    on_level: float = _on_level("Closing")
    max_level: float = _max_level("Closing")
    open_gain: float = _gain("Opening")
    open_on_level: float = _on_level("Opening")
    open_max_level: float = _max_level("Opening")


@dataclass(frozen=True)
class LimitSettings:
    """Limits"""

    max_force: float = setting(
        60.0,
        "Greatest grip force",
        "The closing drive is capped so that the grip stays below this force.",
        unit="N",
        limits=(1, 200),
        advised=(15, 60),
    )
    sensorless_drive: float = setting(
        0.5,
        "Drive cap without a sensor",
        "The most drive that a real hand gets when no sensor measures its grip.",
        limits=(0.05, 0.8),
        advised=(0.3, 0.6),
        step=0.01,
    )
    stall_timeout_s: float = setting(
        3.0,
        "Stall time-out",
        "A real hand that is driven one way for this long is switched off until the drive rests or turns.",
        unit="s",
        limits=(0.5, 10),
        advised=(1.5, 4),
        step=0.1,
    )
