"""Editing a session's markers and labels. Each edit appends the whole new list; nothing is rewritten."""

from collections.abc import Iterable
from contextlib import closing

from myofit.devices.recording import Recording
from myofit.devices.session import layout
from myofit.devices.session.appending import Appender
from myofit.devices.session.reader import Session
from myofit.dsp.events import Event


def annotations_of(recording: Recording) -> list[Event]:
    """Markers and labels as events, in order."""
    labels = [
        Event(int(start), "label", {"name": name, "samples": int(stop - start)})
        for name, start, stop in recording.labels
    ]
    return sorted([*recording.markers, *labels], key=lambda event: event.sample)


def save_annotations(session: Session, events: Iterable[Event]) -> None:
    """Make these the session's markers and labels, in its file and in `session`."""
    events = list(events)
    with closing(Appender(session.path)) as appender:
        appender.append(layout.ANNOTATIONS, layout.text_bytes(events))
        appender.commit()
    session.set_annotations(events)
