"""The real window on a board's signal: delay from sample to command, frames a second, and the time to start.

Needs a display and pseudo-terminals. Each measurement runs in a process of its own and prints JSON.
"""

import json
import os
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

SECONDS = 30


def wait(seconds, until=lambda: False):
    from PySide6.QtCore import QEventLoop, QTimer

    loop, timer, deadline = QEventLoop(), QTimer(interval=50), time.monotonic() + seconds
    timer.timeout.connect(lambda: (until() or time.monotonic() > deadline) and loop.quit())
    timer.start()
    loop.exec()


def on_paint(view, note):
    """Call `note` each time that this plot has been painted."""
    paint = view.paintEvent
    view.paintEvent = lambda event: (paint(event), note())


@contextmanager
def open_window():
    from myofit.app.qt import start_qt

    application = start_qt()

    from myofit.app.application import Supervisor
    from myofit.app.window import MainWindow

    window = MainWindow()
    supervisor = Supervisor(window)
    window.resize(1366, 700)
    window.show()
    try:
        yield window
    finally:
        window.shut_down()
        supervisor.close()
        application.quit()


def control(folder):
    import numpy as np
    from board import Board

    from myofit.devices.outputs.hand import OutputSpec
    from myofit.devices.session.reader import Session

    with Board(folder) as board, open_window() as window:
        bench, paints = window.bench, []
        bench.set_output(OutputSpec("arduino", board.hand_port))
        bench.connect_to(board.spec)
        wait(30, lambda: bench.run)
        bench.set_calibration(board.calibration(bench.stream))
        wait(11)  # until the plots are full
        path = bench.start_recording()
        bench.guard.arm()
        traces, history = window.pages.page("Tune").traces, bench.run.history
        drawn, draw = [0], traces.draw
        traces.draw = lambda excerpt, *span: (
            draw(excerpt, *span),
            drawn.append(excerpt.frames["sample"][-1]),
        )
        on_paint(traces, lambda: paints.append((time.monotonic(), history.end - drawn[-1])))
        wait(SECONDS)
        assert bench.guard.armed, bench.guard.reason
        bench.stop_recording()
        written, commands = board.finish()
        ended = time.monotonic()
    with Session(path) as session:
        frames, first_rows = session.frames(0, session.samples), session.read(0, 20)

    # Which packet the session began with: its place in the board's loop, in the round that the clock says.
    loop = len(board.counts)
    place = next(
        at
        for at in range(loop)
        if (board.counts.take(range(at, at + 20), 0, mode="wrap") == first_rows).all()
    )
    first = place + loop * round((np.nanargmin(np.abs(written - (ended - SECONDS))) - place) / loop)
    sent, drives = written[first + frames["sample"] - 1], (frames["drive"] * 127).astype(int)
    delays = []
    for hop in np.flatnonzero(drives[50:-50] != drives[49:-51]) + 50:
        later = commands[commands[:, 0].searchsorted(sent[hop]) :][:200]
        answers = np.isin(
            later[:, 1], np.setdiff1d(drives[hop : hop + 3], drives[hop - 1])
        )  # or a newer one did
        delays.append(1000 * (later[answers.argmax(), 0] - sent[hop]))
    times, behind = np.array(paints[2:]).T
    return {
        "median_ms": np.median(delays),
        "p99_ms": np.percentile(delays, 99),
        "commands": len(delays),
        "fps": (len(times) - 1) / (times[-1] - times[0]),
        "behind_ms": behind.max(),
    }


def headless(folder):
    """The share of a core for reading, engine and recorder: as `myofit record` runs them, and hop by hop."""
    from contextlib import closing

    from board import Board

    from myofit.app.live import LiveRun
    from myofit.devices.sources import make_source
    from myofit.dsp.engine import Engine

    def share(board, unhurried):
        with closing(make_source(board.spec)) as source:
            stream = source.open()
            run = LiveRun(source, Engine(stream, None, board.calibration(stream)), unhurried=unhurried)
            run.start_recording(folder / "session.h5", {}, overwrite=True)
            run.start()
            time.sleep(2)
            before = time.process_time()
            time.sleep(SECONDS)
            used = time.process_time() - before
            run.stop()
        return used / SECONDS

    with Board(folder) as board:
        return {"record": share(board, True), "each_hop": share(board, False)}


def start_myofit(_):
    """Ends as soon as the Tune page has painted some signal."""
    from myofit.app.cli import main
    from myofit.widgets.traces import Traces

    draw, paint, drawn = Traces.draw, Traces.paintEvent, []
    Traces.draw = lambda self, excerpt, *span: (
        draw(self, excerpt, *span),
        drawn.extend(excerpt.filtered[:1]),
    )
    Traces.paintEvent = lambda self, event: (paint(self, event), drawn and os._exit(0))
    main([])


def start_empty(_):
    import pyqtgraph as pg
    import scipy.signal  # noqa: F401

    class Empty(pg.PlotWidget):
        def paintEvent(self, event):
            super().paintEvent(event)
            os._exit(0)

    application, window = pg.mkQApp(), Empty()
    window.show()
    application.exec()


if __name__ == "__main__":
    jobs = {job.__name__: job for job in (control, headless, start_myofit, start_empty)}
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["MYOFIT_DATA"] = scratch
        print(json.dumps(jobs[sys.argv[1]](Path(scratch))))
