"""A column of setting editors."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractButton, QWidget

from myofit.dsp.calibration import Calibration
from myofit.dsp.onsets import onset_threshold
from myofit.dsp.settings import GROUPS, SPECS, Settings
from myofit.dsp.stream import Stream
from myofit.widgets.parts import Fold, column
from myofit.widgets.setting_editors import Editor, NumberEditor, editor_for

MAIN_SETTINGS = ("window_ms", "overlap", "delay_ms", "alpha", "beta", "onset_threshold")


class SettingsPanel(QWidget):
    """`names` are in sight. The rest of each group in `folded`, but for `without`, folds away."""

    edited = Signal(dict)

    def __init__(self, names: Sequence[str], folded: Sequence[str] = (), without: Sequence[str] = ()) -> None:
        super().__init__()
        self.editors: dict[str, Editor] = {}
        self._settings = Settings()
        hidden = {
            title: [name for name in GROUPS[title] if name not in (*names, *without)] for title in folded
        }
        self.folds = {
            title: Fold(title, partial(self._build, some)) for title, some in hidden.items() if some
        }
        self.setLayout(column(self._build(names), *self.folds.values(), gap=0))

    def show_settings(self, settings: Settings) -> None:
        self._settings = settings
        for name, editor in self.editors.items():
            editor.show_value(getattr(settings, name))

    def show_threshold(self, stream: Stream | None, calibration: Calibration | None) -> None:
        """The onset threshold in force, which on Auto follows the calibration."""
        editor = self.editors["onset_threshold"]
        if isinstance(editor, NumberEditor) and stream and calibration and stream.close is not None:
            editor.show_number(onset_threshold(self._settings, calibration.channels[stream.close]))

    def event(self, event: QEvent) -> bool:
        """Space works the switch that has the focus, even on a page where it is a shortcut."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            event.setAccepted(
                event.key() == Qt.Key.Key_Space and isinstance(self.focusWidget(), QAbstractButton)
            )
            return True
        return super().event(event)

    def _build(self, names: Sequence[str]) -> QWidget:
        block = QWidget()
        for name in names:
            editor = self.editors[name] = editor_for(SPECS[name])
            editor.show_value(getattr(self._settings, name))
            editor.edited.connect(lambda value, name=name: self.edited.emit({name: value}))
        layout = column(*(self.editors[name] for name in names), gap=5)
        layout.setContentsMargins(0, 0, 0, 6 if names else 0)
        block.setLayout(layout)
        return block
