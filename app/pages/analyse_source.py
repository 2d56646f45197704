"""What the Analyse page looks at: the live signal or a range of a recording, and which channel."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QWidget

from myofit.app.analysis import Selection, muscle_channels
from myofit.app.pages.page import Page
from myofit.app.recent import Recent
from myofit.app.tasks import Progress, Task
from myofit.devices.memory import MemoryRecording
from myofit.devices.recording import Recording
from myofit.devices.session.reader import Session
from myofit.dsp.arrays import Floats
from myofit.dsp.errors import MyofitError
from myofit.dsp.stream import Stream
from myofit.widgets import theme
from myofit.widgets.parts import label, number_box, row
from myofit.widgets.plots import Tint, min_max
from myofit.widgets.range_strip import RangeStrip

_STRIP_COLUMNS = 500


class SourceBar(QWidget):
    """It owns the recording. A session is let go while out of sight, so that it can be edited or binned."""

    changed = Signal()
    """The signal, the range or the channel is another."""

    def __init__(self, page: Page) -> None:
        super().__init__()
        self._bench = page.bench
        self.recording: Recording | None = None
        self.takes: list[tuple[str, Floats]] = []
        """Movements recorded from the live signal."""
        self._reading = threading.Lock()
        self._resting = False
        self._outline: Task | None = None
        self.origin = QComboBox()
        self.origin.setAccessibleName("Signal to analyse")
        self.origin.setMaximumWidth(230)
        self.origin.setMinimumWidth(130)
        self.origin.addItem("Live signal")
        self.channels = QComboBox()
        self.channels.setAccessibleName("Channel")
        self.channels.setMaximumWidth(190)
        self.channels.setMinimumWidth(90)
        for box in (self.origin, self.channels):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.start, self.stop = (
            number_box("Start of the range", "s", 2),
            number_box("End of the range", "s", 2),
        )
        self.strip, self._range = RangeStrip(), QWidget()
        line = row(label("From", "muted"), self.start, label("to", "muted"), self.stop)
        line.addWidget(self.strip, 1)
        self._range.setLayout(line)
        layout = row(self.origin, label("Channel", "muted"), self.channels)
        layout.addWidget(self._range, 1)
        layout.addStretch()
        self.setLayout(layout)
        self.setMinimumHeight(self.strip.height())
        self.origin.activated.connect(self._list_channels)
        self.channels.activated.connect(self._channel_chosen)
        self.start.valueChanged.connect(self._range_typed)
        self.stop.valueChanged.connect(self._range_typed)
        self.strip.dragged.connect(self.set_range)
        self._bench.source_changed.connect(self._run_changed)
        self._run = self._bench.run
        self._list_channels()

    @property
    def live(self) -> bool:
        return self.origin.currentIndex() == 0

    @property
    def stream(self) -> Stream | None:
        return self.recording.stream if self.recording and not self.live else self._bench.stream

    @property
    def channel(self) -> int:
        return int(self.channels.currentData())

    def tint(self, channel: int) -> Tint:
        assert self.stream
        return partial(theme.channel_colour, self.stream, channel)

    def choose_channel(self, channel: int) -> None:
        self.channels.setCurrentIndex(self.channels.findData(channel))
        self._channel_chosen()

    def recent(self, seconds: float) -> tuple[Selection, float]:
        """The range, or that much of the live signal; on all muscle channels. And the time of its start."""
        if self.live:
            assert self._bench.run
            recent = Recent(self._bench.run.history, seconds)
            stream = recent.stream
            return Selection.whole(recent, muscle_channels(stream)), recent.first / stream.rate_hz
        assert self.recording
        whole = Selection.whole(self.recording, muscle_channels(self.recording.stream))
        start, stop = (round(box.value() * whole.stream.rate_hz) for box in (self.start, self.stop))
        return whole.between(start, stop), self.start.value()

    def labelled(self) -> Selection:
        """The range, or the movements recorded from the live signal."""
        assert self.stream
        if self.live:
            return Selection.whole(
                MemoryRecording.of_takes(self.stream, self.takes), muscle_channels(self.stream)
            )
        return self.recent(0)[0]

    def work_on(self, selection: Selection, passes: float, work: Callable[[Selection], Any]) -> Task:
        """Run `work` in the background, after any other. It reads the selection about `passes` times."""
        return Task(self, partial(_in_turn, self._reading, selection, passes, work))

    def show_recording(self, recording: Recording, start: int = 0, stop: int | None = None) -> None:
        """Takes it over, also if it is refused."""
        try:
            muscle_channels(recording.stream)
        except MyofitError:
            recording.close()
            raise
        self.forget_recording()
        self.recording, rate_hz = recording, recording.stream.rate_hz
        self.origin.addItem(recording.path.name)
        self.origin.setCurrentIndex(1)
        self._show_range(start / rate_hz, (recording.samples if stop is None else stop) / rate_hz)
        self._list_channels()

    def forget_recording(self) -> None:
        self._close_file()
        self.recording, self._resting = None, False
        self.origin.removeItem(1)

    def let_go(self) -> None:
        if isinstance(self.recording, Session):
            self._close_file()
            self._resting = True

    def take_up(self) -> None:
        """Open the session again, with any labels that it has been given since."""
        if self.recording and self._resting:
            path: Path = self.recording.path
            try:
                self.recording, self._resting = Session(path), False
            except MyofitError:
                self.forget_recording()
                self._list_channels()
            else:
                self._channel_chosen()

    def set_range(self, start_s: float, stop_s: float) -> None:
        self._show_range(start_s, stop_s)
        self.changed.emit()

    def _close_file(self) -> None:
        for task in self.findChildren(Task):
            task.cancel()
        if self.recording:
            with self._reading:
                self.recording.close()

    def _range_typed(self) -> None:
        self.set_range(self.start.value(), self.stop.value())

    def _show_range(self, *ends_s: float) -> None:
        assert self.recording
        length_s = self.recording.samples / self.recording.stream.rate_hz
        for box, end_s in zip((self.start, self.stop), sorted(ends_s), strict=True):
            box.blockSignals(True)
            box.setMaximum(np.ceil(100 * length_s) / 100)
            box.setValue(end_s)
            box.blockSignals(False)
        self.strip.show_range(self.start.value(), self.stop.value(), length_s)

    def _run_changed(self) -> None:
        if self._bench.run is not self._run:
            self._run = self._bench.run
            self.takes.clear()
            if self._run:
                self.origin.setCurrentIndex(0)
            if self.live:
                self._list_channels()

    def _list_channels(self) -> None:
        self.channels.clear()
        if stream := self.stream:
            for index in muscle_channels(stream):
                self.channels.addItem(stream.channels[index].name, index)
            self.channels.setCurrentIndex(max(0, self.channels.findData(stream.close)))
        self.channels.setEnabled(bool(stream))
        self._range.setVisible(not self.live)
        self._channel_chosen()

    def _channel_chosen(self) -> None:
        if self._outline:
            self._outline.cancel()
        self.changed.emit()
        if self.recording and not self.live:
            self.strip.show_signal(np.zeros(0), np.zeros(0))
            self._outline = self.work_on(Selection.whole(self.recording, [self.channel]), 1, _outline)
            self._outline.done.connect(self._show_outline)

    def _show_outline(self, outline: Floats) -> None:
        self.strip.show_signal(*outline)


def _in_turn(
    lock: threading.Lock,
    selection: Selection,
    passes: float,
    work: Callable[[Selection], Any],
    progress: Progress,
) -> Any:
    read = 0

    def on_block(rows: int) -> None:
        nonlocal read
        read += rows
        progress(min(1, read / (passes * (selection.stop - selection.start) + 1)))

    with lock:
        on_block(0)
        return work(replace(selection, on_block=on_block))


def _outline(selection: Selection) -> Floats:
    """Times and values that draw like the whole channel."""
    parts, first = [np.zeros((2, 0))], 0
    for block in selection.counts():
        index, values = min_max(block[:, 0], first, _STRIP_COLUMNS * len(block) // selection.stop)
        parts.append(np.array([index / selection.stream.rate_hz, values]))
        first += len(block)
    return np.hstack(parts)
