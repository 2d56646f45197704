"""Settings of gesture recognition."""

from dataclasses import dataclass

from myofit.dsp.settings.spec import setting


@dataclass(frozen=True)
class GestureSettings:
    """Gestures"""

    gesture_proportional: bool = setting(
        True,
        "Speed follows effort",
        "A stronger gesture moves the hand faster. When off, every gesture moves it at full speed.",
    )
    gesture_adaptation: bool = setting(
        False,
        "Follow fatigue",
        "An LDA model slowly follows the patterns of a tiring patient. Switching this off undoes it all.",
    )
