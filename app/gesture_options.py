"""What the commands for gesture models share: their flags, and how they word a model and a score."""

import argparse
from pathlib import Path
from typing import Any

from myofit.app.file_options import add_file_options, open_from
from myofit.app.labelled import examples_in
from myofit.dsp.gestures.examples import Examples
from myofit.dsp.gestures.model import Model
from myofit.dsp.gestures.scoring import Score

LABELLED = "a session with labelled ranges, or a table with the columns label and repetition"


def add_step(parser: argparse.ArgumentParser, default: float, of: str) -> None:
    help = f"the time between {of} (default: {default:g})"
    parser.add_argument("--step-ms", type=float, metavar="MS", default=default, help=help)


def add_model_and_file(parser: argparse.ArgumentParser, help: str) -> None:
    parser.add_argument("model", type=Path, metavar="MODEL", help="a file that `myofit train` wrote")
    parser.add_argument("file", type=Path, metavar="FILE", help=help)
    add_file_options(parser)


def examples_from(
    args: argparse.Namespace, path: Path, model: Model | None = None
) -> tuple[Examples, list[str]]:
    with open_from(args, path) as recording:
        return examples_in(recording, model), list(recording.notes)


def model_facts(model: Model) -> dict[str, Any]:
    return {
        "model": model.classifier,
        "features": model.features,
        "gestures": model.gestures,
        "channels": model.channels,
        "rate_hz": model.rate_hz,
        "size_bytes": model.size_bytes,
    }


def score_facts(score: Score) -> dict[str, Any]:
    return {
        "accuracy_pct": score.accuracy_pct,
        "voted_accuracy_pct": score.voted_accuracy_pct,
        "windows": len(score.asked),
        "gestures": score.gestures,
        "confusion": score.confusion.tolist(),
    }


def score_table(score: Score) -> str:
    width = max(map(len, score.gestures))
    rows = zip(score.gestures, score.shares.diagonal(), score.confusion.sum(axis=1), strict=True)
    lines = [
        f"{score.accuracy_pct:.1f} % of {len(score.asked)} windows are right, "
        f"and {score.voted_accuracy_pct:.1f} % after the vote.",
        *(f"  {name:{width}}  {100 * share:5.1f} % of {count}" for name, share, count in rows if count),
    ]
    return "\n".join(lines)
