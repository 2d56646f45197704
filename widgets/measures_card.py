"""The values at a replay's cursor, and their mean and peak over a range."""

import math

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QSizePolicy

from myofit.dsp.arrays import Array
from myofit.dsp.frames import Frames, frame_dtype
from myofit.dsp.review import mean_and_peak
from myofit.dsp.stream import Stream
from myofit.widgets.parts import Card, label
from myofit.widgets.words import handy_unit, with_minus

_COLUMN_WIDTH = 42
_SITES = ("Close", "Open")


class MeasuresCard(Card):
    def __init__(self, stream: Stream, sites: list[int]) -> None:
        super().__init__("Measure")
        self._sites = sites
        self.where, self.over = label(look="muted"), label(look="muted")
        self._units = [stream.channels[index].unit for index in sites]
        names = [*_SITES[: len(sites)], "U (%)", "Grip (N)", "Recorded U", "Recorded grip"]
        grid = QGridLayout()
        grid.setSpacing(3)
        grid.setColumnStretch(0, 1)
        self.cells: list[list[QLabel]] = []
        for line, texts in enumerate([["", "Here", "Mean", "Peak"], *([name, "", "", ""] for name in names)]):
            cells = [label(text, "" if line and place else "muted") for place, text in enumerate(texts)]
            cells[0].setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            for place, cell in enumerate(cells):
                grid.addWidget(cell, line, place)
            for cell in cells[1:]:
                cell.setMinimumWidth(_COLUMN_WIDTH)
                cell.setAlignment(Qt.AlignmentFlag.AlignRight)
            self.cells.append(cells)
        self.body.addWidget(self.where)
        self.body.addLayout(grid)
        self.body.addWidget(self.over)
        self.body.setSpacing(5)
        nothing = np.zeros(0, frame_dtype(len(stream.channels)))
        self.show_values(nothing, nothing, None)

    def show_values(self, here: Frames, span: Frames, recorded: tuple[Frames, Frames] | None) -> None:
        """`here` holds one frame or none. `recorded` is the same two beside a What if."""
        lines = list(zip(self._columns(here), self._columns(span), strict=True))
        if recorded:
            lines += list(zip(*map(self._columns, recorded), strict=True))[-2:]
        for index, cells in enumerate(self.cells[1:]):
            for cell in cells:
                cell.setVisible(index < len(lines))
        for index, (cells, (value, values)) in enumerate(zip(self.cells[1:], lines, strict=False)):
            numbers, decimals = np.array([mean_and_peak(value)[0], *mean_and_peak(values)]), 1
            if index < len(self._sites):
                factor, unit = handy_unit(np.nan_to_num(numbers).max(), self._units[index])
                numbers, decimals = factor * numbers, 4
                cells[0].setText(f"{_SITES[index]} ({unit})")
            for cell, number in zip(cells[1:], numbers, strict=True):
                cell.setText(_figure(number, decimals))

    def _columns(self, frames: Frames) -> list[Array]:
        envelopes = (np.where(frames["valid"], frames["envelope"][:, index], np.nan) for index in self._sites)
        return [*envelopes, 100 * frames["u"], frames["force_n"]]


def _figure(number: float, decimals: int) -> str:
    """Three significant digits, with no more than so many decimals."""
    if math.isnan(number):
        return "–"
    if decimals > 1 and 0 < abs(number) < 10 ** (1 - decimals):
        return f"{number:.1e}".replace("e-0", "e-")
    places = min(decimals, max(0, 2 - math.floor(math.log10(abs(number) or 1))))
    return with_minus(f"{number:z.{places}f}")
