"""What an analysis found, in plain words."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from myofit.dsp.analysis.band import Band
from myofit.dsp.analysis.fatigue import Fatigue
from myofit.dsp.analysis.separability import Comparison, Pair
from myofit.dsp.analysis.spectrum import SEGMENT_S, Cleanliness
from myofit.dsp.analysis.tone_sets import LearntSets, usual_tones
from myofit.dsp.analysis.tracking import Track

CLEAN_DB, USABLE_DB, CONTRACTION_DB = 20, 10, 6
STRONG_HUM = 3
"""Hum this many times the other noise at rest is worth mending at its source."""

_NAMED_PAIRS = 3
_SUSPECT_FALL = 0.1


class Finding(NamedTuple):
    headline: str
    detail: str
    grade: Literal["info", "good", "warn", "bad"] = "info"

    def __str__(self) -> str:
        return f"{self.headline} {self.detail}"


def spoken(name: str) -> str:
    return name.replace("_", " ")


def hertz(tones_hz: Sequence[float]) -> str:
    return " + ".join(f"{tone:.2f}" for tone in tones_hz) + " Hz"


def on_cleanliness(found: Cleanliness) -> Finding:
    hum_hz = found.hum_hz
    hum = " No mains hum stands out."
    humming = hum_hz and found.hum > STRONG_HUM * found.rest
    if humming:
        hum = (
            f" The {hum_hz[0]:g} Hz mains hum is {found.hum / found.rest:.0f} times the other noise. "
            "The mains filter takes it out, but check the reference electrode and keep clear of cables."
        )
    elif hum_hz:
        hum = f" There is a little {hum_hz[0]:g} Hz mains hum, which the mains filter takes out."
    ratio = (
        f"Contractions are {found.effort / found.rest:.0f} times as strong as rest ({found.snr_db:.0f} dB)."
    )
    if found.snr_db < CONTRACTION_DB:
        return Finding(
            "No contraction stands out from rest.",
            f"Ask for a few seconds of rest and then a firm contraction. If that was done, noise drowns the "
            f"muscle.{hum}",
        )
    if found.snr_db < USABLE_DB:
        return Finding(
            "No, the signal is noisy.",
            f"{ratio} Moisten the skin, or move the electrode onto the muscle.{hum}",
            "bad",
        )
    if found.snr_db < CLEAN_DB:
        return Finding(
            "Usable, but not clean.", f"{ratio} Better contact or noise removal may help.{hum}", "warn"
        )
    if humming:
        return Finding("Clean, apart from strong hum.", ratio + hum, "warn")
    return Finding("Yes, the signal is clean.", ratio + hum, "good")


def on_comparison(found: Comparison) -> Finding:
    doubtful = [pair for pair in found.pairs if found.zones.verdict(pair.f) != "significant"]
    basis = "This is judged against the patient's own repeats."
    if not found.own:
        basis = (
            "There are too few repeats to know how much this patient varies, so this rests on tables, which "
            "call even repeats of one movement different. Record each movement three times."
        )
    if not doubtful:
        subject = "the two movements" if len(found.pairs) == 1 else f"all {len(found.movements)} movements"
        if found.own:
            return Finding(f"Yes, {subject} can be told apart.", basis, "good")
        return Finding(f"By the tables, {subject} differ.", basis, "warn")
    advice = f"Practise, move an electrode, or see if the Gestures page can part them. {basis}"
    if len(found.pairs) == 1:
        if found.zones.verdict(doubtful[0].f) == "uncertain":
            return Finding("It is uncertain whether the two movements differ.", advice, "warn")
        return Finding("No, the two movements look alike.", advice, "bad")
    distinct = len(found.pairs) - len(doubtful)
    return Finding(
        f"{distinct or 'None'} of the {len(found.pairs)} pairs of movements are clearly distinct.",
        f"Most alike: {'; '.join(map(pair_name, doubtful[:_NAMED_PAIRS]))}. {advice}",
        "warn" if distinct else "bad",
    )


def pair_name(pair: Pair) -> str:
    return f"{spoken(pair.a)} and {spoken(pair.b)}"


def left_out(found: Comparison, labelled: int, channels: Sequence[str]) -> list[str]:
    notes = []
    if skipped := labelled - len(found.repetitions):
        notes.append(
            f"Left out {skipped} of {labelled} repetitions: silent, or shorter than {SEGMENT_S:g} s."
        )
    if found.flat_channels:
        notes.append(
            f"Left out {', '.join(channels[index] for index in found.flat_channels)}: flat at times."
        )
    return notes


def on_fatigue(found: Fatigue) -> Finding:
    frequency, amplitude = found.frequency, found.amplitude
    size = {
        1: f"the amplitude rose by {100 * amplitude.change:.0f} %",
        0: "the amplitude showed no clear trend",
        -1: f"the amplitude fell by {-100 * amplitude.change:.0f} %",
    }[amplitude.direction]
    span = f"from {frequency.first:.0f} to {frequency.last:.0f} Hz"
    if not frequency.direction and frequency.change < -_SUSPECT_FALL:
        return Finding(
            "It is too early to say.",
            f"The median frequency went {span}, but it scatters too much for a trend. Record more.",
        )
    if frequency.direction >= 0:
        moved = f"rose {span}" if frequency.direction else f"showed no clear trend ({span})"
        return Finding("No sign of tiring.", f"The median frequency {moved}, and {size}.", "good")
    facts = f"The median frequency fell {span}, and {size}."
    if amplitude.direction < 0:
        return Finding(
            "Perhaps, or the effort has eased.", f"{facts} Repeat at a steady effort to be sure.", "warn"
        )
    return Finding(
        "Yes, the muscle shows signs of tiring.", f"{facts} Allow a rest before calibrating.", "warn"
    )


def on_tones(track: Track, band: Band) -> Finding:
    usual = hertz(usual_tones(track.tones_hz))
    if track.is_steady(band):
        return Finding(f"Mostly {usual}.", f"The estimates in the band {band} hold steady.", "good")
    return Finding(
        "No steady frequency.",
        f"The estimates wander round {usual}. They do that on ordinary EMG, which is spread over the whole "
        f"band of {band}, and when more tones are asked for than there are.",
    )


def on_learnt(found: LearntSets) -> str:
    if found.accuracy is None:
        return "To measure how well these name a movement, label two repetitions each of two or more."
    return (
        f"These frequencies name the right movement {100 * found.accuracy:.0f} % of the time in repetitions "
        f"held out; guessing gets {100 * found.chance:.0f} %."
    )


def on_cut_band(band: Band) -> str:
    return f"The source seems to filter out the band {band}, so little of the muscle is left there."
