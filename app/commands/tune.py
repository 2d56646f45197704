"""`myofit tune`: settings proposed from a recording."""

import argparse
from dataclasses import replace
from pathlib import Path

from myofit.app.commands import Commands, Result, add_out_options
from myofit.app.engine_options import add_engine_options, on_calibration, profile_from
from myofit.app.engines import file_engine, own_profile
from myofit.app.file_options import add_file_options, open_from
from myofit.devices.atomic import check_free
from myofit.devices.profile import save_profile
from myofit.dsp.autotune.figures import TITLES
from myofit.dsp.autotune.search import GOALS, LONGEST_S, auto_tune
from myofit.dsp.settings import SPECS


def register(commands: Commands) -> None:
    parser = commands.add("tune", "propose settings from a recording of contractions", run)
    parser.add_argument("file", type=Path, metavar="FILE", help="a recording or a session")
    parser.add_argument(
        "--goal", choices=list(GOALS), default="balanced", help="what to favour (default balanced)"
    )
    add_out_options(parser, "PROFILE", "save the proposal as a profile", required=False)
    add_file_options(parser)
    add_engine_options(parser)


def run(args: argparse.Namespace) -> Result:
    if args.out:
        check_free(args.out, args.force, [args.file])
    with open_from(args, args.file) as recording:
        profile = profile_from(args, own_profile(recording))
        engine = file_engine(recording, profile)
        assert engine.calibration
        counts = recording.read(0, round(LONGEST_S * engine.stream.rate_hz))
    tuned = auto_tune(engine.stream, counts, profile.settings, engine.calibration)
    before, after = tuned.before, tuned.after[args.goal]
    if args.out:
        proposed = replace(
            profile,
            settings=after.settings,
            calibration=engine.calibration,
            channels=engine.stream.channels,
            rate_hz=engine.stream.rate_hz,
        )
        save_profile(proposed, args.out, args.force)
    changes = before.settings.differences(after.settings)
    lines = [f"On {len(tuned.contractions)} contractions that the search did not see:"]
    lines += [
        f"  {title:22}{was:8.4g} → {now:.4g}"
        for title, was, now in zip(TITLES, before.figures, after.figures, strict=True)
    ]
    lines.append("Proposed:" if changes else "Nothing did better than the present settings.")
    for name, value in changes.items():
        spec = SPECS[name]
        lines.append(f"  {spec.label}: {spec.show(getattr(before.settings, name))} → {spec.show(value)}")
    notes = [*recording.notes, *on_calibration(profile, engine)]
    if len(counts) < recording.samples:
        notes.append(f"The first {LONGEST_S:g} s were used.")
    data = {"before": before.figures._asdict(), "after": after.figures._asdict(), "changes": changes}
    return Result(data, "\n".join(lines), notes)
