"""A file's contents as a recording: with channels and roles chosen, and on one even grid of time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from myofit.devices.formats.clocks import Clock, StampedClock
from myofit.devices.formats.contents import Contents
from myofit.devices.formats.guessing import Guess
from myofit.devices.formats.limits import AmbiguousError, check_length, is_rate
from myofit.devices.formats.names import without_unit
from myofit.devices.recording import Recording
from myofit.dsp.arrays import Floats
from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Event, Label
from myofit.dsp.kinds import kind_for
from myofit.dsp.stream import MAX_CHANNELS, MAX_RATE_HZ, MIN_RATE_HZ, Channel, Kind, Role, Stream, site_role

_NAMES_OFFERED = 16
_PIECE_ROWS = 1 << 15


@dataclass(frozen=True)
class Choices:
    """What the user says about a file. Channels go by name or by column number."""

    rate_hz: float | None = None
    emg: Sequence[str] = ()
    piezo: str | None = None
    kinds: Mapping[str, Kind] = field(default_factory=dict)
    """`*` stands for every muscle channel."""


class ImportedRecording(Recording):
    def __init__(self, contents: Contents, guesses: Sequence[Guess], choices: Choices) -> None:
        self.path, self.format = contents.path, contents.format
        self.notes: list[str] = list(contents.notes)
        self._contents = contents
        self._names = [guess.channel.name for guess in guesses]
        chosen = self._choose(guesses, choices)
        self._kept = list(chosen)
        self.numbers = [contents.columns[index].number for index in chosen]
        """Each channel's column in the file, from 1."""
        clocks = [contents.columns[index].clock for index, channel in chosen.items() if channel.is_emg]
        clocks = clocks or [contents.columns[index].clock for index in chosen]
        self._clock = max(clocks, key=lambda clock: (clock.rate_hz or 0, clock.rows))
        self.stored_samples = self._clock.rows
        """How many samples the file itself holds of a muscle."""
        self._set_rate(choices.rate_hz)
        self.channels = tuple(
            channel if self._is_whole(index) else replace(channel, limits=None)
            for index, channel in chosen.items()
        )
        if moved := [chosen[index].name for index in chosen if self._has_other_rate(index)]:
            self.notes.append(f"Interpolated from another rate to that of the EMG: {_listed(moved)}.")
        self._place_annotations()

    @property
    def stream(self) -> Stream:
        if self.rate_hz is None:
            raise AmbiguousError(f"{self.path.name} does not state its sample rate. Give it with --rate HZ.")
        return super().stream

    def read(self, start: int, stop: int) -> Floats:
        start, stop = max(0, start), min(stop, self.samples)
        block = np.full((max(0, stop - start), len(self._kept)), np.nan)
        clocks = [self._contents.columns[index].clock for index in self._kept]
        try:
            for clock in dict.fromkeys(clocks):
                places = [place for place, each in enumerate(clocks) if each == clock]
                wanted = [self._kept[place] for place in places]
                step = max(1, int(_PIECE_ROWS / max(1.0, (clock.rate_hz or 1) * self._step_s)))
                for first in range(start, stop, step):
                    rows = self._read(clock, wanted, first, min(first + step, stop))
                    block[first - start : first - start + len(rows), places] = rows
        except OSError as error:
            raise MyofitError(
                f"Could not read {self.path}: {error}. Check the file and its drive."
            ) from error
        return block

    def close(self) -> None:
        self._contents.close()

    def _read(self, clock: Clock, wanted: list[int], start: int, stop: int) -> Floats:
        if type(clock) is Clock and clock.rate_hz == self._clock.rate_hz and not self.resampled:
            stop = min(stop, clock.rows)
            return self._contents.read(wanted, start, stop) if start < stop else np.zeros((0, len(wanted)))
        rows = clock.rows_at(np.arange(start, stop, dtype=float) * self._step_s)
        block = np.full((len(rows), len(wanted)), np.nan)
        known = ~np.isnan(rows)
        if known.any():
            below, above = np.floor(rows[known]).astype(int), np.ceil(rows[known]).astype(int)
            stored = self._contents.read(wanted, int(below[0]), int(above[-1]) + 1)
            before, after = stored[below - below[0]], stored[above - below[0]]
            block[known] = before + (after - before) * (rows[known] - below)[:, None]
        return block

    def _choose(self, guesses: Sequence[Guess], choices: Choices) -> dict[int, Channel]:
        """The channels to offer, by their place in the contents."""
        channels = [guess.channel for guess in guesses]
        emg = [self._find(name, "--emg") for name in self._rejoined(choices.emg)]
        piezo = self._find(choices.piezo, "--piezo") if choices.piezo else None
        if piezo in emg or len(set(emg)) < len(emg):
            raise MyofitError("A channel is named twice in --emg and --piezo. Give each channel one role.")
        muscles = emg or [index for index, each in enumerate(channels) if each.is_emg and index != piezo]
        keeps_sites = not emg and (piezo is None or not channels[piezo].is_emg)
        if piezo is None:
            sensors = (index for index, each in enumerate(channels) if each.role == "feedback")
            piezo = next((index for index in sensors if index not in muscles), None)
        for name, kind in choices.kinds.items():
            for index in muscles if name == "*" else [self._find(name, "--kind")]:
                channels[index] = replace(channels[index], kind=kind)
        for index, channel in enumerate(channels):
            role: Role = "feedback" if index == piezo else "other"
            if index in muscles:
                role = channel.role if keeps_sites else site_role(muscles.index(index))
            scaled = (
                self._contents.columns[index].as_emg if index in muscles and channel.kind == "raw" else None
            )
            kind = kind_for(role, channel.kind)
            channels[index] = replace(scaled or channel, name=channel.name, role=role, kind=kind)
        by_look = [self._names[index] for index in muscles if guesses[index].by_look]
        if by_look and not emg and len(muscles) < len(channels):
            self.notes.append(f"Taken for EMG by their look: {_listed(by_look)}. To choose, give --emg NAME.")
        elif not muscles:
            self.notes.append("No channel seems to be EMG. Name one with --emg NAME.")
        return {index: channels[index] for index in self._within_limit(channels)}

    def _within_limit(self, channels: Sequence[Channel]) -> list[int]:
        needed = [index for index, channel in enumerate(channels) if channel.role != "other"]
        if len(needed) > MAX_CHANNELS:
            raise AmbiguousError(
                f"{self.path.name} has {len(needed)} channels to use, and the limit is {MAX_CHANNELS}. "
                "Choose some with --emg NAME,NAME."
            )
        others = [index for index, channel in enumerate(channels) if channel.role == "other"]
        room = MAX_CHANNELS - len(needed)
        if others[room:]:
            left_out = _listed([self._names[index] for index in others[room:]])
            self.notes.append(f"Left out, beyond the limit of {MAX_CHANNELS} channels: {left_out}.")
        return sorted(needed + others[:room])

    def _rejoined(self, names: Sequence[str]) -> list[str]:
        """Mends names like `Biceps,uV`, which the command line divided at their comma."""
        joined: list[str] = []
        for name in names:
            whole = [f"{joined[-1]}{comma}{name}" for comma in (",", ", ")] if joined else []
            if found := next((each for each in whole if each in self._names), None):
                joined[-1] = found
            else:
                joined.append(name)
        return joined

    def _find(self, name: str, flag: str) -> int:
        folded = [each.casefold() for each in self._names]
        numbers = [str(column.number) for column in self._contents.columns]
        for spellings in (
            self._names,
            folded,
            [without_unit(each).casefold() for each in self._names],
            numbers,
        ):
            wanted = name if spellings is self._names else name.strip().casefold()
            if spellings.count(wanted) == 1:
                return spellings.index(wanted)
        offered = _listed(
            [f"{each} ({number})" for each, number in zip(self._names, numbers, strict=True)], _NAMES_OFFERED
        )
        raise MyofitError(
            f"{self.path.name} has no channel “{name}”. Give {flag} a name or number of: {offered}."
        )

    def _set_rate(self, given_hz: float | None) -> None:
        clock = self._clock
        if given_hz is not None and not is_rate(given_hz):
            raise MyofitError(
                f"A sample rate of {given_hz:g} Hz is out of range. "
                f"Give --rate between {MIN_RATE_HZ:g} and {MAX_RATE_HZ:g} Hz."
            )
        if not clock.rows:
            raise MyofitError(f"{self.path.name} holds no samples. Choose another recording.")
        if given_hz is None and clock.rate_hz is not None and not is_rate(clock.rate_hz):
            raise AmbiguousError(
                f"{self.path.name} gives a sample rate of {clock.rate_hz:g} Hz, and Myofit reads "
                f"{MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz. Give the true rate with --rate HZ."
            )
        self.rate_hz = given_hz or clock.rate_hz
        self.resampled = isinstance(clock, StampedClock) and not clock.even
        """Whether the file's rows are uneven, so that it has no rate of its own."""
        self._step_s = 1 / (clock.rate_hz or 1)
        if isinstance(clock, StampedClock) and self.resampled and self.rate_hz:
            slip = (
                1000.0 ** round(math.log(self.rate_hz / clock.rate_hz, 1000)) if clock.unit_guessed else 1.0
            )
            self._step_s = slip / self.rate_hz
        elif given_hz and clock.rate_hz and not math.isclose(given_hz, clock.rate_hz, rel_tol=1e-3):
            self.notes.append(
                f"The file says {clock.rate_hz:g} Hz. It was read at {given_hz:g} Hz, as asked."
            )
        samples = clock.duration_s / self._step_s if isinstance(clock, StampedClock) else clock.rows
        check_length(self.path.name, samples / (self.rate_hz or MAX_RATE_HZ))
        self.samples = max(1, round(samples))
        if self.resampled:
            self.notes.append(
                f"The time stamps are uneven, so the {clock.rows} rows were resampled to {self.rate_hz:g} Hz."
            )
        elif self.samples > clock.rows:
            self.notes.append(
                f"The time stamps skip {self.samples - clock.rows} samples, which count as lost."
            )

    def _has_other_rate(self, index: int) -> bool:
        rates = self._contents.columns[index].clock.rate_hz, self._clock.rate_hz
        return not math.isclose(rates[0] or 1, rates[1] or 1, rel_tol=1e-9)

    def _is_whole(self, index: int) -> bool:
        return not self.resampled and not self._has_other_rate(index)

    def _place_annotations(self) -> None:
        labels, markers = [], []
        for text, start_s, duration_s in sorted(self._contents.annotations, key=lambda each: each.start_s):
            start, stop = (round(time / self._step_s) for time in (start_s, start_s + duration_s))
            if duration_s and max(0, start) < min(stop, self.samples):
                labels.append(Label(text, max(0, start), min(stop, self.samples)))
            elif 0 <= start <= self.samples:
                markers.append(Event(start, "marker", {"text": text}))
        self.labels, self.markers = labels, markers


def _listed(names: Sequence[str], most: int = 4) -> str:
    more = len(names) - most
    return ", ".join(names[:most]) + (f" and {more} more" if more > 0 else "")
