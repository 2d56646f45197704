"""Checking that a session's samples still give the commands that were recorded with them."""

from typing import NamedTuple

import numpy as np

from myofit.devices.formats.contents import Progress, no_progress
from myofit.devices.session.reader import Session
from myofit.devices.stored import blaming
from myofit.dsp.engine import Engine, run
from myofit.dsp.errors import MyofitError
from myofit.dsp.review import command_differences

TOLERANCE = 1e-9


class Verified(NamedTuple):
    max_difference: float
    frames: int

    def __str__(self) -> str:
        return f"replays as recorded: {self.frames} commands, largest difference {self.max_difference:.3g}"


def verify(session: Session, progress: Progress = no_progress) -> Verified:
    """Replay the whole session from its first checkpoint. Raises MyofitError where it first differs."""
    name = session.path.name
    if not session.samples_intact():
        raise MyofitError(
            f"The samples in {name} are not those that were recorded: they were altered or damaged since. "
            "Use another copy of it."
        )
    largest, count = 0.0, 0
    with blaming(session.path):
        start = session.checkpoint_before(0)
        engine = Engine.resume(session.stream, start)
        for counts, output in run(engine, session.blocks(), session.events_after(start)):
            first = engine.sample - len(counts)
            recorded = session.frames(first, engine.sample)
            if len(recorded) != len(output.frames):
                raise _differing(session, first, "commands are missing or were added")
            for field, differences in command_differences(recorded, output.frames, session.frame_fields):
                if (beyond := np.flatnonzero(differences > TOLERANCE)).size:
                    sample = output.frames["sample"][beyond[0]]
                    raise _differing(session, sample, f"{field} differs by {differences[beyond[0]]:.3g}")
                largest = max(largest, float(differences.max(initial=0)))
            count += len(recorded)
            progress(engine.sample / session.samples)
    return Verified(largest, count)


def _differing(session: Session, sample: int, how: str) -> MyofitError:
    return MyofitError(
        f"{session.path.name} does not replay as recorded: from {sample / session.rate_hz:.3f} s, {how}. "
        "The file was altered or damaged, or was recorded by a release of Myofit that computed otherwise."
    )
