"""What is plugged in, and connecting to it."""

from typing import NamedTuple

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QProgressBar

from myofit.app import preferences
from myofit.app.pages.page import Page, telling_refusals
from myofit.app.pages.source_form import SourceForm
from myofit.app.tasks import Task
from myofit.devices.ports import Port, list_ports
from myofit.devices.sound import SoundInput, list_inputs
from myofit.devices.source import SourceSpec
from myofit.devices.sources import KINDS
from myofit.dsp.errors import MyofitError
from myofit.widgets import theme
from myofit.widgets.parts import Button, Card, Notice, icon_button, row

_SCAN_MS = 2000
_DISCOVERED = ("demo", "serial", "bitalino", "sound")
_ICONS = {"demo": "pulse", "bitalino": "bluetooth", "sound": "microphone-outline"}
_ISOLATE = (
    "Isolate the patient from the mains: run this computer on its battery, with no other cable plugged in."
)
_ADVICE = {"demo": "", "sound": f"A sound card has no isolation of its own. {_ISOLATE}"}


class _Entry(NamedTuple):
    spec: SourceSpec | None
    """None is the file that is being played."""
    title: str
    detail: str


def _device(spec: SourceSpec | None) -> tuple[str, str]:
    """What tells one device from another, whatever its options."""
    if spec is None:
        return "file", ""
    return ("serial" if spec.kind == "bitalino" else spec.kind), spec.port


def _last_used() -> SourceSpec | None:
    stored = preferences.recall("source", dict[str, object]())
    match stored:
        case {
            "kind": str(kind),
            "port": str(port),
            "baud": int() | None as baud,
            "protocol": str() | None as protocol,
            "rate_hz": int() | float() | None as rate_hz,
            "channels": list(channels),
        } if kind in KINDS and kind != "demo":
            return SourceSpec(kind, port, baud, protocol, rate_hz, tuple(channels))
    return None


