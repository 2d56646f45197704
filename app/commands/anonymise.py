"""`myofit anonymise`: a copy of a session that may be passed on."""

import argparse
from pathlib import Path

from myofit.app.commands import Commands, Result, add_out_options
from myofit.devices.session.copying import anonymise
from myofit.devices.session.reader import Session


def register(commands: Commands) -> None:
    parser = commands.add("anonymise", "copy a session without what identifies the patient", run)
    parser.add_argument("file", type=Path, metavar="F.h5", help="a session")
    add_out_options(parser, "COPY.h5", "the copy")


def run(args: argparse.Namespace) -> Result:
    with Session(args.file) as session:
        anonymise(session, args.out, args.force)
    data = {"out": str(args.out), "samples": session.samples}
    return Result(data, f"Wrote {args.out}, with no code, date, device or typed text.", session.notes)
