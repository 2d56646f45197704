"""`myofit settings`: what `--set` accepts."""

import argparse

from myofit.app.commands import Commands, Result
from myofit.app.engine_options import add_engine_options, profile_from
from myofit.dsp.settings import GROUPS, SPECS


def register(commands: Commands) -> None:
    add_engine_options(commands.add("settings", "list the settings, with their values and limits", run))


def run(args: argparse.Namespace) -> Result:
    values = profile_from(args).settings.to_dict()
    lines = []
    for title, names in GROUPS.items():
        lines.append(title)
        for name in names:
            value = values[name]
            assignment = f"{name}={value:g}" if isinstance(value, float) else f"{name}={value}".lower()
            lines.append(f"  {assignment:32} {SPECS[name].label}: {SPECS[name].allowed}")
    return Result({"settings": values}, "\n".join(lines))
