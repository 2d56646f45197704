"""A plot as a picture."""

from PySide6.QtCore import QBuffer, QIODevice, QPoint, QRect, QRectF
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QGraphicsItem, QGraphicsView, QWidget

from myofit.widgets import theme
from myofit.widgets.raw_trace import RawTrace

_PNG_SCALE = 2


def main_plot(page: QWidget) -> QWidget | None:
    """The largest plot in sight."""
    views = [*page.findChildren(QGraphicsView), *page.findChildren(RawTrace)]
    plots = [view for view in views if view.isVisible()]
    return max(plots, key=lambda view: view.width() * view.height(), default=None)


def picture(view: QWidget, svg: bool) -> bytes:
    """The bytes of an SVG or a PNG file."""
    buffer, area = QBuffer(), (view.viewport() if isinstance(view, QGraphicsView) else view).rect()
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


def _paint(view: QWidget, painter: QPainter, area: QRect) -> None:
    with painter:
        if isinstance(view, QGraphicsView):
            _paint_scene(view, painter, area)
        else:
            painter.fillRect(area, theme.colour("surface"))
            view.render(painter, QPoint(), renderFlags=QWidget.RenderFlag.DrawChildren)


def _paint_scene(view: QGraphicsView, painter: QPainter, area: QRect) -> None:
    modes = [(item, item.cacheMode()) for item in view.scene().items()]
    for item, _ in modes:  # a cached part would come out as a bitmap
        item.setCacheMode(QGraphicsItem.CacheMode.NoCache)
    painter.fillRect(area, view.backgroundBrush())
    view.scene().render(painter, QRectF(area), view.mapToScene(area).boundingRect())
    for item, mode in modes:
        item.setCacheMode(mode)
