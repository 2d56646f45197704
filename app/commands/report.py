"""`myofit report`: the fitting report of a session, as a PDF."""

import argparse
from dataclasses import replace
from pathlib import Path

from myofit.app.commands import Commands, Result, add_out_options
from myofit.app.report.contents import of_session
from myofit.devices.atomic import check_free
from myofit.devices.session.reader import Session, is_session
from myofit.dsp.errors import MyofitError
from myofit.dsp.outcomes.catalogue import title_of


def register(commands: Commands) -> None:
    parser = commands.add("report", "write the fitting report of a session", run)
    parser.add_argument("file", type=Path, metavar="F.h5", help="a session")
    add_out_options(parser, "F.pdf", "the report to write")
    parser.add_argument(
        "--name", default="", help="the patient's name: it is printed, and stored nowhere else"
    )
    parser.add_argument("--clinician", default="", help="who signs the report")


def run(args: argparse.Namespace) -> Result:
    check_free(args.out, args.force, [args.file], [".pdf"])
    if args.file.is_file() and not is_session(args.file):
        raise MyofitError(
            f"{args.file.name} is not a Myofit session. Make one of it with `myofit process FILE --out F.h5`."
        )
    with Session(args.file) as session:
        contents = replace(of_session(session), name=args.name, clinician=args.clinician)

    from myofit.app.report.document import write_report
    from myofit.app.report.offscreen import start_offscreen

    _application = start_offscreen()
    pages, notes = write_report(contents, args.out, args.force)
    scores = [
        {"test": title_of(score), "when": score.when, "measures": score.measures} for score in contents.scores
    ]
    data = {"pages": pages, "simulated": contents.simulated, "scores": scores}
    return Result(data, f"Wrote {args.out}: {pages} page{'s' * (pages > 1)}.", [*contents.cautions, *notes])
