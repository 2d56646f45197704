"""Writes EDF+ and BDF+ record by record. The header names no patient and no date."""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from pathlib import Path
from typing import NamedTuple

import numpy as np

from myofit.devices.formats.contents import signed_limits
from myofit.devices.formats.edf import HEADER_BYTES, LOST, SIGNAL_FIELDS
from myofit.devices.formats.limits import MAX_ANNOTATIONS
from myofit.devices.formats.names import tidy
from myofit.devices.formats.outgoing import Outgoing
from myofit.dsp.arrays import Floats
from myofit.dsp.errors import MyofitError
from myofit.dsp.stream import Channel

_NUMBER_CHARACTERS = 8
_RECORD_BYTES = 61_440  # the most that the standard recommends
_RECORD_S = (0.02, 10.0)
_STAMP_BYTES = 24
_FINEST_RANGE = 0.05  # in a smaller range, eight characters would state the scale too coarsely
_SMALLER_UNITS = {"V": "mV", "mV": "uV"}
_SENSORS = {"close": "EMG", "open": "EMG", "emg": "EMG", "other": "other"}


class _Signal(NamedTuple):
    """A channel's header, and how its counts become the stored integers."""

    fields: dict[str, str]
    gain: float
    shift: float
    exact: bool


def write_edf(outgoing: Outgoing, path: Path, bdf: bool) -> list[str]:
    samples, rate_hz, width = outgoing.recording.samples, outgoing.rate_hz, 3 if bdf else 2
    extent = outgoing.measure()
    signals = [
        _signal(channel, float(low), float(high), bool(whole), 8 * width)
        for channel, low, high, whole in zip(
            outgoing.channels, extent.low, extent.high, extent.whole, strict=True
        )
    ]
    size, duration = _record(samples, rate_hz, _RECORD_BYTES // width // len(signals))
    records = max(1, math.ceil(samples / size))
    lost = extent.lost[: MAX_ANNOTATIONS // 2] + [[samples, records * size]] * (records * size > samples)
    texts = _annotations(outgoing, lost, size / float(duration), records)
    text_size = math.ceil((_STAMP_BYTES + max(map(len, texts.values()), default=0)) / width)
    with path.open("wb") as file:
        file.write(_header(signals, size, text_size, records, duration, bdf))
        for index, record in enumerate(_records(_digital(outgoing, signals, 8 * width), size)):
            stored = np.ascontiguousarray(record.T, "<i4").view(np.uint8).reshape(-1, 4)[:, :width]
            stamp = f"+{index * Decimal(duration):f}\x14\x14\0".encode()
            file.write(stored.tobytes() + (stamp + texts.get(index, b"")).ljust(text_size * width, b"\0"))
    notes = []
    if rounded := sum(not signal.exact for signal in signals):
        advice = "" if bdf else " A .bdf file has 24, and a .csv file is exact."
        notes.append(
            f"{rounded} of {len(signals)} channels were rounded to {8 * width} bits of their range.{advice}"
        )
    if extent.has_gaps:
        notes.append(f"Each lost sample repeats the one before it, under the annotation {LOST}.")
    if any(
        signal.fields["label"] != channel.name
        for signal, channel in zip(signals, outgoing.channels, strict=True)
    ):
        notes.append("EDF allows a name 16 plain characters, so some were shortened or respelt.")
    return notes


def _signal(channel: Channel, low: float, high: float, whole: bool, bits: int) -> _Signal:
    first, last = signed_limits(bits)
    if channel.limits and whole and channel.limits[1] - channel.limits[0] <= last - first:
        low, high = min(low, channel.limits[0]), max(high, channel.limits[1])
    high = high if high > low else low + 1
    unit, scale, offset = channel.unit, channel.scale, channel.offset
    while (high - low) * abs(scale) < _FINEST_RANGE and unit in _SMALLER_UNITS:
        unit, scale, offset = _SMALLER_UNITS[unit], scale * 1000, offset * 1000
    exact = whole and high - low <= last - first
    ends = low * scale + offset, high * scale + offset
    if exact:
        gain, shift = 1.0, 0.0 if first <= low and high <= last else first - low
        first, last = low + shift, high + shift
        physical = [_short(end, ROUND_HALF_EVEN) for end in ends]
    if not exact or physical[0] == physical[1]:
        exact, (first, last) = False, signed_limits(bits)
        physical = [_short(min(ends), ROUND_FLOOR), _short(max(ends), ROUND_CEILING)]
        step = (float(physical[1]) - float(physical[0])) / (last - first) or 1.0
        gain, shift = scale / step, first + (offset - float(physical[0])) / step
    fields = {
        "label": _label(channel.name),
        "transducer": _SENSORS.get(channel.role, "piezo" if channel.kind == "piezo" else "force"),
        "unit": _ascii(unit),
        "physical_min": physical[0],
        "physical_max": physical[1],
        "digital_min": f"{first:.0f}",
        "digital_max": f"{last:.0f}",
    }
    return _Signal(fields, gain, shift, exact)


def _short(value: float, rounding: str) -> str:
    """The nearest number, in this direction, that fits a field of the header."""
    if abs(value) < 1e20:
        for places in reversed(range(_NUMBER_CHARACTERS - 1)):
            text = f"{Decimal(repr(value)).quantize(Decimal(10) ** -places, rounding).normalize():f}"
            if len(text) <= _NUMBER_CHARACTERS:
                return text
        for digits in (2, 1, 0):
            power = math.floor(math.log10(abs(value))) - digits
            text = f"{Decimal(repr(value)).scaleb(-power).quantize(Decimal(1), rounding)}E{power}"
            if len(text) <= _NUMBER_CHARACTERS:
                return text
    raise MyofitError(f"EDF cannot hold a value of {value:g}. Export to CSV instead.")


def _record(samples: int, rate_hz: float, most: int) -> tuple[int, str]:
    """Samples in a record, and its duration: true to the rate, then with none left over, then near 1 s."""
    sizes = np.arange(
        max(1, min(math.ceil(_RECORD_S[0] * rate_hz), most // 2)), min(_RECORD_S[1] * rate_hz, most) + 1
    )
    durations = np.round(sizes / rate_hz, 5)
    error = np.abs(durations * rate_hz / sizes - 1)
    best = np.lexsort([np.abs(np.log(sizes / rate_hz)), samples % sizes > 0, np.maximum(error, 1e-9)])[0]
    return int(sizes[best]), _short(float(durations[best]), ROUND_HALF_EVEN)


def _annotations(outgoing: Outgoing, lost: list[list[int]], rate_hz: float, records: int) -> dict[int, bytes]:
    """By record. They are shared out evenly, because every record has the room that the fullest needs."""
    recording = outgoing.recording
    spans = [(event.sample, event.sample, event.data["text"] or "Marker") for event in recording.markers]
    spans += [(label.start, label.stop, label.name) for label in recording.labels]
    spans += [(start, stop, LOST) for start, stop in lost]
    texts: dict[int, bytes] = {}
    for index, (start, stop, text) in enumerate(sorted(spans)):
        duration = f"\x15{(stop - start) / rate_hz:.7f}" if stop > start else ""
        record = index * records // len(spans)
        texts[record] = (
            texts.get(record, b"") + f"+{start / rate_hz:.7f}{duration}\x14{tidy(text)}\x14\0".encode()
        )
    return texts


def _header(
    signals: Sequence[_Signal], size: int, text_size: int, records: int, duration: str, bdf: bool
) -> bytes:
    family = "BDF" if bdf else "EDF"
    first, last = signed_limits(24 if bdf else 16)
    rows = [{**signal.fields, "samples": str(size)} for signal in signals]
    rows.append(
        {
            "label": f"{family} Annotations",
            "physical_min": "-1",
            "physical_max": "1",
            "digital_min": f"{first:.0f}",
            "digital_max": f"{last:.0f}",
            "samples": str(text_size),
        }
    )
    version = "\xffBIOSEMI" if bdf else "0"
    text = f"{version:8}{'X X X X':80}{'Startdate X X X Myofit':80}01.01.8500.00.00"
    text += f"{HEADER_BYTES * (len(rows) + 1):<8}{family + '+C':44}{records:<8}{duration:8}{len(rows):<4}"
    text += "".join(
        row.get(name, "")[:room].ljust(room) for name, room in SIGNAL_FIELDS.items() for row in rows
    )
    return text.encode("latin-1")


def _digital(outgoing: Outgoing, signals: Sequence[_Signal], bits: int) -> Iterator[Floats]:
    gain, shift = np.array([(signal.gain, signal.shift) for signal in signals]).T
    for block in outgoing.bridged():
        yield np.clip(np.round(block * gain + shift), *signed_limits(bits))


def _records(blocks: Iterator[Floats], size: int) -> Iterator[Floats]:
    """The last is filled up with its last sample."""
    rest = None
    for block in blocks:
        rest = block if rest is None else np.vstack([rest, block])
        whole = len(rest) // size * size
        yield from rest[:whole].reshape(-1, size, rest.shape[1])
        rest = rest[whole:]
    if rest is not None and len(rest):
        yield np.pad(rest, ((0, size - len(rest)), (0, 0)), mode="edge")


def _label(name: str) -> str:
    """Long names mostly differ at their ends."""
    name, room = _ascii(name), SIGNAL_FIELDS["label"]
    return name if len(name) <= room else f"{name[:5]}~{name[6 - room :]}"


def _ascii(text: str) -> str:
    text = unicodedata.normalize("NFKD", tidy(text).replace("°", "deg")).replace("μ", "u")
    return (
        "".join(each for each in text if not unicodedata.combining(each)).encode("ascii", "replace").decode()
    )
