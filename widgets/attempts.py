"""The patient's attempts to switch: the signals as they came, and the verdict on each."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from myofit.dsp.arrays import Array, Floats
from myofit.dsp.cues import Cue
from myofit.dsp.settings import SPECS
from myofit.widgets import theme
from myofit.widgets.parts import Picture, column, label, row, scrolled
from myofit.widgets.plots import Plots, pen, resolve

SPAN_S = 6.0
_BAR_PLACES_S, _BAR_WIDTH_S = (0.25, 0.6), 0.26
_MARK_LEVEL, _TOP_LEVEL = 1.09, 1.17
_LINE_LABEL_PLACES = {"co_contraction_level": 0.0, "impulse_level": 0.26, "fast_level": 0.0}
_LABEL_PIXELS = 11
_LISTED = 8
_LONGEST_NAME = 130


def _look(cue: Cue) -> tuple[str, str, str]:
    """Its colour, its icon in the list, and its symbol in the plot."""
    if cue.switched:
        return "good", "check-circle", "o"
    return ("warn", "close-circle-outline", "x") if cue.refused else ("accent", "information-outline", "d")


class SiteTraces(Plots):
    """The last seconds of the closing and opening signals, a live bar for each, and levels to drag."""

    edited = Signal(dict)

    def __init__(self) -> None:
        super().__init__()
        plot = self.add_plot("Level (0 on, 1 maximum)", "Time (s)")
        plot.setRange(
            xRange=(-SPAN_S, _BAR_PLACES_S[1] + _BAR_WIDTH_S), yRange=(-0.02, _TOP_LEVEL), padding=0
        )
        plot.getAxis("left").setTicks([[(value, str(value)) for value in (0, 0.5, 1)]])
        tints = [partial(theme.series_colour, index) for index in range(2)]
        self._curves = [self.add_curve(plot, tint, antialias=True) for tint in tints]
        self._tracks, self.bars = (
            pg.BarGraphItem(x=_BAR_PLACES_S, width=_BAR_WIDTH_S, height=[height] * 2, pen=pg.mkPen(None))
            for height in (1, 0)
        )
        self._marks = pg.ScatterPlotItem(size=11, pen=None)
        self.lines = {name: self._line(name, place) for name, place in _LINE_LABEL_PLACES.items()}
        for item in (self._tracks, self.bars, self._marks, *self.lines.values()):
            plot.addItem(item)
        self.styled(lambda: self._tracks.setOpts(brush=theme.colour("grid")))
        self.styled(lambda: self.bars.setOpts(brushes=[resolve(tint) for tint in tints]))
        for curve, tint in zip(self._curves, tints, strict=True):
            curve.setFillLevel(0)
            self.styled(partial(lambda curve, tint: curve.setBrush(resolve(tint, 0.14)), curve, tint))

    def _line(self, name: str, place: float) -> pg.InfiniteLine:
        spec = SPECS[name]
        line = pg.InfiniteLine(
            angle=0,
            movable=True,
            bounds=spec.limits,
            label=spec.label,
            labelOpts={"position": place, "anchors": [(0, 0.9)] * 2},
        )
        font = self.font()
        font.setPixelSize(_LABEL_PIXELS)
        line.label.setFont(font)
        line.sigDragged.connect(lambda: self.edited.emit({name: round(line.value(), 2)}))
        self.styled(lambda: line.setPen(pen("muted", dashed=True)))
        self.styled(lambda: line.setHoverPen(pen("accent", 2)))
        self.styled(lambda: line.label.setColor(theme.colour("muted")))
        return line

    def show_second(self, shown: bool) -> None:
        """One site has no use for a second trace and bar."""
        self._curves[1].setVisible(shown)
        self._tracks.setOpts(height=[1, int(shown)])

    def show_levels(self, levels: Mapping[str, float]) -> None:
        """Draw a line for each of these settings that is a level."""
        for name, line in self.lines.items():
            line.setVisible(name in levels)
            if name in levels and not line.moving:
                line.setValue(levels[name])

    def draw(self, times_s: Floats, signals: Sequence[Floats], cues: Array) -> None:
        """Times count back from now, and signals run from 0 to 1."""
        for curve, signal in zip(self._curves, signals, strict=True):
            curve.setData(times_s, signal)
        self.bars.setOpts(height=[signal[-1] if len(signal) else 0 for signal in signals])
        marked = np.flatnonzero(cues)
        looks = [_look(Cue(int(cue))) for cue in cues[marked]]
        self._marks.setData(
            x=times_s[marked],
            y=np.full(len(marked), _MARK_LEVEL),
            brush=[theme.colour(tint) for tint, _, _ in looks],
            symbol=[symbol for _, _, symbol in looks],
        )


class Legend(QWidget):
    """Names the traces, each beside a swatch of its colour."""

    def __init__(self) -> None:
        super().__init__()
        self.names: Sequence[str] = ()

    def show_names(self, names: Sequence[str]) -> None:
        self.names = names
        self.setFixedSize(sum(map(self._width, names)), self.fontMetrics().height())
        self.update()

    def _width(self, name: str) -> int:
        return min(self.fontMetrics().horizontalAdvance(name), _LONGEST_NAME) + 26

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(theme.colour("muted"))
            for index, name in enumerate(self.names):
                painter.fillRect(10, self.height() // 2 - 4, 9, 9, theme.series_colour(index))
                shown = self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, _LONGEST_NAME + 1)
                painter.drawText(24, self.fontMetrics().ascent(), shown)
                painter.translate(self._width(name), 0)


class _Verdict(QWidget):
    def __init__(self, cue: Cue, heading: str, detail: str) -> None:
        super().__init__()
        tint, icon, _ = _look(cue)
        self.cue, self.heading = cue, label(heading, wrap=True)
        line = row(
            column(Picture(icon, 18, tint), None), column(self.heading, label(detail, "muted", True), gap=0)
        )
        line.setStretch(1, 1)
        self.setLayout(line)


class AttemptList(QWidget):
    """The newest is on top."""

    def __init__(self) -> None:
        super().__init__()
        self.verdicts: list[_Verdict] = []
        self.hint = label(look="muted", wrap=True)
        self._list = column(self.hint, None)
        self.setLayout(column(scrolled(self._list)))

    def add(self, cue: Cue, heading: str, detail: str) -> None:
        if self.verdicts and self.verdicts[0].cue == Cue.FIRST_IMPULSE:  # this says how it ended
            self._remove(0)
        self.verdicts.insert(0, _Verdict(cue, heading, detail))
        self._list.insertWidget(0, self.verdicts[0])
        if len(self.verdicts) > _LISTED:
            self._remove(-1)
        self.hint.hide()

    def clear(self) -> None:
        while self.verdicts:
            self._remove(0)
        self.hint.show()

    def _remove(self, index: int) -> None:
        verdict = self.verdicts.pop(index)
        verdict.hide()
        verdict.deleteLater()
