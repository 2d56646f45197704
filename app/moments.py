"""What happened in a session, in words: its markers, labels, gaps and changes."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from myofit.devices.session.annotations import annotations_of
from myofit.devices.session.reader import Session
from myofit.dsp.events import Event
from myofit.dsp.gestures.examples import gesture_title
from myofit.dsp.settings import SPECS

_ONE_DEED_S = 1.0
"""Changes of setting, or gaps, that follow each other this closely are listed as one."""
_CHANGES = {"calibration": "New calibration", "model": "Gesture model changed", "test": "Test started"}


class Moment(NamedTuple):
    start_s: float
    stop_s: float
    kind: str
    """One of marker, label, gap and change."""
    text: str
    event: Event | None = None
    """For those that can be edited."""


def moments(session: Session) -> list[Moment]:
    rate_hz, found = session.rate_hz, []
    for event in annotations_of(session):
        stop = event.sample + event.data.get("samples", 0) * (event.kind == "label")
        text = gesture_title(event.data["name"]) if event.kind == "label" else event.data["text"] or "Marker"
        found.append(
            Moment(event.sample / rate_hz, stop / rate_hz, event.kind, " ".join(text.split()), event)
        )
    for gaps in _runs(session, "gap"):
        lengths = [int(gap.data["samples"]) for gap in gaps]
        stop, text = gaps[-1].sample + lengths[-1], f"{sum(lengths)} samples lost"
        found.append(Moment(gaps[0].sample / rate_hz, stop / rate_hz, "gap", text))
    in_force = session.setup_at(-1).get("settings", {})
    for changes in _runs(session, "settings"):
        at, sent = changes[0].sample / rate_hz, {k: v for event in changes for k, v in event.data.items()}
        if changed := {name: value for name, value in sent.items() if value != in_force.get(name)}:
            found.append(Moment(at, at, "change", _settings_text(changed)))
        in_force = in_force | sent
    for event in session.events:
        if event.kind == "calibration" and event.data.get("origin") == "provisional":
            continue  # renewed every few seconds, and by nobody
        if text := _CHANGES.get(event.kind) or (
            event.kind == "hand" and event.data.get("halted") and "Stop pressed"
        ):
            found.append(Moment(event.sample / rate_hz, event.sample / rate_hz, "change", text))
    return sorted(found, key=lambda moment: moment.start_s)


def with_annotation(events: list[Event], new: Event) -> list[Event]:
    """A new label takes its samples from those that it overlaps, so that no sample has two movements."""
    kept = []
    for event in events:
        if event.kind == new.kind == "label":
            start, stop = event.sample, event.sample + event.data["samples"]
            parts = (start, min(stop, new.sample)), (max(start, new.sample + new.data["samples"]), stop)
            kept += [
                replace(event, sample=a, data=event.data | {"samples": b - a}) for a, b in parts if b > a
            ]
        else:
            kept.append(event)
    return [*kept, new]


def _runs(session: Session, kind: str) -> Iterator[list[Event]]:
    run: list[Event] = []
    for event in (event for event in session.events if event.kind == kind):
        if run and event.sample - run[-1].sample > _ONE_DEED_S * session.rate_hz:
            yield run
            run = []
        run.append(event)
    if run:
        yield run


def _settings_text(values: dict[str, Any]) -> str:
    known = {name: value for name, value in values.items() if name in SPECS}
    if not 1 <= len(known) <= 3:
        return f"{len(values)} settings applied"
    return ", ".join(
        f"{SPECS[name].label}: {SPECS[name].show(SPECS[name].parse(name, value))}"
        for name, value in known.items()
    )
