"""The whole chain on one time axis: EMG, onsets, feedback, U and the hand's motor."""

from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent

from myofit.dsp.calibration import Calibration
from myofit.dsp.control import sensor_kind
from myofit.dsp.frames import Excerpt, Frames
from myofit.dsp.settings import SPECS, Settings
from myofit.dsp.stream import Stream
from myofit.widgets import theme
from myofit.widgets.plots import Plots, min_max
from myofit.widgets.trace_rows import FeedbackRow, FieldRow, LanesRow, LawRow, OnsetRow, Row, Scene, SiteRow

OPTIONAL_ROWS = {
    "lanes": "Further EMG",
    "onset": "Onset detector",
    "speed_rad_s": "Motor speed",
    "current_a": "Motor current",
}
_AXIS_HEIGHT, _ROW_GAP = 34, 3
_LEAST_LEVEL_GAP = 0.02


class Traces(Plots):
    """Rows are built anew only when the channels or the choice of rows change."""

    rows: Sequence[Row] = ()
    edited = Signal(dict)
    """A site's on or maximum line was dragged: the settings that follow from it."""

    def __init__(self, draggable: bool = True) -> None:
        super().__init__()
        self.ci.setSpacing(_ROW_GAP)
        self.setAccessibleName("Signal plots")
        self._draggable = draggable
        self._built_for: object = None
        self._span = (0.0, 0.0)

    def configure(
        self,
        stream: Stream,
        settings: Settings,
        calibration: Calibration | None,
        hidden: Collection[str] = (),
    ) -> None:
        """`hidden` names rows to leave out, such as those of OPTIONAL_ROWS."""
        self._stream, self._settings = stream, settings
        sensor = stream.feedback if sensor_kind(stream, settings) else None
        if self._built_for != (stream, sensor, set(hidden)):
            self._built_for = (stream, sensor, set(hidden))
            self._build(stream, sensor, hidden)
        for row in self.rows:
            row.configure(settings, calibration)

    def draw(
        self,
        excerpt: Excerpt,
        start_s: float,
        stop_s: float,
        zero_s: float = 0.0,
        before: Frames | None = None,
    ) -> None:
        """Show this span, with times counted from `zero_s`. `before` is dashed under U and the motor."""
        span = (round(start_s - zero_s, 9), round(stop_s - zero_s, 9))
        if span != self._span:
            self._span = span
            for row in self.rows:
                row.plot.setXRange(*span, padding=0)

        def seconds(sample: Any) -> Any:
            return sample / self._stream.rate_hz - zero_s

        width = int(self.rows[0].plot.vb.width())
        filled = len(excerpt.filtered) * excerpt.filtered_step / self._stream.rate_hz / (stop_s - start_s)
        first = excerpt.filtered_start // excerpt.filtered_step
        indices, signal = min_max(excerpt.filtered, first, int(width * min(filled, 1)) + 1)
        frames = _thinned(excerpt.frames, width)
        before = None if before is None else _thinned(before, width)
        scene = Scene(
            seconds(frames["sample"]),
            frames,
            seconds(indices * excerpt.filtered_step),
            signal,
            [(channel, seconds(sample), onset) for channel, sample, onset in excerpt.edges],
            np.zeros(0) if before is None else seconds(before["sample"]),
            before,
        )
        for row in self.rows:
            row.draw(scene)
        self._draw_markers(
            [(seconds(marker.sample), marker.data.get("text", "")) for marker in excerpt.markers]
        )

    def _build(self, stream: Stream, sensor: int | None, hidden: Collection[str]) -> None:
        self.clear_plots()
        sites = [index for index in (stream.close, stream.open) if index is not None]
        further = [index for index in stream.emg if index not in sites]
        site_rows = [SiteRow(self, stream, index) for index in sites]
        builders = {
            "lanes": partial(LanesRow, self, stream, further) if further else None,
            "onset": partial(OnsetRow, self, stream),
            "simulated_touch" if sensor is None else "feedback": partial(FeedbackRow, self, stream, sensor),
            "u": partial(LawRow, self),
            "speed_rad_s": partial(FieldRow, self, "speed_rad_s", "rad/s", OPTIONAL_ROWS["speed_rad_s"]),
            "current_a": partial(FieldRow, self, "current_a", "A", OPTIONAL_ROWS["current_a"]),
            "force_n": partial(FieldRow, self, "force_n", "N", "Grip force, simulated"),
        }
        self.rows = [
            *site_rows,
            *(build() for name, build in builders.items() if build and name not in hidden),
        ]
        for row in self.rows:
            row.plot.layout.setContentsMargins(0, 0, 0, 0)
        last = self.rows[-1].plot
        last.showAxis("bottom")
        last.getAxis("bottom").setLabel("Time (s)")
        last.getAxis("bottom").setHeight(_AXIS_HEIGHT)
        for site in site_rows if self._draggable else ():
            site.allow_dragging()
            for name, line in site.lines.items():
                line.sigDragged.connect(partial(self._dragged, site, name))
                line.sigPositionChangeFinished.connect(lambda: self.edited.emit({}))
        self._markers: list[Any] = []
        self._span = (0.0, 0.0)
        self._share_height()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self._share_height()

    def _share_height(self) -> None:
        free = self.height() - _AXIS_HEIGHT - _ROW_GAP * len(self.rows) - 2
        for row in self.rows:
            height = max(8, free * row.weight // sum(each.weight for each in self.rows))
            row.plot.setFixedHeight(height + _AXIS_HEIGHT * (row is self.rows[-1]))

    def _dragged(self, site: SiteRow, name: str, line: Any) -> None:
        """Neither line may pass the other."""
        low, high = SPECS[name].limits or (0, 1)
        on, top = (getattr(self._settings, each) for each in site.lines)
        if name.endswith("on_level"):
            high = min(high, top - _LEAST_LEVEL_GAP)
        else:
            low = max(low, on + _LEAST_LEVEL_GAP)
        self.edited.emit({name: round(min(max(site.level_at(line), low), high), 2)})

    def _draw_markers(self, markers: list[tuple[float, str]]) -> None:
        while len(self._markers) < len(markers):
            line = pg.InfiniteLine(label=" ", labelOpts={"position": 0.14, "anchors": [(1, 0.5), (1, 0.5)]})
            self.rows[0].plot.addItem(line)
            self.styled(partial(_style_marker, line))
            self._markers.append(line)
        for index, line in enumerate(self._markers):
            line.setVisible(index < len(markers))
            if index < len(markers):
                line.label.format = markers[index][1].replace("{", "{{").replace("}", "}}")
                line.setValue(markers[index][0])


def _style_marker(line: Any) -> None:
    line.setPen(theme.colour("warn"))
    line.label.setColor(theme.colour("warn"))


def _thinned(frames: Frames, width: int) -> Frames:
    return frames[:: len(frames) // (3 * max(width, 100)) + 1]
