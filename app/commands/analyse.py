"""`myofit analyse`: is one channel clean, and is its muscle tiring?"""

import argparse
from typing import Any

from myofit.app import findings
from myofit.app.analysis import LONGEST_LOOK_S, judge_cleanliness, measure_fatigue
from myofit.app.analysis_options import add_analysis_options, chosen_channel
from myofit.app.commands import Commands, Result
from myofit.app.engine_options import add_engine_options, profile_from
from myofit.app.file_options import open_from
from myofit.dsp.analysis.fatigue import Fatigue
from myofit.dsp.errors import MyofitError


def register(commands: Commands) -> None:
    parser = commands.add("analyse", "say whether a channel is clean and whether its muscle is tiring", run)
    add_analysis_options(parser, one_channel=True)
    add_engine_options(parser)


def run(args: argparse.Namespace) -> Result:
    settings = profile_from(args).settings
    with open_from(args, args.file) as recording:
        selection, notes = chosen_channel(recording, args.channel), list(recording.notes)
        clean = judge_cleanliness(selection)
        if selection.seconds > LONGEST_LOOK_S:
            notes.append(f"Noise and hum were judged on the first {LONGEST_LOOK_S} s.")
        try:
            fatigue = measure_fatigue(selection, settings)
            tiring, trend = str(findings.on_fatigue(fatigue)), _trend(fatigue)
        except MyofitError as refusal:
            tiring, trend = f"That cannot be told. {refusal}", None
    channel = selection.stream.channels[0]
    data = {
        "channel": channel.name,
        "unit": channel.unit,
        "snr_db": clean.snr_db,
        "rest_rms": clean.rest,
        "effort_rms": clean.effort,
        "hum_rms": clean.hum,
        "hum_hz": clean.hum_hz,
        "fatigue": trend,
    }
    text = f"Is {channel.name} clean? {findings.on_cleanliness(clean)}\nIs the muscle tiring? {tiring}"
    return Result(data, text, notes)


def _trend(fatigue: Fatigue) -> dict[str, Any]:
    return {
        "time_s": fatigue.time_s.tolist(),
        "median_hz": fatigue.median_hz.tolist(),
        "rms": fatigue.rms.tolist(),
        "slope_hz_per_min": fatigue.frequency.slope_per_min,
        "p": fatigue.frequency.p,
    }
