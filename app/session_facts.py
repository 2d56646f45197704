"""A session described for a clinician."""

from datetime import date, datetime

from myofit.app.patients import owner_of
from myofit.devices.session.reader import Session


def long_date(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def started(session: Session) -> datetime | None:
    """By the clock of the computer that recorded it."""
    try:
        return datetime.fromisoformat(str(session.about.get("started"))).replace(tzinfo=None)
    except ValueError:
        return None


def heading(session: Session) -> str:
    """Whose it is, what it is called and when it was made."""
    owner, when = owner_of(session.path), started(session)
    entry = (
        next((each for each in owner.recordings if each.path.samefile(session.path)), None) if owner else None
    )
    code = owner.code if owner else session.about.get("patient")
    title = entry.title if entry else session.about.get("imported_from") or session.path.name
    when = entry.when if entry else when
    parts = (code or "No patient", title, when and f"{long_date(when)}, {when:%H:%M}")
    return "  ·  ".join(" ".join(str(part).split()) for part in parts if part)


def duration(session: Session) -> str:
    minutes, seconds = divmod(round(session.samples / session.rate_hz), 60)
    text = f"{minutes} min {seconds:02} s" if minutes else f"{seconds} s"
    return f"{text}, interrupted" if session.interrupted else text


def facts(session: Session) -> dict[str, str]:
    about, kinds = session.about, [event.kind for event in session.events]
    lost = sum(int(event.data["samples"]) for event in session.events if event.kind == "gap")
    return {
        "Length": duration(session),
        "Source": str(about.get("imported_from") or about.get("source") or "Not stated"),
        "Sample rate": f"{session.rate_hz:g} Hz",
        "Channels": ", ".join(channel.name for channel in session.channels),
        "Lost samples": str(lost),
        "Markers": str(len(session.markers)),
        "Labels": str(len(session.labels)),
        "Tests": str(kinds.count("test")),
    }
