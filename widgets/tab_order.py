"""Tab goes as the eye does, however late a part was added."""

from collections.abc import Iterator
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QScrollArea, QTabWidget, QWidget


def order_tabs(root: QWidget) -> None:
    """Qt's own order is that in which widgets were given a parent. Make it that of the layouts."""
    for one, following in pairwise(_stops(root)):
        QWidget.setTabOrder(one, following)


def scroll_to(widget: QWidget | None) -> None:
    """Qt does this only for a step within one scroll area, and not for a step into it."""
    around = widget
    while widget and around and (around := around.parentWidget()):
        if isinstance(around, QScrollArea):
            around.ensureWidgetVisible(widget)


def _stops(part: QWidget | QLayout | None) -> Iterator[QWidget]:
    if isinstance(part, QLayout):
        for item in filter(None, map(part.itemAt, range(part.count()))):
            yield from _stops(item.widget() or item.layout())
    elif part is None or part.isHidden():
        return
    elif isinstance(part, QScrollArea):
        yield from _stops(part.widget())
    elif isinstance(part, QTabWidget):
        yield part.tabBar()
        yield from _stops(part.currentWidget())
    elif part.focusPolicy() & Qt.FocusPolicy.TabFocus:
        yield part
    else:
        yield from _stops(part.layout())
