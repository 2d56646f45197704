"""The options that choose a real hand."""

import argparse
import re

from myofit.devices.outputs.hand import KINDS, SERVOS, USUAL_PULSES_US, OutputSpec
from myofit.dsp.errors import MyofitError


def add_output_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("real hand", "It moves only once you have armed it in the window.")
    group.add_argument("--output", choices=list(KINDS), help="the hand to drive beside the simulated one")
    group.add_argument("--output-port", metavar="PORT", help="its port, unless it is the source's Arduino")
    group.add_argument(
        "--touch", action="store_true", help="take the Ability Hand's fingertips as the feedback channel"
    )
    group.add_argument(
        "--servo",
        action="append",
        default=[],
        metavar="NAME=OPEN,SHUT",
        help=f"a Maestro servo's pulse widths in µs; NAME is one of {', '.join(SERVOS)}",
    )


def output_from(arguments: argparse.Namespace) -> OutputSpec | None:
    """The real hand that was asked for, if any."""
    if arguments.servo and arguments.output != "maestro":
        raise MyofitError("--servo is for servos on a Maestro. Give --output maestro with it.")
    if arguments.output is None:
        if arguments.output_port or arguments.touch:
            raise MyofitError(f"No hand is chosen. Give --output with one of {', '.join(KINDS)}.")
        return None
    if not arguments.output_port and arguments.output != "arduino":
        raise MyofitError(
            f"The {KINDS[arguments.output]} needs a port. Give --output-port; `myofit devices` lists them."
        )
    pulses = dict.fromkeys(SERVOS, USUAL_PULSES_US)
    for text in arguments.servo:
        match = re.fullmatch(r"(\w+)=(\d{1,9}),(\d{1,9})", text.replace(" ", "").lower())
        if not match or match[1] not in SERVOS:
            raise MyofitError(
                f"--servo cannot be {text!r}. Give a name ({', '.join(SERVOS)}) and two pulse widths, "
                "as in thumb=2000,1000."
            )
        pulses[match[1]] = (int(match[2]), int(match[3]))
    return OutputSpec(arguments.output, arguments.output_port or "", arguments.touch, tuple(pulses.values()))
