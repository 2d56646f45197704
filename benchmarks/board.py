"""A board in its own process: it prints Arduino text into one pseudo-terminal, and is a hand on another."""

import multiprocessing
import os
import select
import sys
import time
import tty
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from myofit.devices.source import SourceSpec
from myofit.dsp.patient import SimulatedPatient
from myofit.dsp.settings import Settings
from myofit.dsp.survey import guess_calibration

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))


_LOOP_S = 12
_COMMAND_BYTES = 5


def muscle_counts(channels, rate_hz):
    """Closing and opening in turn, so that the drive keeps changing. The opening site comes second."""
    patient, parts = SimulatedPatient(channels, rate_hz), []
    for gesture, effort in [("rest", 0), ("hand_close", 1), ("hand_open", 1)] + [
        ("hand_close", 0.3),
        ("hand_open", 0.3),
    ] * 4:
        patient.perform(gesture, effort)
        parts.append(patient.generate(round(rate_hz * _LOOP_S / 11)))
    order = list(dict.fromkeys([0, channels // 2, *range(channels)]))
    return np.vstack(parts)[:, order] // 8 + 4096


class Board:
    """Sends a packet every millisecond. Use it in a `with`; `finish` gives what it saw."""

    def __init__(self, folder, channels=8, rate_hz=1000):
        self.counts = muscle_counts(channels, rate_hz)
        self._links = folder / "source", folder / "hand"
        self.spec = SourceSpec("serial", str(self._links[0]), 115200, "text", rate_hz)
        self.hand_port = str(self._links[1])
        context = multiprocessing.get_context("fork")
        self._orders, self._far_orders = context.Pipe()
        self._process = context.Process(target=self._serve, daemon=True)

    def calibration(self, stream):
        return replace(guess_calibration(stream, lambda: [self.counts], Settings()), origin="measured")

    def pull_cable(self, seconds):
        self._orders.send(seconds)

    def finish(self):
        """When each packet was written (NaN if it could not be), and each command as (time, drive)."""
        self._orders.send(None)
        return self._orders.recv()

    def __enter__(self):
        self._process.start()
        self._orders.recv()
        return self

    def __exit__(self, *exception):
        self._process.kill()
        self._process.join()

    @staticmethod
    def _plug(link):
        far, near = os.openpty()
        tty.setraw(near)
        os.set_blocking(far, False)
        link.unlink(missing_ok=True)
        link.symlink_to(os.ttyname(near))
        return far, near

    def _serve(self):
        from support.hands import ArduinoBoard  # here, so that pytest is not in the measured process

        each = round(self.spec.rate_hz / 1000)
        lines = [(",".join(map(str, row)) + "\r\n").encode() for row in self.counts.astype(int).tolist()]
        packets = [b"".join(lines[at : at + each]) for at in range(0, len(lines) - each + 1, each)]
        source, (hand, _) = map(self._plug, self._links)
        written, commands, heard, queued, back_at = [], [], b"", b"", 0.0
        self._far_orders.send("ready")
        start = time.monotonic()
        while True:
            wait = start + len(written) / 1000 - time.monotonic()
            ready = select.select([hand, self._far_orders], [], [], max(0, wait))[0]
            now = time.monotonic()
            if hand in ready:
                heard += os.read(hand, 4096)
                while len(heard) >= _COMMAND_BYTES:
                    commands.append((now, int.from_bytes(heard[2:3], signed=True)))
                    heard = heard[_COMMAND_BYTES:]
            if self._far_orders in ready:
                if (seconds := self._far_orders.recv()) is None:
                    self._far_orders.send((np.array(written), np.array(commands)))
                    return
                for end in source:
                    os.close(end)
                self._links[0].unlink()
                source, back_at, queued = (), now + seconds, b""
            if wait > 0:
                continue
            if not source and now > back_at:
                source = self._plug(self._links[0])
            sending = bool(source) and len(queued) < 1 << 16  # a board's own buffer is small too
            queued += packets[len(written) % len(packets)] * sending
            written.append(now if sending else np.nan)
            with suppress(BlockingIOError):
                queued = queued[os.write(source[0], queued) :] if source else b""
            if len(written) % 20 == 0:
                with suppress(BlockingIOError):
                    os.write(
                        hand,
                        b"".join(ArduinoBoard.frame(len(written) // 5 + at, (512,) * 3) for at in range(4)),
                    )
