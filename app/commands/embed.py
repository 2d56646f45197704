"""`myofit embed`: a tuned profile or a trained model, as C for a microcontroller."""

import argparse
from dataclasses import replace
from pathlib import Path

from myofit.app.commands import Commands, Result, add_out_options
from myofit.app.embedding import write_c
from myofit.app.engine_options import add_engine_options, profile_from
from myofit.devices.model_file import is_model_file, load_examples, load_model
from myofit.devices.profile import Profile, load_profile
from myofit.dsp.control import sensor_kind
from myofit.dsp.engine import Engine
from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Event
from myofit.dsp.gestures.model import Model
from myofit.dsp.settings import GROUPS, Settings
from myofit.dsp.stream import Channel, Stream


def register(commands: Commands) -> None:
    parser = commands.add("embed", "write a profile's control law, or a gesture model, as C", run)
    parser.add_argument(
        "file", type=Path, metavar="MODEL|PROFILE", help="give a model --profile to have both"
    )
    parser.add_argument("--rate", type=float, metavar="HZ", help="for a profile that states no sample rate")
    add_out_options(parser, "DIR", "the folder to write into")
    add_engine_options(parser)


def run(args: argparse.Namespace) -> Result:
    engine = _engine(args)
    names = write_c(engine, args.out, args.force)
    stream, model = engine.stream, engine.model
    data = {
        "files": names,
        "rate_hz": stream.rate_hz,
        "channels": [channel.name for channel in stream.channels],
        "control": engine.calibration is not None,
        "gestures": list(model.gestures) if model else [],
    }
    parts = ["the control law"] * bool(engine.calibration) + ["the gesture model"] * bool(model)
    text = (
        f"Wrote {' and '.join(parts)} to {args.out}, for {', '.join(each.name for each in stream.channels)} "
        f"at {stream.rate_hz:g} Hz.\nTry it there with: cc -std=c99 -O2 *.c -lm -o example"
    )
    return Result(data, text, _notes(engine))


def _engine(args: argparse.Namespace) -> Engine:
    """Set up as for a real hand."""
    model: Model | None
    if is_model_file(args.file):
        profile, model = profile_from(args), load_model(args.file)
        profile = _calibrated(profile) if args.profile else _for_model_alone(profile, model, args.file)
    elif args.profile:
        raise MyofitError(
            f"{args.file.name} is not a model, so it cannot go with --profile. Give one of them."
        )
    else:
        profile = _calibrated(profile_from(args, load_profile(args.file)))
        model = Model.from_dict(profile.model) if profile.model else None
    engine = Engine(
        Stream(_rate(profile, model, args.rate), profile.channels), profile.settings, profile.calibration
    )
    engine.apply(Event(0, "hand", {"real": True}))
    if model:
        engine.apply(Event(0, "model", model.to_dict()))
    return engine


def _for_model_alone(profile: Profile, model: Model, path: Path) -> Profile:
    """The channels that taught it; without its examples, ones that are already in physical units."""
    if idle := [name for name in Settings().differences(profile.settings) if name not in GROUPS["Gestures"]]:
        raise MyofitError(f"A model alone has no use for {', '.join(idle)}. Give --profile as well.")
    examples = load_examples(path)
    return replace(
        profile, channels=examples.stream.channels if examples else tuple(map(Channel, model.channels))
    )


def _calibrated(profile: Profile) -> Profile:
    if not profile.channels or not profile.calibration or profile.calibration.origin == "provisional":
        raise MyofitError("The profile has no calibration. Calibrate with the patient, and save it again.")
    return profile


def _rate(profile: Profile, model: Model | None, given_hz: float | None) -> float:
    stated_hz = profile.rate_hz or (profile.source and profile.source.rate_hz) or (model and model.rate_hz)
    if not stated_hz:
        if given_hz is None:
            raise MyofitError("The profile does not state its sample rate. Give it with --rate HZ.")
        return given_hz
    if given_hz not in (None, stated_hz):
        raise MyofitError(
            f"This was made at {stated_hz:g} Hz, and holds only for that rate. Leave out --rate."
        )
    return stated_hz


def _notes(engine: Engine) -> list[str]:
    notes = ["Arming, Stop and the checks for broken sensors are left to your firmware."]
    if engine.calibration is None:
        return [
            *notes,
            "With no profile, nothing overrides the vote when the muscles fall below the on level.",
        ]
    if engine.calibration.origin != "measured":
        notes.append("The calibration was guessed from a file. Measure one before a patient wears this.")
    if sensor_kind(engine.stream, engine.settings) is None:
        notes.append(
            "No sensor gives feedback, so, as for any real hand and unlike the simulated one, "
            f"β is 0 and the drive is capped at {engine.settings.sensorless_drive:g}."
        )
    return notes
