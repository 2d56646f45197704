"""The command-line options of everything that runs the engine."""

import argparse
from dataclasses import replace
from pathlib import Path

from myofit.devices.profile import Profile, load_profile
from myofit.dsp.engine import Engine
from myofit.dsp.errors import MyofitError
from myofit.dsp.settings import Settings


def add_engine_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("settings")
    group.add_argument("--profile", type=Path, metavar="FILE", help="start from a saved profile")
    group.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a setting; may be repeated; `myofit settings` lists them",
    )


def profile_from(args: argparse.Namespace, otherwise: Profile | None = None) -> Profile:
    """The profile that was named, or `otherwise`, or the defaults; with each `--set` applied."""
    profile = load_profile(args.profile) if args.profile else otherwise or Profile(Settings())
    changes = {}
    for assignment in args.set:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise MyofitError(f"--set {assignment} gives no value. Write it as --set NAME=VALUE.")
        changes[name.strip()] = value
    return replace(profile, settings=profile.settings.changed(changes))


def on_calibration(profile: Profile, engine: Engine) -> list[str]:
    """A note if levels that were measured with the patient could not be used."""
    offered, used = (each and each.origin == "measured" for each in (profile.calibration, engine.calibration))
    note = "The profile was calibrated on other channels or at another rate, so the levels are guessed anew."
    return [note] if offered and not used else []
