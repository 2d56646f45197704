"""The rail and the pages that it leads to."""

from collections.abc import Iterator
from functools import partial
from importlib import import_module

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QFrame, QStackedWidget, QToolButton, QWidget

from myofit.app.bench import Bench
from myofit.app.pages.page import Page
from myofit.devices.source import SourceSpec
from myofit.widgets import theme
from myofit.widgets.parts import Button, Empty, action, column

PAGES = {
    "Connect": "usb-port",
    "Calibrate": "ruler",
    "Tune": "tune-vertical-variant",
    "Gestures": "hand-back-right-outline",
    "Analyse": "chart-bell-curve",
    "Test": "target",
    "Sessions": "folder-account-outline",
}
"""Each page's icon. The page called Tune is the class TunePage in the module pages.tune, and so on."""


class PageStack(QStackedWidget):
    """A page is imported and built when it is first shown, which keeps the start quick."""

    def __init__(self, bench: Bench, open_file: QAction) -> None:
        super().__init__()
        self._bench = bench
        self._pages: dict[str, Page] = {}
        self.name = "Tune"
        self.switches: dict[str, QAction] = {}
        self.rail = QFrame()
        self.rail.setObjectName("rail")
        group, buttons = QActionGroup(self), []
        for number, (name, icon) in enumerate(PAGES.items(), 1):
            switch = self.switches[name] = action(
                self, name, partial(self.go, name), shortcut=f"Ctrl+{number}"
            )
            switch.setIcon(theme.icon(icon, "muted", "accent"))
            switch.setCheckable(True)
            group.addAction(switch)
            button = QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            button.setIconSize(QSize(24, 24))
            button.setDefaultAction(switch)
            button.setFixedWidth(72)
            buttons.append(button)
        layout = column(*buttons, None, gap=4)
        layout.setContentsMargins(5, 8, 6, 8)
        self.rail.setLayout(layout)

        connect = action(self, "Connect a device", partial(self.go, "Connect"), "usb-port")
        demo = action(self, "Try the simulated patient", partial(bench.connect_to, SourceSpec()), "pulse")
        self.empty = Empty("pulse", "", "", Button(connect, "primary"), Button(demo), Button(open_file))
        self.addWidget(self.empty)
        bench.page_wanted.connect(self.go)
        bench.source_changed.connect(self._show)
        bench.ticked.connect(self._refresh)
        bench.patient_changed.connect(self._renew, Qt.ConnectionType.QueuedConnection)

    def __iter__(self) -> Iterator[Page]:
        return iter(list(self._pages.values()))

    @property
    def shown(self) -> QWidget:
        return self.currentWidget() or self.empty

    def page(self, name: str) -> Page:
        if name not in self._pages:
            module = import_module(f"myofit.app.pages.{name.lower()}")
            self._pages[name] = getattr(module, f"{name}Page")(self._bench)
            self.addWidget(self._pages[name])
        return self._pages[name]

    def go(self, name: str) -> None:
        self.name = name
        self.switches[name].setChecked(True)
        self._show()

    def close_pages(self) -> None:
        for page in self:
            page.close_down()
            self.removeWidget(page)
            page.deleteLater()
        self._pages.clear()

    def _renew(self) -> None:
        self.close_pages()
        self._show()

    def _show(self) -> None:
        page, waiting = self.page(self.name), self._bench.connecting is not None
        self.empty.title.setText("Connecting…" if waiting else "No signal yet")
        self.empty.text.setText(
            "This can take a few seconds."
            if waiting
            else f"{self.name} needs a signal. Connect a device, play a file or use the simulated patient."
        )
        self.setCurrentWidget(self.empty if page.needs_signal and self._bench.run is None else page)

    def _refresh(self) -> None:
        page = self.shown
        if isinstance(page, Page) and not self.window().isMinimized():
            page.refresh()
