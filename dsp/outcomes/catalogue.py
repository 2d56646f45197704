"""All tests by name: planning one, setting the engine up for it, and scoring it from a record."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Event
from myofit.dsp.frames import Frames
from myofit.dsp.gestures.model import Model
from myofit.dsp.outcomes.control import Control
from myofit.dsp.outcomes.grasp import Grasp
from myofit.dsp.outcomes.motion import Motion
from myofit.dsp.outcomes.reaching import Fitts, TargetAchievement
from myofit.dsp.outcomes.score import Measure, Score
from myofit.dsp.outcomes.table import TABLE, table_measure, table_test
from myofit.dsp.outcomes.task import Request, Task
from myofit.dsp.outcomes.tracking import Tracking
from myofit.dsp.settings import SPECS, Settings
from myofit.dsp.settings.spec import Spec
from myofit.dsp.stream import Stream

TASKS: dict[str, type[Task]] = {
    task.name: task for task in (Tracking, Grasp, Motion, TargetAchievement, Fitts)
}


def make_plan(
    name: str,
    stream: Stream,
    settings: Settings,
    model: Model | None = None,
    options: Mapping[str, Any] | None = None,
    seed: int = 0,
) -> Score:
    """A test ready to be run. Options that are left out take their defaults."""
    task, options = TASKS[name], options or {}
    for key in options.keys() - task.options.keys():
        raise MyofitError(f"{task.title} has no option {key!r}. It has {', '.join(task.options)}.")
    protocol = {key: spec.parse(key, options.get(key, spec.default)) for key, spec in task.options.items()}
    settings = settings.changed(task.needs)
    control = Control.of(stream, settings, model)
    if obstacle := task.obstacle(control, protocol):
        raise MyofitError(obstacle)
    targets = task.draw(control, protocol, np.random.default_rng(seed))
    return Score(name, task.definition, protocol, seed, tuple(targets), control, settings.to_dict())


def opening(plan: Score) -> list[Request]:
    """What the engine is sent to start a test. The `test` event comes last."""
    return [
        ("settings", plan.settings),
        ("hand", {"handling": TASKS[plan.test].handling}),
        ("test", plan.to_dict()),
    ]


def follow(plan: Score, rate_hz: float, blocks: Iterable[Frames], events: Iterable[Event]) -> Task:
    """Run a test again on the frames and the events that followed its `test` event."""
    task, waiting = TASKS[plan.test](plan, rate_hz), list(events)[::-1]
    for frames in blocks:
        while len(frames) and not task.over:
            while waiting and waiting[-1].sample < frames["sample"][0]:
                task.notice(waiting.pop())
            cut = np.searchsorted(frames["sample"], waiting[-1].sample, "right") if waiting else len(frames)
            task.feed(frames[:cut])
            frames = frames[cut:]
        if task.over:
            break
    return task


def done_with(score: Score, settings: Settings) -> bool:
    """Whether a test had these settings, apart from the simulated world that it set up for itself."""
    own = TASKS[score.test].needs if score.test in TASKS else {}
    return all(score.settings.get(key, value) == value for key, value in (settings.to_dict() | own).items())


def title_of(score: Score) -> str:
    if score.test == TABLE:
        return table_test(score).title
    return TASKS[score.test].title if score.test in TASKS else score.test


def measures_of(score: Score) -> tuple[Measure, ...]:
    """The first is the headline. A test that this release does not know is shown by its keys."""
    if score.test == TABLE:
        return (table_measure(score),)
    if score.test in TASKS:
        return TASKS[score.test].measures
    return tuple(Measure(key, key, "", "unknown", 2) for key in score.measures)


def protocol_of(score: Score) -> list[tuple[str, str]]:
    """The options of a test as a clinician reads them."""
    options = TASKS[score.test].options if score.test in TASKS else {}
    return [
        (spec.label, _shown(spec, score.protocol[key]))
        for key, spec in options.items()
        if key in score.protocol
    ]


def settings_of(score: Score) -> list[tuple[str, str]]:
    """The engine's settings during a test, likewise."""
    return [
        (SPECS[key].label, _shown(SPECS[key], value)) for key, value in score.settings.items() if key in SPECS
    ]


def variant_of(score: Score) -> str:
    """What sets this score's series apart from the usual test on a patient."""
    usual = TASKS[score.test].options if score.test in TASKS else {}
    defaults = {(spec.label, spec.show(spec.default)) for spec in usual.values()}
    options = (
        f"{label} {value}".lower() for label, value in protocol_of(score) if (label, value) not in defaults
    )
    return ", ".join([*["simulated"] * score.simulated, *options])


def _shown(spec: Spec, value: Any) -> str:
    try:
        return spec.show(value)
    except (KeyError, TypeError, ValueError):  # a choice of a later release
        return str(value)
