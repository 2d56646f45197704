"""The flags of every command that reads a recording."""

import argparse
from pathlib import Path
from typing import cast, get_args

from myofit.devices.formats.contents import Decimal
from myofit.devices.formats.opening import open_recording
from myofit.devices.recording import Recording
from myofit.dsp.stream import Kind


def add_file_options(parser: argparse.ArgumentParser, rate: bool = True) -> None:
    """Leave `rate` off where the parser has a --rate already, as with a source's options."""
    group = parser.add_argument_group("reading a file")
    if rate:
        group.add_argument(
            "--rate", type=float, metavar="HZ", help="the sample rate, if the file states none"
        )
    group.add_argument(
        "--emg",
        type=_names,
        action="extend",
        metavar="NAME[,NAME]",
        help="the muscle channels, by name or column number; the first closes the hand, the second opens it",
    )
    group.add_argument("--piezo", metavar="NAME", help="the piezo or force sensor, by name or column number")
    group.add_argument(
        "--kind",
        type=_kind,
        action="append",
        metavar="[NAME=]KIND",
        help=f"what a channel carries ({', '.join(get_args(Kind))}); with no name, every muscle channel",
    )
    group.add_argument(
        "--decimal", choices=get_args(Decimal), help="the decimal mark, if a table leaves it in doubt"
    )


def open_from(args: argparse.Namespace, path: Path) -> Recording:
    return open_recording(
        path, args.rate, args.emg or (), args.piezo, kinds=dict(args.kind or ()), decimal=args.decimal
    )


def _names(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",") if name.strip()]
    if not names:
        raise argparse.ArgumentTypeError("give a channel's name or column number")
    return names


def _kind(text: str) -> tuple[str, Kind]:
    name, _, kind = text.rpartition("=")
    if kind not in get_args(Kind):
        raise argparse.ArgumentTypeError(f"“{kind}” is not one of {', '.join(get_args(Kind))}")
    return name or "*", cast(Kind, kind)
