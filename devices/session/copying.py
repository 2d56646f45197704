"""Copies of a session: for another patient's folder, or with nothing that identifies the patient."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from myofit.devices.atomic import check_free, writing
from myofit.devices.formats.contents import Progress, no_progress
from myofit.devices.session import layout
from myofit.devices.session.annotations import annotations_of
from myofit.devices.session.reader import Session
from myofit.devices.session.writer import Item, SessionWriter
from myofit.devices.stored import blaming
from myofit.dsp.events import Checkpoint, Event
from myofit.dsp.stream import Stream

_NO_FREE_TEXT = ("settings", "calibration", "hand", "lift", "new_object", "gap")
_VOCABULARY = """
    a ch channel col column emg semg piezo pzt fsr force feedback raw left right
    flexor extensor biceps triceps deltoid pectoralis forearm v mv µv μv uv n g kg count counts
    rest relax hand wrist elbow thumb open close opening closing fist grasp grip pronation supination flexion
    extension power palmar pinch precision sphere lateral co contraction cocontraction start stop end
    marker movement
"""
_WORDS = frozenset(_VOCABULARY.split())


def copy_session(
    session: Session, path: Path, about: dict[str, Any], progress: Progress = no_progress
) -> Path:
    """The same session with another `about`, and with its markers and labels as they are now."""
    return _write(session, path, session.stream, about, lambda event: event, False, progress)


def anonymise(
    session: Session, path: Path, overwrite: bool = False, progress: Progress = no_progress
) -> Path:
    """A new file with no patient code, date, device, file name or typed text. It still verifies.

    Names of channels, markers and movements stay where they are plain words of the trade, such as
    "EMG 2" or "wrist flexion"; all others are numbered.
    """
    check_free(path, overwrite, [session.path])
    names = _Names(str(session.about.get("patient", "")))
    channels = tuple(
        replace(each, name=names.of(each.name, "Channel"), unit=each.unit if names.plain(each.unit) else "")
        for each in session.channels
    )
    about = {"simulated": bool(session.about.get("simulated")), "anonymised": True}
    return _write(session, path, Stream(session.rate_hz, channels), about, names.cleaned, overwrite, progress)


class _Names:
    """Gives the same text the same stand-in each time, and different texts different ones."""

    def __init__(self, code: str) -> None:
        self._code = re.findall(r"\w+", code.casefold())
        self._given: dict[str, dict[str, str]] = {}

    def plain(self, text: str) -> bool:
        """Whether it is only known words and one small number, which could not be a date or a record's."""
        words, numbers = re.findall(r"[^\d\s_%-]+", text.casefold()), re.findall(r"\d+", text)
        is_code = bool(self._code) and re.findall(r"\w+", text.casefold()) == self._code
        return _WORDS.issuperset(words) and len(numbers) <= 1 and len("".join(numbers)) <= 2 and not is_code

    def of(self, text: str, kind: str) -> str:
        if self.plain(text):
            return text
        given = self._given.setdefault(kind, {})
        return given.setdefault(text, f"{kind} #{len(given) + 1}")

    def cleaned(self, event: Event) -> Event | None:
        data = event.data
        if event.kind == "marker":
            return replace(event, data={"text": self.of(data["text"], "Marker")})
        if event.kind == "label":
            return replace(
                event, data={"name": self.of(data["name"], "Movement"), "samples": data["samples"]}
            )
        if event.kind == "model":
            kinds = {"channels": "Channel", "gestures": "Movement"} if data else {}
            names = {key: [self.of(name, kind) for name in data[key]] for key, kind in kinds.items()}
            return replace(event, data=data | names)
        if event.kind == "test":
            return replace(event, data=self._movements_renamed(data | {"when": "", "profile": ""}))
        return event if event.kind in _NO_FREE_TEXT else None

    def _movements_renamed(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {
                self._movements_renamed(key): self._movements_renamed(each) for key, each in value.items()
            }
        if isinstance(value, list):
            return [self._movements_renamed(each) for each in value]
        return self._given.get("Movement", {}).get(value, value)


def _write(
    session: Session,
    path: Path,
    stream: Stream,
    about: dict[str, Any],
    change: Callable[[Event], Event | None],
    overwrite: bool,
    progress: Progress,
) -> Path:
    items = _changed(session, change)
    with writing(path, overwrite) as scratch:
        start = next(items)
        assert isinstance(start, Checkpoint)
        with SessionWriter(scratch, stream, start, about) as writer:
            for item in items:
                writer.write(item)
                progress(writer.samples / max(1, session.samples))
            writer.close(complete=not session.interrupted)
    return path


def _changed(session: Session, change: Callable[[Event], Event | None]) -> Iterator[Item]:
    def each_of(events: Iterable[Event]) -> tuple[Event, ...]:
        return tuple(filter(None, map(change, events)))

    with blaming(session.path):
        for item in session.items():
            if isinstance(item, Checkpoint):
                yield replace(item, setup=each_of(item.setup))
            elif not isinstance(item, Event):
                yield item
            elif item.kind not in layout.ANNOTATION_KINDS:
                yield from each_of([item])
        yield from each_of(annotations_of(session))
