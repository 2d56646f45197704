"""How a table's lines divide into cells, and how a cell spells a number or a time of day."""

import csv
import math
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from myofit.devices.formats.contents import Decimal

TIME_OF_DAY = re.compile(
    r"(?:\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}[T _]+)?"
    r"(?:(\d{1,2}):)?(\d{1,2}):(\d\d)(?:[.,:](\d+))? ?([AP]M)?(?:Z| ?UTC| ?[-+]\d\d:?\d\d)?",
    re.IGNORECASE | re.ASCII,
)
_MISSING = re.compile(r"[-+]?(nan|inf|infinity)|ovf|n/?a|null|none|-+|\?|#[A-Z/0]+[!?]?", re.IGNORECASE)
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group}'’ ]\d{{3}})+)(?:[{mark}]\d+|\.(?!\d))?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_MARKS: dict[Decimal, str] = {"point": ".", "comma": ","}
_UNGROUP = {".": str.maketrans("", "", ",'’ "), ",": str.maketrans(",", ".", ".'’ ")}
_NEGATIVE = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")  # as a spreadsheet's number formats have it
_UNIT_AFTER = re.compile(r"(?<=\d) ?([mµμu]?[Vs]|N|k?g|%)$")
_GOOD_FIT = 0.9
_SAME_FIT = 0.005
_SAMPLE_LINES = 150
_SAMPLE_CHARACTERS = 50_000
_DIGIT = re.compile(r"\d")


@dataclass(frozen=True)
class Dialect:
    delimiter: str | None
    """None for any run of blanks."""
    mark: str = "."
    has_units: bool = False
    """Whether a unit follows the numbers, as in `0.5 mV`."""

    def split(self, line: str) -> list[str]:
        if '"' in line and len(line) < csv.field_size_limit():
            delimiter = (self.delimiter or " ")[0]
            line = line if self.delimiter else line.strip()
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        else:
            cells = line.split(self.delimiter)
        return [cell.strip() for cell in cells]

    def number(self, cell: str) -> float | None:
        """NaN for an empty cell or a word for a missing value, and None for other text."""
        value = self._spelt(cell, self.mark)
        return self._spelt(cell, "," if self.mark == "." else ".") if value is None else value

    def _spelt(self, cell: str, mark: str) -> float | None:
        if not cell:
            return math.nan
        if mark == "." and "_" not in cell:
            with suppress(ValueError):
                return float(cell)
        cell = unicodedata.normalize("NFKC", cell).removeprefix("'")  # how a spreadsheet keeps it as text
        if self.has_units:
            cell = _UNIT_AFTER.sub("", cell)
        if negative := _NEGATIVE.fullmatch(cell):
            cell = f"-{negative[1] or negative[2]}"
        if _NUMBER[mark].fullmatch(cell):
            return float(cell.translate(_UNGROUP[mark]))
        return math.nan if _MISSING.fullmatch(cell) else None

    def shape(self, line: str) -> str:
        """A letter for each cell: n a number, c a time of day, t text, and a blank if it is empty."""
        return "".join(map(self._letter, self.split(line)))

    def _letter(self, cell: str) -> str:
        if not cell:
            return " "
        return "n" if self.number(cell) is not None else "c" if TIME_OF_DAY.fullmatch(cell) else "t"

    def fit(self, lines: Sequence[str]) -> float:
        """The share of the digits in these lines that make numbers or times."""
        cells = [cell for line in lines for cell in self.split(line)]
        understood = "".join(
            cell for cell in cells if self._spelt(cell, self.mark) is not None or TIME_OF_DAY.fullmatch(cell)
        )
        return len(_DIGIT.findall(understood)) / max(1, len(_DIGIT.findall("".join(lines))))


def seconds_of_day(cell: str) -> float:
    """NaN if this is no time of day. A date before it is passed over, so its order does not matter."""
    match = TIME_OF_DAY.fullmatch(cell.strip())
    if not match:
        return math.nan
    hours, minutes, seconds, fraction, half = match.groups("")
    hour = int(hours or 0) % 12 + 12 * (half.upper() == "PM") if half else int(hours or 0)
    return hour * 3600 + int(minutes) * 60 + float(f"{seconds}.{fraction}")


def sample_of(head: Sequence[str]) -> list[str]:
    """Lines from all over the start of a file, few enough to be tried in every way."""
    lines = [line for line in head if _DIGIT.search(line)]
    lines = lines[len(lines) // 4 :]
    count = min(_SAMPLE_LINES, _SAMPLE_CHARACTERS // max(map(len, lines), default=1) + 1)
    return lines[:: max(1, len(lines) // count) | 1]


def find_dialect(head: Sequence[str], decimal: Decimal | None) -> tuple[Dialect, list[str]]:
    """The dialect that makes most sense of these lines, and a note if another makes as much."""
    lines = sample_of(head)
    text = "\n".join(lines)
    delimiters = [each for each in ("\t", ";", ",", "|") if text.count(each) >= len(lines) / 2]
    marks = [_MARKS[decimal]] if decimal else [".", ","]
    candidates = [Dialect(delimiter, mark) for delimiter in (*delimiters, None) for mark in marks]
    if "," in marks and re.search(r"\d, -?\d+,\d+, ", text):
        candidates.insert(0, Dialect(", ", ","))
    fits = {each: each.fit(lines) for each in candidates}
    if max(fits.values()) < _GOOD_FIT:
        fits |= {each: each.fit(lines) for each in (replace(plain, has_units=True) for plain in candidates)}
    best = [each for each, fit in fits.items() if fit >= max(fits.values()) - _SAME_FIT]
    dialect, one_column = best[0], Dialect(None, ",")
    if dialect.delimiter == "," and one_column in best and '"' not in text:
        names = next((line for line in reversed(head) if line.strip() and not one_column.fit([line])), "")
        if decimal == "comma" or _commas_are_decimal(lines, names):
            return one_column, []
    elif dialect.mark == "." and replace(dialect, mark=",") in best:
        cells = [cell for line in lines for cell in dialect.split(line)]
        return _settle_mark(dialect, cells, has_counts="OpenSignals" in head[0])
    return dialect, []


def _commas_are_decimal(lines: Sequence[str], names: str) -> bool:
    """Whether `1,05` is one number: whole numbers do not begin with 0, and none is minus zero."""
    text = "\n".join(lines)
    if re.fullmatch(r"[^,]+,[^,]+", names) or re.search(r"(?<![\d,])0\d+,", text):
        return False
    if re.search(r",0\d|-0,|,\d+[eE]|,\d+[ \t]+-?\d+,", text):
        return True
    tenths = re.findall(r",(\d+)", text)
    return max(map(len, tenths), default=0) == 1 and len(set(tenths)) > 8


def _settle_mark(dialect: Dialect, cells: Sequence[str], has_counts: bool) -> tuple[Dialect, list[str]]:
    """Every number reads both ways, like `1,234`. Beside a bare `987` that mark groups thousands."""
    numbers = [cell for cell in cells if dialect.number(cell) is not None]
    example = next((cell for cell in numbers if "," in cell or "." in cell), None)
    if example is None or ("." in example and dialect.delimiter != ";" and not has_counts):
        return dialect, []
    groups = has_counts or any(re.fullmatch(r"-?\d{3}", cell) for cell in numbers)
    chosen = replace(dialect, mark="," if ("," in example) != groups else ".")
    other = "point" if chosen.mark == "," else "comma"
    read_as = f"{chosen.number(example):.10g}"
    return chosen, [
        f"Numbers like {example} were read as {read_as}. If that is wrong, give --decimal {other}."
    ]
