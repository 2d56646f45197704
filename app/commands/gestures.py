"""`myofit train`, `evaluate` and `recalibrate`: gesture models from labelled recordings."""

import argparse
from pathlib import Path
from typing import Any

from myofit.app.commands import Commands, Result, add_out_options
from myofit.app.file_options import add_file_options, open_from
from myofit.app.labelled import examples_in
from myofit.devices.atomic import check_free
from myofit.devices.model_file import load_examples, load_model, save_model
from myofit.dsp.gestures import advice
from myofit.dsp.gestures.classifiers import CLASSIFIERS
from myofit.dsp.gestures.examples import Examples
from myofit.dsp.gestures.features import CHOOSABLE_FEATURES
from myofit.dsp.gestures.model import Model, check_alike
from myofit.dsp.gestures.recalibration import recalibrate
from myofit.dsp.gestures.recipe import Recipe, usable
from myofit.dsp.gestures.scoring import STEP_MS, Score, cross_validate, evaluate
from myofit.dsp.gestures.training import train

_LABELLED = "a session with labelled ranges, or a table with the columns label and repetition"


def register(commands: Commands) -> None:
    parser = commands.add("train", "train a gesture model on labelled recordings", _train)
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE", help=_LABELLED)
    parser.add_argument("--model", choices=CLASSIFIERS, default="lda", help="the classifier (default: lda)")
    parser.add_argument(
        "--features", choices=CHOOSABLE_FEATURES, default="default", help="what to measure; a CNN has its own"
    )
    parser.add_argument("--window-ms", type=float, metavar="MS", help="the window's length (default: 200)")
    _add_step(parser, Recipe.step_ms, "decisions")
    add_out_options(parser, "MODEL", "the model file to write")
    add_file_options(parser)

    parser = commands.add("evaluate", "score a gesture model on a labelled recording", _evaluate)
    _add_model_and_file(parser, _LABELLED)
    _add_step(parser, STEP_MS, "scored windows")

    parser = commands.add("recalibrate", "adapt a gesture model to a new electrode position", _recalibrate)
    _add_model_and_file(parser, "a recording with one labelled repetition, or more, of each gesture")
    add_out_options(parser, "MODEL2", "the model file to write")


def _add_step(parser: argparse.ArgumentParser, default: float, of: str) -> None:
    help = f"the time between {of} (default: {default:g})"
    parser.add_argument("--step-ms", type=float, metavar="MS", default=default, help=help)


def _add_model_and_file(parser: argparse.ArgumentParser, help: str) -> None:
    parser.add_argument("model", type=Path, metavar="MODEL", help="a file that `myofit train` wrote")
    parser.add_argument("file", type=Path, metavar="FILE", help=help)
    add_file_options(parser)


def _read(args: argparse.Namespace, path: Path, model: Model | None = None) -> tuple[Examples, list[str]]:
    with open_from(args, path) as recording:
        return examples_in(recording, model), list(recording.notes)


def _train(args: argparse.Namespace) -> Result:
    check_free(args.out, args.force)
    recipe = Recipe(args.model, args.features, args.window_ms, args.step_ms)
    paths = list({path.resolve(): path for path in args.files}.values())  # a copy would be held out in vain
    examples, notes = _read(args, paths[0])
    for path in paths[1:]:
        more, more_notes = _read(args, path)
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
    data = _described(model) | {
        "repetitions": examples.counts,
        "cross_validated": _figures(score),
        "advice": findings,
    }
    heading = f"Wrote {args.out} ({CLASSIFIERS[model.classifier].title}). Cross-validated by repetition:"
    return Result(data, "\n".join([heading, _table(score), *findings]), notes + advice.on_model(model))


def _evaluate(args: argparse.Namespace) -> Result:
    model = load_model(args.model)
    examples, notes = _read(args, args.file, model)
    score = evaluate(model, examples, args.step_ms)
    if unknown := score.gestures[len(model.gestures) :]:
        notes.append(f"The model was never taught {', '.join(unknown)}. Those windows count as wrong.")
    if any(each.lost[each.lead :].any() for each in examples.repetitions):
        notes.append("Windows that hold lost samples are left out.")
    findings = advice.confusions(score)
    return Result(_figures(score) | {"advice": findings}, "\n".join([_table(score), *findings]), notes)


def _recalibrate(args: argparse.Namespace) -> Result:
    check_free(args.out, args.force)
    before = load_model(args.model)
    new, notes = _read(args, args.file, before)
    model, examples, turn = recalibrate(before, load_examples(args.model), new)
    save_model(model, args.out, examples, args.force)
    data = _described(model) | {"turn_electrodes": turn}
    return Result(data, f"Wrote {args.out}. {advice.on_turn(turn)}", notes + advice.on_model(model))


def _described(model: Model) -> dict[str, Any]:
    return {
        "model": model.classifier,
        "features": model.features,
        "gestures": model.gestures,
        "channels": model.channels,
        "rate_hz": model.rate_hz,
        "size_bytes": model.size_bytes,
    }


def _figures(score: Score) -> dict[str, Any]:
    return {
        "accuracy_pct": score.accuracy_pct,
        "voted_accuracy_pct": score.voted_accuracy_pct,
        "windows": len(score.asked),
        "gestures": score.gestures,
        "confusion": score.confusion.tolist(),
    }


def _table(score: Score) -> str:
    width = max(map(len, score.gestures))
    rows = zip(score.gestures, score.shares.diagonal(), score.confusion.sum(axis=1), strict=True)
    lines = [
        f"{score.accuracy_pct:.1f} % of {len(score.asked)} windows are right, "
        f"and {score.voted_accuracy_pct:.1f} % after the vote.",
        *(f"  {name:{width}}  {100 * share:5.1f} % of {count}" for name, share, count in rows if count),
    ]
    return "\n".join(lines)
