"""Long and heavy runs: the second and third tables of docs/benchmarks.md. Linux only.

    python benchmarks/soak.py day      8 hours of signal, as fast as they go
    python benchmarks/soak.py window   20 minutes in real time, with sliders, pages and drop-outs
    python benchmarks/soak.py heavy    the same on 32 channels at 5 kHz
    python benchmarks/soak.py sound    the same on 48 kHz sound, after `. .ci/sound-server`
    python benchmarks/soak.py load     heavier and heavier streams, until the window cannot keep up

`--minutes` shortens all but the last.
"""

import argparse
import itertools
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
from board import Board, muscle_counts
from live_window import on_paint, open_window, wait

from myofit.app.cli import main
from myofit.app.live import LiveRun
from myofit.devices.session.reader import Session
from myofit.devices.source import Block, Source, SourceSpec
from myofit.dsp.engine import Engine
from myofit.dsp.stream import Channel, Stream, site_role

LEVEL_WITHIN = 0.02  # of the second quarter's peak, for the last quarter's
LOADS = [(32, 5000), (64, 5000), (64, 10_000), (64, 15_000), (64, 20_000), (64, 30_000)]
SLIDERS = {
    "window_ms": (40, 120),
    "overlap": (0.5, 0.85),
    "delay_ms": (0, 100),
    "alpha": (0.5, 3),
    "beta": (0, 2),
}


def memory_mb():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


def leftovers():
    """Threads, and open ports and sessions."""
    names = [str(link.readlink()) for link in Path("/proc/self/fd").iterdir() if link.exists()]
    return threading.active_count(), sum(
        name.startswith("/dev/pts/") or name.endswith(".h5") for name in names
    )


def report(memory, path, lost, due, before):
    """`due` is how many samples the clock says there should be, which is known to half a second."""
    with Session(path) as session:
        empty = sum(int(np.isnan(block).all(axis=1).sum()) for block in session.blocks())
        gaps = sum(event.data["samples"] for event in session.events if event.kind == "gap")
        samples, slack = session.samples, session.stream.rate_hz / 2
    peaks = [part.max() for part in np.array_split(np.array(memory), 4)]
    print(f"Samples: {samples:,} of {due:,}; {empty:,} empty, {gaps:,} in gaps, {lost:,} counted")
    print(f"Most memory in each quarter of the run: {', '.join(f'{peak:.0f}' for peak in peaks)} MB")
    print(f"Threads and open ports or sessions: {before} before, {leftovers()} after")
    checks = {
        "every loss counted": empty == gaps == lost and abs(samples - due) < slack,
        "nothing left open": leftovers() == before,
        "memory under 400 MB": max(peaks) < 400,
        "memory level": peaks[3] < (1 + LEVEL_WITHIN) * peaks[1],
        "replay": main(["verify", str(path)]) == 0,
    }
    if failed := [name for name, passed in checks.items() if not passed]:
        sys.exit(f"Failed: {', '.join(failed)}")
    print("Passed")


class Hurried(Source):
    """Half a second at a time, with a gap now and then."""

    title = "Soak"

    def __init__(self):
        self.blocks = itertools.cycle(np.array_split(muscle_counts(8, 1000), 24))
        self.random = np.random.default_rng(0)

    def open(self):
        return Stream(
            1000, tuple(Channel(f"A{index}", site_role(index), limits=(0, 8191)) for index in range(8))
        )

    def read(self):
        return Block(next(self.blocks), int(self.random.integers(1, 2000)) * (self.random.random() < 0.01))

    def close(self):
        pass


def day(folder, minutes):
    before, source, memory, random = leftovers(), Hurried(), [], np.random.default_rng(1)
    samples, started = round((minutes or 480) * 60_000), time.monotonic()
    run = LiveRun(source, Engine(source.open()), samples)
    run.start_recording(folder / "day.h5", {})
    run.start()
    while not run.ended.wait(0.5):
        run.send(
            "settings", {name: random.uniform(*SLIDERS[name]) for name in [random.choice(list(SLIDERS))]}
        )
        memory.append(memory_mb())
    run.stop()
    print(f"{samples / 1000 / (time.monotonic() - started):.0f} times real time {run.error}")
    report(memory, folder / "day.h5", run.lost, samples, before)


