"""The status line: measured rate, lost samples, reaction time and signal faults."""

import time
from collections import deque

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QSizePolicy, QStatusBar

from myofit.app.bench import Bench
from myofit.app.live import LiveRun
from myofit.app.tasks import Task
from myofit.dsp import quality
from myofit.dsp.response import reaction
from myofit.widgets.parts import label, set_look

_INTERVAL_MS = 500
_RATE_READINGS = 20
_ASSESSES_EVERY = 3
_LONGEST_HOLD_S = 40
_SHORTEST_S, _KEEPING_UP = 3.0, 0.93
_BEHIND = (
    "Falling behind: the stated rate is too high, or this computer needs fewer channels or a lower rate."
)


class StatusLine(QStatusBar):
    def __init__(self, bench: Bench) -> None:
        super().__init__(sizeGripEnabled=False)
        self._bench = bench
        self.rate, self.lost, self.reaction, self.faults = (label(look="muted") for _ in range(4))
        self.faults.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        for part in (self.rate, self.lost, self.reaction, self.faults):
            part.setContentsMargins(10, 1, 10, 1)
            part.setMinimumWidth(90 if part is self.lost else 150)
            self.addPermanentWidget(part, part is self.faults)
        self._task: Task | None = None
        timer = QTimer(self, interval=_INTERVAL_MS)
        timer.timeout.connect(self._read)
        timer.start()
        bench.source_changed.connect(self._start_again)
        self._start_again()

    def _start_again(self) -> None:
        if self._task:
            self._task.cancel()
        self._readings: deque[tuple[float, int, int]] = deque(maxlen=_RATE_READINGS)
        self._verdicts: list[quality.Verdict] = []
        self._noisy_since: dict[int, float] = {}
        self._reads = 0
        self._read()

    def _read(self) -> None:
        run = self._bench.run
        if run is None:
            for part in (self.rate, self.lost, self.reaction, self.faults):
                part.setText("No source" if part is self.rate else "")
            return
        stream = run.engine.stream
        self._readings.append((time.monotonic(), run.history.end, run.lost))
        seconds, samples, lost = np.subtract(self._readings[-1], self._readings[0])
        measured = seconds > _SHORTEST_S and not run.ended.is_set()
        rate_hz = (samples - lost) / seconds if measured else stream.rate_hz
        self.rate.setText(f"{rate_hz:,.0f} samples/s")
        self.rate.setToolTip(f"Measured over the last 10 s. The source states {stream.rate_hz:g}.")
        self.lost.setText(f"Lost: {'about ' * run.loss_estimated}{run.lost:,}")
        set_look(self.lost, "warn" if run.lost else "muted")
        self.reaction.setText(
            f"Reaction: {reaction(self._bench.settings, run.engine.working_rate_hz).half_ms:.0f} ms to 50 %"
        )
        self._reads += 1
        if self._reads == 1:
            self._readings.clear()  # a source starts by handing over what came while it was being recognised
        if self._reads % _ASSESSES_EVERY == 0 and not (self._task and self._task.running):
            self._task = Task(self, lambda _: quality.assess(run.history.last_counts(quality.SPAN_S), stream))
            self._task.done.connect(self._assessed)
        self._show_faults(run, behind=measured and samples < _KEEPING_UP * seconds * stream.rate_hz)

    def _assessed(self, verdicts: list[quality.Verdict]) -> None:
        """A long contraction looks like noise, so that is believed only once it has outlasted any hold."""
        now = time.monotonic()
        for index, verdict in enumerate(verdicts):
            if verdict.state != "noisy":
                self._noisy_since.pop(index, None)
            elif now - self._noisy_since.setdefault(index, now) < _LONGEST_HOLD_S:
                verdicts[index] = verdict._replace(state="good")
        self._verdicts = verdicts

    def _show_faults(self, run: LiveRun, behind: bool) -> None:
        pairs = zip(run.engine.stream.channels, self._verdicts, strict=False)
        faults = [
            (channel.name, verdict)
            for channel, verdict in pairs
            if verdict.is_fault and channel.role != "other"
        ]
        if run.ended.is_set():
            text, look = "Ended", "muted"
        elif run.source.warning:
            text, look = run.source.warning, "bad"
        elif behind:
            text, look = (
                _BEHIND,
                "bad",
            )
        elif faults:
            text, look = "   ".join(f"{name}: {verdict.title}." for name, verdict in faults), "warn"
            text += f" {faults[0][1].remedy}" * (len(faults) == 1)
        else:
            listening = not self._verdicts or any(each.state == "waiting" for each in self._verdicts)
            text, look = ("Listening…", "muted") if listening else ("No signal faults", "good")
        self.faults.setText(
            self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.faults.width() - 24)
        )
        set_look(self.faults, look)
