"""What the plots of the Analyse page have in common."""

from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from myofit.dsp.analysis.spectrum import Spectrogram
from myofit.dsp.arrays import Floats
from myofit.widgets.plots import Plots, Tint, min_max, pen, resolve
from myofit.widgets.words import handy_unit

_COLUMNS = 700
_SHADES = 256


def name_left_axis(plot: Any, name: str, size: float, unit: str) -> None:
    """For values of up to this size, in whichever unit suits them."""
    factor, handy = handy_unit(size, unit)
    plot.getAxis("left").setScale(factor)
    plot.setLabel("left", escape(f"{name} ({handy})"))


class AnalysisPlots(Plots):
    def add_titled(self, title: str, left: str, bottom: str, **place: int) -> Any:
        plot = self.add_plot(left, bottom, **place)
        plot.getAxis("left").setWidth(52)
        self.styled(lambda: plot.setTitle(title, color=resolve("text"), size="12px", bold=True))
        return plot

    def add_legend(self, plot: Any, columns: int = 1) -> Any:
        legend = plot.addLegend(offset=(-1, 1), colCount=columns, labelTextSize="11px", verSpacing=-6)
        legend.setEnabled(False)
        legend.layout.setContentsMargins(0, 0, 4, 0)

        def restyle() -> None:
            legend.setLabelTextColor(resolve("text"))
            for _, text in legend.items:
                text.setText(text.text, color=resolve("text"))

        self.styled(restyle)
        return legend

    def add_dots(self, plot: Any, tint: Tint, size: int = 7) -> Any:
        dots = pg.ScatterPlotItem(size=size)
        plot.addItem(dots)
        self.styled(lambda: (dots.setPen(pen("surface")), dots.setBrush(resolve(tint))))
        return dots

    def add_span(self, plot: Any, tint: Tint, **options: Any) -> Any:
        """A shaded stretch of the horizontal axis."""
        span = pg.LinearRegionItem(**{"movable": False, "pen": pg.mkPen(None), **options})
        span.setZValue(-10)
        plot.addItem(span, ignoreBounds=True)
        self.styled(lambda: span.setBrush(resolve(tint, 0.18)))
        return span

    def add_image(self, plot: Any, *tints: Tint) -> Any:
        """Its colours run from the background through these."""
        image = pg.ImageItem(axisOrder="col-major")
        image.setZValue(-10)
        plot.addItem(image)

        def restyle() -> None:
            colours = pg.ColorMap(None, [resolve(tint) for tint in ("surface", *tints)])
            image.setLookupTable(colours.getLookupTable(nPts=_SHADES))

        self.styled(restyle)
        return image


def draw_image(
    image: Any, found: Spectrogram, values: Floats, levels: tuple[float, float], start_s: float
) -> None:
    """`values` are (windows, bins), and each is centred on its time and frequency."""
    image.setImage(np.nan_to_num(values, nan=levels[0]), levels=levels, autoDownsample=True)
    time_s, frequency_hz, _ = found
    hop_s = time_s[1] - time_s[0] if len(time_s) > 1 else 2 * time_s[0]
    step_hz = frequency_hz[1] - frequency_hz[0]
    left, bottom = start_s + time_s[0] - hop_s / 2, frequency_hz[0] - step_hz / 2
    image.setRect(QRectF(left, bottom, hop_s * len(time_s), step_hz * len(frequency_hz)))


def draw_trace(curve: Any, samples: Floats, rate_hz: float, start_s: float) -> None:
    index, values = min_max(samples, 0, _COLUMNS)
    curve.setData(start_s + index / rate_hz, values, connect="finite")
