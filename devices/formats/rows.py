"""From the lines of a table to rows of numbers: by NumPy where they are sound, else one by one."""

import math
import re
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from myofit.devices.formats.dialects import Dialect, seconds_of_day
from myofit.devices.formats.limits import MAX_ANNOTATIONS
from myofit.devices.formats.names import tidy
from myofit.dsp.arrays import Floats

_FEWEST_HALVED = 64
_RECENT_LINES = 200


class Damage:
    """A count of the lines that could not be read in full, with the first of each kind."""

    def __init__(self) -> None:
        self._found: dict[str, tuple[int, str]] = {}

    def add(self, what: str, line: str) -> None:
        count, first = self._found.get(what, (0, line))
        self._found[what] = count + 1, first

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
        self._converters = {place: readers[shape[place]] for place in self.places if shape[place] in readers}
        self._recent: list[str] = []

    def parse(self, lines: list[str]) -> Floats:
        self._recent = (self._recent + lines[-_RECENT_LINES:])[-_RECENT_LINES:]
        rows = self._parse([line for line in lines if line])
        rows[np.isinf(rows)] = np.nan
        return rows

    def finish(self, line: str) -> Floats | None:
        """The last line, which has no line end. None if it was cut short."""
        cells = self._dialect.split(line)
        recent = [self._dialect.split(each) for each in self._recent if self._row(each, Damage())]
        if any(cells) and recent:
            if len(cells) < min(map(len, recent)):
                return None
            lasts = [row[-1] for row in recent]
            plenty = len(lasts) >= _RECENT_LINES // 10
            if plenty and len(cells[-1].lstrip("-")) < min(len(last.lstrip("-")) for last in lasts):
                return None
            if (
                self._shape[: len(cells)][-1] == "n"
                and self._dialect.number(cells[-1].rstrip("-") + "") is None
            ):
                return None
            if (
                self._shape[: len(cells)][-1] == "l"
                and cells[-1] not in self.texts
                and lasts[-1].startswith(cells[-1])
            ):
                return None
        return self.parse([line])

    def _parse(self, lines: list[str]) -> Floats:
        with suppress(ValueError, UserWarning):
            return self._parse_sound(lines)
        if len(lines) >= _FEWEST_HALVED * 8:
            size = len(lines) // 8 + 1
            return np.vstack(
                [self._parse(lines[start : start + size]) for start in range(0, len(lines), size)]
            )
        rows = [row for line in lines if (row := self._row(line, self.damage))]
        return np.array(rows, dtype=float).reshape(-1, len(self.places))

    def _parse_sound(self, lines: list[str]) -> Floats:
        delimiter, text = self._dialect.delimiter, "\n".join(lines)
        if "n" not in self._shape or (
            self._dialect.mark == "," and ("." in text or "," in (delimiter or ""))
        ):
            raise ValueError
        count = (lambda part: part.count(delimiter) + part.count("\n") + 1) if delimiter else _count_words
        if not lines or count(lines[0]) > len(self._shape) or count(text) != count(lines[0]) * len(lines):
            raise ValueError
        if self._dialect.mark == ",":
            if "l" in self._shape:
                raise ValueError
            lines = text.replace(",", ".").split("\n")
        try:
            return self._load(lines)
        except ValueError:
            if not delimiter or "l" in self._shape:
                raise
        mark = re.escape(delimiter)
        rows = self._load(
            re.sub(rf"{mark} *(?={mark}|$)", f"{delimiter}nan", "\n".join(lines), flags=re.M).split("\n")
        )
        return rows

    def _load(self, lines: list[str]) -> Floats:
        with warnings.catch_warnings(action="error"):  # NumPy only warns of a block of blank lines
            return np.loadtxt(
                lines,
                delimiter=self._dialect.delimiter,
                usecols=self.places,
                converters=self._converters,
                comments=None,
                quotechar='"',
                ndmin=2,
            )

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
        if not cell or (cell not in self.texts and len(self.texts) >= MAX_ANNOTATIONS):
            return -1
        return self.texts.setdefault(cell, len(self.texts))


def _count_words(text: str) -> int:
    return len(text.split())


def usual_shape(shapes: Sequence[str]) -> str:
    """The shape of most rows of numbers, with each cell that is often filled."""
    weights: dict[str, int] = {}
    for shape in shapes:
        if "n" in shape:
            weights[shape] = weights.get(shape, 0) + 1 + (shape.count("n") > shape.count("t"))
    return max(weights, key=lambda shape: (weights[shape], shape.count("n")), default="")
