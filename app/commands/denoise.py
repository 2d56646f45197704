"""`myofit denoise`: spectral subtraction of a whole recording."""

import argparse
from collections.abc import Iterator

import numpy as np

from myofit.app.analysis import Selection, muscle_channels
from myofit.app.analysis_options import add_analysis_options, two_numbers
from myofit.app.commands import Commands, Result, add_out_options
from myofit.app.engine_options import add_engine_options, profile_from
from myofit.app.file_options import open_from
from myofit.devices.atomic import check_free
from myofit.devices.formats.csv_writer import timed, write_csv
from myofit.dsp.analysis.subtraction import REST_S, RestCheck, Subtraction
from myofit.dsp.arrays import Floats
from myofit.dsp.errors import MyofitError

_LONGEST_REST_S = 20  # more tells nothing new about steady noise


def register(commands: Commands) -> None:
    parser = commands.add("denoise", "take steady noise and hum out of a recording's EMG", run)
    add_out_options(parser, "F.csv", "the cleaned channels, with the rows and columns of `export`")
    parser.add_argument(
        "--rest",
        type=two_numbers,
        default=(0.0, REST_S),
        metavar="START,STOP",
        help=f"the seconds of rest to learn the noise from (default: 0,{REST_S:g})",
    )
    add_analysis_options(parser, one_channel=False)
    add_engine_options(parser)


def run(args: argparse.Namespace) -> Result:
    check_free(args.out, args.force, [args.file], [".csv"])
    settings = profile_from(args).settings
    with open_from(args, args.file) as recording:
        whole = Selection.whole(recording, range(len(recording.channels)))
        rate_hz, muscles = whole.stream.rate_hz, muscle_channels(whole.stream)
        rest = _rest(whole, *args.rest)
        subtraction = Subtraction(rest, rate_hz, muscles, settings)
        check = RestCheck(rest, rate_hz)

        def checked() -> Iterator[Floats]:
            for block in whole.physical():
                check.add(block)
                yield block

        rows = write_csv(args.out, whole.names, timed(subtraction.apply(checked()), rate_hz), args.force)
    notes = list(recording.notes)
    for channels, trouble in (
        (subtraction.silent, "is flat or lost in the resting range, and was left as it is"),
        (
            check.too_loud(muscles),
            "is not at rest in the resting range, so EMG may have been removed",
        ),
    ):
        notes += [f"{whole.names[index]} {trouble}. Choose rest with --rest." for index in channels]
    cleaned = [whole.names[index] for index in muscles if index not in subtraction.silent]
    return Result(
        {"samples": rows, "cleaned": cleaned, "rest_s": list(args.rest)},
        f"Wrote {rows} rows to {args.out}. Cleaned: {', '.join(cleaned) or 'nothing'}.",
        notes,
    )


def _rest(whole: Selection, start_s: float, stop_s: float) -> Floats:
    start, stop = round(start_s * whole.stream.rate_hz), round(stop_s * whole.stream.rate_hz)
    if stop > whole.stop:
        raise MyofitError(
            f"The recording lasts {whole.seconds:.3g} s, too short for rest up to {stop_s:g} s. "
            "Choose another range with --rest START,STOP."
        )
    nothing = np.zeros((0, len(whole.channels)))
    return np.vstack([nothing, *whole.between(start, stop).first(_LONGEST_REST_S).physical()])
