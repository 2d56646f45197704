"""`verify` and `anonymise`."""

import argparse
from pathlib import Path

from myofit.app.commands import Commands, Result, add_out_options


def register(commands: Commands) -> None:
    parser = commands.add("verify", "replay a session, and fail if its commands come out otherwise", _verify)
    parser.add_argument("file", type=Path, metavar="F.h5", help="a session")
    parser = commands.add("anonymise", "copy a session without what identifies the patient", _anonymise)
    parser.add_argument("file", type=Path, metavar="F.h5", help="a session")
    add_out_options(parser, "COPY.h5", "the copy")


def _verify(arguments: argparse.Namespace) -> Result:
    from myofit.app.verification import verify
    from myofit.devices.session.reader import Session

    with Session(arguments.file) as session:
        verified = verify(session)
    data = verified._asdict() | {"samples": session.samples, "interrupted": session.interrupted}
    return Result(data, f"{session.path.name} {verified}.", session.notes)


def _anonymise(arguments: argparse.Namespace) -> Result:
    from myofit.devices.session.copying import anonymise
    from myofit.devices.session.reader import Session

    with Session(arguments.file) as session:
        anonymise(session, arguments.out, arguments.force)
    data = {"out": str(arguments.out), "samples": session.samples}
    return Result(data, f"Wrote {arguments.out}, with no code, date, device or typed text.", session.notes)
