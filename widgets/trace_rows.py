"""The rows of the trace view. Each is one plot, and knows what to take from an excerpt."""

from functools import partial
from html import escape
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGraphicsItem, QGraphicsTextItem

from myofit.dsp.arrays import Array, Floats
from myofit.dsp.calibration import Calibration
from myofit.dsp.frames import Frames
from myofit.dsp.hand import FULL_FEEDBACK_N, Motor
from myofit.dsp.onsets import onset_threshold
from myofit.dsp.settings import Settings
from myofit.dsp.stream import Stream
from myofit.widgets import theme
from myofit.widgets.live_curve import LiveCurve
from myofit.widgets.plots import Plots, Tint, pen, resolve, round_tick
from myofit.widgets.words import handy_unit, unit_name, with_minus

AXIS_WIDTH = 57


class Scene(NamedTuple):
    """An excerpt made ready to draw: thinned to the screen, with times in seconds."""

    times: Floats
    frames: Frames
    signal_times: Floats
    signal: Array
    edges: list[tuple[int, float, bool]]
    before_times: Floats
    before: Frames | None
    """Other frames to compare with, drawn faintly."""


class Row:
    weight = 5
    """Its share of the height."""
    tick_scale: float = 1

    def __init__(self, view: Plots, unit: str, title: str, *legend: tuple[str, Tint]) -> None:
        self.view = view
        self.plot = view.add_plot(unit)
        self.plot.disableAutoRange()
        self.plot.hideAxis("bottom")
        self.plot.getAxis("left").setWidth(AXIS_WIDTH)
        self._caption = QGraphicsTextItem(self.plot)
        self._caption.setPos(AXIS_WIDTH + 3, 0)
        self._caption.document().setDocumentMargin(1)
        self._caption.setZValue(1000)
        for steady in (self._caption, self.plot.getAxis("left"), self.plot.getAxis("bottom")):
            steady.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        self._words = title, legend
        view.styled(self._write_caption)
        view.styled(lambda: self.plot.vb.setBorder(pen("grid")))
        self._range = (0.0, 0.0)

    def _write_caption(self) -> None:
        title, legend = self._words
        keys = "".join(
            f'&nbsp;&nbsp; <span style="color:{resolve(tint).name()}">{text}</span>' for text, tint in legend
        )
        ground, ink = theme.colour("surface").name(), theme.colour("text").name()
        self._caption.setHtml(
            f'<span style="font-size:11px; background:{ground}; color:{ink}">'
            f"<b>{escape(title)}</b>{keys}&nbsp;</span>"
        )

    def curve(
        self, tint: Tint, opacity: float = 1.0, dashed: bool = False, smooth: bool = True, **options: Any
    ) -> LiveCurve:
        curve = LiveCurve(smooth, **options)
        self.plot.addItem(curve, ignoreBounds=True)
        self.view.styled(lambda: curve.set_pen(pen(tint, 1, opacity, dashed)))
        return curve

    def level_line(self, tint: Tint, text: str = "", position: float = 0.99) -> Any:
        options = {"position": position, "anchors": [(1, 0.85), (1, 0.85)]}
        line = pg.InfiniteLine(angle=0, label=text or None, labelOpts=options)
        line.setZValue(10)
        self.plot.addItem(line)
        self.view.styled(lambda: (line.setPen(pen(tint, dashed=True)), line.setHoverPen(pen(tint, 3))))
        if text:
            line.label.setFont(self.plot.getAxis("left").style["tickFont"])
            self.view.styled(lambda: line.label.setColor(resolve(tint)))
        return line

    def set_range(self, low: float, high: float) -> None:
        """With room for the caption above, and ticks at round values."""
        if (low, high) != self._range:
            self._range = low, high
            self.plot.setYRange(low - 0.12 * (high - low), high + 2.3 / self.weight * (high - low), padding=0)
            tick = round_tick(1.2 * high)
            values = [0, tick]
            if -tick >= low - 0.1 * (high - low):
                values = [-tick, 0, tick] if self.weight > Row.weight else [-tick, tick]
            self.plot.getAxis("left").setTicks(
                [[(value, with_minus(f"{value * self.tick_scale:g}")) for value in values]]
            )

    def configure(self, settings: Settings, calibration: Calibration | None) -> None:
        """Follow the settings and the calibration."""

    def draw(self, scene: Scene) -> None:
        raise NotImplementedError


