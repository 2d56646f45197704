"""The codes of a frame's `cue`: what became of an attempt to switch, and why."""

from enum import IntEnum

from myofit.dsp.settings import Settings


class Cue(IntEnum):
    """Sessions store these numbers, so they never change. Those from 1 to 19 are switches."""

    NONE = 0
    SHORT_CO_CONTRACTION = 1
    LONG_CO_CONTRACTION = 2
    DOUBLE_IMPULSE = 3
    HOLD_OPEN = 4
    SHORT_OPEN = 5
    LONG_OPEN = 6
    IDLE = 7
    GESTURE = 8

    FIRST_IMPULSE = 20
    QUICK_RISE = 21
    SLOW_RISE = 22
    REVERSED = 23

    HOLDING = 40
    NOT_OPEN = 41
    CO_TOO_SLOW = 42
    CLOSE_TOO_WEAK = 43
    OPEN_TOO_WEAK = 44
    CO_TOO_SHORT = 45
    CO_TOO_LONG = 46
    IMPULSE_TOO_WEAK = 47
    IMPULSE_TOO_LONG = 48
    NO_SECOND_IMPULSE = 49
    HOLD_TOO_SHORT = 50

    @property
    def switched(self) -> bool:
        return Cue.NONE < self < Cue.FIRST_IMPULSE

    @property
    def refused(self) -> bool:
        return self >= Cue.HOLDING


TRIGGERS = tuple(cue for cue in Cue if Cue.NONE < cue < Cue.IDLE)
"""Each has a setting of its name, in lower case, that says what it does."""

_WORDS = {
    Cue.NONE: ("", ""),
    Cue.SHORT_CO_CONTRACTION: ("Short co-contraction", "Both sites rose together and were released in time."),
    Cue.LONG_CO_CONTRACTION: ("Long co-contraction", "Both sites were held for {long_ms:g} ms."),
    Cue.DOUBLE_IMPULSE: ("Double impulse", "Two short opening bursts came close together."),
    Cue.HOLD_OPEN: ("Hold-open", "Opening was kept up for {hold_open_ms:g} ms."),
    Cue.SHORT_OPEN: ("Short open", "One opening burst was released within {long_ms:g} ms."),
    Cue.LONG_OPEN: ("Long open", "Opening lasted over {long_ms:g} ms."),
    Cue.IDLE: ("Rest", "The wrist was not used for {wrist_return_ms:g} ms."),
    Cue.GESTURE: ("Gesture", "The grasp's own gesture was recognised."),
    Cue.FIRST_IMPULSE: ("First impulse", "The second must start within {impulse_gap_ms:g} ms."),
    Cue.QUICK_RISE: ("Quick rise", "The site reached {fast_level:g} within {fast_ms:g} ms."),
    Cue.SLOW_RISE: ("Slow rise", "The site stayed below {fast_level:g} for {fast_ms:g} ms."),
    Cue.REVERSED: ("Direction reversed", "The rest before it was longer than {alternate_ms:g} ms."),
    Cue.HOLDING: ("The hand is holding", "The grasp cannot change on an object. Open the hand first."),
    Cue.NOT_OPEN: ("The hand was not open", "Open the hand fully, relax, and try again."),
    Cue.CO_TOO_SLOW: (
        "Co-contraction too slow",
        "Both sites must reach {co_contraction_level:g} within {co_contraction_ms:g} ms. "
        "Start them together, or widen the window.",
    ),
    Cue.CLOSE_TOO_WEAK: (
        "Closing signal too weak",
        "A co-contraction needs {co_contraction_level:g} from both. Raise its gain, or lower the level.",
    ),
    Cue.OPEN_TOO_WEAK: (
        "Opening signal too weak",
        "A co-contraction needs {co_contraction_level:g} from both. Raise its gain, or lower the level.",
    ),
    Cue.CO_TOO_SHORT: ("Co-contraction too short", "Hold it for {long_ms:g} ms."),
    Cue.CO_TOO_LONG: ("Co-contraction too long", "Release it within {long_ms:g} ms."),
    Cue.IMPULSE_TOO_WEAK: (
        "Impulse too weak",
        "It must reach {impulse_level:g}. Try harder, or lower the level.",
    ),
    Cue.IMPULSE_TOO_LONG: ("Impulse too long", "Release each burst within {long_ms:g} ms."),
    Cue.NO_SECOND_IMPULSE: (
        "No second impulse",
        "It must start within {impulse_gap_ms:g} ms. Try sooner, or allow a longer gap.",
    ),
    Cue.HOLD_TOO_SHORT: ("Hold-open too short", "Keep it up for {hold_open_ms:g} ms once the hand is open."),
}


def explain(cue: Cue, settings: Settings) -> tuple[str, str]:
    """A heading, and the reason or the remedy."""
    heading, detail = _WORDS[cue]
    return heading, detail.format_map(settings.to_dict())
