"""`myofit simulate`: a step of effort on the simulated hand."""

import argparse

from myofit.app.commands import Commands, Result
from myofit.app.engine_options import add_engine_options, profile_from
from myofit.dsp.errors import MyofitError
from myofit.dsp.response import beta_limit, grip, reaction, step_response
from myofit.dsp.settings import SPECS

_LONGEST_S = 600


def register(commands: Commands) -> None:
    parser = commands.add("simulate", "step the effort on the simulated hand, with one site", run)
    parser.add_argument("--object", choices=list(SPECS["object"].choices), help="what the hand closes on")
    parser.add_argument("--effort", type=float, default=0.5, help="the level, from 0 to 1 (default 0.5)")
    parser.add_argument("--seconds", type=float, default=10.0, help="how long to hold it (default 10)")
    add_engine_options(parser)


def run(args: argparse.Namespace) -> Result:
    if not 0 <= args.effort <= 1:
        raise MyofitError(f"--effort {args.effort:g} is out of range. Give 0 to 1.")
    if not 0 < args.seconds <= _LONGEST_S:
        raise MyofitError(
            f"--seconds {args.seconds:g} is out of range. Give more than 0, up to {_LONGEST_S}."
        )
    settings = profile_from(args).settings.changed({"object": args.object} if args.object else {})
    result = grip(step_response(settings, args.effort, args.seconds)["force_n"])
    limit, times = beta_limit(settings), reaction(settings)
    notes = []
    if settings.beta >= limit:
        notes.append(f"β = {settings.beta:g} is past its stable limit of {limit:.2f}, so the grip rings.")
    if args.effort and not result.force_n:
        notes.append("The fingers had not reached the object by the end. Give more --seconds or --effort.")
    text = (
        f"Steady force    {result.force_n:.1f} N\n"
        f"Overshoot       {result.overshoot_pct:.0f} %\n"
        f"Ripple          {result.ripple_n:.2f} N peak to peak\n"
        f"Stable up to    β = {limit:.2f}\n"
        f"Reaction        {' / '.join(f'{each:.0f}' for each in times)} ms to 10 / 50 / 90 %"
    )
    return Result({**result._asdict(), "beta_limit": limit}, text, notes)
