"""Lines of numbers, as an Arduino prints them for its serial plotter."""

import math
import re
import statistics
from typing import NamedTuple

import numpy as np

from myofit.devices.formats.names import meaning_of, names_envelope, tidy
from myofit.devices.protocols.decoder import Decoder
from myofit.devices.source import SourceSpec
from myofit.dsp.arrays import Floats
from myofit.dsp.stream import MAX_CHANNELS, Channel, Role

_LINES_TO_RECOGNISE = 5
_LONGEST_LINE = 4096
_BULK_BYTES = 150  # from here on NumPy's parser is quicker than a loop
_SEPARATORS = bytes.maketrans(b",;\t", b"   ")
_LABEL = re.compile(rb"\s*([^:=]*?)\s*[:=]\s*(\S+)")
_OVERFLOW = re.compile(rb"\bovf\b(?![:=])")
_NAME = re.compile(r"[^\W\d][\w ()\[\]/%.-]*")
_NUMERIC = b"0123456789+-. "
_WHOLE = b"0123456789- "
_PRINTABLE = bytes(range(32, 127))


class _Line(NamedTuple):
    text: bytes
    labels: tuple[bytes, ...]
    values: list[float]
    """Empty unless the whole line is numbers."""

    @property
    def layout(self) -> tuple[tuple[bytes, ...], int]:
        return self.labels, len(self.values)


def _parse(text: bytes) -> _Line:
    labels: tuple[bytes, ...] = ()
    text = _OVERFLOW.sub(b"nan", text) if b"ovf" in text else text
    if b":" in text or b"=" in text:
        pairs = _LABEL.findall(text)
        labels = tuple(label for label, _ in pairs)
        words = [word for _, word in pairs] + text.rpartition(pairs[-1][1])[2].split() if pairs else []
    else:
        words = text.split()
    try:
        values = list(map(float, words))
    except ValueError:
        return _Line(text, (), [])
    if not math.isfinite(sum(values)):
        values = [value if math.isfinite(value) else math.nan for value in values]
    return _Line(text, labels, values)


class TextDecoder(Decoder):
    """One sample a line. The first few lines that agree fix the number of channels and their labels."""

    title = "Text lines"
    bauds = (115200, 9600, 230400, 500000, 57600, 250000, 1000000, 2000000, 921600, 460800, 38400, 19200)

    def __init__(self, spec: SourceSpec) -> None:
        super().__init__(spec)
        self._tail = b""
        self._lines_seen = 0
        self._may_be_cut = False
        self._header: list[bytes] = []
        self._agreeing: list[_Line] = []
        self._model = _Line(b"", (), [])

    def feed(self, data: bytes) -> Floats:
        *lines, tail = (self._tail + data.translate(_SEPARATORS)).replace(b"\r", b"\n").split(b"\n")
        self._tail = tail[:_LONGEST_LINE]
        if len(data) >= _BULK_BYTES and (plain := self._plain_rows(lines)) is not None:
            return plain
        rows: list[list[float]] = []
        for text in lines:
            self._lines_seen += 1
            if not (text := text[:_LONGEST_LINE].strip()):
                continue
            line = _parse(text)
            if not self.channels:
                rows += self._learn(line)
            elif line.layout == self._model.layout:
                self._model = line
                rows.append(line.values)
            else:
                rows += [[math.nan] * len(self.channels)] * self._samples_spoilt(text)
        return np.array(rows) if rows else np.empty((0, len(self.channels)))

    def _plain_rows(self, lines: list[bytes]) -> Floats | None:
        """The samples, if every line is the known count of whole numbers."""
        lines = list(filter(bytes.strip, lines))
        if not (lines and self.channels) or self._model.labels or b"".join(lines).translate(None, _WHOLE):
            return None
        try:
            rows = np.loadtxt(lines, np.int64, comments=None, ndmin=2)
        except ValueError:
            return None
        if rows.shape[1] != len(self.channels):
            return None
        self._model = _parse(lines[-1].strip())
        return rows.astype(float)

    def _learn(self, line: _Line) -> list[list[float]]:
        agreeing = self._agreeing
        if agreeing and line.layout != agreeing[0].layout:
            agreeing.clear()
        if not 0 < len(line.values) <= MAX_CHANNELS:
            self._header = line.text.replace(b":", b" ").split()
            return []
        if not agreeing:
            self._may_be_cut = self._lines_seen == 1
        agreeing.append(line)
        if len(agreeing) < _LINES_TO_RECOGNISE:
            return []
        self._model = line
        self.channels = _channels(line, self._header)
        first, *others = agreeing
        kept = others if self._may_be_cut and not _is_whole(first, others) else agreeing
        return [each.values for each in kept]

    def _samples_spoilt(self, text: bytes) -> int:
        """How many samples a line that does not fit stood for. A message or pure garbage stood for none."""
        bare = text
        for label in self._model.labels:
            bare = bare.replace(label + b":", b"")
        if 2 * len(bare.translate(None, _NUMERIC)) <= len(bare):
            return max(1, round(len(text) / len(self._model.text)))
        garbage_ran_into_a_sample = text.translate(None, _PRINTABLE) and text[-2:].isdigit()
        return 1 if garbage_ran_into_a_sample else 0


def _is_whole(first: _Line, others: list[_Line]) -> bool:
    """Whether the very first line starts as the next ones do, and so is not a tail like `23` of `1023`."""
    if first.labels:
        return True
    values = [line.values[0] for line in others]
    reach = 2 * (max(values) - min(values))
    usual_length = statistics.median_low(len(line.text.split()[0]) for line in others)
    long_enough = len(first.text.split()[0]) >= usual_length
    return long_enough and min(values) - reach <= first.values[0] <= max(values) + reach


def _channels(line: _Line, header: list[bytes]) -> tuple[Channel, ...]:
    count = len(line.values)
    names = [tidy(word.decode(errors="replace")) for word in line.labels or header]
    if not (len(names) == len(set(names)) == count and all(map(_NAME.fullmatch, names))):
        names = [f"CH{number}" for number in range(1, count + 1)]
    return tuple(map(_named, names))


def _named(name: str) -> Channel:
    meaning = meaning_of(name)
    if meaning == "piezo" or meaning == "force":
        return Channel(name, "feedback", meaning)
    role: Role = "emg" if meaning in ("emg", None) else "other"
    return Channel(name, role, "envelope" if names_envelope(name) else "raw")
