"""Type and rules on paper. Lengths are in points, and text is always plain: markup stays text."""

import json
import unicodedata
from collections.abc import Callable, Sequence
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen, QTextLayout, QTextOption

WIDTH = 511.0
FINE = 10
"""Text is set this many times too large and then shrunk, as a font's size is a whole number of pixels."""

_FAMILIES = ["Segoe UI", "Helvetica Neue", "Noto Sans", "DejaVu Sans", "Arial"]
_LEADING, _ASCENT = 1.38, 1.02
_CELL_GAP = 6.0
_INKS = json.loads((files("myofit.resources") / "theme.json").read_text(encoding="utf-8"))["light"]


class Block(NamedTuple):
    """A strip across the page. It draws from (0, 0), and is never split."""

    height: float
    draw: Callable[[QPainter], object] = lambda painter: None
    keep_with_next: bool = False


class Style(NamedTuple):
    size: float = 8.5
    ink: str = "text"
    bold: bool = False
    align: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignLeft

    @property
    def line_height(self) -> float:
        return self.size * _LEADING

    def right(self) -> "Style":
        return self._replace(align=Qt.AlignmentFlag.AlignRight)

    def centred(self) -> "Style":
        return self._replace(align=Qt.AlignmentFlag.AlignHCenter)


BODY, STRONG, MUTED, SMALL = Style(), Style(bold=True), Style(ink="muted"), Style(7, "muted")
HEADING = Style(10.5, "accent", True)


def ink(name: str | int, opacity: float = 1.0) -> QColor:
    """A colour of the light theme, whatever the window wears. A number picks a channel's."""
    colour = QColor(_INKS["channels"][name] if isinstance(name, int) else _INKS[name])
    colour.setAlphaF(opacity)
    return colour


@cache
def _font(size: float, bold: bool) -> QFont:
    font = QFont(_FAMILIES)
    font.setPixelSize(round(size * FINE))
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    font.setFeature(QFont.Tag("liga"), 0)  # a search for "fi" must find it
    return font


def laid_out(text: str, style: Style, width: float) -> QTextLayout:
    """One paragraph. Control characters, which could hide or reorder what follows, become spaces."""
    text = "".join(" " if unicodedata.category(each) in ("Cc", "Cs", "Zl", "Zp") else each for each in text)
    layout = QTextLayout(text, _font(style.size, style.bold))
    option = QTextOption(style.align | Qt.AlignmentFlag.AlignAbsolute)
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    option.setTextDirection(Qt.LayoutDirection.LayoutDirectionAuto)
    layout.setTextOption(option)
    layout.beginLayout()
    while (line := layout.createLine()).isValid():
        line.setLineWidth(width * FINE)
        baseline = line.lineNumber() * style.line_height + style.size * _ASCENT
        line.setPosition(QPointF(0, baseline * FINE - line.ascent()))
    layout.endLayout()
    return layout


def wrapped(text: str, style: Style, width: float, most_lines: int | None = None) -> list[str]:
    """The lines of a text. If there are too many, the last that is kept ends in an ellipsis."""
    if "\n" in text:
        return [line for part in text.split("\n") for line in wrapped(part, style, width, most_lines)][
            :most_lines
        ]
    layout = laid_out(text, style, width)
    units = layout.text().encode("utf-16-le")  # Qt counts in these
    starts = [2 * layout.lineAt(index).textStart() for index in range(layout.lineCount())][:most_lines]
    lines = [units[a:b].decode("utf-16-le") for a, b in zip(starts, [*starts[1:], None], strict=False)]
    if len(lines) < layout.lineCount():
        metrics = QFontMetricsF(layout.font())
        lines[-1] = metrics.elidedText(lines[-1], Qt.TextElideMode.ElideRight, (width - 1) * FINE)
    return lines


def write(
    painter: QPainter, text: str, style: Style, x: float, y: float, width: float, lines: int = 1
) -> None:
    painter.save()
    painter.translate(x, y)
    painter.scale(1 / FINE, 1 / FINE)
    painter.setPen(ink(style.ink))
    for row, line in enumerate(wrapped(text, style, width, lines)):
        laid_out(line.rstrip(), style, width).draw(painter, QPointF(0, row * style.line_height * FINE))
    painter.restore()


def rule(painter: QPainter, y: float, x: float = 0, width: float = WIDTH, colour: str = "border") -> None:
    painter.setPen(QPen(ink(colour), 0.5))
    painter.drawLine(QPointF(x, y), QPointF(x + width, y))


def cells(
    texts: Sequence[str],
    widths: Sequence[float],
    styles: Sequence[Style],
    most_lines: int = 2,
    padding: float = 2.0,
    ruled: bool = True,
) -> Block:
    """A row of a table."""
    columns = list(zip(texts, widths, styles, strict=False))
    height = 2 * padding + max(
        len(wrapped(text, style, width - _CELL_GAP, most_lines)) * style.line_height
        for text, width, style in columns
    )

    def draw(painter: QPainter) -> None:
        x = 0.0
        for text, width, style in columns:
            write(painter, text, style, x, padding, width - _CELL_GAP, most_lines)
            x += width
        if ruled:
            rule(painter, height, colour="grid")

    return Block(height, draw)


def paragraph(text: str, style: Style = BODY, most_lines: int = 4) -> Block:
    return cells([text], [WIDTH], [style], most_lines, ruled=False)


def heading(title: str, aside: str = "") -> Block:
    above = 12.0
    height = above + HEADING.line_height + 3

    def draw(painter: QPainter) -> None:
        write(painter, title, HEADING, 0, above, WIDTH)
        write(painter, aside, SMALL.right(), 0, above + HEADING.size - SMALL.size, WIDTH)
        rule(painter, height - 2, colour="muted")

    return Block(height, draw, keep_with_next=True)


def banner(text: str) -> Block:
    style, margin, most_lines = Style(ink="warn", bold=True), 5.0, 3
    height = len(wrapped(text, style, WIDTH - 3 * margin, most_lines)) * style.line_height + margin

    def draw(painter: QPainter) -> None:
        painter.fillRect(QRectF(0, margin, WIDTH, height), ink("warn_soft"))
        painter.fillRect(QRectF(0, margin, 2, height), ink("warn"))
        write(painter, text, style, 2 * margin, 1.5 * margin, WIDTH - 3 * margin, most_lines)

    return Block(height + margin, draw)
