"""Patient records: plain folders and files in the user's data folder, named by code.

    patients/P001/patient.json                       side, level and notes
    patients/P001/2026-03-02/visit.json              the day's notes and scores
    patients/P001/2026-03-02/101500 Recording.h5     the time, then a title
    patients/P001/2026-03-02/103000 Profile.json
    patients/P001/2026-03-02/104500 Gestures.model

What is recorded while no patient is chosen lies in `unassigned`, which is laid out like a patient.
"""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

from myofit.app.folders import data_folder
from myofit.devices.atomic import writing
from myofit.devices.filenames import folded, free_path, safe_name
from myofit.devices.profile import Profile, save_profile
from myofit.devices.stored import blaming, build, read_document
from myofit.dsp.errors import MyofitError

SIDES = ("Left", "Right", "Both")
LEVELS = (
    "Partial hand",
    "Wrist disarticulation",
    "Transradial",
    "Elbow disarticulation",
    "Transhumeral",
    "Shoulder disarticulation",
)
LONGEST_CODE = 32
MODEL_SUFFIX = ".model"

_VERSION = 1
_PATIENT = ("patient.json", "Myofit patient")
_VISIT = ("visit.json", "Myofit visit")
_CODE = re.compile(rf"[^\W_][\w.-]{{0,{LONGEST_CODE - 1}}}")
_ENTRY = re.compile(r"([01]\d|2[0-3])([0-5]\d)([0-5]\d) (.+)")


@dataclass(frozen=True)
class Details:
    """The side and level of the amputation, each empty if not given, and free notes."""

    side: str = ""
    level: str = ""
    notes: str = ""


@dataclass(frozen=True)
class _VisitRecord:
    notes: str = ""
    scores: tuple[dict[str, Any], ...] = ()


@dataclass(frozen=True, order=True)
class Entry:
    """A recording, a profile or a gesture model of one visit."""

    when: datetime
    title: str
    path: Path

    @property
    def is_profile(self) -> bool:
        return self.path.suffix.lower() == ".json"

    @property
    def is_recording(self) -> bool:
        return self.path.suffix.lower() == ".h5"

    @property
    def is_model(self) -> bool:
        return self.path.suffix.lower() == MODEL_SUFFIX

    def renamed(self, title: str) -> "Entry":
        title = safe_name(title, self.title)
        wanted = self.path.with_name(f"{self.when:%H%M%S} {title}{self.path.suffix}")
        same = folded(wanted.name) == folded(self.path.name)
        return _entry(move(self.path, wanted if same else free_path(wanted)), self.when.date())


@dataclass(frozen=True, order=True)
class Visit:
    """One day's work with a patient. Its lists run from the oldest to the newest."""

    day: date
    folder: Path

    @property
    def recordings(self) -> list[Entry]:
        return self._entries(".h5")

    @property
    def profiles(self) -> list[Entry]:
        return self._entries(".json")

    @property
    def models(self) -> list[Entry]:
        return self._entries(MODEL_SUFFIX)

    @property
    def entries(self) -> list[Entry]:
        return [*self.recordings, *self.profiles, *self.models]

    def _entries(self, suffix: str) -> list[Entry]:
        paths = (path for path in self.folder.glob(f"[!.]*{suffix}") if path.name != _VISIT[0])
        entries = (_entry(path, self.day) for path in paths)
        return sorted(entries, key=lambda entry: (entry.when, entry.path.stat().st_mtime_ns))

    @property
    def notes(self) -> str:
        return self._record().notes

    @property
    def scores(self) -> list[dict[str, Any]]:
        return list(self._record().scores)

    def set_notes(self, notes: str) -> None:
        _save(self.folder, _VISIT, replace(self._record(), notes=notes))

    def add_score(self, score: dict[str, Any]) -> None:
        record = self._record()
        _save(self.folder, _VISIT, replace(record, scores=(*record.scores, score)))

    def remove_score(self, score: dict[str, Any]) -> None:
        """Take out one score that equals this one as JSON, if there is any."""
        record, stored = self._record(), json.loads(json.dumps(score))
        if stored in (scores := list(record.scores)):
            scores.remove(stored)
            _save(self.folder, _VISIT, replace(record, scores=tuple(scores)))

    def _record(self) -> _VisitRecord:
        record: _VisitRecord = _load(self.folder, _VISIT, _VisitRecord)
        return record


