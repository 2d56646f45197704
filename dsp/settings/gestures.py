"""Settings of gesture recognition."""

from dataclasses import dataclass


@dataclass(frozen=True)
class GestureSettings:
    """Gestures"""
