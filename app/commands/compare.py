"""`myofit compare`: Fisher's test for each pair of labelled movements."""

import argparse

from myofit.app.analysis import Selection, compare_movements, muscle_channels
from myofit.app.analysis_options import add_analysis_options
from myofit.app.commands import Commands, Result
from myofit.app.file_options import open_from
from myofit.app.findings import left_out, on_comparison, pair_name
from myofit.dsp.analysis.separability import Comparison, Zones


def register(commands: Commands) -> None:
    parser = commands.add("compare", "test which labelled movements can be told apart", run)
    add_analysis_options(parser, one_channel=False)


def run(args: argparse.Namespace) -> Result:
    with open_from(args, args.file) as recording:
        selection = Selection.whole(recording, muscle_channels(recording.stream))
        found = compare_movements(selection)
        notes = [*recording.notes, *left_out(found, len(selection.labels), selection.names)]
    pairs = [
        {
            "a": pair.a,
            "b": pair.b,
            "f": pair.f,
            "verdict": found.zones.verdict(pair.f),
            "tabulated_verdict": found.tabulated.verdict(pair.f),
            "channel": selection.names[pair.channel],
        }
        for pair in found.pairs
    ]
    data = {
        "pairs": pairs,
        "verdict_from": "repeats" if found.own else "table",
        "own_limits": found.own,
        "tabulated_limits": found.tabulated,
        "degrees_of_freedom": found.freedom,
    }
    return Result(data, _text(found, selection.names), notes)


def _text(found: Comparison, channels: list[str]) -> str:
    width = max(len(pair_name(pair)) for pair in found.pairs)
    lines = [
        str(on_comparison(found)),
        "",
        f"{'Pair':{width}}  {'F':>10}  {'Verdict':13}  {'Tabulated':13}  Channel",
    ]
    lines += [
        f"{pair_name(pair):{width}}  {pair.f:10.5g}  {found.zones.verdict(pair.f):13}  "
        f"{found.tabulated.verdict(pair.f):13}  {channels[pair.channel]}"
        for pair in found.pairs
    ]
    lines += ["", _limits(f"Tabulated, at {found.freedom} degrees of freedom", found.tabulated)]
    if found.own:
        lines.append(_limits("From the patient's own repeats", found.own))
    return "\n".join(lines)


def _limits(title: str, zones: Zones) -> str:
    uncertain, significant = zones
    return f"{title}: uncertain from F = {uncertain:.4g}, significant above {significant:.4g}."
