"""Everything that a report says, gathered from a session or a live run and from the patient's record."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime

from myofit.app.engines import own_profile
from myofit.app.history import History
from myofit.app.patients import Details, Patient, owner_of
from myofit.app.profile_changes import Change, changes
from myofit.app.scores import replayed_scores, stored_scores
from myofit.devices.profile import Profile, load_profile
from myofit.devices.session.reader import Session
from myofit.dsp.errors import MyofitError
from myofit.dsp.outcomes.score import Score
from myofit.dsp.outcomes.summary import Overview, Quality, overview, quality
from myofit.dsp.stream import Stream

LIVE_SPAN_S = 30


@dataclass(frozen=True)
class Contents:
    stream: Stream
    profile: Profile
    """As it was at the end of the signal."""
    overview: Overview
    quality: list[Quality]
    seconds: float
    source: str
    simulated: bool
    when: datetime | None
    lost_s: float = 0.0
    code: str = ""
    details: Details = Details()  # noqa: RUF009
    visit_notes: str = ""
    scores: tuple[Score, ...] = ()
    last_visit: date | None = None
    changes: tuple[Change, ...] = ()
    cautions: tuple[str, ...] = ()
    name: str = ""
    clinician: str = ""


def of_session(session: Session) -> Contents:
    """Only a session in a patient's folder draws on their record: a code may be another clinic's."""
    stream, about = session.stream, session.about
    lost = sum(event.data.get("samples", 0) for event in session.events if event.kind == "gap")
    contents = Contents(
        stream,
        own_profile(session),
        overview(stream, session.frame_blocks(), 0, session.samples),
        quality(stream, session.read, 0, session.samples),
        session.samples / stream.rate_hz,
        str(about.get("source") or about.get("imported_from") or ""),
        bool(about.get("simulated")),
        _time(about.get("started")),
        lost / stream.rate_hz,
        code=str(about.get("patient") or ""),
        scores=tuple(replayed_scores(session)),
        cautions=tuple(session.notes),
    )
    patient = owner_of(session.path)
    if not patient or not patient.code:
        return contents
    filed = next((each.when for each in patient.recordings if each.path.samefile(session.path)), None)
    when = contents.when or filed
    return _with_record(replace(contents, when=when), patient, (filed or when or datetime.now()).date())


def of_live_run(
    history: History,
    profile: Profile,
    source: str,
    simulated: bool,
    patient: Patient,
    scores: Iterable[Score],
) -> Contents:
    """The present settings, with the last half minute of signal."""
    stream, stop = history.stream, history.end
    start = stop - min(stop, history.capacity, round(LIVE_SPAN_S * stream.rate_hz))
    contents = Contents(
        stream,
        profile,
        overview(stream, [history.frames(start, stop)], start, stop),
        quality(stream, history.counts, start, stop),
        (stop - start) / stream.rate_hz,
        source,
        simulated,
        datetime.now(),
        scores=tuple(scores),
    )
    return _with_record(contents, patient, date.today()) if patient.code else contents


def _with_record(contents: Contents, patient: Patient, day: date) -> Contents:
    stored = stored_scores(patient, day)
    more = (score for score in contents.scores if not any(map(score.is_same, stored)))
    contents = replace(
        contents,
        code=patient.code,
        details=patient.details,
        visit_notes=patient.visit(day).notes,
        scores=(*stored, *more),
    )
    try:
        earlier = _last_fitting(patient, day)
    except MyofitError as error:
        return replace(contents, cautions=(*contents.cautions, f"The last visit is left out. {error}"))
    if not earlier:
        return contents
    before, after = (replace(each, source=None) for each in (earlier[1], contents.profile))
    return replace(contents, last_visit=earlier[0], changes=tuple(changes(before, after)))


def _last_fitting(patient: Patient, day: date) -> tuple[date, Profile] | None:
    """What an earlier visit ended with: its last profile, or failing that its last recording's."""
    for visit in (visit for visit in reversed(patient.visits) if visit.day < day):
        if profiles := visit.profiles:
            return visit.day, load_profile(profiles[-1].path)
        if recordings := visit.recordings:
            with Session(recordings[-1].path) as session:
                return visit.day, own_profile(session)
    return None


def _time(text: object) -> datetime | None:
    try:
        return datetime.fromisoformat(str(text))
    except ValueError:
        return None
