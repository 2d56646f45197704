"""Finds a table's header and its numbers, whichever program wrote it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from myofit.devices.formats import vicon
from myofit.devices.formats.contents import Decimal
from myofit.devices.formats.dialects import Dialect, find_dialect, sample_of
from myofit.devices.formats.headers import DELSYS_LABEL, Header, Heading, read_header, stated_rate
from myofit.devices.formats.limits import MAX_HEADER_LINES, check_columns
from myofit.devices.formats.names import meaning_of
from myofit.devices.formats.rows import RowParser, usual_shape
from myofit.devices.formats.serial_log import LogParser
from myofit.devices.formats.text import TextFile
from myofit.dsp.errors import MyofitError

_HEAD_CHARACTERS = 1 << 20
_ROWS_AFTER_HEADER = 500
_COMMENT = re.compile(r'[" ]*(%|#(?![A-Z/0]+[!?]?[",;\t]))')  # but not a spreadsheet's #N/A
_END_OF_HEADER = re.compile(r'[" ]*# ?EndOfHeader')
_DELIMITED_NAME = re.compile(r"[,;\t]\s*\"?[^\W\d]")
_LOG_SIGNS = re.compile(r"->|[:=]\s*[-+.\d]*$|^[\[(<][-+\d]|\d[\])>]$")
_LOG_FIT = 0.4
_FEWEST_WORDY_ROWS = 4


@dataclass
class Layout:
    header: Header
    parser: RowParser | LogParser
    shape: str
    preamble: list[str]
    body: Iterator[list[str]]


def find_layout(text: TextFile, decimal: Decimal | None) -> Layout:
    blocks = text.blocks()
    head = _head(blocks)
    section_rate = None
    if vicon.has_sections(head):
        blocks = vicon.devices_section(chain([head], blocks), text)
        section_rate, head = vicon.take_rate(_head(blocks))
    known = head if len(head) > 2 else [*head, text.unfinished]
    known = known[: MAX_HEADER_LINES + _ROWS_AFTER_HEADER]
    possible_rows = [line for line in known if not DELSYS_LABEL.match(line)]  # those are full of numbers
    if not possible_rows:
        raise no_samples(text.path.name)
    dialect, notes = find_dialect(possible_rows, decimal)
    sample = sample_of(possible_rows)
    shapes = [dialect.shape(line) for line in sample]
    shape = usual_shape(shapes)
    check_columns(text.path.name, len(shape.rstrip()))
    if (
        _is_log(dialect, shape, sample)
        and (log := LogParser(possible_rows[-_ROWS_AFTER_HEADER:])).fit > _LOG_FIT
    ):
        start = next(index for index, line in enumerate(known) if log.holds_samples(line))
        header = Header([Heading(name) for name in log.names], "serial-log", stated_rate(head[:start]))
        return Layout(header, log, "n" * len(log.names), head[:start], chain([head[start:]], blocks))
    if not shape or _is_prose(shape, shapes) or _is_heading(dialect, shape, sample):
        raise no_samples(text.path.name)
    start = _first_row(known, dialect, shape)
    shape = _widened(shape, [dialect.shape(line) for line in known[start : start + 3]])
    header = read_header(head[:start], dialect, shape, "".join(known[start : start + 1]))
    header.notes += notes
    if section_rate is not None:
        header.format, header.rate_hz = "vicon", section_rate
    check_columns(text.path.name, len(header.headings))
    shape = "".join(map(_reading, shape.ljust(len(header.headings)), header.headings))
    if "n" not in shape:
        raise no_samples(text.path.name)
    return Layout(header, RowParser(dialect, shape), shape, head[:start], chain([head[start:]], blocks))


def no_samples(name: str) -> MyofitError:
    return MyofitError(
        f"{name} holds no samples: no rows of numbers were found. "
        "Choose a recording, or export it from its program as CSV, EDF or WAV."
    )


def _head(blocks: Iterator[list[str]]) -> list[str]:
    head: list[str] = []
    for block in blocks:
        head += block
        if len(head) >= MAX_HEADER_LINES + _ROWS_AFTER_HEADER or sum(map(len, head)) >= _HEAD_CHARACTERS:
            break
    return head


def _is_log(dialect: Dialect, shape: str, sample: Sequence[str]) -> bool:
    """Whether numbers are caught up in text, or names stand between them."""
    if "n" not in shape:
        return True
    rows = [dialect.split(line) for line in sample if dialect.shape(line) == shape]
    texts = [cell for cell, letter in zip(rows[0], shape, strict=True) if letter == "t"]
    return any(map(_LOG_SIGNS.search, texts))


def _is_prose(shape: str, shapes: Sequence[str]) -> bool:
    """Whether the numbers are only a few among words, in lines that are not alike."""
    wordy = sum(each.count("t") > each.count("n") for each in shapes) > len(shapes) / 2
    return wordy and shapes.count(shape) < max(_FEWEST_WORDY_ROWS, len(shapes) / 3)


def _is_heading(dialect: Dialect, shape: str, sample: Sequence[str]) -> bool:
    """Whether the only row has numbers just because names such as `time,EMG 1` were split at their blanks."""
    if dialect.delimiter is not None or not shape.startswith("t"):
        return False
    rows = [line for line in sample if dialect.shape(line) == shape]
    return len(rows) == 1 and bool(_DELIMITED_NAME.search(rows[0]))


def _first_row(lines: Sequence[str], dialect: Dialect, shape: str) -> int:
    """The first line with numbers where the usual row has them, or before it one with faulty cells."""
    used = [place for place, letter in enumerate(shape) if letter in "nc"]
    found: list[str] = []
    for line in lines:
        if _END_OF_HEADER.match(line):
            return len(found) + 1
        own = "t" * len(shape) if _COMMENT.match(line) else dialect.shape(line)
        is_dashes = not line.strip('-",;| \t') and "-" in line
        is_keyed = shape[0] == " " and own[:1] == "t"  # LabVIEW's `Samples 1000` over an empty time column
        letters = "".join(own[place : place + 1] for place in used)
        found.append("t" * len(used) if is_dashes or is_keyed else letters)
        if found[-1] == shape.replace("t", "").replace(" ", ""):
            break
    start = len(found) - 1
    for index in reversed(range(start)):
        letters = found[index]
        if "t" in letters:
            first_text = dialect.split(lines[index])[used[letters.index("t")] :][:1]
            follows_names = (
                index and found[index - 1] == "t" * len(used) and not _COMMENT.match(lines[index - 1])
            )
            garbled = follows_names or any(re.match(r"-?\d", cell) for cell in first_text)
            if not garbled or letters.count("n") < len(used) / 2 or stated_rate([lines[index]]):
                break
        if letters.strip() and len(letters) == len(used):
            start = index
    return start + _ends_header(dialect.split(lines[start]), lines[:start], len(lines))


def _ends_header(cells: Sequence[str], above: Sequence[str], line_count: int) -> bool:
    """Whether a row of numbers is pandas' names for its columns, or BIOPAC's count of samples."""
    has_index = cells[:2] == ["", "0"]
    cells = [cell for cell in cells if cell]
    if any(line.endswith("sec/sample") for line in above):
        return len(set(cells[-2:])) == 1 and cells[-1].isdecimal() and len(cells[-1]) > 2
    numbered = (has_index or len(cells) > 2) and cells == [str(place) for place in range(len(cells))]
    return numbered and not any(above) and line_count > _ROWS_AFTER_HEADER // 10


def _widened(shape: str, first_shapes: Sequence[str]) -> str:
    """Slower channels end early, so they may be missing from the usual row but never from the first."""
    width = max([len(shape), *map(len, first_shapes)])
    firsts = [each.ljust(width) for each in first_shapes]
    return "".join(
        "n" if letter == " " and firsts and all(each[place] == "n" for each in firsts) else letter
        for place, letter in enumerate(shape.ljust(width))
    )


def _reading(letter: str, heading: Heading) -> str:
    """How a column is to be read, which its name may tell better than its first rows."""
    meaning = meaning_of(heading.name)
    if meaning in ("label", "repetition") or (meaning == "marker" and letter != "n"):
        return "l"
    return "n" if letter == " " and heading.name else letter
