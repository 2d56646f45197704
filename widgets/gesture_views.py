"""Pictures of a gesture model: its confusion matrix, its LDA plane and its live probabilities."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from myofit.dsp.arrays import Floats
from myofit.dsp.gestures.examples import gesture_title
from myofit.dsp.gestures.model import REST
from myofit.widgets import theme
from myofit.widgets.plots import Plots, Tint, pen, resolve

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_CENTRE = Qt.AlignmentFlag.AlignCenter
_MOST_POINTS = 120
_NEAR_TOP = 0.85
_NAME_ROOM = (0.45, 0.1)  # as shares of the width and the height


def gesture_tints(names: Sequence[str]) -> list[Tint]:
    """Rest is grey, and every other gesture has a colour that follows it across the page."""
    moving = [name for name in names if name != REST]
    return ["muted" if name == REST else partial(theme.series_colour, moving.index(name)) for name in names]


def _write(painter: QPainter, box: QRectF, text: str, colour: QColor, align: Qt.AlignmentFlag) -> None:
    painter.setPen(colour)
    painter.drawText(
        box, align, painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
    )


def _fit_font(painter: QPainter, row_height: float) -> None:
    font = painter.font()
    font.setPixelSize(int(np.clip(row_height - 3, 8, 12)))
    painter.setFont(font)


class ConfusionMatrix(QWidget):
    """A row for each gesture that was asked for, and a numbered column for each one that was recognised."""

    def __init__(self) -> None:
        super().__init__(accessibleName="Confusion matrix")
        self.setMinimumSize(200, 120)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.show_shares((), np.zeros((0, 0)))

    def show_shares(self, names: Sequence[str], shares: Floats) -> None:
        self.names, self.shares = names, shares
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        count, top = len(self.names), 32
        if not count:
            return
        titles = [f"{gesture_title(name)}  {number}" for number, name in enumerate(self.names, 1)]
        height, muted = min(44, (self.height() - top) / count), theme.colour("muted")
        with QPainter(self) as painter:
            _fit_font(painter, height)
            left = min(0.42 * self.width(), max(map(painter.fontMetrics().horizontalAdvance, titles)) + 8)
            width = min(60, (self.width() - left) / count)
            _write(painter, QRectF(left, 0, width * count, 16), "Recognised as, %", muted, _CENTRE)
            _write(painter, QRectF(0, 16, left - 6, 16), "Asked for", muted, _RIGHT)
            for asked, title in enumerate(titles):
                y = top + asked * height
                _write(painter, QRectF(0, y, left - 6, height), title, theme.colour("text"), _RIGHT)
                painter.setPen(muted)
                painter.drawText(QRectF(left + asked * width, 16, width, 16), _CENTRE, str(asked + 1))
                for found, share in enumerate(self.shares[asked]):
                    box = QRectF(left + found * width, y, width - 1, height - 1)
                    self._draw_cell(painter, box, share, asked == found)

    @staticmethod
    def _draw_cell(painter: QPainter, box: QRectF, share: float, right: bool) -> None:
        strength = share if right else min(1.0, 0.8 * share**0.5)
        painter.fillRect(box, theme.colour("window"))
        painter.fillRect(box, theme.colour("accent" if right else "warn", strength))
        text = f"{100 * share:.0f}"
        if text != "0" and painter.fontMetrics().horizontalAdvance(text) <= box.width():
            painter.setPen(theme.colour("on_accent" if strength > 0.6 else "text"))
            painter.drawText(box, _CENTRE, text)


class Projection(Plots):
    """Each gesture's windows, and the live one as a ring. Where names would collide, numbers stand in."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("LDA projection")
        self._plot = self.add_plot("Second discriminant (no unit)", "First discriminant (no unit)")
        self._clouds, self.live = (
            pg.ScatterPlotItem(pen=None, size=5),
            pg.ScatterPlotItem(brush=None, size=16),
        )
        self._clouds.setCacheMode(self._clouds.CacheMode.DeviceCoordinateCache)
        self._plot.addItem(self._clouds)
        self._plot.addItem(self.live)
        self.live.setZValue(2)
        self._labels: list[pg.TextItem] = []
        self._shown: tuple[Sequence[str], Sequence[Floats]] = ((), ())
        self._bounds = np.zeros((2, 2))
        self.styled(self._draw)

    def show_clouds(self, names: Sequence[str], clouds: Sequence[Floats]) -> None:
        self._shown = names, [cloud[:: max(1, len(cloud) // _MOST_POINTS)] for cloud in clouds]
        self._draw()

    def show_live(self, place: Floats | None) -> None:
        """A place outside the picture is drawn at its edge."""
        if place is None or not self._labels:
            self.live.clear()
        else:
            self.live.setData(pos=[np.clip(place, *self._bounds)])

    def _draw(self) -> None:
        names, clouds = self._shown
        self.live.setPen(pen("text", 2.5))
        self._clouds.clear()
        for old in self._labels:
            self._plot.removeItem(old)
        self._labels = []
        if not names:
            return
        points = np.vstack(clouds)
        low, high = points.min(axis=0), points.max(axis=0)
        self._bounds = np.array([low - 0.08 * (high - low), high + 0.08 * (high - low)])
        self._plot.setRange(xRange=self._bounds[:, 0], yRange=self._bounds[:, 1], padding=0.05)
        font = self.font()
        font.setPixelSize(11)
        middles = np.array([np.median(cloud, axis=0) for cloud in clouds])
        places = (middles - low) / np.where(high > low, high - low, 1)
        crowded = (np.abs(places[:, None] - places) < _NAME_ROOM).all(axis=2).sum(axis=1) > 1
        for index, (cloud, tint) in enumerate(zip(clouds, gesture_tints(names), strict=True)):
            self._clouds.addPoints(pos=cloud, brush=resolve(tint, 0.45))
            name = str(index + 1) if crowded[index] else gesture_title(names[index])
            across, up = places[index]  # the anchor keeps a name off its cloud, and inside the picture
            text = pg.TextItem(name, theme.colour("text"), anchor=(across, -0.2 if up > _NEAR_TOP else 1.2))
            font.setBold(bool(crowded[index]))
            text.setFont(font)
            text.setPos(QPointF(*middles[index]))
            self._plot.addItem(text, ignoreBounds=True)
            self._labels.append(text)


class Probabilities(QWidget):
    """A bar for each gesture. The one that won the vote is named in bold."""

    _ROW_PIXELS = (11, 22)

    def __init__(self) -> None:
        super().__init__(accessibleName="Probability of each gesture")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.set_gestures(())

    def set_gestures(self, names: Sequence[str]) -> None:
        self.names = names
        self.setMinimumHeight(self._ROW_PIXELS[0] * len(names))
        self.setMaximumHeight(self._ROW_PIXELS[1] * len(names))
        self.show_decision(np.zeros(len(names)), -1)

    def show_decision(self, probabilities: Floats, winner: int) -> None:
        self.probabilities, self.winner = probabilities, winner
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        height, left, right = self.height() / max(1, len(self.names)), 112, self.width() - 40
        rows = zip(self.names, self.probabilities, gesture_tints(self.names), strict=False)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            _fit_font(painter, height)
            for index, (name, share, tint) in enumerate(rows):
                won, font, y = index == self.winner, painter.font(), index * height
                font.setBold(won)
                painter.setFont(font)
                colour = theme.colour("text" if won else "muted")
                _write(painter, QRectF(0, y, left - 4, height), gesture_title(name), colour, _LEFT)
                painter.drawText(QRectF(right, y, 40, height), _RIGHT, f"{100 * share:.0f} %")
                painter.setPen(Qt.PenStyle.NoPen)
                for length, fill in ((1.0, "raised"), (float(share), tint)):
                    painter.setBrush(resolve(fill))
                    painter.drawRoundedRect(
                        QRectF(left, y + height / 2 - 4, length * (right - left), 8), 3, 3
                    )
