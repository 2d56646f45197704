"""A real pseudo-terminal, standing in for the device at the far end of a serial cable."""

import os
import select
import threading
import time

import numpy as np
import pytest

PATIENCE_S = 30


def wait_until(condition, seconds=PATIENCE_S):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)


class Terminal:
    """`port` is for Myofit to open, and keeps its name when replugged. `received` is all that Myofit wrote.

    Use it in a `with`, or ask for the `terminal` fixture. Set `on_receive` to answer what arrives.
    """

    def __init__(self, folder, name="port"):
        if not hasattr(os, "openpty"):
            pytest.skip("this system has no pseudo-terminals")
        self._link = folder / name
        self.port = str(self._link)
        self.received = bytearray()
        self.on_receive = lambda data: None
        self.plugged = False
        self._threads = []
        self.plug()

    def plug(self):
        import tty

        self._far, self._near = os.openpty()
        tty.setraw(self._near)
        os.set_blocking(self._far, False)
        self._link.symlink_to(os.ttyname(self._near))
        self.plugged = True
        self.run(self._listen)

    def unplug(self):
        """Pull the cable. What Myofit has not yet read is lost."""
        if self.plugged:
            self.plugged = False
            while self._threads:
                self._threads.pop().join()
            self._link.unlink()
            os.close(self._far)
            os.close(self._near)

    @property
    def baud(self):
        """The speed that Myofit has set, as a `termios` constant."""
        import termios

        return termios.tcgetattr(self._near)[4]

    def run(self, function, *arguments):
        """On a thread of its own, which must end once `plugged` is false."""
        thread = threading.Thread(target=function, args=arguments, daemon=True)
        thread.start()
        self._threads.append(thread)
        return thread

    def write(self, data):
        """Waits while the terminal's buffer is full."""
        data = memoryview(data)
        while data and self.plugged:
            if select.select([], [self._far], [], 0.02)[1]:
                try:
                    data = data[os.write(self._far, data) :]
                except BlockingIOError:
                    continue

    def play(self, frames, rate_hz=None, going=lambda: True):
        """Send a list of frames in the background: in real time, or with no rate as fast as they are read."""
        return self.run(self._play, frames, rate_hz, going)

    def _play(self, frames, rate_hz, going):
        began, sent = time.monotonic(), 0
        while sent < len(frames) and self.plugged and going():
            due = int((time.monotonic() - began) * rate_hz) + 1 if rate_hz else sent + 100
            self.write(b"".join(frames[sent:due]))
            sent = due
            time.sleep(0.001 if rate_hz else 0)

    def _listen(self):
        while self.plugged:
            if select.select([self._far], [], [], 0.02)[0]:
                data = os.read(self._far, 4096)
                self.received += data
                self.on_receive(data)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.unplug()


def text_lines(counts):
    """Rows as `Serial.println` sends them."""
    return [(",".join(f"{value:.10g}" for value in row) + "\r\n").encode() for row in counts]


def collect(source, count):
    """The next `count` rows of an open source, with NaN for lost ones."""
    pieces, deadline = [], time.monotonic() + PATIENCE_S
    while sum(map(len, pieces)) < count:
        assert time.monotonic() < deadline, f"only {sum(map(len, pieces))} of {count} rows came"
        block = source.read()
        pieces.append(np.vstack([np.full((block.lost, block.samples.shape[1]), np.nan), block.samples]))
    return np.vstack(pieces)[:count]
