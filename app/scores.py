"""Where scores come from: a patient's visits, and the tests that a session holds."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from typing import Any

from myofit.app.patients import Patient, Visit
from myofit.devices.session.reader import Session
from myofit.devices.stored import blaming, build, check_version
from myofit.dsp.outcomes.catalogue import TASKS, follow
from myofit.dsp.outcomes.score import VERSION, Score


def now() -> str:
    return datetime.now().isoformat(timespec="seconds")


def short_date(day: str) -> str:
    try:
        parsed = date.fromisoformat(day)
    except ValueError:
        return day or "Undated"
    return f"{parsed.day} {parsed:%b %Y}"


def keep_score(patient: Patient, score: Score) -> None:
    patient.visit(date.fromisoformat(score.day)).add_score(score.to_dict())


def discard_score(patient: Patient, score: Score) -> None:
    visit = patient.visit(date.fromisoformat(score.day))
    if stored := next((data for data in visit.scores if _of_visit(data, visit).is_same(score)), None):
        visit.remove_score(stored)


def stored_scores(patient: Patient, until: date = date.max) -> list[Score]:
    return [_of_visit(data, visit) for visit in patient.visits if visit.day <= until for data in visit.scores]


def replayed_scores(session: Session) -> Iterator[Score]:
    """Worked out again from the frames, for each test that began and ended within the session."""
    for index, event in enumerate(session.events):
        if event.kind != "test" or event.data.get("test") not in TASKS:
            continue
        plan, later = _read(event.data, session.path), session.events[index + 1 :]
        with blaming(session.path):
            task = follow(plan, session.rate_hz, session.frame_blocks(event.sample), later)
        if task.score:
            yield task.score


def _of_visit(data: dict[str, Any], visit: Visit) -> Score:
    """A score belongs to the visit in whose folder it lies, whatever its own time says."""
    score = _read(data, visit.folder / "visit.json")
    return score if score.day == str(visit.day) else replace(score, when=str(visit.day))


def _read(data: dict[str, Any], path: Path) -> Score:
    with blaming(path):
        check_version(path, data.get("version"), VERSION)
        return build(Score, data, "score")
