"""Scores as a clinician reads them: side by side, and across visits."""

from collections.abc import Sequence
from html import escape

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from myofit.dsp.outcomes.score import Measure, Score
from myofit.widgets import theme
from myofit.widgets.parts import label
from myofit.widgets.plots import Plots, pen

_MOST_DATES = 4
_LONGEST_TITLE_PX = 150


class Figures(QWidget):
    """A column for each measure and a row for each score. Of two scores, the better figure gets a tick."""

    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self)
        self._grid.setHorizontalSpacing(14)
        self._grid.setVerticalSpacing(2)
        self._grid.setContentsMargins(0, 0, 0, 0)

    def texts(self) -> list[str]:
        return [each.text() for each in self.findChildren(QLabel)]

    def show_scores(
        self, measures: Sequence[Measure], scores: Sequence[Score], titles: Sequence[str]
    ) -> None:
        for each in self.findChildren(QLabel):
            each.setParent(None)
            each.deleteLater()
        for column in range(self._grid.columnCount()):
            self._grid.setColumnStretch(column, 0)
        compared = len(scores) == 2
        for column, measure in enumerate(measures, compared):
            self._grid.addWidget(
                label(measure.label, "muted", wrap=True), 0, column, Qt.AlignmentFlag.AlignBottom
            )
            self._grid.setColumnStretch(column, 1)
            values = [score.value(measure) for score in scores]
            for row, value in enumerate(values):
                better = compared and measure.judge(values[1 - row], value) > 0
                look = "good" if better else "" if compared else "figure"
                self._grid.addWidget(label(measure.show(value) + " ✓" * better, look), 1 + row, column)
        for row, title in enumerate(titles if compared else ()):
            shown = self.fontMetrics().elidedText(title, Qt.TextElideMode.ElideMiddle, _LONGEST_TITLE_PX)
            self._grid.addWidget(label(shown, "heading"), 1 + row, 0)


class TrendPlot(Plots):
    """The line joins one score of each visit. The other scores of a visit are rings beside it."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Scores across visits")
        self._plot = self.add_plot(" ", "Visit")
        self.line = self.add_curve(self._plot, "accent", 2, antialias=True)
        self._rings, self._dots = pg.ScatterPlotItem(size=7), pg.ScatterPlotItem(size=9)
        for points in (self._rings, self._dots):
            self._plot.addItem(points)
        self.styled(self._colour_points)

    def _colour_points(self) -> None:
        self._dots.setPen(pen("accent"))
        self._dots.setBrush(theme.colour("accent"))
        self._rings.setPen(pen("muted"))
        self._rings.setBrush(theme.colour("surface"))

    def show_trend(
        self, measure: Measure, visits: Sequence[Score], every: Sequence[Score], dates: Sequence[str]
    ) -> None:
        places = {score.day: place for place, score in enumerate(visits)}

        def points(scores: Sequence[Score]) -> tuple[list[int], list[float]]:
            known = [
                (places[each.day], value) for each in scores if (value := each.value(measure)) is not None
            ]
            return [place for place, _ in known], [value for _, value in known]

        for item, scores in ((self.line, visits), (self._dots, visits), (self._rings, every)):
            item.setData(*points(scores))
        values = [0.0, *points(every)[1]]
        self._plot.setYRange(min(values), max(values) or 1, padding=0.1)
        self._plot.setXRange(-0.5, len(visits) - 0.5, padding=0)
        self._plot.getAxis("left").setLabel(escape(f"{measure.label} ({measure.unit})".removesuffix(" ()")))
        step = -(-len(dates) // _MOST_DATES) or 1
        self._plot.getAxis("bottom").setTicks([list(enumerate(dates))[::-step]])
