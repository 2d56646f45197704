"""`myofit info`: what is in a recording or session."""

import argparse
from collections import Counter
from pathlib import Path
from typing import Any

from myofit.app.commands import Commands, Result
from myofit.app.file_options import add_file_options, open_from
from myofit.devices.formats.imported import ImportedRecording
from myofit.devices.recording import Recording
from myofit.dsp.stream import Channel

_ROW = "{column:>6}  {name:{width}}  {use:11}  {kind:8}  {unit}"


def register(commands: Commands) -> None:
    parser = commands.add("info", "describe a recording or session", run)
    parser.add_argument("file", type=Path, metavar="FILE", help="a recording or a session")
    add_file_options(parser)


def run(args: argparse.Namespace) -> Result:
    with open_from(args, args.file) as recording:
        facts = _facts(recording, args.rate is not None)
        return Result(facts, _text(recording, facts), recording.notes)


def _facts(recording: Recording, rate_given: bool) -> dict[str, Any]:
    imported = recording if isinstance(recording, ImportedRecording) else None
    numbers = imported.numbers if imported else range(1, len(recording.channels) + 1)
    resampled = bool(imported and imported.resampled)
    return {
        "format": recording.format,
        "rate_hz": None if resampled and not rate_given else recording.rate_hz,
        "resampled_to_hz": recording.rate_hz if resampled else None,
        "samples": imported.stored_samples if imported else recording.samples,
        "duration_s": recording.samples / recording.rate_hz if recording.rate_hz else None,
        "channels": list(map(_channel, recording.channels, numbers)),
        "markers": len(recording.markers),
        "labels": dict(Counter(label.name for label in recording.labels)),
        "interrupted": getattr(recording, "interrupted", False),
        "notes": list(recording.notes),
    }


def _channel(channel: Channel, number: int) -> dict[str, Any]:
    return {
        "name": channel.name,
        "role": "emg" if channel.is_emg else "piezo" if channel.role == "feedback" else "other",
        "unit": channel.unit or None,
        "column": number,
        "site": channel.role if channel.role in ("close", "open") else None,
        "kind": channel.kind,
        "scale": channel.scale,
        "offset": channel.offset,
        "limits": channel.limits,
    }


def _text(recording: Recording, facts: dict[str, Any]) -> str:
    if recording.rate_hz is None:
        timing = "at a rate that the file does not state (give it with --rate HZ)"
    else:
        rate = "uneven times" if facts["resampled_to_hz"] else f"{recording.rate_hz:.10g} Hz"
        timing = f"at {rate}, {facts['duration_s']:.1f} s"
    width = max(len("Name"), *(len(channel.name) for channel in recording.channels))
    lines = [
        f"{recording.path.name} ({recording.format}): {facts['samples']} samples {timing}",
        _ROW.format(column="Column", name="Name", use="Role", kind="Kind", unit="Unit", width=width),
    ]
    for each in facts["channels"]:
        use = ", ".join(filter(None, (each["role"], each["site"])))
        kind = "" if (each["role"], each["kind"]) == ("other", "raw") else each["kind"]
        lines.append(
            _ROW.format_map({**each, "use": use, "kind": kind, "unit": each["unit"] or "", "width": width})
        )
    if facts["markers"]:
        lines.append(f"Markers: {facts['markers']}")
    if facts["labels"]:
        lines.append("Labelled: " + ", ".join(f"{name} ×{count}" for name, count in facts["labels"].items()))
    return "\n".join(line.rstrip() for line in lines)
