"""Vicon Nexus writes several tables into one file. Analogue signals are in the one called Devices."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from myofit.devices.formats.text import TextFile
from myofit.dsp.errors import MyofitError

_GAP = r'[",;\s]*'
_REST = r'"?\s*(?:$|[,;\t])'  # whatever a spreadsheet has put beside it
_TITLE = re.compile(rf"{_GAP}(Devices|Trajectories|Joints|Model Outputs|Segments|Events){_REST}")
_RATE = re.compile(rf"{_GAP}(\d+(?:\.\d+)?){_REST}")
_NAMES = re.compile(rf"{_GAP}Frame{_REST}")
_NO_FRAME = re.compile(r"\s*[,;\t]{3}")
_TITLE_WITHIN_LINES = 20


def has_sections(head: Sequence[str]) -> bool:
    filled = [line for line in head[:_TITLE_WITHIN_LINES] if line.strip('",; \t')]
    titled = any(_TITLE.match(title) and _RATE.match(rate) for title, rate in pairwise(filled))
    return titled and any(map(_NAMES.match, head))


def devices_section(blocks: Iterator[list[str]], text: TextFile) -> Iterator[list[str]]:
    """The lines under its title. One with neither a frame's number nor a signal only parts the sections."""
    inside = False
    for block in blocks:
        kept: list[str] = []
        for line in block:
            if title := _TITLE.match(line):
                if inside:
                    yield kept
                    text.unfinished = ""
                    return
                inside = title[1] == "Devices"
            elif inside and not _is_spacer(line):
                kept.append(line)
        yield kept
    if not inside:
        raise MyofitError(f"{text.path.name} has no Devices section. Export it from Nexus with its devices.")


def _is_spacer(line: str) -> bool:
    return bool(_NO_FRAME.match(line)) and not re.search("[a-zA-Z]", line)


def take_rate(head: list[str]) -> tuple[float | None, list[str]]:
    """The rate with which a section begins, and the lines after it."""
    for index, line in enumerate(head[:3]):
        if rate := _RATE.match(line):
            return float(rate[1]), head[index + 1 :]
    return None, head
