"""`myofit train`: a gesture model from labelled recordings."""

import argparse
import glob
from pathlib import Path

from myofit.app.commands import Commands, Result, add_out_options
from myofit.app.file_options import add_file_options
from myofit.app.gesture_options import (
    LABELLED,
    add_step,
    examples_from,
    model_facts,
    score_facts,
    score_table,
)
from myofit.devices.atomic import check_free
from myofit.devices.model_file import save_model
from myofit.dsp.gestures import advice
from myofit.dsp.gestures.classifiers import CLASSIFIERS
from myofit.dsp.gestures.features import CHOOSABLE_FEATURES
from myofit.dsp.gestures.model import check_alike
from myofit.dsp.gestures.recipe import Recipe, usable
from myofit.dsp.gestures.scoring import cross_validate
from myofit.dsp.gestures.training import train


def register(commands: Commands) -> None:
    parser = commands.add("train", "train a gesture model on labelled recordings", run)
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE", help=LABELLED)
    parser.add_argument("--model", choices=CLASSIFIERS, default="lda", help="the classifier (default: lda)")
    parser.add_argument(
        "--features", choices=CHOOSABLE_FEATURES, default="default", help="what to measure; a CNN has its own"
    )
    parser.add_argument("--window-ms", type=float, metavar="MS", help="the window's length (default: 200)")
    add_step(parser, Recipe.step_ms, "decisions")
    add_out_options(parser, "MODEL", "the model file to write")
    add_file_options(parser)


def run(args: argparse.Namespace) -> Result:
    files = [path for given in args.files for path in _matches(given)]
    check_free(args.out, args.force, files)
    recipe = Recipe(args.model, args.features, args.window_ms, args.step_ms)
    paths = list({path.resolve(): path for path in files}.values())  # a copy would be held out in vain
    examples, notes = examples_from(args, paths[0])
    for path in paths[1:]:
        more, more_notes = examples_from(args, path)
        check_alike(
            f"{paths[0].name} has", examples.channels, examples.stream.rate_hz, more.stream, path.name
        )
        examples = examples.having(examples.repetitions + more.repetitions)
        notes += more_notes
    examples = usable(examples, recipe)
    model, score = train(examples, recipe), cross_validate(examples, recipe)
    save_model(model, args.out, examples, args.force)
    if model.features == "amplitude" != args.features:
        notes.append("These sensors give an envelope, so the features are amplitudes alone.")
    findings = advice.on_score(score, examples)
    data = model_facts(model) | {
        "repetitions": examples.counts,
        "cross_validated": score_facts(score),
        "advice": findings,
    }
    heading = f"Wrote {args.out} ({CLASSIFIERS[model.classifier].title}). Cross-validated by repetition:"
    return Result(data, "\n".join([heading, score_table(score), *findings]), notes + advice.on_model(model))


def _matches(path: Path) -> list[Path]:
    """Windows' shells leave a wildcard such as *.csv to the program."""
    found = [] if path.exists() else sorted(glob.glob(str(path).replace("[", "[[]")))  # noqa: PTH207
    return [Path(name) for name in found] or [path]
