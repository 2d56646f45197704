"""The small parts that every page is built from."""

from collections.abc import Callable, Mapping
from typing import Literal, TypeVar

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QAction, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QDoubleSpinBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from myofit.widgets import theme

Grade = Literal["info", "good", "warn", "bad"]
Part = QWidget | QLayout | None
"""None is a stretch."""

GAP = 8
_GRADE_ICONS = {
    "info": ("information-outline", "accent"),
    "good": ("check-circle-outline", "good"),
    "warn": ("alert-outline", "warn"),
    "bad": ("alert-octagon-outline", "bad"),
}
_Box = TypeVar("_Box", bound=QBoxLayout)


def set_look(widget: QWidget, look: str, name: str = "look") -> None:
    """Choose among the styles of resources/theme.qss."""
    if widget.property(name) != look:
        widget.setProperty(name, look)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def label(text: str = "", look: str = "", wrap: bool = False) -> QLabel:
    """Always plain text, so that what a user typed is never read as markup."""
    result = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    result.setProperty("look", look)
    return result


def number_box(name: str, unit: str, decimals: int) -> QDoubleSpinBox:
    """It tells of a typed value only once that is complete."""
    box = QDoubleSpinBox(suffix=f" {unit}", decimals=decimals)
    box.setAccessibleName(name)
    box.setKeyboardTracking(False)
    return box


def narrow_box(name: str) -> QComboBox:
    """One that long entries do not widen."""
    box = QComboBox(minimumContentsLength=10)
    box.setAccessibleName(name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    guard_wheel(box)
    return box


def _fill(layout: _Box, parts: tuple[Part, ...], gap: int) -> _Box:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(gap)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


def row(*parts: Part, gap: int = GAP) -> QHBoxLayout:
    return _fill(QHBoxLayout(), parts, gap)


def column(*parts: Part, gap: int = GAP) -> QVBoxLayout:
    return _fill(QVBoxLayout(), parts, gap)


def action(
    owner: QWidget, text: str, slot: Callable[[], object], icon: str = "", shortcut: str = "", tip: str = ""
) -> QAction:
    """One thing that the user can do, for a menu and for any number of buttons."""
    result = QAction(text, owner)
    result.triggered.connect(lambda: slot())
    result.setShortcut(shortcut)
    keys = result.shortcut().toString(result.shortcut().SequenceFormat.NativeText)
    result.setToolTip((tip or result.iconText()) + (f" ({keys})" if keys else ""))
    if icon:
        set_icon(result, icon)
    return result


def set_icon(target: QAction, icon: str) -> None:
    target.setProperty("iconName", icon)
    target.setIcon(theme.icon(icon))


class Button(QPushButton):
    """A button that follows its action's text, icon and state. `look` is one of theme.qss."""

    def __init__(self, source: QAction, look: str = "") -> None:
        super().__init__()
        self._source = source
        self.set_look(look)
        self.clicked.connect(source.trigger)
        source.changed.connect(self._follow)

    def set_look(self, look: str) -> None:
        set_look(self, look)
        self._follow()

    def _follow(self) -> None:
        source = self._source
        self.setText(source.iconText().replace("&", "&&"))
        self.setToolTip(source.toolTip())
        self.setEnabled(source.isEnabled())
        self.setCheckable(source.isCheckable())
        self.setChecked(source.isChecked())
        if name := source.property("iconName"):
            self.setIcon(
                theme.icon(name, "on_accent" if self.property("look") in ("primary", "danger") else "text")
            )


def icon_button(source: QAction, look: str = "flat") -> QToolButton:
    result = QToolButton()
    result.setAccessibleName(source.iconText())
    result.setProperty("look", look)
    result.setDefaultAction(source)
    result.setIconSize(QSize(18, 18))
    return result


def menu_button(text: str, *entries: QAction | None) -> QPushButton:
    """None is a separator."""
    button = QPushButton(text)
    button.setProperty("hasMenu", True)
    menu = QMenu(text, button)
    for entry in entries:
        menu.addAction(entry) if entry else menu.addSeparator()
    button.setMenu(menu)
    return button


class ShareBar(QProgressBar):
    """Progress, from 0 to 1."""

    def __init__(self) -> None:
        super().__init__(maximum=100, textVisible=False)
        self.setAccessibleName("Progress")

    def show_share(self, share: float) -> None:
        self.setValue(round(self.maximum() * share))


class Card(QFrame):
    """A panel with a heading. More parts go into `body`, and beside the heading into `header`."""

    def __init__(self, title: str = "", *parts: Part) -> None:
        super().__init__()
        self.setObjectName("card")
        self.title = label(title, "heading")
        self.header = row(self.title, None, gap=4) if title else row()
        self.body = column(*([self.header] if title else []), *parts)
        self.title.setMinimumHeight(28)  # as high as a button beside it, so that all headings are level
        self.body.setContentsMargins(12, 7 if title else 10, 12, 10)
        self.setLayout(self.body)


class Tabs(QTabWidget):
    def __init__(self, name: str, views: Mapping[str, QWidget]) -> None:
        super().__init__(usesScrollButtons=False)
        # As a second stop that stands for its bar, it would send Tab round the tab's contents for ever.
        self.setFocusProxy(None)  # type: ignore[arg-type]
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabBar().setAccessibleName(name)
        for title, view in views.items():
            self.addTab(view, title)


class Picture(QWidget):
    """An icon by itself."""

    def __init__(self, name: str, size: int, tint: str = "muted") -> None:
        super().__init__()
        self.setFixedSize(size, size)
        self.set_icon(name, tint)

    def set_icon(self, name: str, tint: str) -> None:
        self._icon = theme.icon(name, tint)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._icon.paint(painter, self.rect())


class Notice(QFrame):
    """A sentence on a tinted ground, with an icon so that colour is not the only sign. Hidden when empty."""

    def __init__(self, text: str = "", grade: Grade = "info") -> None:
        super().__init__()
        self.setObjectName("notice")
        self._picture, self._label = Picture("information-outline", 18, "accent"), label(wrap=True)
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)  # to copy a path
        self.line = row(self._picture)
        self.line.addWidget(self._label, 1)
        self.line.setContentsMargins(8, 6, 8, 6)
        self.setLayout(self.line)
        self.say(text, grade)

    def text(self) -> str:
        return self._label.text()

    def say(self, text: str, grade: Grade = "info") -> None:
        self._label.setText(text)
        if self.property("grade") != grade:
            self._picture.set_icon(*_GRADE_ICONS[grade])
            set_look(self, grade, "grade")
        if not text or self.parentWidget():
            self.setVisible(bool(text))


