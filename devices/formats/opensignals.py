"""PLUX OpenSignals recordings: the header of the text form, and the HDF5 form."""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from myofit.devices.formats.clocks import Clock
from myofit.devices.formats.contents import COUNTS, Column, Contents, unsigned_limits
from myofit.devices.formats.limits import check_columns
from myofit.devices.formats.names import meaning_of, tidy
from myofit.dsp.arrays import Floats
from myofit.dsp.errors import MyofitError
from myofit.dsp.stream import Channel

_BITALINO_SPAN_MV = 3.3 / 1.009
_PLUX_SPAN_MV = 3.0
_BITALINO_BITS = (10, 10, 10, 10, 6, 6)
_MOST_BITS = 32
_UNNAMED_SENSOR = re.compile(r"raw|custom.*|unknown|", re.IGNORECASE)
_MALFORMED = (AttributeError, IndexError, KeyError, OverflowError, RecursionError, TypeError, ValueError)


def describe_columns(
    path: Path, preamble: Sequence[str], places: Sequence[int], rows: int
) -> tuple[list[Column], list[int]] | None:
    """The analogue channels and where each is among `places`, if these lines are an OpenSignals header."""
    line = next((line for line in preamble if "{" in line and "sampling rate" in line), None)
    if line is None or not re.search("OpenSignals|resolution", "".join(preamble)):
        return None
    columns, first = [], 0
    try:
        for device in _devices(line):
            count = len(_listed(device.get("channels", device.get("label"))))
            names = device.get("column") or [""] * (len(places) if not first else 1 + count)
            labels, sensors = _listed(device.get("label", [])), _listed(device.get("sensor", []))
            for slot in range(count):
                place = first + len(names) - count + slot
                name = _at(labels, slot) or names[place - first] or f"Column {place + 1}"
                columns.append(_column(device, slot, count, name, _at(sensors, slot), place + 1, rows))
            first += len(names)
    except _MALFORMED as error:
        raise MyofitError(
            f"The OpenSignals header of {path.name} is damaged. Export it again, or delete the header."
        ) from error
    if first != places[-1] + 1 or any(column.number - 1 not in places for column in columns):
        raise MyofitError(
            f"The header of {path.name} lists {first} columns, but its rows have {places[-1] + 1}. "
            "Export it again, or delete the header."
        )
    return columns, [places.index(column.number - 1) for column in columns]


def _devices(line: str) -> list[dict[str, Any]]:
    """The header's JSON, also after a spreadsheet has divided it into cells or quoted it."""
    text = line[line.index("{") : line.rindex("}") + 1]
    if text.startswith('{""'):
        text = re.sub(r'"("?)', r"\1", text)
    return list(json.loads(text).values())


def read_hdf5(path: Path, resources: ExitStack) -> Contents:
    import h5py

    file = resources.enter_context(h5py.File(path, "r"))
    columns: list[Column] = []
    datasets = []
    try:
        for device in _stored(file).values():
            raw = _stored(device).get("raw") if isinstance(device, h5py.Group) else None
            found = {
                name: each for name, each in _stored(raw or {}).items() if re.fullmatch(r"channel_\d+", name)
            }
            check_columns(path.name, len(columns) + len(found))
            for slot, name in enumerate(sorted(found, key=lambda name: int(name.split("_")[1]))):
                dataset = found[name]
                if (
                    dataset.dtype.kind not in "uif"
                    or dataset.size != len(dataset)
                    or dataset.external
                    or dataset.is_virtual
                ):
                    raise ValueError(name)
                label, sensor = (_text(dataset.attrs.get(key, "")) for key in ("label", "sensor"))
                number = len(columns) + 1
                columns.append(
                    _column(device.attrs, slot, len(found), label or name, sensor, number, len(dataset))
                )
                datasets.append(dataset)
    except (*_MALFORMED, RuntimeError) as error:
        raise MyofitError(f"{path.name} is a damaged OpenSignals file. Export it again.") from error
    if not columns:
        raise MyofitError(
            f"{path.name} is an HDF5 file, but neither a Myofit session nor an OpenSignals recording. "
            "Export it from its program as CSV, EDF or WAV."
        )

    def read(wanted: Sequence[int], start: int, stop: int) -> Floats:
        return np.column_stack([datasets[each][start:stop].ravel() for each in wanted]).astype(float)

    return Contents(path, "opensignals-h5", columns, read, resources)


def _stored(group: Any) -> dict[str, Any]:
    """A group's members, without links that lead to other files."""
    import h5py

    return {name: group[name] for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink)}


def _column(
    device: Mapping[str, Any], slot: int, count: int, name: str, sensor: str, number: int, rows: int
) -> Column:
    rate = device.get("sampling rate")
    clock = Clock(rows, None if rate is None else float(_listed(rate)[0]))
    bitalino = "bitalino" in _text(device.get("device", "")).lower()
    hint = "" if _UNNAMED_SENSOR.fullmatch(sensor) else sensor if meaning_of(sensor) else "other"
    channel = Channel(tidy(name))
    if _listed(device.get("convertedValues", 0))[0]:
        return Column(channel, number, clock, hint, replace(channel, unit="mV"))
    resolution = _listed(device.get("resolution", []))
    if len(resolution) >= count:
        bits = int(resolution[len(resolution) - count + slot])
    else:
        bits = int(resolution[0]) if resolution else 0
        bits = min(bits, _BITALINO_BITS[slot]) if bitalino and slot < len(_BITALINO_BITS) else bits
    if not 1 <= bits <= _MOST_BITS:
        return Column(channel, number, clock, hint)
    channel = replace(channel, unit=COUNTS, limits=unsigned_limits(bits))
    span = _BITALINO_SPAN_MV if bitalino or "BIT" in sensor else _PLUX_SPAN_MV
    as_emg = replace(channel, unit="mV", scale=span / 2**bits, offset=-span / 2)
    return Column(channel, number, clock, hint, as_emg if meaning_of(sensor) in (None, "emg") else None)


def _listed(value: Any) -> list[Any]:
    return list(np.ravel(value).tolist())


def _at(values: Sequence[Any], index: int) -> str:
    return _text(values[index]) if index < len(values) else ""


def _text(value: Any) -> str:
    return tidy(value.decode(errors="replace") if isinstance(value, bytes) else str(value))
