"""The prompts of a calibration, and the calibration that follows from what was captured."""

from dataclasses import replace

from myofit.app.prompter import Step, Takes
from myofit.dsp.arrays import Floats
from myofit.dsp.calibration import Calibration
from myofit.dsp.capture import with_maxima, with_rest
from myofit.dsp.errors import MyofitError
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Stream

REST = Step("rest", "Relax completely", 3.0, lead_s=1.0)
RAISED = Step("posture", "Raise the arm, and keep the muscles relaxed", 2.0, lead_s=2.0)
LOADED = Step("posture", "Carry a weight on the arm, and keep the muscles relaxed", 2.0, lead_s=3.0)
CLOSE = Step("close", "Close: as strong as is comfortable", 2.0, "hand_close", 1.0, lead_s=1.0)
OPEN = Step("open", "Open: as strong as is comfortable", 2.0, "hand_open", 1.0, lead_s=1.0)
PAUSE = Step("", "Relax", 2.0)
UNTOUCHED = Step("untouched", "Leave the feedback sensor untouched", 2.0, lead_s=1.0)
PRESSED = Step("pressed", "Press the feedback sensor as hard as the firmest grip", 2.0, lead_s=2.0)
TAPPED = Step("pressed", "Tap and rub the piezo firmly, again and again", 2.0, lead_s=2.0)


def effort_steps(stream: Stream, repeats: int) -> list[Step]:
    efforts = [CLOSE, OPEN] if stream.open is not None else [CLOSE]
    return [step for effort in efforts * repeats for step in (PAUSE, effort)][1:]


def load_steps(stream: Stream) -> list[Step]:
    if stream.feedback is None:
        return []
    return [TAPPED if stream.channels[stream.feedback].kind in ("piezo", "raw") else PRESSED]


def counts_of(takes: Takes, *keys: str) -> list[Floats]:
    return [counts for step, counts in takes if step.key in keys]


def calibrate(stream: Stream, settings: Settings, old: Calibration | None, takes: Takes) -> Calibration:
    """`old` with all that these takes measure. It is `measured` once they hold rest and every maximum."""
    rests, efforts, loads = (
        counts_of(takes, "rest"),
        counts_of(takes, "close", "open"),
        counts_of(takes, "pressed"),
    )
    calibration = with_rest(stream, settings, old, rests[0]) if rests else old
    if calibration is None:
        raise MyofitError("There is no resting level yet. Capture rest first.")
    if efforts:
        calibration = with_maxima(stream, settings, calibration, efforts, stream.emg)
    if (feedback := stream.feedback) is not None:
        for counts in counts_of(takes, "untouched"):
            channels = list(calibration.channels)
            channels[feedback] = with_rest(stream, settings, calibration, counts).channels[feedback]
            calibration = replace(calibration, channels=tuple(channels))
        if loads:
            calibration = with_maxima(stream, settings, calibration, loads, [feedback])
    whole = rests and efforts and (loads or feedback is None)
    return replace(calibration, origin="measured") if whole else calibration
