"""`myofit frequencies`: follow the tones in a band of one channel, and name the movement by them."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from myofit.app import findings
from myofit.app.analysis import Selection, band_was_cut, learn_movements, track_tones
from myofit.app.analysis_options import add_analysis_options, chosen_channel, two_numbers
from myofit.app.commands import Commands, Result, add_out_options
from myofit.app.file_options import open_from
from myofit.devices.atomic import check_free
from myofit.devices.formats.csv_writer import write_csv
from myofit.dsp.analysis.band import Band
from myofit.dsp.analysis.estimators import METHODS
from myofit.dsp.analysis.tone_sets import PAPER_SETS, LearntSets, usual_tones
from myofit.dsp.analysis.tracking import DEFAULT_METHOD, MOST_TONES, Track

_PLACES = 4
_ROWS = 1 << 14  # written at a time


def register(commands: Commands) -> None:
    parser = commands.add("frequencies", "follow the frequencies in a narrow band of raw EMG", run)
    add_out_options(
        parser, "F.csv", "time_s, f1_hz, f2_hz…, ascending; empty where there is no answer", False
    )
    parser.add_argument(
        "--method", choices=METHODS, default=DEFAULT_METHOD, help="the estimator (default: %(default)s)"
    )
    parser.add_argument(
        "--tones",
        choices=["auto", *map(str, range(1, MOST_TONES + 1))],
        default="auto",
        help="how many to fit; auto, the default, chooses one or two by the residual",
    )
    parser.add_argument("--band", type=two_numbers, metavar="LOW,HIGH", help=f"in Hz (default: {Band()})")
    parser.add_argument(
        "--movements",
        metavar="FILE|paper",
        help="name the movement in each row, by the frequencies learnt from a labelled recording, "
        "or by those published for wrist flexion and the two rotations",
    )
    add_analysis_options(parser, one_channel=True)


def run(args: argparse.Namespace) -> Result:
    if args.out:
        check_free(args.out, args.force, [args.file, Path(args.movements or args.file)], [".csv"])
    band = Band(*args.band or ())
    with open_from(args, args.file) as recording:
        selection = chosen_channel(recording, args.channel)
        track = track_tones(selection, args.method, None if args.tones == "auto" else int(args.tones), band)
        notes = [*recording.notes, *([findings.on_cut_band(band)] if band_was_cut(selection, band) else [])]
    data: dict[str, Any] = {
        "channel": selection.names[0],
        "rows": len(track.time_s),
        "tones_hz": usual_tones(track.tones_hz),
        "steady": track.is_steady(band),
    }
    lines = [f"{selection.names[0]}: {findings.on_tones(track, band)}"]
    movements = None
    if args.movements == "paper":
        movements = PAPER_SETS.names(track.tones_hz)
    elif args.movements:
        learnt = _learn(args, selection, band)
        movements = learnt.sets.names(track.tones_hz)
        data |= {
            "movements": [{"name": name, "tones_hz": tones} for name, tones in learnt.sets.tones_hz.items()],
            "accuracy_pct": None if learnt.accuracy is None else 100 * learnt.accuracy,
            "chance_pct": 100 * learnt.chance,
        }
        lines += [f"  {name}: {findings.hertz(tones)}" for name, tones in learnt.sets.tones_hz.items()]
        lines.append(findings.on_learnt(learnt))
    if movements:
        data["movement"] = max(sorted(set(movements) - {""}), key=movements.count, default=None)
        lines.append(f"Named most often: {data['movement'] or 'no movement'}.")
    if args.out:
        _write(args.out, track, movements, args.force)
        lines.append(f"Wrote {len(track.time_s)} rows to {args.out}.")
    return Result(data, "\n".join(lines), notes)


def _learn(args: argparse.Namespace, selection: Selection, band: Band) -> LearntSets:
    with open_from(args, Path(args.movements)) as labelled:
        return learn_movements(chosen_channel(labelled, selection.names[0]), args.method, band)


def _write(path: Path, track: Track, movements: list[str] | None, overwrite: bool) -> None:
    columns = {f"f{number}_hz": tone.round(_PLACES) for number, tone in enumerate(track.tones_hz.T, 1)}
    if movements:
        columns["movement"] = np.array(movements, object)
    blocks = (
        (track.time_s[row : row + _ROWS], [column[row : row + _ROWS] for column in columns.values()])
        for row in range(0, len(track.time_s), _ROWS)
    )
    write_csv(path, list(columns), blocks, overwrite)
