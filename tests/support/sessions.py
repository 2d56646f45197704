"""Sessions for tests, made by the real engine from the simulated patient."""

from contextlib import closing
from functools import cache

import numpy as np

from myofit.devices.session.writer import SessionWriter
from myofit.dsp.engine import Engine
from myofit.dsp.events import Chunk, Event
from myofit.dsp.patient import SimulatedPatient
from myofit.dsp.settings import Settings
from myofit.dsp.survey import guess_calibration

ABOUT = {"patient": "P007", "source": "Board on COM7", "simulated": True, "started": "2031-04-05T10:15:00"}


@cache
def calibration(channels=2, seed=1):
    patient = SimulatedPatient(channels, seed=seed)
    counts = patient.generate(8000)
    return guess_calibration(patient.stream, lambda: [counts], Settings())


def live_items(seconds, events=(), gap=None, before=0, channels=2, checkpoint_every=2000, block=97):
    """The stream, then what a live run hands its recorder. `events` and `gap` count from Record."""
    patient = SimulatedPatient(channels)
    engine = Engine(patient.stream, Settings(), calibration(channels))
    engine.process(patient.generate(before))
    counts = patient.generate(round(seconds * 1000))
    if gap:
        counts[slice(*gap)] = np.nan
        events = [*events, Event(gap[0], "gap", {"samples": gap[1] - gap[0], "estimated": False})]
    items = []
    cuts = {
        *range(0, len(counts), block),
        *range(0, len(counts), checkpoint_every),
        *(e.sample for e in events),
    }
    cuts = sorted(cuts | {len(counts)})
    for start, stop in zip(cuts, cuts[1:], strict=False):  # noqa: RUF007
        if start % checkpoint_every == 0:
            items.append(engine.checkpoint())
        for event in (event for event in events if event.sample == start):
            engine.apply(event)
            items.append(Event(engine.sample, event.kind, event.data))
        items.append(Chunk(counts[start:stop], engine.process(counts[start:stop]).frames))
    return patient.stream, items


def write_items(path, stream, items, about=ABOUT):
    with closing(SessionWriter(path, stream, items[0], about)) as writer:
        for item in items[1:]:
            writer.write(item)
    return path


def make_session(path, seconds=6, about=ABOUT, **options):
    return write_items(path, *live_items(seconds, **options), about)


@cache
def eventful():
    """Begun in mid-stream, with changes of setting, a new calibration, a gap, a marker and a label."""
    events = [
        Event(700, "settings", {"alpha": 2.1, "delay_ms": 80}),
        Event(1500, "marker", {"text": "Mrs Smith grips"}),
        Event(2000, "new_object"),
        Event(2000, "settings", {"window_ms": 120, "envelope": "rms"}),
        Event(3333, "calibration", calibration(seed=2).to_dict()),
        Event(4100, "label", {"name": "hand_close", "samples": 900}),
        Event(5100, "hand", {"handling": "auto"}),
        Event(6400, "settings", {"envelope": "bayes", "denoise": True, "overlap": 0.5}),
    ]
    return live_items(9, events, gap=(2600, 2850), before=1234)


def counts_in(items):
    return np.concatenate([item.counts for item in items if isinstance(item, Chunk)])


def frames_in(items):
    return np.concatenate([item.frames for item in items if isinstance(item, Chunk)])