class SiteRow(Row):
    """One site's filtered EMG and envelope, its on and maximum lines, and its onsets and offsets."""

    weight = 10
    widens = False
    """Whether its range grows past the calibrated one to take in all of the envelope."""

    def __init__(self, view: Plots, stream: Stream, index: int) -> None:
        channel, tint = stream.channels[index], partial(theme.channel_colour, stream, index)
        self._index, self._raw = index, channel.kind == "raw"
        self._unit = channel.unit
        self._prefix = "open_" if index == stream.open else ""
        does = "opens" if self._prefix else "closes"
        legend: list[tuple[str, Tint]] = [("envelope", tint), ("│ onset", "good"), ("┊ offset", "bad")]
        super().__init__(view, unit_name(channel.unit), f"{channel.name} {does}", *legend)
        self._signal = self.curve(tint, 0.25, smooth=False)
        self._envelope = self.curve(tint, bold=True)
        self._marks = {
            onset: self.curve("good" if onset else "bad", dashed=not onset, smooth=False, connect="pairs")
            for onset in (True, False)
        }
        self.lines = {
            f"{self._prefix}on_level": self.level_line("text", "on", position=0.93),
            f"{self._prefix}max_level": self.level_line("text", "max"),
        }
        self._zero = self._span = self._top = 0.0

    def allow_dragging(self) -> None:
        for line in self.lines.values():
            line.setMovable(True)
            line.setCursor(Qt.CursorShape.SizeVerCursor)

    def level_at(self, line: Any) -> float:
        return (line.value() - self._zero) / self._span

    def configure(self, settings: Settings, calibration: Calibration | None) -> None:
        gain = getattr(settings, f"{self._prefix}gain")
        for line in self.lines.values():
            line.setVisible(bool(calibration and gain))
        self._top = 0.0
        if calibration and gain:
            levels = calibration.channels[self._index]
            self._zero, self._span = levels.rest, (levels.maximum - levels.rest) / gain
            for name, line in self.lines.items():
                if not line.moving:
                    line.setValue(self._zero + self._span * getattr(settings, name))
            self._top = 1.3 * max(levels.maximum, *(line.value() for line in self.lines.values()))
            if not self.widens:
                self._reach(self._top)

    def _reach(self, top: float) -> None:
        if top > 0 and not any(line.moving for line in self.lines.values()):
            scale, unit = handy_unit(top, self._unit)
            if scale != self.tick_scale:
                self.tick_scale = scale
                self.plot.getAxis("left").setLabel(escape(unit))
            self.set_range(-0.7 * top * self._raw, top)

    def draw(self, scene: Scene) -> None:
        signal = scene.signal[:, self._index]
        envelope = np.where(scene.frames["valid"], scene.frames["envelope"][:, self._index], np.nan)
        if self.widens or not self._top:
            self._reach(float(np.max(envelope[np.isfinite(envelope)], initial=self._top)))
        self._signal.set_data(scene.signal_times, signal)
        self._envelope.set_data(scene.times, envelope)
        for onset, marks in self._marks.items():
            times = [time for channel, time, kind in scene.edges if (channel, kind) == (self._index, onset)]
            marks.set_data(np.repeat(times, 2), np.tile(self._range, len(times)))


