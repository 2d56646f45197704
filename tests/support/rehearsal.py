"""The simulated patient does a test through the real engine, as fast as it can be computed."""

from collections import deque

from myofit.dsp.events import Chunk, Event
from myofit.dsp.outcomes.catalogue import TASKS, opening
from myofit.dsp.outcomes.performer import REACTION_S, Performer

_BLOCK_S = 0.03


def rehearse(plan, engine, patient, record=lambda item: None, late_blocks=0, reaction_s=REACTION_S):
    """The engine must be calibrated. A request of the test reaches it `late_blocks` blocks late."""
    rate_hz = engine.stream.rate_hz
    task = TASKS[plan.test](plan, rate_hz)
    performer = Performer(patient, task, reaction_s)

    def happen(kind, data):
        event = Event(engine.sample, kind, data)
        engine.apply(event)
        record(event)
        return event

    for request in opening(plan):
        happen(*request)
    on_the_way = deque([] for _ in range(late_blocks))
    while not task.over:
        counts = patient.generate(max(1, round(_BLOCK_S * rate_hz)))
        frames = engine.process(counts).frames
        record(Chunk(counts, frames))
        task.feed(frames)
        performer.act()
        on_the_way.append(task.requests)
        task.requests = []
        for request in on_the_way.popleft():
            task.notice(happen(*request))
    return task