class SourceCard(Card):
    """Ports are listed afresh every two seconds. Sound inputs are slow to list, so they are on request."""

    chosen = Signal()

    def __init__(self, page: Page) -> None:
        super().__init__("Source")
        self._bench = bench = page.bench
        self._ports: list[Port] = []
        self._inputs: list[SoundInput] = []
        self._entries: list[_Entry] = []
        self._used = _last_used()
        self._scan: Task | None = None
        self._scanned = False
        self._followed: object = None

        self.devices = QListWidget()
        self.devices.setAccessibleName("Devices")
        self.devices.setIconSize(QSize(22, 22))
        self.devices.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.devices.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.devices.setMinimumHeight(96)
        self.form, self.advice = SourceForm(), Notice(grade="warn")
        self._busy = QProgressBar(maximum=0)
        self.connect_action = page.command("Connect", self._connect, "power-plug-outline", "Ctrl+Return")
        self.disconnect_action = page.command("Disconnect", self._disconnect)
        self.refresh_action = page.command("Look for devices", self._look_for_all, "refresh")
        self.connect_button = Button(self.connect_action, "primary")
        self.disconnect_button = Button(self.disconnect_action)
        self.header.addWidget(icon_button(self.refresh_action))
        self.body.addWidget(self.devices, 1)
        for part in (self.form, self.advice, self._busy):
            self.body.addWidget(part)
        self.body.addLayout(row(self.disconnect_button, self.connect_button))

        self.devices.currentRowChanged.connect(self._choose)
        self.devices.itemActivated.connect(self.connect_action.trigger)
        bench.source_changed.connect(self._follow)
        timer = QTimer(self, interval=_SCAN_MS)
        timer.timeout.connect(self._look_for_ports)
        timer.start()
        self._select(self._used or SourceSpec())
        self._follow()
        if self._used and bench.simulated_patient:
            self._select(self._used)

    def showEvent(self, event: QShowEvent) -> None:
        self._look_for_all()

    def close_down(self) -> None:
        """The sound library must not be in use on another thread when the program ends."""
        if self._scan:
            self._scan.cancel(wait=True)

    def _look_for_ports(self) -> None:
        if self.isVisible() and not (self._scan and self._scan.running):
            inputs = self._inputs
            self._scan = Task(self, lambda _: (list_ports(), inputs, ""))
            self._scan.done.connect(self._found)

    def _look_for_all(self) -> None:
        def work(_: object) -> tuple[list[Port], list[SoundInput], str]:
            try:
                return list_ports(), list_inputs(), ""
            except MyofitError as error:
                return list_ports(), [], str(error)

        if self._scan:
            self._scan.cancel()
        self._scan = Task(self, work)
        self._scan.done.connect(self._found)

    def _found(self, result: tuple[list[Port], list[SoundInput], str]) -> None:
        self._ports, self._inputs, problem = result
        if problem and not self._scanned:
            self._bench.tell(problem)
        self._scanned = True
        self._list(self._chosen.spec)

    def _make_entries(self) -> list[_Entry]:
        entries = [_Entry(SourceSpec(), "Simulated patient", "For practice")]
        entries += [
            _Entry(
                SourceSpec("bitalino" if port.is_bitalino else "serial", port.name),
                port.description or "Serial port",
                port.name,
            )
            for port in self._ports
        ]
        entries += [_Entry(SourceSpec("sound", each.name), each.name, "Sound input") for each in self._inputs]
        entries += [
            _Entry(SourceSpec(name), kind.title, "Type its address, if it has one")
            for name, kind in KINDS.items()
            if name not in _DISCOVERED
        ]
        if used := self._used:
            places = [at for at, entry in enumerate(entries) if _device(entry.spec) == _device(used)]
            if places:
                entries[places[0]] = entries[places[0]]._replace(spec=used)
            else:
                missing = self._scanned and used != self._bench.spec and used.kind in _DISCOVERED
                entries.append(
                    _Entry(used, used.port, "Used last; not found now" if missing else "Used last")
                )
        entries.append(_Entry(SourceSpec("serial"), "Another port…", "Type its name"))
        source, spec = self._bench.source, self._bench.spec
        if source and spec is None:
            entries.insert(0, _Entry(None, source.title, "File"))
        connected = source and _device(spec)
        return [
            entry._replace(detail=f"{entry.detail} · connected")
            if _device(entry.spec) == connected
            else entry
            for entry in entries
        ]

    @property
    def _chosen(self) -> _Entry:
        return self._entries[self.devices.currentRow()]

    @property
    def chosen_is_connected(self) -> bool:
        return self._bench.source is not None and _device(self._bench.spec) == _device(self._chosen.spec)

    def _list(self, chosen: SourceSpec | None) -> None:
        """Bring the list up to date. The form is left alone unless its device has gone."""
        entries = self._make_entries()
        place = next((at for at, entry in enumerate(entries) if _device(entry.spec) == _device(chosen)), None)
        self.devices.blockSignals(True)
        if entries != self._entries:
            self._entries = entries
            self.devices.clear()
            for spec, title, detail in entries:
                icon = _ICONS.get(spec.kind, "usb-port") if spec else "file-outline"
                item = QListWidgetItem(theme.icon(icon, "muted"), f"{title}\n{detail}")
                item.setToolTip(spec.port if spec else title)
                self.devices.addItem(item)
        if self.devices.currentRow() != (place or 0):
            self.devices.setCurrentRow(place or 0)
        self.devices.blockSignals(False)
        if place is None:
            self._choose()

    def _select(self, spec: SourceSpec | None) -> None:
        self._list(spec)
        self._show(spec)

    def _choose(self) -> None:
        self._show(self._chosen.spec)

    def _show(self, spec: SourceSpec | None) -> None:
        self.form.setVisible(spec is not None)
        if spec:
            self.form.show_spec(spec)
        self.advice.say(_ADVICE.get(spec.kind, _ISOLATE) if spec else "", "warn")
        self._offer_connecting()
        self.chosen.emit()

    def _offer_connecting(self) -> None:
        again = "Apply" if self._chosen.spec else "Play again"
        self.connect_action.setIconText(again if self.chosen_is_connected else "Connect")
        self.connect_button.set_look("" if self.chosen_is_connected else "primary")

    def _follow(self) -> None:
        """Show what the bench is connected to, with all that was recognised about it."""
        bench = self._bench
        spec, connecting = bench.spec, bench.connecting is not None
        if spec and spec.kind != "demo":
            self._used = spec
        followed = spec or bench.source
        if followed and followed != self._followed:
            self._select(spec)
        else:
            self._list(self._chosen.spec)
        self._followed = followed
        self._offer_connecting()
        self._busy.setVisible(connecting)
        self.connect_action.setEnabled(not connecting)
        self.disconnect_action.setText("Cancel" if connecting else "Disconnect")
        self.disconnect_action.setEnabled(connecting or bench.run is not None)

    def _connect(self) -> None:
        if self._chosen.spec is None:
            self._bench.reconnect()
            return
        with telling_refusals(self._bench, "warn"):
            self._bench.connect_to(self.form.spec())

    def _disconnect(self) -> None:
        if self._bench.connecting is not None:
            self._bench.cancel_connecting()
        else:
            self._bench.disconnect_source()