def use(spec, minutes, pull_cable):
    """Work the window for a while. Gives the memory readings, the session, and the samples lost and due."""
    random, memory = np.random.default_rng(1), []
    with open_window() as window:
        bench, pages = window.bench, itertools.cycle(window.pages.switches)
        bench.told.connect(lambda text, grade: grade == "bad" and print("Told:", text))
        bench.connect_to(spec)
        wait(30, lambda: bench.run)
        wait(2)
        path, started = bench.start_recording(), time.monotonic()
        editors = window.pages.page("Tune").settings.main.editors
        for step in itertools.takewhile(
            lambda _: time.monotonic() < started + 60 * minutes, itertools.count(1)
        ):
            name = random.choice(list(SLIDERS))
            editors[name].slider.setValue(editors[name].slider.position(random.uniform(*SLIDERS[name])))
            if step % 20 == 0:
                window.pages.go(next(pages))
            if step % 200 == 100:
                pull_cable(random.uniform(0.5, 4))
            memory.append(memory_mb())
            wait(0.2)
        wait(10, lambda: not bench.source.warning)
        due = round((time.monotonic() - started) * bench.stream.rate_hz)
        bench.stop_recording()
        return memory, path, bench.run.lost, due


def heavy(folder, minutes):
    window(folder, minutes, *LOADS[0])


def window(folder, minutes, channels=8, rate_hz=1000):
    with Board(folder, channels, rate_hz) as board:
        del board.counts  # the board's own process has them
        before = leftovers()
        report(*use(board.spec, minutes or 20, board.pull_cable), before)


def suspend_sound(seconds):
    suspend = 'pactl suspend-sink "$MYOFIT_TEST_SINK"'
    subprocess.run(f"({suspend} 1; sleep {seconds:.2f}; {suspend} 0) &", shell=True, check=True)


def sound(folder, minutes):
    before, spec = leftovers(), SourceSpec("sound", "pulse", rate_hz=48_000)
    (8 * (muscle_counts(2, 48_000) - 4096)).astype("<i2").tofile(folder / "muscle.raw")
    play = 'while cat muscle.raw; do :; done | pacat --device "$MYOFIT_TEST_SINK" --rate 48000'
    with subprocess.Popen(play, shell=True, cwd=folder, start_new_session=True) as player:
        try:
            report(*use(spec, minutes or 20, suspend_sound), before)
        finally:
            os.killpg(player.pid, signal.SIGTERM)


def one_load(folder, channels, rate_hz):
    with Board(folder, channels, rate_hz) as board, open_window() as shown:
        bench, paints = shown.bench, []
        bench.connect_to(board.spec)
        wait(30, lambda: bench.run)
        bench.start_recording()
        wait(35)
        on_paint(shown.pages.page("Tune").traces, lambda: paints.append(1))
        run, started = bench.run, time.monotonic()
        first = run.history.end - run.lost
        wait(15)
        seconds = time.monotonic() - started
        kept = (run.history.end - run.lost - first) / rate_hz / seconds
        figures = f"{100 * kept:.0f} % | {len(paints) / seconds:.0f} | {memory_mb():.0f} MB"
        status = f"{shown.status.lost.text()}; {shown.status.faults.text()}"
        print(f"| {channels} × {rate_hz} Hz | {figures} | {status} |")


def load(*_):
    print(
        "| Stream | Samples handled | Frames a second | Memory | Status line |\n|---|---|---|---|---|",
        flush=True,
    )
    for index in range(len(LOADS)):
        subprocess.run([sys.executable, __file__, "load", "--index", str(index)], check=True)


if __name__ == "__main__":
    runs = {run.__name__: run for run in (day, window, heavy, sound, load)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("run", choices=runs)
    parser.add_argument("--minutes", type=float)
    parser.add_argument("--index", type=int, help="only this row of the load table")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["MYOFIT_DATA"] = scratch
        if arguments.index is None:
            runs[arguments.run](Path(scratch), arguments.minutes)
        else:
            one_load(Path(scratch), *LOADS[arguments.index])
