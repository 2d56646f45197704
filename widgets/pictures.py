"""A plot as a picture."""

from PySide6.QtCore import QBuffer, QIODevice, QRect, QRectF
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QGraphicsItem, QGraphicsView, QWidget

_PNG_SCALE = 2


def main_plot(page: QWidget) -> QGraphicsView | None:
    """The largest plot in sight."""
    plots = [view for view in page.findChildren(QGraphicsView) if view.isVisible()]
    return max(plots, key=lambda view: view.width() * view.height(), default=None)


def picture(view: QGraphicsView, svg: bool) -> bytes:
    """The bytes of an SVG or a PNG file."""
    buffer, area = QBuffer(), view.viewport().rect()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    if svg:
        drawing = QSvgGenerator()
        drawing.setOutputDevice(buffer)
        drawing.setResolution(view.logicalDpiX())
        drawing.setTitle("Myofit plot")
        drawing.setSize(area.size())
        drawing.setViewBox(area)
        _paint(view, QPainter(drawing), area)
    else:
        image = QImage(area.size() * _PNG_SCALE, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(_PNG_SCALE)
        _paint(view, QPainter(image), area)
        image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def _paint(view: QGraphicsView, painter: QPainter, area: QRect) -> None:
    modes = [(item, item.cacheMode()) for item in view.scene().items()]
    for item, _ in modes:  # a cached part would come out as a bitmap
        item.setCacheMode(QGraphicsItem.CacheMode.NoCache)
    with painter:
        painter.fillRect(area, view.backgroundBrush())
        view.scene().render(painter, QRectF(area), view.mapToScene(area).boundingRect())
    for item, mode in modes:
        item.setCacheMode(mode)
