"""Logs of a serial monitor, whose numbers stand among names and signs: `12:00:01.123 -> emg:512 force=3`."""

import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from myofit.devices.formats.dialects import TIME_OF_DAY, seconds_of_day
from myofit.devices.formats.limits import LARGEST_VALUE
from myofit.devices.formats.names import tidy
from myofit.devices.formats.rows import LEFT_OUT, RECENT_LINES, Damage
from myofit.dsp.arrays import Floats

_STAMP = re.compile(rf"(?<![\w:.])(?=\d\d?:\d\d:\d\d|\d{{4}}-){TIME_OF_DAY.pattern}", TIME_OF_DAY.flags)
_BYTES = re.compile(r"\bb'|\\[rnt]")  # as Python prints what it read
_VALUE = re.compile(
    r"(?:(?<!\w)([^\W\d][\w ()\[\]/.]{0,40}?)[\"']?(?: ?[:=]+\s*|\s+)|(?<![\w.]))"
    r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|nan\b|inf\b|ovf\b)(?![\d.]| ?[:=])"
    r"(?: ?(?:[mu]?[Vs]|N|k?g)\b(?! ?[:=]))?"
)
_TIME = "Time (s)"
_LONGEST_LINE = 2000
_COMMON = 0.2  # a name that is rarer than this share of the commonest is a message, not a channel


def _values(line: str) -> dict[str, float]:
    """The values of a line by name. Those without one go by their place, as `#1`, `#2`."""
    values: dict[str, float] = {}
    if len(line) > _LONGEST_LINE:
        return values
    if stamp := _STAMP.search(line):
        values[_TIME] = seconds_of_day(stamp[0])
        line = f"{line[: stamp.start()]} {line[stamp.end() :]}"
    for place, (name, number) in enumerate(_VALUE.findall(_BYTES.sub(" ", line)), 1):
        key = name.strip() if name and name.strip() not in values else f"#{place}"
        values[key] = math.nan if number.isalpha() else float(number)
    return values


class LogParser:
    """Channels are known by name, so they may share a line or take turns."""

    def __init__(self, sample: Sequence[str]) -> None:
        counts = Counter(key for line in sample for key in _values(line))
        commonest = max(counts.values(), default=0)
        self._keys = [key for key, count in counts.items() if count > max(1, _COMMON * commonest)]
        self._row: dict[str, float] = {}
        self._recent: list[str] = []
        self.names = ["" if key.startswith("#") else tidy(key) for key in self._keys]
        self.fit = sum(map(self.holds_samples, sample)) / max(1, len(sample))
        self.places = list(range(len(self._keys)))
        self.texts: dict[str, int] = {}
        self.damage = Damage()

    def holds_samples(self, line: str) -> bool:
        keys = _values(line).keys() - {_TIME}
        return bool(keys) and keys <= set(self._keys)

    def parse(self, lines: list[str]) -> Floats:
        rows = []
        self._recent = (self._recent + [line for line in lines[-RECENT_LINES:] if line])[-RECENT_LINES:]
        for line in lines:
            values = {key: value for key, value in _values(line).items() if key in self._keys}
            channels = values.keys() - {_TIME}
            if not channels:
                if line.strip():
                    self.damage.add(LEFT_OUT, line)
                continue
            if channels & self._row.keys():
                rows.append(self._take_row())
            self._row |= values
            if len(self._row) == len(self._keys):
                rows.append(self._take_row())
        block = np.array(rows, dtype=float).reshape(-1, len(self._keys))
        return np.where(np.abs(block) < LARGEST_VALUE, block, np.nan)

    def finish(self, line: str) -> Floats | None:
        """The last line, which has no line end. None if it was cut short."""
        if not line.strip():
            return self.parse([])
        shortest = min((len(each.strip()) for each in self._recent if self.holds_samples(each)), default=0)
        rows = self.parse([line])
        return rows if len(rows) and len(line.strip()) >= shortest else None

    def _take_row(self) -> list[float]:
        row, self._row = self._row, {}
        return [row.get(key, math.nan) for key in self._keys]
