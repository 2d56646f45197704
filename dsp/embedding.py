"""The constants with which the C in resources/embed computes what the engine does.

They are read off the engine's own stages, private as they are, so that nothing is designed twice.
"""

import math
from collections.abc import Iterable
from enum import IntEnum
from types import ModuleType
from typing import Any

import numpy as np

from myofit.dsp import (
    bayes,
    conditioning,
    envelope,
    feedback,
    hand,
    onsets,
    schemes,
    sensing,
    switching,
    triggers,
    windows,
)
from myofit.dsp.conditioning import Conditioner
from myofit.dsp.control import Controller
from myofit.dsp.cues import Cue
from myofit.dsp.engine import Engine
from myofit.dsp.errors import MyofitError
from myofit.dsp.frames import GRASPS
from myofit.dsp.gestures import classifiers, features, vote
from myofit.dsp.gestures.model import Model
from myofit.dsp.plan import TWO_SITE_SCHEMES, Plan, Role
from myofit.dsp.sensing import Sensing
from myofit.dsp.settings import SPECS, Settings
from myofit.dsp.stream import Stream
from myofit.dsp.tables import Move, Pick, State
from myofit.dsp.windows import Timing, whole_samples

Constants = dict[str, Any]
"""By C name: numbers, and arrays of integers or of reals."""

_SETTINGS_LEFT_OUT = ("denoise", "gesture_adaptation")
_CLASSIFIERS = ("lda", "logistic", "mlp", "cnn")
_FEATURE_SETS = ("default", "classic", "amplitude", "bins")
_ENVELOPES = ("mav", "rms", "hilbert", "bayes")
_SCHEMES = (*TWO_SITE_SCHEMES, "follow_effort", "auto_close", "alternating", "fast_slow", "gestures")
_SENSORS = ("none", "piezo", "force")
_SWITCH_TIMES = ("alternate", "fast", "co_contraction", "long", "impulse_gap", "hold_open", "wrist_return")
_SWITCH_LEVELS = ("auto_close_level", "fast_level", "co_contraction_level", "impulse_level", "wrist_speed")


def constants(engine: Engine) -> Constants:
    """For an engine with a calibration, all of it; for one with a model alone, the recogniser."""
    settings, stream, model = engine.settings, engine.stream, engine.model
    for name in _SETTINGS_LEFT_OUT:
        if getattr(settings, name):
            raise MyofitError(
                f"The C does not cover “{SPECS[name].label}”. Give --set {name}=false, "
                "and try that with the patient first."
            )
    values = _conditioning(engine._conditioner, stream)
    if model:
        values |= {"WINDOW": model.window, "HOP": model.step} | _recogniser(model, stream, settings)
    if engine.calibration:
        timing = Timing.of(settings, engine.working_rate_hz)
        values |= _sensing(engine._sensing, stream, settings, timing)
        values |= _intent(engine._controller.intent.plan, settings)
        values |= _control(engine._controller, settings, timing)
    return values


def _named(module: ModuleType, names: str) -> Constants:
    return {name.lstrip("_"): getattr(module, name) for name in names.split()}


def _choice(name: str, options: tuple[str, ...], chosen: str) -> Constants:
    if chosen not in options:
        raise MyofitError(
            f"The C does not cover the {name.lower().replace('_', ' ')} {chosen}. "
            f"Use one of {', '.join(option for option in options if option not in ('bins', 'gestures'))}."
        )
    numbers = {f"{name}_{option.upper()}": number for number, option in enumerate(options)}
    return numbers | {name: options.index(chosen)}


def _members(*kinds: Iterable[IntEnum]) -> Constants:
    return {f"{type(each).__name__.upper()}_{each.name}": int(each) for kind in kinds for each in kind}


def _marked(indices: list[int], count: int) -> np.ndarray:
    return np.isin(np.arange(count), indices)


def _conditioning(conditioner: Conditioner, stream: Stream) -> Constants:
    sos = conditioner._sos
    return _named(conditioning, "_LOOK_BACK _WILD_RATIO _LARGEST_COUNT") | {
        "SCALE": np.array([channel.scale for channel in stream.channels], float),
        "OFFSET": np.array([channel.offset for channel in stream.channels], float),
        "DECIMATION": conditioner.factor,
        "DECIMATOR_SECTIONS": len(sos),
        "DECIMATOR": sos,
        "DECIMATOR_AT_REST": conditioner._at_rest,
    }


