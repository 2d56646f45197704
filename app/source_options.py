"""The command-line options that choose a live source."""

import argparse

from myofit.devices.protocols.table import PROTOCOLS
from myofit.devices.source import SourceSpec
from myofit.devices.sources import KINDS
from myofit.dsp.errors import MyofitError
from myofit.dsp.stream import MAX_CHANNELS, MAX_RATE_HZ, MIN_RATE_HZ


def add_source_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "source", "What is left out is recognised, or takes the device's default."
    )
    group.add_argument("--source", choices=KINDS, help="the kind of device; demo is the simulated patient")
    group.add_argument(
        "--port",
        "--device",
        default="",
        help="a serial port or a sound input, as `myofit devices` lists them",
    )
    group.add_argument("--baud", type=int, help="the serial port's speed")
    group.add_argument("--protocol", choices=sorted(PROTOCOLS), help="what a serial board sends")
    group.add_argument("--rate", type=float, metavar="HZ", help="samples a second")
    group.add_argument("--channels", metavar="1,2", help="the channels to use, counted from 1")


def source_from(args: argparse.Namespace) -> SourceSpec | None:
    """The source that the options describe, or None if they name none."""
    if not (args.source or args.port or args.protocol or args.baud or args.channels):
        return None
    kind = args.source or ("serial" if args.port or args.protocol or args.baud else "demo")
    if args.protocol and kind != "serial":
        raise MyofitError(
            f"--protocol does not apply to --source {kind}. Leave it out, or use --source serial."
        )
    if args.baud is not None and args.baud <= 0:
        raise MyofitError(f"--baud {args.baud} is not a speed. Give one such as 115200.")
    if args.rate is not None and not MIN_RATE_HZ <= args.rate <= MAX_RATE_HZ:
        raise MyofitError(
            f"--rate {args.rate:g} is out of range. Give one between {MIN_RATE_HZ:g} and {MAX_RATE_HZ:g} Hz."
        )
    return SourceSpec(
        kind, args.port, args.baud, args.protocol, args.rate, parse_channels(args.channels or "")
    )


def parse_channels(text: str) -> tuple[int, ...]:
    """Channel numbers from text such as `1,2`."""
    words = text.replace(",", " ").split()
    numbers = tuple(int(word) for word in words if word.isdecimal() and 1 <= int(word) <= MAX_CHANNELS)
    if len(set(numbers)) != len(words):
        raise MyofitError(
            f"“{text}” is not a list of channels. Give different numbers from 1 up, such as 1,2."
        )
    return numbers
