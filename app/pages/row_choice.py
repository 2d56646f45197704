"""Choosing which of the optional rows the traces show."""

from collections.abc import Collection

from PySide6.QtCore import QObject, Signal

from myofit.app import preferences
from myofit.app.pages.page import Page
from myofit.widgets.parts import action, menu_button
from myofit.widgets.traces import OPTIONAL_ROWS


class RowChoice(QObject):
    """A switch for each in the page's menu and under `button`. The choice is remembered as `key`."""

    changed = Signal()

    def __init__(self, page: Page, key: str, hidden_at_first: Collection[str] = ()) -> None:
        super().__init__(page)
        self._key, self._switches = key, {}
        hidden = preferences.recall(key, list(hidden_at_first))
        for name, title in OPTIONAL_ROWS.items():
            switch = self._switches[name] = action(page, title, self._choose)
            switch.setCheckable(True)
            switch.setChecked(name not in hidden)
        self.button = menu_button("Rows", *self._switches.values())
        page.addAction(self.button.menu().menuAction())

    @property
    def hidden(self) -> list[str]:
        return [name for name, switch in self._switches.items() if not switch.isChecked()]

    def _choose(self) -> None:
        preferences.remember(self._key, self.hidden)
        self.changed.emit()
