"""What the clinician should know about a signal and its settings, in plain words."""

from typing import Literal, NamedTuple

from myofit.dsp.conditioning import working_rate
from myofit.dsp.control import sensor_kind
from myofit.dsp.filters import emg_band, raw_emg
from myofit.dsp.response import beta_limit, kept_overshoot_pct
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Stream

NEAR_LIMIT = 0.7
_NARROW_BAND_HZ = 200
_NOTABLE_OVERSHOOT_PCT = 15


class Stability(NamedTuple):
    grade: Literal["good", "info", "warn", "bad"]
    text: str
    beta_limit: float | None = None


def stream_notes(stream: Stream, settings: Settings) -> list[str]:
    notes = []
    low, high = emg_band(stream.rate_hz)
    if raw_emg(stream) and high < _NARROW_BAND_HZ:
        notes.append(
            f"At {stream.rate_hz:g} samples a second the EMG filter passes only {low:.3g}–{high:.3g} Hz, "
            "as it must stay below half the sample rate."
        )
    if sensor_kind(stream, settings) == "piezo":
        notes.append("A bare piezo feels contact and slip, but fades during a steady hold.")
    return notes


def stability(stream: Stream, settings: Settings, real_hand: bool, locking: bool) -> Stability:
    """How the grip will behave. `locking` is whether the scheme keeps the grip while the patient relaxes."""
    sensor, rate_hz = sensor_kind(stream, settings), working_rate(stream.rate_hz)
    if real_hand and sensor is None:
        return Stability(
            "info", "No sensor measures the real hand's grip, so β is 0 and the drive is capped."
        )
    if sensor == "piezo":
        return Stability(
            "info",
            "A bare piezo feels contact and slip but fades during a hold: it gives no steady force, "
            "and no limit of β.",
        )
    thing = f"the simulated hand and a {settings.object} object" if sensor else f"a {settings.object} object"
    if locking:
        overshoot = kept_overshoot_pct(settings, rate_hz)
        text = f"The grip locks, so it cannot ring. It keeps {overshoot:.0f}\u00a0% overshoot on {thing}."
        if overshoot > _NOTABLE_OVERSHOOT_PCT:
            remedy = "Lower β or shorten τ_d." if settings.adaptive else "Turn on adaptive gains, or lower β."
            return Stability("warn", f"{text} {remedy}")
        return Stability("good", text)
    limit = beta_limit(settings, rate_hz)
    if settings.beta >= limit:
        text = f"β is past its limit of {limit:.2f} for {thing}: the grip will ring. Lower β or shorten τ_d."
        return Stability("bad", text, limit)
    if settings.beta >= NEAR_LIMIT * limit:
        text = (
            f"β is near its limit of {limit:.2f} for {thing}: the grip will wobble. Lower β or shorten τ_d."
        )
        return Stability("warn", text, limit)
    return Stability("good", f"The grip is stable up to β = {limit:.2f} for {thing}.", limit)
