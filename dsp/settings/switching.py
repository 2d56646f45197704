"""Settings of the control schemes and of switching between joints and grasps."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SchemeSettings:
    """Control scheme"""


@dataclass(frozen=True)
class SwitchSettings:
    """Switching"""
