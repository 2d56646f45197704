"""Turning any recording into a session, by running the engine over it."""

import time
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from myofit.app.engines import file_engine
from myofit.app.folders import data_folder
from myofit.app.live import CHECKPOINT_S
from myofit.devices.atomic import writing
from myofit.devices.formats.contents import Progress, no_progress
from myofit.devices.profile import Profile
from myofit.devices.recording import Recording
from myofit.devices.session.annotations import annotations_of
from myofit.devices.session.reader import Session
from myofit.devices.session.writer import SessionWriter
from myofit.dsp.engine import Engine
from myofit.dsp.events import Chunk
from myofit.dsp.frames import Edge
from myofit.dsp.settings import Settings

_SURVEY_SHARE = 0.3
_STALE_S = 24 * 3600


def write_session(
    engine: Engine,
    recording: Recording,
    path: Path,
    overwrite: bool = False,
    progress: Progress = no_progress,
) -> list[Edge]:
    """Write what a fresh engine makes of a recording, with its markers and labels. Gives the edges found."""
    about = recording.about if isinstance(recording, Session) else {"imported_from": recording.path.name}
    spacing, edges = round(CHECKPOINT_S * engine.stream.rate_hz), []
    with (
        writing(path, overwrite) as scratch,
        SessionWriter(scratch, engine.stream, engine.checkpoint(), about) as writer,
    ):
        for event in annotations_of(recording):
            writer.write(event)
        for start in range(0, recording.samples, spacing):
            if start:
                writer.write(engine.checkpoint())
            for counts in recording.blocks(start, start + spacing):
                output = engine.process(counts)
                writer.write(Chunk(counts, output.frames))
                edges += output.edges
                progress(engine.sample / recording.samples)
    return edges


def convert(recording: Recording, path: Path, settings: Settings, progress: Progress) -> Path:
    """Write a session that is calibrated on the recording itself. `progress` may raise to cancel."""
    engine = file_engine(recording, Profile(settings), lambda done: progress(_SURVEY_SHARE * done))
    write_session(
        engine, recording, path, progress=lambda done: progress(_SURVEY_SHARE + (1 - _SURVEY_SHARE) * done)
    )
    return path


def scratch_path() -> Path:
    """A place for a session that is only being looked at. Those that a crash left behind are cleared away."""
    folder = data_folder() / "scratch"
    with suppress(OSError):
        folder.mkdir(exist_ok=True)
        for old in folder.glob("*.h5"):
            if time.time() - old.stat().st_mtime > _STALE_S:
                old.unlink()
    return folder / f"{uuid4().hex}.h5"
