"""A real device as a source: it outlives stalls and pulled cables, and owns up to the time away."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from myofit.devices.connection import Connection
from myofit.devices.overflow import OverflowWatch
from myofit.devices.ports import READ_TIMEOUT_S, list_ports
from myofit.devices.source import Block, Source, SourceSpec
from myofit.devices.timekeeping import Timekeeper
from myofit.dsp.errors import MyofitError
from myofit.dsp.stream import Stream

Connect = Callable[[SourceSpec, threading.Event], Connection]
"""Connects, or raises MyofitError with nothing left open. It gives up soon after the event is set."""

_WARN_AFTER_S = 0.3
_GIVE_UP_AFTER_S = 5.0
_RETRY_S = 0.25
_CLOSE_WAIT_S = 2.0
_MOST_BLOCKS_AHEAD = 20_000


class DeviceSource(Source):
    """Once open, `read` never raises and never ends: it warns, gives empty blocks and reconnects."""

    _stream: Stream

    def __init__(self, spec: SourceSpec, connect: Connect) -> None:
        self.spec = spec
        """Once open, with the baud rate, protocol and sample rate that were recognised."""
        self.title = spec.port or spec.kind
        self.notes: tuple[str, ...] = ()
        self._connect = connect
        self._connection: Connection | None = None
        self._lock = threading.Lock()  # over sending on the connection, and swapping it
        self._closed = threading.Event()
        self._mender: threading.Thread | None = None
        self._stand_in: threading.Thread | None = None
        self._relieved = threading.Event()
        self._ready: deque[Block] = deque()

    def open(self) -> Stream:
        if self._connection:
            return self._stream
        connection = self._connect(self.spec, self._closed)
        self.spec, self.title, self.notes = connection.spec, connection.title, connection.notes
        self.warning = connection.warning
        self._stream = connection.stream
        self._identity = next((port.identity for port in list_ports() if port.name == self.spec.port), "")
        self._heard = time.perf_counter()
        self._timekeeper = Timekeeper(self._stream.rate_hz, connection.counter_period, self._heard)
        self._overflow = OverflowWatch(self._stream.rate_hz, connection.counter_period, self._heard)
        self._nothing = np.empty((0, len(self._stream.channels)))
        if not self._adopt(connection):
            raise MyofitError("Connecting was cancelled.")
        self._stand_in = threading.Thread(target=self._read_ahead, name="read ahead", daemon=True)
        self._stand_in.start()
        return self._stream

    def read(self) -> Block:
        self._relieve_stand_in()
        deadline = time.perf_counter() + READ_TIMEOUT_S
        while not self._ready and time.perf_counter() < deadline:
            if connection := self._connection:
                self._listen(connection)
            else:
                time.sleep(READ_TIMEOUT_S)
        block = self._ready.popleft() if self._ready else Block(self._nothing)
        connection = self._connection
        self.backlogged = bool(self._ready or (connection and connection.backlogged))
        return block

    def send(self, data: bytes) -> None:
        """From any thread: write on the present link, or raise MyofitError. Nothing is kept for later."""
        with self._lock, suppress(OSError):
            if self._connection:
                self._connection.send(data)
                return
        raise MyofitError(f"{self.title} cannot be reached. Check its cable.")

    def close(self) -> None:
        """For good. It also cancels an `open` on another thread, even one that has not quite begun."""
        self._closed.set()
        self._relieve_stand_in()
        if connection := self._detach():
            connection.close()
        if self._mender:
            self._mender.join(_CLOSE_WAIT_S)

    def _read_ahead(self) -> None:
        """The engine may take seconds to start, and a port's own buffer may hold a tenth of a second."""
        while (connection := self._connection) and not self._relieved.is_set():
            if len(self._ready) >= _MOST_BLOCKS_AHEAD:
                return
            self._listen(connection)

    def _relieve_stand_in(self) -> None:
        if stand_in := self._stand_in:
            self._relieved.set()
            if stand_in.is_alive():
                stand_in.join()
            self._stand_in = None

    def _listen(self, connection: Connection) -> None:
        asked = time.perf_counter()
        try:
            rows = connection.read()
        except OSError:
            self._lose(f"Lost the link to {self.title}. Check the cable or battery; it reconnects by itself.")
            return
        now = time.perf_counter()
        blocks = self._overflow.push(self._timekeeper.push(rows, now), now, connection.was_full)
        self._ready += blocks
        if any(len(block.samples) for block in blocks):
            self._heard = now
        if self._timekeeper.holding:  # samples are coming, and it may be this thread that was held up
            return
        silent_s = asked - self._heard - 1 / self._stream.rate_hz
        if silent_s < _WARN_AFTER_S:
            self.warning = connection.warning
            return
        self.warning = f"No samples are coming from {self.title}. Check its cable, battery and range."
        if silent_s > _GIVE_UP_AFTER_S:
            self._lose(self.warning)

    def _lose(self, warning: str) -> None:
        self.warning = warning
        self._ready += self._overflow.push(self._timekeeper.interrupt(), time.perf_counter(), False)
        if connection := self._detach():
            self._mender = threading.Thread(
                target=self._mend, args=(connection,), name="reconnect", daemon=True
            )
            self._mender.start()

    def _mend(self, broken: Connection) -> None:
        broken.close()
        while not self._closed.wait(_RETRY_S):
            try:
                connection = self._connect(replace(self.spec, port=self._present_port()), self._closed)
            except MyofitError:
                continue
            except Exception:  # a driver's surprise must not end the attempts
                logging.getLogger(__name__).exception("Reconnecting failed")
                continue
            if len(connection.stream.channels) == len(self._stream.channels):
                self._heard = time.perf_counter()
                self._adopt(connection)
                return
            connection.close()
            self.warning = f"{self.title} now sends other channels than before. Connect to it afresh."

    def _present_port(self) -> str:
        """A USB device that is plugged in again may come back under another name."""
        twins = (
            [port.name for port in list_ports() if port.identity == self._identity] if self._identity else []
        )
        return twins[0] if len(twins) == 1 else self.spec.port

    def _adopt(self, connection: Connection) -> bool:
        with self._lock:
            if not self._closed.is_set():
                self._connection = connection
                return True
        connection.close()
        return False

    def _detach(self) -> Connection | None:
        with self._lock:
            connection, self._connection = self._connection, None
        return connection
