"""How the present settings will behave: reaction times, the stable limit of β, and a step of effort."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from myofit.dsp.arrays import Floats
from myofit.dsp.bayes import BayesEnvelope
from myofit.dsp.control import Controller
from myofit.dsp.denoise import Denoiser
from myofit.dsp.events import HandMode
from myofit.dsp.frames import Frames, frame_dtype
from myofit.dsp.hand import FULL_FEEDBACK_N, Motor
from myofit.dsp.objects import MATERIALS
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Channel, Stream
from myofit.dsp.windows import Timing

NOMINAL_RATE_HZ = 1000.0
_SETTLED_SHARE = 0.25
_TRIAL_EFFORT, _TRIAL_S = 0.5, 4.0


class Reaction(NamedTuple):
    """Milliseconds from a step of effort until the level has made 10, 50 and 90 % of it."""

    first_ms: float
    half_ms: float
    full_ms: float


class Grip(NamedTuple):
    """The force in the last quarter of a simulated grasp, its peak before that, and its swing."""

    force_n: float
    overshoot_pct: float
    ripple_n: float


def reaction(settings: Settings, rate_hz: float = NOMINAL_RATE_HZ) -> Reaction:
    """For a step that falls anywhere in a hop, with the delay of noise removal and of the onset gate."""
    timing = Timing.of(settings, rate_hz)
    hops = np.arange(math.ceil(6 / timing.smoothing) + math.ceil(0.5 / timing.hop_s))
    if settings.envelope == "bayes":
        rest, top = np.ones(1), 10.0
        bayes = BayesEnvelope(rest)
        bayes.configure(rest, 2 * top * rest, timing.hop, rate_hz)
        rise = (bayes.process(np.where(hops, top, rest)[None])[0] - 1) / (top - 1)
    else:
        weight = timing.smoothing
        rise = scipy.signal.lfilter([weight], [1, weight - 1], np.minimum(hops * weight, 1))
    times_ms = np.interp([0.1, 0.5, 0.9], np.maximum.accumulate(rise), hops + 0.5) * timing.hop_s * 1000
    if settings.onset_gate:
        times_ms = np.maximum(times_ms, settings.onset_shortest_ms + timing.hop_s * 500)
    if settings.denoise:
        times_ms += Denoiser(rate_hz, 1).delay_s * 1000
    return Reaction(*times_ms.tolist())


def beta_limits(settings: Settings, delays_ms: Floats, rate_hz: float = NOMINAL_RATE_HZ) -> Floats:
    """The gain margin of the loop through the simulated hand, window, smoothing, hold and each delay."""
    timing, material = Timing.of(settings, rate_hz), MATERIALS[settings.object]
    supply, resistance, inductance, constant, inertia, friction, gearing = Motor.of(settings)
    hop_s, weight = timing.hop_s, timing.smoothing
    omega = np.geomspace(1e-3, 1, 400) * math.pi / hop_s
    aliases = np.arange(-3, 4)[:, None] * 2 * math.pi / hop_s  # sampling once a hop folds these in
    s = 1j * (omega + aliases)

    def mean_over(seconds: float) -> Floats:
        return (1 - np.exp(-s * seconds)) / (s * seconds)

    spring = material.stiffness + material.damping * s
    mechanics = inertia * s**2 + friction * s + gearing**2 * spring
    hand = (
        supply * constant * gearing * spring / ((inductance * s + resistance) * mechanics + constant**2 * s)
    )
    sampled = (hand / FULL_FEEDBACK_N * mean_over(hop_s) * mean_over(timing.window / rate_hz)).sum(axis=0)
    back = np.exp(-1j * omega * hop_s)
    hops, part = np.divmod(np.asarray(delays_ms, float)[:, None] / 1000 / hop_s, 1)
    loops = sampled * weight / (1 - (1 - weight) * back) * back**hops * (1 - part + part * back)

    before, after = loops[:, :-1], loops[:, 1:]
    crosses = before.imag * after.imag < 0
    share = before.imag / np.where(crosses, before.imag - after.imag, 1)
    gains = np.where(crosses, -(before.real + share * (after.real - before.real)), 0).max(axis=1)
    return 1 / np.maximum(np.maximum(gains, -loops[:, -1].real), 1e-6)


def beta_limit(settings: Settings, rate_hz: float = NOMINAL_RATE_HZ) -> float:
    """The β above which a one-site grip on the chosen object rings."""
    return float(beta_limits(settings, np.array([settings.delay_ms]), rate_hz)[0])


def step_response(
    settings: Settings, effort: float, seconds: float, rate_hz: float = NOMINAL_RATE_HZ
) -> Frames:
    """The frames of a one-site hand whose level steps to `effort`. Nothing is lifted or broken."""
    timing = Timing.of(settings, rate_hz)
    controller = Controller(Stream(rate_hz, (Channel("EMG", "close"),)))
    controller.configure(
        settings.changed({"scheme": "follow_effort", "multi_grasp": False}), timing, HandMode(), ()
    )
    frames = np.zeros(max(1, round(seconds / timing.hop_s)), frame_dtype(1))
    frames["sample"] = np.arange(len(frames)) * timing.hop
    frames["valid"], frames["gesture"], frames["close_level"] = True, -1, effort
    controller.process(frames)
    return frames


def grip(force_n: Floats) -> Grip:
    settled = force_n[-max(1, round(len(force_n) * _SETTLED_SHARE)) :]
    steady = float(settled.mean())
    overshoot = 100 * max(0.0, float(force_n.max()) / steady - 1) if steady > 0 else 0.0
    return Grip(steady, overshoot, float(np.ptp(settled)))


def kept_overshoot_pct(settings: Settings, rate_hz: float = NOMINAL_RATE_HZ) -> float:
    """How far the grip's peak, which a locking hand keeps, passes the force asked for at half effort."""
    stall_n = Motor.of(settings).stall_force_n
    asked_n = stall_n * settings.alpha * _TRIAL_EFFORT / (1 + settings.beta * stall_n / FULL_FEEDBACK_N)
    peak_n = float(step_response(settings, _TRIAL_EFFORT, _TRIAL_S, rate_hz)["force_n"].max())
    return 100 * max(0.0, peak_n / asked_n - 1) if asked_n else 0.0
