"""`myofit verify`: do a session's samples still give the commands that were recorded?"""

import argparse
from pathlib import Path

from myofit.app.commands import Commands, Result
from myofit.app.verification import verify
from myofit.devices.session.reader import Session


def register(commands: Commands) -> None:
    parser = commands.add("verify", "replay a session, and fail if its commands come out otherwise", run)
    parser.add_argument("file", type=Path, metavar="F.h5", help="a session")


def run(args: argparse.Namespace) -> Result:
    with Session(args.file) as session:
        verified = verify(session)
    data = verified._asdict() | {"samples": session.samples, "interrupted": session.interrupted}
    return Result(data, f"{session.path.name} {verified}.", session.notes)