def _sensing(stage: Sensing, stream: Stream, settings: Settings, timing: Timing) -> Constants:
    count, filters, waves = len(stream.channels), stage._filters, envelope.oscillating(stream)
    sites = [-1 if index is None else index for index in (stream.close, stream.open)]
    values = {
        "WINDOW": timing.window,
        "HOP": timing.hop,
        "HOP_S": timing.hop_s,
        "SMOOTHING": timing.smoothing,
        "IS_RAW": _marked(filters.raw, count),
        "ONLY_RISES": _marked(stage._rising, count),
        "OSCILLATES": _marked(waves, count),
        "FILTER_SECTIONS": len(filters.sos),
        "FILTER": filters.sos,
        "SLIP_FILTER": np.concatenate(stage._slip_filter)[None],
        "SETTLING": math.ceil(filters.settling_s * timing.rate_hz),
        "LONG_GAP": whole_samples(sensing._LONG_GAP_MS, timing.rate_hz),
        "RESTING_VALUE": filters.offsets,
        "REST": stage._rest[:, 0],
        "SPAN": stage._span[:, 0],
        "SITES": np.array(sites),
        "SITE_GAIN": np.array([settings.gain, settings.open_gain]),
        "SITE_ON": np.array([settings.on_level, settings.open_on_level]),
        "SITE_MAX": np.array([settings.max_level, settings.open_max_level]),
        "FEEDBACK_CHANNEL": -1 if stream.feedback is None else stream.feedback,
        "ONSET_GATE": settings.onset_gate,
        **_named(windows, "MAV_TO_RMS"),
        **_named(envelope, "LEAST_PRESENT"),
        **_named(sensing, "HIGHEST_LEVEL"),
        **_choice("ENVELOPE", _ENVELOPES, settings.envelope if waves else "mav"),
    }
    if settings.envelope == "hilbert":
        values["HILBERT"] = np.fft.irfft(np.full(timing.window // 2 + 1, -1j), timing.window)
    if belief := stage._envelope._bayes:
        rows = np.searchsorted(waves, np.arange(count)).clip(max=len(waves) - 1)  # the others' go unused
        values |= {
            "BAYES_LEVELS": bayes.LEVELS,
            "BAYES_START": belief._belief[0],
            "BAYES_GRID": belief.grid[rows],
            "BAYES_LOG_GRID": belief._log_grid[rows],
            "BAYES_DRIFT": belief.drift[rows, 0],
            "BAYES_JUMP": belief.jump,
            "BAYES_EVIDENCE": belief.evidence,
        }
    if settings.onset_gate:
        detector, places = stage.onsets, [stream.emg.index(site) if site >= 0 else 0 for site in sites]
        values |= _named(onsets, "FAINT_SLOWER _MOST_TICKS") | {
            "ONSET_WINDOW": detector.window,
            "ONSET_HOLD": detector._hold,
            "ONSET_NEEDED": detector._needed,
            "ONSET_RELEASE": settings.onset_release,
            "ONSET_CLEAR": onsets.CLEAR,
            "ONSET_TICKS": detector._ticks[places, 0],
            "ONSET_THRESHOLD": detector._thresholds[places],
        }
    return values


def _intent(plan: Plan, settings: Settings) -> Constants:
    table = np.full((len(State), max(Move) + 1), -1)
    for state, row in plan.table.items():
        table[state, list(row)] = list(row.values())
    following = [next((each for each in plan.cycle if each > grasp), 0) for grasp in range(len(GRASPS))]
    roles = zip(Role._fields, zip(Role(), *plan.roles, strict=True), strict=True)
    return {
        **_choice("SCHEME", _SCHEMES, plan.scheme),
        **_members(Cue, Move, Pick, State),
        **_named(schemes, "FLICKER"),
        **_named(switching, "OPEN_STOP BARELY_CLOSED"),
        **_named(triggers, "RELEASE_SHARE NEARLY_HELD"),
        **{f"{name.upper()}_S": getattr(settings, f"{name}_ms") / 1000 for name in _SWITCH_TIMES},
        **{name.upper(): getattr(settings, name) for name in _SWITCH_LEVELS},
        **{f"ROLE_{name.upper()}": np.array(column) for name, column in roles},
        "TWO_SITES": plan.scheme in TWO_SITE_SCHEMES,
        "SWAPPED": plan.swapped,
        "LOCKING": plan.locking,
        "HAS_TABLE": bool(plan.table),
        "TABLE": table,
        "NEXT_GRASP": np.array(following),
    }


def _control(controller: Controller, settings: Settings, timing: Timing) -> Constants:
    fingers = controller.hand
    return {
        **_choice("SENSOR", _SENSORS, controller._sensor or "none"),
        **_named(feedback, "CONTACT_LEVEL SLIP_STEP MOST_TIGHTENING SLIP_PAUSE_S SLIP_OVER_NOISE"),
        **_named(hand, "_FINE_STEPS"),
        "ALPHA": controller._alpha,
        "BETA": controller._beta,
        "ADAPTIVE": controller._adaptive,
        "LANDING": controller._landing,
        "DELAY_HOPS": controller._feedback._delay_hops,
        "DELAY_PART": controller._feedback._delay_part,
        "SLIP_THRESHOLD": settings.slip_threshold,
        "SLIP_NOISE_WEIGHT": controller._reflex._noise_weight,
        "RELAXED_DRIVE": controller.intent.relaxed_drive,
        "LOWEST_DRIVE": controller._lowest,
        "FASTEST_DRIVE": controller._fastest,
        "FIRMEST_DRIVE": controller._firmest,
        "STALL_HOPS": math.ceil(settings.stall_timeout_s / timing.hop_s),
        "TRAVEL": fingers.travel,
        "SURFACE": fingers._surface,
        "STIFFNESS": float(fingers._stiffness),
        "STALL_FORCE": fingers._stall_force,
        "STALL_CURRENT": fingers._stall_current,
        "HAND_STEPS": fingers._steps,
        "COARSE_STEP": np.array(fingers._coarse),
        "FINE_STEP": np.array(fingers._fine),
    }


def _recogniser(model: Model, stream: Stream, settings: Settings) -> Constants:
    arrays, silence = dict(model.arrays), np.zeros((len(model.inputs), model.window))
    values = {
        **_choice("CLASSIFIER", _CLASSIFIERS, model.classifier),
        **_choice("FEATURE_SET", _FEATURE_SETS, model.features),
        **_named(features, "BINS RIDGE BAND_FLOOR"),
        **_named(classifiers, "LEAK"),
        **_named(vote, "NEWEST_PAIR NEWEST_ALONE OLDEST_PAIR CLIPPED_SHARE CHANCE_EXTREMES SUSPECT_SPAN"),
        "INPUTS": len(model.inputs),
        "INPUT_CHANNELS": np.array(stream.emg)[list(model.inputs)],
        "MODEL_WINDOW": model.window,
        "MODEL_STEP": model.step,
        "MODEL_SECTIONS": len(arrays["sos"]),
        "FEATURES": len(features.FEATURES[model.features].extract(silence, arrays, model.working_rate_hz)),
        "AXES": len(arrays["offset"]),
        "CENTRES": len(arrays["centres"]),
        "REST_GESTURE": model.rest,
        "RECOVERY": vote.recovery(model, model.step),
        "PROPORTIONAL": settings.gesture_proportional,
    }
    if "bands" in arrays:
        bands, angles = arrays.pop("bands"), 2 * np.pi * np.arange(model.window) / model.window
        values |= {"BANDS": bands.shape[1], "COSINES": np.cos(angles), "SINES": np.sin(angles)}
        values["BAND_OF_BIN"] = np.where(bands.any(axis=1), bands.argmax(axis=1), -1)
    for name, array in arrays.items():
        if name.endswith("_bias"):
            values[f"{name.removesuffix('_bias').upper()}_SIZE"] = len(array)
        is_layer = name.endswith("_weights") or name in ("projection", "owners")
        values[f"MODEL_{name.upper()}"] = array.ravel() if is_layer else array
    return values
