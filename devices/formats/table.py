"""Any table of numbers as text, parsed once into a temporary file."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np

from myofit.devices.formats import opensignals
from myofit.devices.formats.clocks import Clock, StampedClock
from myofit.devices.formats.contents import (
    COUNTS,
    Annotation,
    Column,
    Contents,
    Decimal,
    Progress,
    unsigned_limits,
)
from myofit.devices.formats.headers import Header, Heading
from myofit.devices.formats.layout import Layout, find_layout, no_samples
from myofit.devices.formats.limits import MAX_ANNOTATIONS, check_length, is_rate
from myofit.devices.formats.names import Meaning, meaning_of, seconds_in, tidy, unit_in
from myofit.devices.formats.rows import CUT_SHORT, LEFT_OUT
from myofit.devices.formats.spool import Spool
from myofit.devices.formats.stamps import clock_from
from myofit.devices.formats.text import TextFile
from myofit.dsp.arrays import Floats
from myofit.dsp.errors import MyofitError
from myofit.dsp.stream import Channel

_SAMPLE_ROWS = 2000
_FEWEST_ROWS = 8  # to tell a counter or a clock by its values
_STRAY_ROWS = 50  # so few numbers, among far more lines of text, are no recording
_SAME_RATE = 0.02


def read_table(path: Path, resources: ExitStack, progress: Progress, decimal: Decimal | None) -> Contents:
    text = TextFile(path, progress)
    layout = find_layout(text, decimal)
    spool = Spool(len(layout.parser.places))
    resources.callback(spool.close)
    notes = _fill(spool, layout, text)
    if spool.rows <= min(_STRAY_ROWS, layout.parser.damage.count(LEFT_OUT) / 2):
        raise no_samples(path.name)
    table = _Table(layout, spool, resources)
    if described := opensignals.describe_columns(path, layout.preamble, layout.parser.places, spool.rows):
        columns, indices = described
        layout.header.format = "opensignals-txt"
    else:
        columns, indices = table.columns()
    if not columns:
        raise MyofitError(f"{path.name} holds only times or counters. Export it again with its signals.")

    def read(wanted: Sequence[int], start: int, stop: int) -> Floats:
        return spool.read(start, stop)[:, [indices[each] for each in wanted]]

    table.note_skips()
    annotations = table.annotations(columns[0].clock)
    return Contents(path, layout.header.format, columns, read, resources, notes + table.notes, annotations)


def _fill(spool: Spool, layout: Layout, text: TextFile) -> list[str]:
    for lines in layout.body:
        spool.append(layout.parser.parse(lines))
        if is_rate(layout.header.rate_hz) and layout.header.rate_hz:
            check_length(text.path.name, spool.rows / layout.header.rate_hz)
    last = layout.parser.finish(text.unfinished)
    if last is not None:
        spool.append(last)
    return [*text.notes, *layout.header.notes, *layout.parser.damage.notes(), *[CUT_SHORT] * (last is None)]


class _Table:
    """Tells signals from times, counters and labels, and gives each signal its clock."""

    def __init__(self, layout: Layout, spool: Spool, resources: ExitStack) -> None:
        self.notes: list[str] = []
        self._header: Header = layout.header
        self._places = layout.parser.places
        self._headings = [layout.header.headings[place] for place in self._places]
        self._letters = [layout.shape[place] for place in self._places]
        self._texts = [tidy(text) for text in layout.parser.texts]
        self._spool = spool
        self._resources = resources
        sample = spool.read(0, _SAMPLE_ROWS).T
        self._meanings = list(map(_meaning, self._headings, self._letters, sample))
        if self._letters == ["n"] and not meaning_of(self._headings[0].name):
            self._meanings = [None]  # a lone column is the signal, even if it only rises
        self._lengths, self._known = np.zeros((2, spool.width), int)
        done = 0
        for block in spool.blocks():
            known = ~np.isnan(block)
            self._known += known.sum(axis=0)
            ends = done + len(block) - known[::-1].argmax(axis=0)
            self._lengths = np.where(known.any(axis=0), ends, self._lengths)
            done += len(block)

    def columns(self) -> tuple[list[Column], list[int]]:
        """The signals, and where each is in the spool."""
        times = [
            index
            for index, meaning in enumerate(self._meanings)
            if meaning == "time" and self._lengths[index]
        ]
        signals = [
            index
            for index, meaning in enumerate(self._meanings)
            if self._letters[index] == "n" and meaning != "time"
            if meaning_of(self._headings[index].name) != "counter"
            if self._lengths[index] or meaning == "emg"
        ]
        in_pairs = len(times) > 1 and all(index + 1 in signals for index in times) and times[0] < signals[0]
        in_pairs = in_pairs and len({self._headings[index].name[-3:] for index in times}) < len(times)
        clocks: dict[tuple[int | None, float | None, int], Clock] = {}
        columns = []
        for index in signals:
            heading = self._headings[index]
            time = max(each for each in times if each < index) if in_pairs else self._best(times)
            own = time if in_pairs and time is not None else index if heading.rate_hz else None
            rows = self._spool.rows if own is None else int(self._lengths[own])
            key = (time, heading.rate_hz or self._header.rate_hz, rows)
            hint = "other" if self._meanings[index] == "counter" else heading.group
            if key not in clocks:
                clocks[key] = self._clock(*key)
            columns.append(
                Column(
                    _channel(heading, self._places[index]),
                    self._places[index] + 1,
                    clocks[key],
                    hint,
                )
            )
        missing = [
            column.clock.rows - self._known[index] for column, index in zip(columns, signals, strict=True)
        ]
        if count := sum(max(0, each) for each in missing):
            self.notes.append(f"Cells with no value count as lost samples: {count}.")
        self.notes = list(dict.fromkeys(self.notes))
        return columns, signals

    def _best(self, times: Sequence[int]) -> int | None:
        """Of several time columns, the one that moves on most often: the board's own, not the computer's."""
        sample = self._spool.read(0, _SAMPLE_ROWS)
        return max(times, key=lambda index: (np.diff(sample[:, index]) > 0).sum(), default=None)

    def _clock(self, time: int | None, stated_hz: float | None, rows: int) -> Clock:
        if stated_hz is not None and not is_rate(stated_hz):
            self.notes.append(
                f"The header's sample rate of {stated_hz:g} Hz cannot be right and was passed over."
            )
            stated_hz = None
        if time is None:
            return Clock(rows, stated_hz)
        heading = self._headings[time]
        unit_s = 1.0 if self._letters[time] == "c" else seconds_in(f"{heading.name} {heading.unit}")
        clock, unit = clock_from(partial(self._column, time, rows), rows, unit_s, self._resources)
        name = heading.name or f"Column {self._places[time] + 1}"
        if stated_hz:
            even = clock.rate_hz and (not isinstance(clock, StampedClock) or clock.even)
            agrees = abs((clock.rate_hz or 0) / stated_hz - 1) < _SAME_RATE
            if even and not agrees and unit_s:
                self.notes.append(
                    f"The header says {stated_hz:g} Hz but {name} says {clock.rate_hz:g} Hz. "
                    "The header was followed; --rate overrules it."
                )
            return clock if even and agrees and isinstance(clock, StampedClock) else Clock(rows, stated_hz)
        if clock.rate_hz is None and rows > 1:
            self.notes.append(f"{name} does not rise as time does, and was passed over.")
        elif unit_s is None and unit != 1:
            word = {1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}[unit]
            self.notes.append(f"{name} has no unit and was read as {word}. If that is wrong, give --rate HZ.")
        return clock

    def _column(self, index: int, rows: int) -> Iterator[Floats]:
        return (block[:, index] for block in self._spool.blocks(rows))

    def note_skips(self) -> None:
        """A counter that wraps cannot tell how much was lost, so its skips are only told."""
        if "counter" not in self._meanings or self._spool.rows < _FEWEST_ROWS:
            return
        index = self._meanings.index("counter")
        steps = np.diff(self._spool.read(0, _SAMPLE_ROWS)[:, index])
        usual = next((step for step in (1, 2) if (steps == step).mean() > 0.75), None)
        skips = usual and sum(
            int((np.diff(block) > usual).sum()) for block in self._column(index, self._spool.rows)
        )
        if skips:
            self.notes.append(f"The counter skips, so samples were lost: {skips} time{'s' * (skips > 1)}.")

    def annotations(self, clock: Clock) -> list[Annotation]:
        found = []
        label, repetition, marker = (self._coded(meaning) for meaning in ("label", "repetition", "marker"))
        if label:
            for code, start, stop in self._runs(label + repetition):
                start_s = clock.time_of(start)
                found.append(Annotation(self._texts[code], start_s, clock.time_of(stop) - start_s))
        if marker:
            found += [
                Annotation(self._texts[code], clock.time_of(start)) for code, start, _ in self._runs(marker)
            ]
        return found

    def _coded(self, meaning: str) -> list[int]:
        pairs = enumerate(zip(self._meanings, self._letters, strict=True))
        return [index for index, pair in pairs if pair == (meaning, "l")][:1]

    def _runs(self, indices: list[int]) -> list[tuple[int, int, int]]:
        """Where these columns stay the same and the first has a text: its code, the start and the stop."""
        starts: list[tuple[int, int]] = []
        last, done = np.full((1, len(indices)), np.nan), 0
        for block in self._spool.blocks():
            codes = block[:, indices]
            changes = np.flatnonzero(np.diff(codes, axis=0, prepend=last).any(axis=1))
            starts += [(int(codes[row, 0]), done + int(row)) for row in changes]
            last, done = codes[-1:], done + len(block)
            if len(starts) > MAX_ANNOTATIONS:
                self.notes.append(f"{self._headings[indices[0]].name} changes too often and was left out.")
                return []
        stops = [start for _, start in starts[1:]] + [done]
        return [(code, start, stop) for (code, start), stop in zip(starts, stops, strict=True) if code >= 0]


def _meaning(heading: Heading, letter: str, values: Floats) -> Meaning | None:
    """What the name says or, if it says nothing, whether the values count or keep time."""
    meaning = "time" if letter == "c" else meaning_of(heading.name)
    if meaning is None and heading.unit and seconds_in(heading.unit) and heading.unit.islower():
        return "time"
    values = values[np.isfinite(values)]
    steps = np.diff(values)
    if len(values) < _FEWEST_ROWS:
        return meaning
    if meaning == "time" and "emg" in heading.name.lower() and (steps < 0).mean() > 0.1:
        return "emg"
    if meaning is not None:
        return meaning
    whole = (values == np.round(values)).all()
    if whole and (steps == 1).mean() > 0.85 and not (steps == 0).any():
        return "counter"
    rises = steps[steps > 0]
    if (steps < 0).mean() > 0.002 or not len(rises):
        return None
    steady = len(rises) >= _FEWEST_ROWS - 1 and np.percentile(rises, 90) < 4 * np.median(rises)
    if values[0] > 1e9 or (steady and len(rises) > len(steps) / 20):
        return "time" if steps[: len(steps) // 2].any() and steps[len(steps) // 2 :].any() else None
    return None


def _channel(heading: Heading, place: int) -> Channel:
    unit = heading.unit or unit_in(heading.name)
    limits = unsigned_limits(heading.bits) if heading.bits and not unit else None
    return Channel(heading.name or f"Column {place + 1}", unit=COUNTS if limits else unit, limits=limits)