@dataclass(frozen=True)
class Patient:
    """A handle on a patient's folder. It remembers nothing, so it is never out of date."""

    code: str
    """Empty for the stand-in that holds what belongs to no patient."""

    @property
    def folder(self) -> Path:
        return data_folder() / "patients" / self.code if self.code else data_folder() / "unassigned"

    @property
    def details(self) -> Details:
        details: Details = _load(self.folder, _PATIENT, Details)
        return details

    def update(self, **changes: str) -> None:
        """Change any of the `Details`."""
        _save(self.folder, _PATIENT, replace(self.details, **changes))

    @property
    def visits(self) -> list[Visit]:
        """From the oldest to the newest."""
        used = {path.parent for path in self.folder.glob("????-??-??/[!.]*")}
        return sorted(Visit(day, folder) for folder in used if (day := _day(folder.name)))

    def visit(self, day: date | None = None) -> Visit:
        """That day's visit, or today's. It exists once something is saved in it."""
        day = day or date.today()
        return Visit(day, self.folder / day.isoformat())

    @property
    def recordings(self) -> list[Entry]:
        return [entry for visit in self.visits for entry in visit.recordings]

    @property
    def profiles(self) -> list[Entry]:
        return [entry for visit in self.visits for entry in visit.profiles]

    def new_recording_path(self, title: str = "", when: datetime | None = None) -> Path:
        """A free name in the visit of today, or of `when`."""
        return self._new_path(safe_name(title, "Recording"), ".h5", when)

    def new_model_path(self) -> Path:
        return self._new_path("Gestures", MODEL_SUFFIX, None)

    def save_profile(self, profile: Profile, title: str = "", when: datetime | None = None) -> Path:
        path = self._new_path(safe_name(title, "Profile"), ".json", when)
        save_profile(profile, path)
        return path

    def adopt(self, entry: Entry) -> Entry:
        """Move an entry here from another patient, into the visit of its own day."""
        return _entry(
            move(entry.path, self._new_path(entry.title, entry.path.suffix, entry.when)), entry.when.date()
        )

    def _new_path(self, title: str, suffix: str, when: datetime | None) -> Path:
        when = when or datetime.now()
        folder = self.visit(when.date()).folder
        with changing(folder):
            folder.mkdir(parents=True, exist_ok=True)
        return free_path(folder / f"{when:%H%M%S} {title}{suffix}")

    def renamed(self, code: str) -> "Patient":
        renamed = Patient(_free_code(code, but=self))
        move(self.folder, renamed.folder)
        return renamed


UNASSIGNED = Patient("")


def all_patients() -> list[Patient]:
    """By code, with numbers in their natural order; without `UNASSIGNED`."""
    folders = (folder for folder in (data_folder() / "patients").glob("[!.]*") if folder.is_dir())
    return sorted((Patient(folder.name) for folder in folders), key=_natural_order)


def find_patient(code: str) -> Patient | None:
    return next((each for each in all_patients() if folded(each.code) == folded(code.strip())), None)


def create_patient(code: str, side: str = "", level: str = "") -> Patient:
    patient = Patient(_free_code(code))
    patient.update(side=side, level=level)
    return patient


def owner_of(path: Path) -> Patient | None:
    """The patient in whose folder a file lies. Unlike the code stored in a session, it follows renaming."""
    folder = path.resolve().parent.parent
    return next((each for each in (UNASSIGNED, *all_patients()) if each.folder.resolve() == folder), None)


def next_code() -> str:
    """A code to propose for a new patient."""
    numbers = (re.fullmatch(r"[Pp](\d+)", patient.code) for patient in all_patients())
    return f"P{max((int(number[1]) for number in numbers if number), default=0) + 1:03}"


@contextmanager
def changing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise MyofitError(
            f"Could not change {path.name}: {error.strerror or error}. "
            "Close it in other programs, and check the free space and your rights there."
        ) from error


def move(path: Path, target: Path) -> Path:
    with changing(path):
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists() and not target.samefile(path):
            raise MyofitError(f"{target.name} already exists. Rename it first.")
        return path.rename(target)


def _free_code(code: str, but: Patient | None = None) -> str:
    code = code.strip()
    if not _CODE.fullmatch(code) or safe_name(code) != code:
        raise MyofitError(
            f"“{code}” cannot be a patient's code. Use up to {LONGEST_CODE} letters, digits and hyphens, "
            "such as P012, and not the patient's name."
        )
    if (other := find_patient(code)) and other != but:
        raise MyofitError(f"There is already a patient {other.code}. Choose another code.")
    return code


def _natural_order(patient: Patient) -> list[str | int]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", folded(patient.code))]


def _day(name: str) -> date | None:
    try:
        return date.fromisoformat(name)
    except ValueError:
        return None


def _entry(path: Path, day: date) -> Entry:
    """A file that was copied in by hand counts from the start of its day."""
    named = _ENTRY.fullmatch(path.stem)
    if not named:
        return Entry(datetime.combine(day, time()), path.stem, path)
    return Entry(datetime.combine(day, time(int(named[1]), int(named[2]), int(named[3]))), named[4], path)


def _load(folder: Path, document: tuple[str, str], kind: type) -> Any:
    path = folder / document[0]
    if not path.exists():
        return kind()
    with blaming(path):
        return build(kind, read_document(path, document[1], _VERSION), path.stem)


def _save(folder: Path, document: tuple[str, str], record: Any) -> None:
    text = json.dumps({"format": document[1], "version": _VERSION, **asdict(record)}, indent=2)
    with changing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    with writing(folder / document[0], overwrite=True) as scratch:
        scratch.write_text(f"{text}\n", encoding="ascii")
