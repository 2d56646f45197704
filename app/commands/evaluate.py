"""`myofit evaluate`: how well a gesture model does on a labelled recording."""

import argparse

from myofit.app.commands import Commands, Result
from myofit.app.gesture_options import (
    LABELLED,
    add_model_and_file,
    add_step,
    examples_from,
    score_facts,
    score_table,
)
from myofit.devices.model_file import load_model
from myofit.dsp.gestures import advice
from myofit.dsp.gestures.scoring import STEP_MS, evaluate


def register(commands: Commands) -> None:
    parser = commands.add("evaluate", "score a gesture model on a labelled recording", run)
    add_model_and_file(parser, LABELLED)
    add_step(parser, STEP_MS, "scored windows")


def run(args: argparse.Namespace) -> Result:
    model = load_model(args.model)
    examples, notes = examples_from(args, args.file, model)
    score = evaluate(model, examples, args.step_ms)
    if unknown := score.gestures[len(model.gestures) :]:
        notes.append(f"The model was never taught {', '.join(unknown)}. Those windows count as wrong.")
    if any(each.lost[each.lead :].any() for each in examples.repetitions):
        notes.append("Windows that hold lost samples are left out.")
    findings = advice.confusions(score)
    return Result(
        score_facts(score) | {"advice": findings}, "\n".join([score_table(score), *findings]), notes
    )