class Empty(QWidget):
    """What an empty page shows: why it is empty, and what to do next."""

    def __init__(self, icon: str, title: str, text: str, *buttons: QWidget) -> None:
        super().__init__()
        self.title, self.text = label(title, "title"), label(text, "muted", wrap=True)
        self.text.setFixedWidth(420)
        self.text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        rows = (
            row(None, *parts, None) for parts in ([Picture(icon, 56)], [self.title], [self.text], buttons)
        )
        self.setLayout(column(None, *rows, None, gap=12))


class Fold(QWidget):
    """A heading that opens to show more. That is built when first wanted."""

    def __init__(self, title: str, build: Callable[[], QWidget]) -> None:
        super().__init__()
        self._build = build
        self._content: QWidget | None = None
        self.button = QPushButton(theme.icon("chevron-right", "muted"), title)
        self.button.setCheckable(True)
        self.button.setProperty("look", "fold")
        self.button.toggled.connect(self._toggle)
        self._column = column(self.button, gap=2)
        self.setLayout(self._column)

    def _toggle(self, opened: bool) -> None:
        if self._content is None:
            self._content = self._build()
            self._column.addWidget(self._content)
        self._content.setVisible(opened)
        self.button.setIcon(theme.icon("chevron-down" if opened else "chevron-right", "muted"))


def scrolled(content: QLayout) -> QScrollArea:
    """Scrolls up and down when the content is too tall, and never sideways."""
    inner = QWidget()
    inner.setObjectName("scrolled")
    inner.setLayout(content)
    area = QScrollArea(widgetResizable=True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(inner)
    return area


def side_panel(sections: QLayout, width: int) -> Card:
    """Cards one above the other, as a single panel of the page's full height."""
    panel = Card("", scrolled(sections))
    panel.body.setContentsMargins(1, 0, 1, 2)
    panel.setFixedWidth(width)
    sections.setSpacing(0)
    return panel


class _WheelGuard(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Wheel and isinstance(watched, QWidget) and not watched.hasFocus():
            event.ignore()
            return True
        return False


def guard_wheel(widget: QWidget) -> None:
    """Let the wheel scroll past an editor that does not have the focus, not change it by accident."""
    widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    widget.installEventFilter(_WheelGuard(widget))
