"""Light and dark. Read a colour when painting, or set it again on `changes.changed`."""

import json
from functools import cache
from importlib.resources import files
from pathlib import Path
from string import Template

import qtawesome
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from myofit.dsp.stream import Stream

_RESOURCES = Path(str(files("myofit.resources")))
_THEMES = json.loads((_RESOURCES / "theme.json").read_text(encoding="utf-8"))
_FONT_PIXELS = 13
_PALETTE = {
    "window": ("Window",),
    "surface": ("Base", "Button", "ToolTipBase", "Light"),
    "raised": ("AlternateBase", "Midlight"),
    "border": ("Mid", "Dark"),
    "text": ("WindowText", "Text", "ButtonText", "ToolTipText"),
    "muted": ("PlaceholderText",),
    "accent": ("Highlight", "Link", "Accent"),
    "on_accent": ("HighlightedText",),
}

# Icons hold these very objects and read them when painted, so they follow the theme without being made anew.
_colours: dict[str, QColor] = {}
_channel_colours: list[QColor] = []


class _Changes(QObject):
    changed = Signal()


changes = _Changes()


def colour(name: str, opacity: float = 1.0) -> QColor:
    """A colour of resources/theme.json."""
    result = QColor(_colours[name])
    result.setAlphaF(opacity)
    return result


def series_colour(index: int) -> QColor:
    """The colours that tell channels, gestures or profiles apart, also for colour-blind people."""
    return QColor(_channel_colours[index % len(_channel_colours)])


def channel_colour(stream: Stream, index: int) -> QColor:
    """The closing site is always blue, the opening site orange and the feedback purple."""
    if index in (stream.close, stream.open):
        return series_colour(index != stream.close)
    if stream.channels[index].is_emg:
        return series_colour(2 + index % (len(_channel_colours) - 2))
    return colour("feedback" if index == stream.feedback else "muted")


def icon(name: str, tint: str = "text", checked_tint: str | None = None) -> QIcon:
    """A Material Design icon."""
    on = _colours[checked_tint or tint]
    colours = {
        "color": _colours[tint],
        "color_on": on,
        "color_on_active": on,
        "color_disabled": _colours["disabled"],
    }
    return _icon_font().icon(f"mdi6.{name}", **colours)


@cache
def _icon_font() -> qtawesome.IconicFont:
    """`qtawesome.icon` would load a dozen fonts, which costs 15 MB and slows the start."""
    folder = Path(qtawesome.__file__).with_name("fonts")
    font, names = (next(folder.glob(f"materialdesignicons6-*.{kind}")).name for kind in ("ttf", "json"))
    return qtawesome.IconicFont(("mdi6", font, names))


def logo() -> QIcon:
    return QIcon(str(_RESOURCES / "icons" / "myofit.svg"))


def apply(choice: str) -> None:
    """Dress the application in `light`, `dark`, or as the `system` is."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    if choice not in _THEMES:
        choice = "dark" if application.styleHints().colorScheme() == Qt.ColorScheme.Dark else "light"
    if application.property("theme") == choice:
        return
    if application.property("theme") is None:
        application.setStyle("Fusion")
        font = application.font()
        font.setPixelSize(_FONT_PIXELS)
        application.setFont(font)
    application.setProperty("theme", choice)
    _load(choice)
    palette = QPalette()
    for name, roles in _PALETTE.items():
        for role in roles:
            palette.setColor(QPalette.ColorRole[role], _colours[name])
    for role in _PALETTE["text"]:
        palette.setColor(QPalette.ColorGroup.Disabled, QPalette.ColorRole[role], _colours["disabled"])
    application.setPalette(palette)
    values = {name: each.name() for name, each in _colours.items()}
    values |= {
        name: (_RESOURCES / "icons" / f"{name}-{choice}.svg").as_posix() for name in ("up", "down", "tick")
    }
    application.setStyleSheet(
        Template((_RESOURCES / "theme.qss").read_text(encoding="utf-8")).substitute(values)
    )
    changes.changed.emit()


def _load(choice: str) -> None:
    named = dict(_THEMES[choice])
    _channel_colours[:] = map(QColor, named.pop("channels"))
    for name, value in named.items():
        _colours.setdefault(name, QColor()).setRgba(QColor(value).rgba())


_load("light")
