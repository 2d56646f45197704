"""One tab of the Analyse page."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QLayout, QStackedWidget, QWidget

from myofit.app.findings import Finding
from myofit.app.pages.analyse_source import SourceBar
from myofit.app.pages.page import Page
from myofit.app.tasks import Task
from myofit.widgets.answer import Answer
from myofit.widgets.parts import Card, Empty, column, label, row, side_panel
from myofit.widgets.plots import Tint
from myofit.widgets.words import with_minus

_SIDE_WIDTH = 296


class Question(QWidget):
    """The answer in plain words, then the statistics, with a panel at their side that is always there."""

    title: str
    follows_live = True
    """Whether it is asked again and again of a live signal."""

    def __init__(self, page: Page, source: SourceBar) -> None:
        super().__init__()
        self.bench, self.source = page.bench, source
        self.answer = Answer()
        self.empty = Empty("chart-bell-curve", "", "")
        self._stack = QStackedWidget()
        self._plotted: object = None

    def lay_out(self, statistics: QLayout, side: QLayout) -> None:
        results, panel = QWidget(), side_panel(side, _SIDE_WIDTH)
        layout = column(self.answer, statistics)
        layout.setStretch(1, 1)
        results.setLayout(layout)
        self._stack.addWidget(Card("", self.empty))
        self._stack.addWidget(results)
        self.setLayout(row(self._stack, panel))

    def begin(self) -> Task:
        """Start working out the answer. Raises MyofitError if there can be none."""
        raise NotImplementedError

    def draw(self, result: Any) -> Finding:
        """Show the statistics, and give their meaning."""
        raise NotImplementedError

    def clear(self) -> None:
        """Take the last result out of the side panel."""

    def follow_channel(self, configure: Callable[[str, Tint], None]) -> str:
        """Give plots the channel's unit and colour, if it is another than before. Returns the unit."""
        stream, channel = self.source.stream, self.source.channel
        assert stream
        unit = stream.channels[channel].unit
        if self._plotted != (stream, channel):
            self._plotted = stream, channel
            configure(unit, self.source.tint(channel))
        return unit

    @property
    def answered(self) -> bool:
        return self._stack.currentIndex() == 1

    def show_result(self, result: Any) -> None:
        self._stack.setCurrentIndex(1)
        self.answer.give(*self.draw(result))

    def show_nothing(self, title: str, text: str = "") -> None:
        self.empty.title.setText(title)
        self.empty.text.setText(text)
        self._stack.setCurrentIndex(0)
        self.clear()


class Figures(Card):
    """Named values, one to a line."""

    def __init__(self, title: str, *names: str) -> None:
        super().__init__(title)
        self.values = [label("–") for _ in names]
        self.body.setSpacing(4)
        for name, value in zip(names, self.values, strict=True):
            self.body.addLayout(row(label(name, "muted"), None, value))

    def show_values(self, *texts: str) -> None:
        """With none, they are blanked."""
        for index, value in enumerate(self.values):
            value.setText(with_minus(texts[index]) if texts else "–")
