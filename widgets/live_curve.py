"""A curve for data that change at every frame."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPainterPath, QPen

from myofit.dsp.arrays import Array


class LiveCurve(pg.GraphicsObject):
    """It claims the whole view, so it need not measure its data, which costs more than drawing them.

    A pen wider than one device pixel is many times slower, so a thick line is a hairline drawn several times.
    """

    def __init__(self, smooth: bool, bold: bool = False, connect: str = "finite") -> None:
        super().__init__()
        self._smooth, self._bold, self._connect = smooth, bold, connect
        self.values: Array = np.zeros(0)
        self._path, self._pen, self._view = QPainterPath(), QPen(), QRectF()

    def set_pen(self, pen: QPen) -> None:
        self._pen = pen
        pen.setWidth(0)
        self.update()

    def set_data(self, x: Array, y: Array) -> None:
        self.values = y
        self._path = pg.arrayToQPath(x, y, self._connect) if len(x) else QPainterPath()
        self.update()

    def viewRangeChanged(self) -> None:
        self.prepareGeometryChange()
        self._view = self.getViewBox().viewRect()

    def boundingRect(self) -> QRectF:
        return self._view

    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, self._smooth)
        painter.setPen(self._pen)
        place = painter.transform()
        ratio = painter.device().devicePixelRatioF()
        thickness = round(ratio * (1 + self._bold)) if self._smooth else 1
        for step in range(thickness):
            shift = (step - (thickness - 1) / 2) / ratio
            painter.setTransform(place * place.fromTranslate(shift, shift))
            painter.drawPath(self._path)
