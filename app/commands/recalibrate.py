"""`myofit recalibrate`: a gesture model adapted to a new electrode position."""

import argparse

from myofit.app.commands import Commands, Result, add_out_options
from myofit.app.gesture_options import (
    add_model_and_file,
    examples_from,
    model_facts,
)
from myofit.devices.atomic import check_free
from myofit.devices.model_file import load_examples, load_model, save_model
from myofit.dsp.gestures import advice
from myofit.dsp.gestures.recalibration import recalibrate


def register(commands: Commands) -> None:
    parser = commands.add("recalibrate", "adapt a gesture model to a new electrode position", run)
    add_model_and_file(parser, "a recording with one labelled repetition, or more, of each gesture")
    add_out_options(parser, "MODEL2", "the model file to write")


def run(args: argparse.Namespace) -> Result:
    check_free(args.out, args.force, [args.file])
    before = load_model(args.model)
    new, notes = examples_from(args, args.file, before)
    model, examples, turn = recalibrate(before, load_examples(args.model), new)
    save_model(model, args.out, examples, args.force)
    data = model_facts(model) | {"turn_electrodes": turn}
    return Result(data, f"Wrote {args.out}. {advice.on_turn(turn)}", notes + advice.on_model(model))
