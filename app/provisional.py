"""The calibration that a live source runs on until a real one is made."""

import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from myofit.app.history import History
from myofit.dsp.arrays import Floats
from myofit.dsp.calibration import Calibration
from myofit.dsp.engine import Engine
from myofit.dsp.survey import guess_calibration

_FIRST_S, _RENEWED_S, _LOOKS_BACK_S = 1.0, 2.0, 30.0
_POLL_S = 0.05
_SHARE_OF_A_CORE = 0.05
_PIECE_VALUES = 1 << 14  # small, so that this thread never keeps the interpreter for long
_WORTH_RENEWING = 0.1


class Provisional:
    """Surveys the recent signal on a thread of its own, and offers what it finds."""

    def __init__(self, history: History, engine: Engine, offer: Callable[[dict[str, Any]], None]) -> None:
        self._history, self._engine, self._offer = history, engine, offer
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="provisional calibration", daemon=True)

    @property
    def needed(self) -> bool:
        calibration = self._engine.calibration
        return calibration is None or calibration.origin == "provisional"

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()

    def _run(self) -> None:
        rate_hz = self._engine.stream.rate_hz
        due = _FIRST_S * rate_hz
        while not self._stopping.wait(_POLL_S):
            if self.needed and self._history.end >= due:
                due = self._history.end + min(_RENEWED_S * rate_hz, self._history.end / 2)
                started = time.thread_time()
                self._renew()
                self._stopping.wait((time.thread_time() - started) / _SHARE_OF_A_CORE)

    def _renew(self) -> None:
        stream, old = self._engine.stream, self._engine.calibration
        if np.isnan(self._history.last_counts(_FIRST_S)[:, stream.close]).mean() > 0.5:
            return
        end, rows = self._history.end, _PIECE_VALUES // len(stream.channels)
        starts = range(max(0, end - round(_LOOKS_BACK_S * stream.rate_hz)), end, rows)

        def pieces() -> Iterator[Floats]:
            return (self._history.counts(start, min(start + rows, end)) for start in starts)

        new = replace(guess_calibration(stream, pieces, self._engine.settings), origin="provisional")
        if old is None or _differs(old, new):
            self._offer(new.to_dict())


def _differs(old: Calibration, new: Calibration) -> bool:
    return not set(new.hum_hz) <= set(old.hum_hz) or any(
        abs(after.rest / before.rest - 1) > _WORTH_RENEWING
        or abs(after.maximum / before.maximum - 1) > _WORTH_RENEWING
        or abs(after.offset - before.offset) > before.rest
        or len(after.noise) != len(before.noise)
        for before, after in zip(old.channels, new.channels, strict=True)
    )
