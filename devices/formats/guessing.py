"""Which columns are muscles, and whether they are raw or envelopes: by name first, then by their look."""

import re
from dataclasses import replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from myofit.devices.formats.contents import Column, Contents
from myofit.devices.formats.limits import LARGEST_VALUE
from myofit.devices.formats.names import Meaning, distinct, meaning_of, names_envelope
from myofit.dsp.arrays import Floats
from myofit.dsp.stream import Channel, Kind, Role, site_role

Look: TypeAlias = Literal["raw", "envelope", "slow", "steps"]

_PIECES = 32
_PIECE_ROWS = 2048
_SAMPLE_VALUES = 1 << 20
_WINDOW_S = 0.1
_USUAL_RATE_HZ = 500.0
_SLOWEST_RAW_HZ = 100
_FEWEST_LEVELS = 4
_FEWEST_ROWS = 50
_FEWEST_SWINGS = 2  # in a window; a slope crosses its mean once
_ELECTRODE = re.compile(r"(fp|af|fc|ft|cp|tp|po|[fcpto])(z|\d{1,2})", re.IGNORECASE)  # the 10-20 system


class Guess(NamedTuple):
    channel: Channel
    by_look: bool = False
    """Whether nothing but its values says that it is a muscle."""


def guess_channels(contents: Contents) -> list[Guess]:
    columns = contents.columns
    if contents.has_roles:
        return [Guess(column.channel) for column in columns]
    meanings = [_meaning(column) for column in columns]
    if {"cz", "fz", "pz"} & {column.channel.name.lower() for column in columns} and contents.format == "edf":
        meanings = [
            "other" if _ELECTRODE.fullmatch(column.channel.name) else meaning
            for column, meaning in zip(columns, meanings, strict=True)
        ]
    looks = _looks(contents)
    named = [column for column, meaning in zip(columns, meanings, strict=True) if meaning == "emg"]
    unknown = [index for index, meaning in enumerate(meanings) if meaning is None]
    if named:
        likely = [index for index in unknown if looks[index] == "raw" and _is_like(columns[index], named)]
    else:
        likely = _likely_muscles(columns, looks, unknown)
    muscles = [index for index, meaning in enumerate(meanings) if meaning == "emg" or index in likely]
    sensor = meanings.index("piezo") if "piezo" in meanings else None
    guesses = []
    for index, name in enumerate(distinct([column.channel.name for column in columns])):
        role: Role = site_role(muscles.index(index)) if index in muscles else "other"
        kind = _kind(columns[index], meanings[index], looks[index])
        channel = replace(
            columns[index].channel, name=name, role="feedback" if index == sensor else role, kind=kind
        )
        guesses.append(Guess(channel, index in likely))
    return guesses


def _meaning(column: Column) -> Meaning | None:
    """A sensor's or device's word goes before a muscle's name, which may only say where the sensor sat."""
    by_name, by_hint = meaning_of(column.channel.name), meaning_of(column.hint)
    by_name = None if by_name == "time" else by_name  # the reader has taken out the true times
    by_hint = by_hint if by_hint in ("emg", "piezo", "force", "other") else None
    unit = column.channel.unit
    if by_name in (None, "emg") and re.fullmatch(r"N|k?gf|kg|lbs?", unit):
        return "force"
    if by_name in (None, "emg") and re.fullmatch(r"[gG]|deg.*|rad.*|°.*|[cm]?m(/s.*)?|N.?m+|Hz", unit):
        return "other"
    is_muscle_name = by_name == "emg" and "emg" not in column.channel.name.lower()
    return by_hint or by_name if is_muscle_name else by_name or by_hint


def _is_like(column: Column, muscles: list[Column]) -> bool:
    """Whether it stands beside named muscles as one of them, under a name that we do not know."""
    return any(
        (column.hint, column.channel.unit, column.clock.rate_hz)
        == (each.hint, each.channel.unit, each.clock.rate_hz)
        and not re.search("emg|exg", each.channel.name + each.hint, re.IGNORECASE)
        for each in muscles
    )


def _likely_muscles(columns: list[Column], looks: list[Look], unknown: list[int]) -> list[int]:
    """The columns that look most like EMG, and those that are numbered along with them."""
    for look in ("raw", "envelope", "slow", "steps"):
        if best := [index for index in unknown if looks[index] == look]:
            families = {_family(columns[index]) for index in best} - {"Column "}
            kin = [
                index for index in unknown if _family(columns[index]) in families and looks[index] != "steps"
            ]
            return sorted({*best, *kin})
    return []


def _family(column: Column) -> str:
    return re.sub(r"\d+", "", column.channel.name)


def _kind(column: Column, meaning: Meaning | None, look: Look) -> Kind:
    if meaning == "piezo" or meaning == "force":
        return meaning
    if names_envelope(column.channel.name):
        return "envelope"
    drifts = "exg" in column.channel.name.lower()  # a DC-coupled electrode, whatever it looks like
    return "envelope" if look == "envelope" and meaning != "other" and not drifts else "raw"


def _looks(contents: Contents) -> list[Look]:
    """Judged on pieces from all over the file."""
    looks: dict[int, Look] = {}
    for clock, wanted in contents.by_clock().items():
        window = int(np.clip((clock.rate_hz or _USUAL_RATE_HZ) * _WINDOW_S, 8, _PIECE_ROWS))
        rows = max(1, min(_PIECE_ROWS, _SAMPLE_VALUES // _PIECES // len(wanted)) // window) * window
        starts = range(0, clock.rows, max(rows, clock.rows // _PIECES))
        pieces = [contents.read(wanted, start, min(start + rows, clock.rows)) for start in starts]
        sample = np.vstack(pieces) if pieces else np.zeros((0, len(wanted)))
        for index, counts in zip(wanted, sample.T, strict=True):
            channel = contents.columns[index].channel
            values = counts[np.abs(counts) < LARGEST_VALUE] * channel.scale + channel.offset
            looks[index] = look_of(values, window, clock.rate_hz)
    return [looks[index] for index in range(len(looks))]


def look_of(values: Floats, window: int, rate_hz: float | None) -> Look:
    """Raw EMG swings about a level that does not follow its strength. An envelope rises from a floor."""
    levels, counts = np.unique(values, return_counts=True)
    if len(values) < max(_FEWEST_ROWS, 4 * window):
        return "raw" if len(levels) > 2 else "steps"
    if len(levels) < _FEWEST_LEVELS:
        return "steps"
    low, high = np.percentile(values, [0.5, 99.5])
    windows = values[: len(values) // window * window].reshape(-1, window)
    means, spreads = windows.mean(axis=1), windows.std(axis=1)
    busy, quiet = spreads >= np.percentile(spreads, 95), spreads <= np.percentile(spreads, 25)
    lively = spreads >= np.median(spreads)
    above = windows[lively] > means[lively, None]
    swings = (above[:, 1:] != above[:, :-1]).sum(axis=1).mean() >= _FEWEST_SWINGS
    if low >= -0.05 * high:
        rest_low, rest, rest_high = np.percentile(means[quiet], [25, 50, 75])
        rise = np.median(means[busy]) - rest
        follows = rise > max(0.7 * np.median(spreads[busy]), 2 * (rest_high - rest_low))
        too_slow = rate_hz and rate_hz < _SLOWEST_RAW_HZ
        if too_slow or (follows and high - rest > 3 * (rest - low)) or (not swings and low < 0.75 * high):
            return "envelope"
    repeats = (np.diff(values) == 0).mean()
    return "raw" if swings and repeats < 0.9 and counts[0] < len(values) / 2 else "slow"