class LanesRow(Row):
    """The muscle channels that are not sites, each in a lane as high as its calibrated maximum."""

    def __init__(self, view: Plots, stream: Stream, indices: list[int]) -> None:
        super().__init__(view, "channel", "Further EMG", ("each to its maximum", "muted"))
        self.weight = min(5 + len(indices), 16)
        self._indices = indices
        self._curves = [
            self.curve(partial(theme.channel_colour, stream, index), 0.7, smooth=False) for index in indices
        ]
        self._scales = np.zeros(len(indices))
        self.plot.setYRange(0.4 - len(indices), 0.5 + 0.18 * len(indices), padding=0)
        named = list(enumerate(indices))[:: len(indices) // 8 + 1]
        self.plot.getAxis("left").setTicks([[(-lane, str(index + 1)) for lane, index in named]])

    def configure(self, settings: Settings, calibration: Calibration | None) -> None:
        if calibration:
            self._scales = np.array([0.3 / calibration.channels[index].maximum for index in self._indices])

    def draw(self, scene: Scene) -> None:
        lanes = np.clip(scene.signal[:, self._indices] * self._scales, -0.6, 0.6) - np.arange(
            len(self._indices)
        )
        for curve, lane in zip(self._curves, lanes.T, strict=True):
            curve.set_data(scene.signal_times, lane)


class OnsetRow(Row):
    """The onset statistic of each site, with its threshold."""

    def __init__(self, view: Plots, stream: Stream) -> None:
        super().__init__(view, "× rest", "Onset detector", ("- - threshold", "muted"))
        sites = [index for index in (stream.close, stream.open) if index is not None]
        tints = {index: partial(theme.channel_colour, stream, index) for index in sites}
        self._parts = {index: (self.curve(tint), self.level_line(tint)) for index, tint in tints.items()}

    def configure(self, settings: Settings, calibration: Calibration | None) -> None:
        for index, (_, line) in self._parts.items():
            line.setValue(onset_threshold(settings, calibration.channels[index]) if calibration else 3.5)
        self.set_range(0, 2 * max(line.value() for _, line in self._parts.values()))

    def draw(self, scene: Scene) -> None:
        for index, (curve, _) in self._parts.items():
            curve.set_data(scene.times, np.minimum(scene.frames["onset_level"][:, index], self._range[1]))


class FeedbackRow(Row):
    weight, tick_scale = 6, 100

    def __init__(self, view: Plots, stream: Stream, index: int | None) -> None:
        title = "Touch, simulated" if index is None else stream.channels[index].name
        super().__init__(view, "% max.", title, ("envelope delayed by τ_d", "feedback"))
        self._index, self._scale = index, 0.0
        self._signal, self._delayed = (
            self.curve("feedback", 0.35, smooth=index is None),
            self.curve("feedback"),
        )
        self.set_range(-1.0 if index is not None and stream.channels[index].kind == "piezo" else 0.0, 1.0)

    def configure(self, settings: Settings, calibration: Calibration | None) -> None:
        if calibration and self._index is not None:
            self._scale = 1 / calibration.channels[self._index].maximum

    def draw(self, scene: Scene) -> None:
        frames = scene.frames
        if self._index is None:
            shaking = np.where(np.arange(len(frames)) % 2, frames["slip"], -frames["slip"])
            self._signal.set_data(scene.times, frames["force_n"] / FULL_FEEDBACK_N + shaking)
        else:
            self._signal.set_data(scene.signal_times, scene.signal[:, self._index] * self._scale)
        self._delayed.set_data(scene.times, frames["piezo_delayed"])


class FieldRow(Row):
    """One field of the frames, over what it was before."""

    def __init__(self, view: Plots, field: str, unit: str, title: str, *legend: tuple[str, Tint]) -> None:
        super().__init__(view, unit, title, *legend)
        self._field = field
        self._before, self._now = self.curve("warn", dashed=True), self.curve("text")

    def configure(self, settings: Settings, calibration: Calibration | None) -> None:
        motor = Motor.of(settings)
        speed, current = motor.supply / motor.constant, motor.supply / motor.resistance
        ranges = {
            "speed_rad_s": (-speed, speed),
            "current_a": (-current, current),
            "force_n": (0, motor.stall_force_n),
        }
        self.set_range(*ranges.get(self._field, (-1, 1)))

    def draw(self, scene: Scene) -> None:
        self._now.set_data(scene.times, scene.frames[self._field])
        self._before.setVisible(scene.before is not None)
        if scene.before is not None:
            self._before.set_data(scene.before_times, scene.before[self._field])


class LawRow(FieldRow):
    weight, tick_scale = 6, 100

    def __init__(self, view: Plots) -> None:
        super().__init__(view, "u", "%", "Control U", ("drive to the motor", "accent"))
        self._drive = self.curve("accent", 0.55)
        self._drive.setZValue(-1)

    def draw(self, scene: Scene) -> None:
        super().draw(scene)
        self._drive.set_data(scene.times, scene.frames["drive"])
