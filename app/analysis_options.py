"""The flags that the analysing commands share."""

import argparse
import math
import re
from pathlib import Path

from myofit.app.analysis import Selection, muscle_channels
from myofit.app.file_options import add_file_options
from myofit.devices.recording import Recording
from myofit.dsp.errors import MyofitError


def add_analysis_options(parser: argparse.ArgumentParser, one_channel: bool) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a recording or a session")
    if one_channel:
        parser.add_argument(
            "--channel",
            metavar="NAME",
            help="a name, or a place from 1 in the list of `info`, not a column (default: the first muscle)",
        )
    add_file_options(parser)


def two_numbers(text: str) -> tuple[float, float]:
    """A range such as 12,20 or 12-20."""
    try:
        low, high = map(float, re.split(r"[,:–-]", text))
    except ValueError:
        low = high = math.nan
    if not low < high < math.inf:
        raise argparse.ArgumentTypeError(
            f"“{text}” is not a range; give two numbers, the lower first, as in 2,5"
        )
    return low, high


def chosen_channel(recording: Recording, wanted: str | None) -> Selection:
    if wanted is None:
        muscles = muscle_channels(recording.stream)
        closing = recording.stream.close
        return Selection.whole(recording, [closing if closing in muscles else muscles[0]])
    names = [channel.name for channel in recording.channels]
    known = {str(index + 1): index for index in range(len(names))}
    known |= {name.casefold(): index for index, name in enumerate(names)}
    if wanted.casefold() not in known:
        raise MyofitError(
            f"{recording.path.name} has no channel “{wanted}”. Choose one of {', '.join(names)}."
        )
    return Selection.whole(recording, [known[wanted.casefold()]])
