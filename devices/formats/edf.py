"""EDF, EDF+ and BDF, read record by record so that length costs no memory and a cut file still opens."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from threading import Lock

import numpy as np

from myofit.devices.formats.clocks import Clock, StampedClock
from myofit.devices.formats.contents import Annotation, Column, Contents, Progress
from myofit.devices.formats.limits import LARGEST_VALUE, MAX_ANNOTATIONS, check_columns, check_length
from myofit.devices.formats.names import as_unit, tidy
from myofit.devices.formats.spool import Spool
from myofit.dsp.arrays import Floats
from myofit.dsp.errors import MyofitError
from myofit.dsp.stream import Channel

HEADER_BYTES = 256
SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical_min": 8,
    "physical_max": 8,
    "digital_min": 8,
    "digital_max": 8,
    "prefiltering": 80,
    "samples": 8,
    "reserved": 32,
}
LOST = "BAD_lost"
"""The annotation over lost samples, for which EDF has no value. MNE leaves out what begins with BAD."""

_ANNOTATION = re.compile(rb"([-+]\d{1,12}(?:\.\d*)?)(?:\x15(\d{1,12}(?:\.\d*)?))?\x14([^\x00]*)\x00")
_PROGRESS_RECORDS = 1000


def is_edf(start: bytes) -> bool:
    return start.startswith(b"\xffBIOSEMI") or bool(re.match(rb"0 {7}[^\n]{160}\d\d\D\d\d\D", start))


def read_edf(path: Path, resources: ExitStack, progress: Progress) -> Contents:
    try:
        return _Edf(path, resources).contents(progress)
    except (ValueError, OverflowError) as error:
        raise MyofitError(f"The EDF header of {path.name} is damaged. Export it again.") from error


class _Edf:
    def __init__(self, path: Path, resources: ExitStack) -> None:
        self._path, self._resources = path, resources
        self._file = resources.enter_context(path.open("rb"))
        self._lock = Lock()
        head = self._file.read(HEADER_BYTES)
        self._width = 3 if head[0] == 0xFF else 2
        self._has_gaps = head[195:197] == b"+D"
        self._stated_records, self._record_s = _number(head[236:244]), _number(head[244:252])
        count = int(_number(head[252:256]))
        check_columns(path.name, count)
        fields = {name: [self._file.read(size) for _ in range(count)] for name, size in SIGNAL_FIELDS.items()}
        self._signals = [{name: values[index] for name, values in fields.items()} for index in range(count)]
        self._sizes = [int(_number(signal["samples"])) for signal in self._signals]
        if min(self._sizes) < 0 or not sum(self._sizes) or self._record_s < 0:
            raise ValueError
        self._offsets = [0, *accumulate(size * self._width for size in self._sizes)]
        self._start = HEADER_BYTES * (count + 1)
        self._records = max(0, (path.stat().st_size - self._start) // self._offsets[-1])
        if self._stated_records > 0:
            self._records = min(self._records, int(self._stated_records))
        noted = [_text(signal["label"]).endswith("DF Annotations") for signal in self._signals]
        self._noted = [index for index in range(count) if noted[index]]
        self._measured = [index for index in range(count) if not noted[index] and self._sizes[index]]
        self._lost = np.zeros((0, 2))

    def contents(self, progress: Progress) -> Contents:
        if not self._records or not self._measured:
            raise MyofitError(f"{self._path.name} holds no samples. Choose another recording.")
        check_length(self._path.name, self._records * self._record_s)
        starts, annotations = self._annotations(progress)
        clocks = {
            size: self._clock(size, starts) for size in {self._sizes[index] for index in self._measured}
        }
        columns = [
            Column(
                _channel(signal, index + 1),
                index + 1,
                clocks[self._sizes[index]],
                _text(signal["transducer"]),
            )
            for index, signal in enumerate(self._signals)
            if index in self._measured
        ]
        lost = [each for each in annotations if each.text == LOST and not self._has_gaps]
        self._lost = np.array([(each.start_s, each.start_s + each.duration_s) for each in lost]).reshape(
            -1, 2
        )
        for start_s, stop_s in self._lost:
            if start_s > 0 and math.isclose(stop_s, self._records * self._record_s):  # fills the last record
                for column in columns:
                    column.clock = replace(column.clock, rows=round(start_s * (column.clock.rate_hz or 1)))
        notes = []
        if self._records < self._stated_records:
            notes.append(
                f"The file is cut short: it holds {self._records} of {self._stated_records:.0f} records."
            )
        kept = [each for each in annotations if each.text != LOST]
        return Contents(self._path, "edf", columns, self._read, self._resources, notes, kept)

    def _clock(self, size: int, starts: Sequence[float]) -> Clock:
        rows, rate_hz = (
            size * self._records,
            float(f"{size / self._record_s:.10g}") if self._record_s else None,
        )
        if not rate_hz or len(starts) < self._records or np.allclose(np.diff(starts), self._record_s):
            return Clock(rows, rate_hz)
        firsts = np.arange(self._records) * size
        places = firsts + np.maximum.accumulate(np.round(np.array(starts) * rate_hz) - firsts)
        knots = Spool(2)
        self._resources.callback(knots.close)
        ends = np.column_stack([firsts, places / rate_hz, firsts + size - 1, (places + size - 1) / rate_hz])
        knots.append(ends.reshape(-1, 2))
        return StampedClock(rows, rate_hz, knots, 1.5 / rate_hz, even=True)

    def _annotations(self, progress: Progress) -> tuple[list[float], list[Annotation]]:
        """When each record starts, if there may be gaps, and the annotations. Both count from the first."""
        starts: list[float] = []
        found: list[Annotation] = []
        for record in range(self._records if self._noted else 0):
            if record % _PROGRESS_RECORDS == 0:
                progress(record / self._records)
            data = b"\0".join(self._bytes(index, record, 0, self._sizes[index]) for index in self._noted)
            for place, (onset, duration, texts) in enumerate(_ANNOTATION.findall(data + b"\0")):
                if place == 0 and (self._has_gaps or record == 0):
                    starts.append(float(onset))
                if len(found) < MAX_ANNOTATIONS:
                    found += [
                        Annotation(tidy(text.decode(errors="replace")), float(onset), float(duration or 0))
                        for text in texts.split(b"\x14")
                        if text
                    ]
        first = starts[0] if starts else 0.0
        return [each - first for each in starts], [
            each._replace(start_s=each.start_s - first) for each in found
        ]

    def _bytes(self, signal: int, record: int, start: int, stop: int) -> bytes:
        with self._lock:
            self._file.seek(
                self._start + record * self._offsets[-1] + self._offsets[signal] + start * self._width
            )
            return self._file.read((stop - start) * self._width)

    def _pieces(self, signal: int, start: int, stop: int) -> Iterator[bytes]:
        size = self._sizes[signal]
        for record in range(start // size, (stop - 1) // size + 1):
            yield self._bytes(signal, record, max(0, start - record * size), min(size, stop - record * size))

    def _read(self, wanted: Sequence[int], start: int, stop: int) -> Floats:
        block = np.empty((stop - start, len(wanted)))
        padded = np.zeros((stop - start, 4), np.uint8)
        for place, each in enumerate(wanted):
            data = b"".join(self._pieces(self._measured[each], start, stop))
            if len(data) < len(block) * self._width:
                raise OSError("it has become shorter")
            padded[:, 4 - self._width :] = np.frombuffer(data, np.uint8).reshape(-1, self._width)
            block[:, place] = padded.view("<i4")[:, 0] >> 8 * (4 - self._width)
        rate_hz = self._sizes[self._measured[wanted[0]]] / (self._record_s or 1)
        lost = np.clip(np.round(self._lost * rate_hz) - start, 0, len(block)).astype(int)
        for first, last in lost[lost[:, 0] < lost[:, 1]]:
            block[first:last] = np.nan
        return block


def _channel(signal: dict[str, bytes], number: int) -> Channel:
    low, high, first, last = (
        _number(signal[key]) for key in ("physical_min", "physical_max", "digital_min", "digital_max")
    )
    name, unit = _text(signal["label"]) or f"Channel {number}", _text(signal["unit"])
    if first >= last or low == high:
        return Channel(name)
    scale = (high - low) / (last - first)
    return Channel(
        name, unit=as_unit(unit) or unit, scale=scale, offset=low - first * scale, limits=(first, last)
    )


def _text(field: bytes) -> str:
    try:
        return tidy(field.decode())
    except UnicodeDecodeError:
        return tidy(field.decode("latin-1"))


def _number(field: bytes) -> float:
    value = float(_text(field).replace(",", "."))
    if not abs(value) < LARGEST_VALUE:
        raise ValueError(field)
    return value
