"""`myofit export`: a recording's channels as CSV, EDF+ or WAV."""

import argparse
from pathlib import Path

from myofit.app.commands import Commands, Result, add_out_options
from myofit.app.file_options import add_file_options, open_from
from myofit.devices.atomic import check_free
from myofit.devices.formats.contents import COUNTS
from myofit.devices.formats.exporting import SUFFIXES, export


def register(commands: Commands) -> None:
    parser = commands.add("export", "write a recording's channels as CSV, EDF+ or WAV", run)
    parser.add_argument("file", type=Path, metavar="FILE", help="a recording or a session")
    add_out_options(parser, "F.csv|.edf|.bdf|.wav", "the file to write; its ending chooses the format")
    parser.add_argument("--counts", action="store_true", help="keep the converter's values, without scaling")
    parser.add_argument("--labels", action="store_true", help="add columns for labelled movements to a CSV")
    add_file_options(parser)


def run(args: argparse.Namespace) -> Result:
    check_free(args.out, args.force, [args.file], SUFFIXES)
    with open_from(args, args.file) as recording:
        notes = export(recording, args.out, args.counts, args.labels, args.force)
        count = len(recording.channels)
        units = dict.fromkeys(COUNTS if args.counts else each.unit for each in recording.channels)
        what = f"{count} channel{'s' * (count > 1)}" + (f", in {', '.join(units)}," if all(units) else "")
        return Result(
            {"out": str(args.out), "samples": recording.samples, "rate_hz": recording.rate_hz},
            f"Wrote {recording.samples} samples of {what} to {args.out}.",
            [*recording.notes, *notes],
        )
