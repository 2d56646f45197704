"""Prints the table of docs/sessions.md: python benchmarks/sessions.py"""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from myofit.app.live import CHECKPOINT_S
from myofit.app.recorder import Recorder
from myofit.app.replay import WhatIf, as_recorded
from myofit.devices.session.reader import Session
from myofit.devices.session.writer import SessionWriter
from myofit.dsp.engine import Engine
from myofit.dsp.events import Chunk
from myofit.dsp.patient import SimulatedPatient
from myofit.dsp.review import outline
from myofit.dsp.settings import Settings
from myofit.dsp.survey import guess_calibration

RATE_HZ, CHANNELS, BLOCK = 1000, 8, 10
STRETCH = round(CHECKPOINT_S * RATE_HZ)


def calibrated():
    patient = SimulatedPatient(CHANNELS, RATE_HZ)
    counts = patient.generate(2 * STRETCH)
    return Engine(
        patient.stream, Settings(), guess_calibration(patient.stream, lambda: [counts], Settings())
    ), counts


def live_cost(path):
    """In real time: the shares of a core that the engine and the recorder take."""
    engine, counts = calibrated()
    recorder = Recorder(path, engine.stream, engine.checkpoint(), {})
    started, own, everything = time.monotonic(), time.thread_time(), time.process_time()
    for block in counts.reshape(-1, BLOCK, CHANNELS):
        time.sleep(max(0, started + engine.sample / RATE_HZ - time.monotonic()))
        recorder.put(Chunk(block, engine.process(block).frames))
        if engine.sample % STRETCH == 0:
            recorder.put(engine.checkpoint())
    recorder.close()
    own, everything = time.thread_time() - own, time.process_time() - everything
    return np.array([own, everything - own]) * RATE_HZ / len(counts)


def write_long(path, minutes):
    engine, counts = calibrated()
    with SessionWriter(path, engine.stream, engine.checkpoint(), {}) as writer:
        while engine.sample < minutes * 60 * RATE_HZ:
            for stretch in counts.reshape(-1, STRETCH, CHANNELS):
                writer.write(Chunk(stretch, engine.process(stretch).frames))
                writer.write(engine.checkpoint())


def cost(work):
    """Processor seconds, and the peak of memory in MB."""
    started = time.process_time()
    work()
    seconds = time.process_time() - started
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{seconds:.2f} s, {peak / 1e6:.0f} MB"


def replay_costs(path):
    with Session(path) as session:
        start, stop = session.samples - 15_000, session.samples - 5000
        return {
            "File": f"{path.stat().st_size / 1e6:.0f} MB",
            "Open": cost(lambda: Session(path).close()),
            "Overview": cost(lambda: outline(session.frame_blocks(), session.samples, [0], 2000)),
            "Seek, and draw 10 s": cost(lambda: as_recorded(session, start, stop)),
            "What if, first picture": cost(lambda: WhatIf(session, Settings(alpha=2)).estimate(start, stop)),
        }


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        engine, recorder = live_cost(folder / "live.h5")
        print(f"Live, of one core: engine {engine:.1%}, recorder {recorder:.1%}\n")
        columns = []
        for minutes in (6, 60):
            write_long(folder / f"{minutes}.h5", minutes)
            columns.append(replay_costs(folder / f"{minutes}.h5"))
        print("| | 6 minutes | 60 minutes |\n|---|---|---|")
        for row in columns[0]:
            print(f"| {row} | {columns[0][row]} | {columns[1][row]} |")


if __name__ == "__main__":
    main()
