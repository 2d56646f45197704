"""From the lines of a table to rows of numbers: by NumPy where they are sound, else one by one."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from myofit.devices.formats.dialects import Dialect, seconds_of_day
from myofit.devices.formats.limits import LARGEST_VALUE, MAX_ANNOTATIONS
from myofit.devices.formats.names import tidy
from myofit.dsp.arrays import Floats

_FEWEST_DIVIDED = 256
_PARTS = 16
RECENT_LINES = 200
_EMPTY = "nan"
_ENOUGH_LINES = 20


class Damage:
    """A count of the lines that could not be read in full, with the first of each kind."""

    def __init__(self) -> None:
        self._found: dict[str, tuple[int, str]] = {}

    def add(self, what: str, line: str) -> None:
        count, first = self._found.get(what, (0, line))
        self._found[what] = count + 1, first

    def count(self, what: str) -> int:
        return self._found.get(what, (0, ""))[0]

    def notes(self) -> list[str]:
        return [
            f"{what}: {count} line{'s' * (count > 1)}, beginning with “{tidy(first)[:40]}”."
            for what, (count, first) in self._found.items()
        ]


LEFT_OUT = "Left out for holding no samples"
UNREADABLE = "Unreadable values were taken as lost"
CUT_SHORT = "The last line is cut short and was left out."


class RowParser:
    """Reads the cells that `shape` marks: n as a number, c as a time of day, l as a code for its text."""

    def __init__(self, dialect: Dialect, shape: str) -> None:
        self.places = [place for place, letter in enumerate(shape) if letter in "ncl"]
        self.texts: dict[str, int] = {}
        self.damage = Damage()
        self._dialect = dialect
        self._shape = shape
        self._numbers = [index for index, place in enumerate(self.places) if shape[place] != "l"]
        readers: dict[str, Callable[[str], float]] = {"c": seconds_of_day, "l": self._code}
        self._converters: dict[int | str, Callable[[str], float]] = {
            place: readers[shape[place]] for place in self.places if shape[place] in readers
        }
        self._recent: list[str] = []

    def parse(self, lines: list[str]) -> Floats:
        lines = [line for line in lines if line and not line.isspace()]
        self._recent = (self._recent + lines[-RECENT_LINES:])[-RECENT_LINES:]
        rows = self._parse(lines)
        return np.where(np.abs(rows) < LARGEST_VALUE, rows, np.nan)

    def finish(self, line: str) -> Floats | None:
        """The last line, which has no line end. None if it was cut short."""
        return None if self._is_cut(self._dialect.split(line)) else self.parse([line])

    def _is_cut(self, cells: list[str]) -> bool:
        """Whether it has fewer cells than the rows before it, or a last cell that is unlike theirs."""
        recent = [self._dialect.split(each) for each in self._recent if self._row(each, Damage())]
        if not any(cells) or not recent:
            return False
        last, lasts, letter = cells[-1], [row[-1] for row in recent], self._shape[: len(cells)][-1]
        if len(cells) < min(map(len, recent)) or (letter == "n" and self._dialect.number(last) is None):
            return True
        if letter == "l":
            return last not in lasts and lasts[-1].startswith(last)
        return len(lasts) >= _ENOUGH_LINES and _length(last) < min(map(_length, lasts))

    def _parse(self, lines: list[str]) -> Floats:
        """A few bad lines slow down only the part of the block that they are in."""
        with suppress(ValueError):
            return self._parse_sound(lines)
        if len(lines) >= _FEWEST_DIVIDED:
            size = len(lines) // _PARTS + 1
            return np.vstack(
                [self._parse(lines[start : start + size]) for start in range(0, len(lines), size)]
            )
        rows = [row for line in lines if (row := self._row(line, self.damage))]
        return np.array(rows, dtype=float).reshape(-1, len(self.places))

    def _parse_sound(self, lines: list[str]) -> Floats:
        """Raises ValueError unless all lines are alike and hold plain numbers."""
        delimiter, text = self._dialect.delimiter, "\n".join(lines)
        width = self._count_cells(lines[0]) if lines else 0
        if not 0 < width <= len(self._shape) or self._count_cells(text) != width * len(lines):
            raise ValueError
        if self._dialect.mark == ",":
            if "." in text or "," in (delimiter or "") or ("l" in self._shape and re.search(r",\D", text)):
                raise ValueError
            text = text.replace(",", ".")
            lines = text.split("\n")
        with suppress(ValueError):
            return self._load(lines)
        if not delimiter:
            raise ValueError
        text = f"{text}\n".replace(f"{delimiter} ", delimiter)
        for following in (delimiter, delimiter, "\n"):
            text = text.replace(delimiter + following, delimiter + _EMPTY + following)
        return self._load(text.split("\n")[:-1])

    def _count_cells(self, text: str) -> int:
        delimiter = self._dialect.delimiter
        return text.count(delimiter) + text.count("\n") + 1 if delimiter else len(text.split())

    def _load(self, lines: list[str]) -> Floats:
        rows = np.loadtxt(
            lines,
            delimiter=self._dialect.delimiter,
            usecols=self.places,
            converters=self._converters,
            comments=None,
            quotechar='"',
            ndmin=2,
        )
        if len(rows) != len(lines):  # a stray quote has joined some
            raise ValueError
        return rows

    def _row(self, line: str, damage: Damage) -> list[float]:
        """Nothing for a line that holds no samples."""
        cells = self._dialect.split(line)
        filled = sum(map(bool, cells))
        overlong = len(cells) > len(self._shape) and bool(re.match(r"-?\d", cells[len(self._shape)]))
        cells += [""] * (len(self._shape) - len(cells))
        values = [self._value(cells[self.places[index]], self.places[index]) for index in self._numbers]
        first = cells[self.places[self._numbers[0]]]
        if not any(cells[self.places[index]] for index in self._numbers) or (
            values[0] is None and not re.match(r"[-+.]?\d", first)
        ):
            if filled:
                damage.add(LEFT_OUT, line)
            return []
        if overlong or None in values:
            damage.add(UNREADABLE, line)
        numbers = (math.nan if overlong or value is None else value for value in values)
        return [
            self._code(cells[place]) if self._shape[place] == "l" else next(numbers) for place in self.places
        ]

    def _value(self, cell: str, place: int) -> float | None:
        if self._shape[place] == "n":
            return self._dialect.number(cell)
        seconds = seconds_of_day(cell)
        return None if cell and math.isnan(seconds) else seconds

    def _code(self, cell: str) -> float:
        cell = cell.strip()
        if cell in ("", _EMPTY) or (cell not in self.texts and len(self.texts) >= MAX_ANNOTATIONS):
            return -1
        return self.texts.setdefault(cell, len(self.texts))


def _length(cell: str) -> int:
    return len(cell.lstrip("+-"))


def usual_shape(shapes: Sequence[str]) -> str:
    """The commonest shape with numbers. One that is mostly numbers counts double."""
    weights: dict[str, int] = {}
    for shape in shapes:
        if "n" in shape:
            weights[shape] = weights.get(shape, 0) + 1 + (shape.count("n") > shape.count("t"))
    return max(weights, key=lambda shape: (weights[shape], shape.count("n")), default="")
