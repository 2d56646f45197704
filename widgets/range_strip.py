"""A whole recording in a thin strip, with a range that can be dragged."""

from PySide6.QtCore import QSignalBlocker, Signal

from myofit.dsp.arrays import Floats
from myofit.widgets.analysis_plots import AnalysisPlots
from myofit.widgets.plots import pen, resolve


class RangeStrip(AnalysisPlots):
    dragged = Signal(float, float)

    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(34)
        self.setMinimumWidth(120)
        self.setToolTip("Drag the ends to choose a range")
        self.ci.setContentsMargins(2, 0, 2, 0)
        self._plot = self.add_plot()
        for side in ("left", "bottom"):
            self._plot.hideAxis(side)
        self.curve = self.add_curve(self._plot, "muted")
        self.span = self.add_span(self._plot, "accent", movable=True)
        self.span.sigRegionChangeFinished.connect(lambda span: self.dragged.emit(*span.getRegion()))
        self.styled(self._style_handles)

    def _style_handles(self) -> None:
        self.span.setHoverBrush(resolve("accent", 0.25))
        for line in self.span.lines:
            line.setPen(pen("accent", 3))
            line.setHoverPen(pen("text", 3))

    def show_range(self, start_s: float, stop_s: float, length_s: float) -> None:
        with QSignalBlocker(self.span):
            self.span.setBounds((0, length_s))
            self.span.setRegion((start_s, stop_s))
        self._plot.setXRange(0, length_s, padding=0.01)

    def show_signal(self, time_s: Floats, values: Floats) -> None:
        self.curve.setData(time_s, values, connect="finite")
