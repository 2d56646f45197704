"""The control thread: source → engine → hand, with everything else looking on."""

import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from myofit.app import log
from myofit.app.guard import LIGHTEN, Guard
from myofit.app.history import History
from myofit.app.provisional import Provisional
from myofit.app.recorder import Recorder
from myofit.app.tape import PAST_S, Tape
from myofit.devices.source import Block, Source
from myofit.dsp.arrays import Floats, compact
from myofit.dsp.engine import Engine
from myofit.dsp.errors import MyofitError
from myofit.dsp.events import Checkpoint, Chunk, Event

CHECKPOINT_S = 10
_BATCH_S, _UNHURRIED_S, _LONGEST_READ_S = 0.02, 0.1, 0.2
_EARLY_S = 0.0015
"""Waking for every packet costs as much as the engine, so it sleeps until this long before a hop."""
_PORT_VALUES = 2500  # about 12 kB of text
_PIECE_S = 0.25
_LONGEST_STEP_S = 1.0  # a longer one means that the computer was asleep
_MOST_BEHIND_S = 10.0
_SWITCH_INTERVAL_S = 0.0002  # how long the control thread may wait for a busy window to yield


class LiveRun:
    """Runs an engine on a source that is already open, and that its owner closes afterwards.

    Only the control thread touches the engine; others may read its settings, calibration and model.
    """

    def __init__(
        self, source: Source, engine: Engine, most_samples: int = sys.maxsize, unhurried: bool = False
    ) -> None:
        """If no hand or plot waits for a hop, an `unhurried` run saves work by doing several at once."""
        self.source, self.engine = source, engine
        self.history = History(engine.stream)
        self.guard: Guard | None = None
        self.received = 0
        """How many samples the source has given or owned up to."""
        self.lost = 0
        self.loss_estimated = False
        self.behind_s = 0.0
        """How much signal has come while this thread was at work, and is still waiting."""
        self.error = ""
        """Why the run broke off, for the user."""
        self.ended = threading.Event()
        self._most_samples, self._unhurried = most_samples, unhurried
        self._tape = Tape(engine.checkpoint(), self.history)
        self.listeners = self._tape.listeners
        """Each gets every chunk, event and checkpoint, on the control thread: add only a queue's `append`."""
        self._between_checkpoints = min(
            round(CHECKPOINT_S * engine.stream.rate_hz), self.history.capacity // 4
        )
        self._checkpoint_due = self._between_checkpoints
        self._orders: deque[Callable[[], None]] = deque()
        self._provisional = Provisional(self.history, engine, self._renew_calibration)
        self._piece = min(max(1, round(_PIECE_S * engine.stream.rate_hz)), self._between_checkpoints)
        self._stopping = False
        self._hop_done = threading.Event()
        self._caught_up_at = 0.0
        self._thread = threading.Thread(target=self._run, name="control", daemon=True)

    def start(self) -> None:
        sys.setswitchinterval(_SWITCH_INTERVAL_S)
        self._thread.start()

    def stop(self) -> None:
        """End the run and its recording. Harmless to repeat."""
        self._stopping = True
        if self._thread.is_alive():
            self._thread.join()
        self.stop_recording()

    def await_hop(self, seconds: float) -> None:
        """Wait at most this long for the next hop to be dealt with. Work begun then is in nobody's way."""
        self._hop_done.clear()
        self._hop_done.wait(seconds)

    def send(self, kind: str, data: dict[str, Any] | None = None) -> None:
        """Have an event happen at the next sample. One that the engine refuses is dropped."""

        def order() -> None:
            with suppress(MyofitError):
                self._happen(kind, data or {})

        self._orders.append(order)

    @property
    def recorder(self) -> Recorder | None:
        return self._tape.recorder

    def start_recording(
        self, path: Path, about: dict[str, Any], with_past: bool = False, overwrite: bool = False
    ) -> Recorder:
        stream = self.engine.stream
        if not with_past and self._thread.is_alive():
            self._orders.append(self._save_state)
            self._await_orders()  # failing that, the recording begins at the checkpoint before
        start_by = self.engine.sample - round(PAST_S * stream.rate_hz) * with_past

        def create(start: Checkpoint) -> Recorder:
            ago = timedelta(seconds=(self.engine.sample - start.sample) / stream.rate_hz)
            started = (datetime.now().astimezone() - ago).isoformat(timespec="seconds")
            facts = {"source": self.source.title, "simulated": self.source.simulated, "started": started}
            return Recorder(path, stream, start, facts | about, overwrite)

        return self._tape.record(start_by, create)

    def stop_recording(self) -> Recorder | None:
        """What has been sent so far, such as a last marker, is still recorded."""
        if self.recorder:
            self._await_orders()
        return self._tape.stop_recording()

    def _await_orders(self) -> None:
        if self._thread.is_alive() and not self.ended.is_set():
            done = threading.Event()
            self._orders.append(done.set)
            done.wait(1)

    def _run(self) -> None:
        self._provisional.start()
        try:
            self._obey()
            while not self._stopping and self.engine.sample < self._most_samples and self._read():
                self._obey()
        except MyofitError as error:
            self.error = str(error)
        except Exception as error:
            self.error = log.unexpected(error)
        finally:
            if self.guard:
                self.guard.stop(self.error or "The signal has ended.")
            self._provisional.stop()
            self.ended.set()
        if self.error:  # the source stays open, and what nobody reads piles up
            with suppress(Exception):
                while not self._stopping and self.source.read() is not None:
                    pass

    def _obey(self) -> None:
        while self._orders:
            self._orders.popleft()()

    def _read(self) -> bool:
        """Gather samples until a hop is complete, then run the engine. False when the source has ended.

        A backlog is taken whole: the port then cannot overflow, and the engine catches up at less cost.
        """
        stream = self.engine.stream
        hop = min(self.engine.wanted, _BATCH_S * stream.rate_hz)
        batch = _UNHURRIED_S * stream.rate_hz if self._unhurried else hop
        wanted = min(batch, self._most_samples - self.engine.sample)
        parts, deadline = [np.zeros((0, len(stream.channels)))], time.perf_counter() + _LONGEST_READ_S
        self._rest(wanted)
        while (block := self._next_block()) is not None:
            if block.lost:
                self._advance(np.concatenate(parts))
                self._skip(block)
                del parts[1:]
            parts.append(block.samples)
            wanted -= len(block.samples) + block.lost
            complete = wanted <= 0 and not self.source.backlogged
            if complete or not len(block.samples) or time.perf_counter() > deadline:
                break
            if self._unhurried:
                self._rest(wanted)
        self._advance(np.concatenate(parts))
        return block is not None

    def _rest(self, wanted: float) -> None:
        """Sleep until so many more samples have nearly come, but never so long that a port overflows."""
        stream = self.engine.stream
        samples = min(wanted, _PORT_VALUES / len(stream.channels))
        due = self._caught_up_at + min(samples / stream.rate_hz, _BATCH_S)
        if (idle_s := due - _EARLY_S - time.perf_counter()) > 0:
            time.sleep(idle_s)

    def _next_block(self) -> Block | None:
        """Decoding samples puts the run behind; waiting for them does not."""
        started, worked, may_wait = time.perf_counter(), time.thread_time(), not self.source.backlogged
        block = self.source.read()
        spent = min(time.perf_counter() - started, _LONGEST_STEP_S)
        self.behind_s += min(spent, time.thread_time() - worked) if may_wait else spent
        if block is None:
            return None
        self.received += len(block.samples) + block.lost
        if self.source.backlogged:
            return block
        if not len(block.samples) and not block.lost:
            self.behind_s = 0.0
        elif 0 < len(block.samples) <= 2 * _EARLY_S * self.engine.stream.rate_hz:  # so there is no backlog
            self._caught_up_at = time.perf_counter()
        return block

    def _skip(self, block: Block) -> None:
        """Keep the place of lost samples, so that time stays true."""
        lost = min(block.lost, self._most_samples - self.engine.sample)
        if not lost:
            return
        self.lost += lost
        self.loss_estimated |= block.estimated
        self._happen("gap", {"samples": lost, "estimated": block.estimated})
        self._advance(np.broadcast_to(np.nan, (lost, len(self.engine.stream.channels))))

    def _advance(self, counts: Floats) -> None:
        """In pieces, so that neither a backlog nor hours of lost samples keep the run from stopping."""
        counts = counts[: self._most_samples - self.engine.sample]
        for start in range(0, max(1, len(counts)), self._piece):
            if self._stopping:
                return
            self._step(counts[start : start + self._piece])
            if self.behind_s > _MOST_BEHIND_S:
                raise MyofitError(f"This computer cannot keep up with the signal. {LIGHTEN}")

    def _step(self, counts: Floats) -> None:
        engine, started = self.engine, time.perf_counter()
        self.behind_s = max(0.0, self.behind_s - len(counts) / engine.stream.rate_hz)
        output = engine.process(counts)
        if guard := self.guard:
            guard.feed(counts, output.frames, engine.settings, engine.calibration, self.behind_s)
        if len(counts):
            kept = compact(counts)
            self.history.add(kept, output)
            self._tape.put(Chunk(kept, output.frames))
        if len(output.frames):
            self._hop_done.set()
        if engine.sample >= self._checkpoint_due:
            self._save_state()
        self.behind_s += min(time.perf_counter() - started, _LONGEST_STEP_S)

    def _save_state(self) -> None:
        self._tape.put(self.engine.checkpoint())
        self._checkpoint_due = self.engine.sample + self._between_checkpoints

    def _happen(self, kind: str, data: dict[str, Any]) -> None:
        event = Event(self.engine.sample, kind, data)
        self.engine.apply(event)
        self._tape.put(event)
        if kind == "marker":
            self.history.mark(event)

    def _renew_calibration(self, data: dict[str, Any]) -> None:
        def renew() -> None:
            if self._provisional.needed:  # a real one may have come while this was worked out
                self._happen("calibration", data)

        self._orders.append(renew)
