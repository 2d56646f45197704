"""The options of the device that is chosen on the Connect page."""

from collections.abc import Iterable

from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from myofit.app.source_options import parse_channels
from myofit.devices import bitalino, sound
from myofit.devices.protocols.table import PROTOCOLS
from myofit.devices.source import SourceSpec
from myofit.dsp.errors import MyofitError
from myofit.dsp.stream import MAX_RATE_HZ
from myofit.widgets.parts import guard_wheel

_AUTOMATIC = "Automatic"
_BITALINO = "bitalino"
_ON_A_PORT = ("serial", _BITALINO)
_HIGHEST_BAUD = 20_000_000
_ELECTRODES = {1: "One site", 2: "Two sites", 8: "A ring of eight", 16: "A ring of sixteen"}
_USUAL_ELECTRODES = 2
_RATES_HZ = {
    "serial": (250, 500, 1000, 2000, 5000, 10_000),
    "bitalino": bitalino.RATES_HZ[::-1],
    "sound": sound.USUAL_RATES_HZ,
}
_CHANNEL_HINTS = {
    "serial": "All, or such as 1,2",
    "bitalino": "1, or such as 1,2,3",
    "sound": "1,2 (EMG, piezo)",
}


class SourceForm(QWidget):
    """Shows only the options that apply."""

    def __init__(self) -> None:
        super().__init__()
        self._device = SourceSpec()
        self.port = QLineEdit(placeholderText="COM3, /dev/rfcomm0")
        self.board, self.electrodes = QComboBox(), QComboBox()
        self.baud, self.rate = QComboBox(editable=True), QComboBox(editable=True)
        self.channels = QLineEdit()
        self.board.addItem(_AUTOMATIC, None)
        titles = {name: protocol.title for name, protocol in PROTOCOLS.items()} | {_BITALINO: "BITalino"}
        for name in sorted(titles, key=titles.__getitem__):
            self.board.addItem(titles[name], name)
        self.board.currentIndexChanged.connect(self._arrange)
        _offer(self.baud, sorted({baud for protocol in PROTOCOLS.values() for baud in protocol.bauds}))
        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for title, editor in (
            ("Port", self.port),
            ("Board", self.board),
            ("Baud rate", self.baud),
            ("Sample rate (Hz)", self.rate),
            ("Channels", self.channels),
            ("Electrodes", self.electrodes),
        ):
            self._rows.addRow(title, editor)
            editor.setAccessibleName(title)
            guard_wheel(editor)

    @property
    def _kind(self) -> str:
        if self._device.kind not in _ON_A_PORT:
            return self._device.kind
        return _BITALINO if self.board.currentData() == _BITALINO else "serial"

    def show_spec(self, spec: SourceSpec) -> None:
        """A serial device with no port gets a box to type one in."""
        self._device = spec
        board = _BITALINO if spec.kind == _BITALINO else spec.protocol
        self.board.setCurrentIndex(max(0, self.board.findData(board)))
        self._arrange()
        self.baud.setEditText(str(spec.baud or _AUTOMATIC))
        self.rate.setEditText(f"{spec.rate_hz:g}" if spec.rate_hz else _AUTOMATIC)
        self.channels.setText(",".join(map(str, spec.channels)))
        count = len(spec.channels) or _USUAL_ELECTRODES
        self.electrodes.clear()
        for each in sorted({*_ELECTRODES, count}):
            self.electrodes.addItem(_ELECTRODES.get(each, f"A ring of {each}"), each)
        self.electrodes.setCurrentIndex(self.electrodes.findData(count))

    def spec(self) -> SourceSpec:
        """Raises MyofitError for what is mistyped."""
        kind = self._kind
        if kind == "demo":
            count = self.electrodes.currentData()
            return SourceSpec(channels=() if count == _USUAL_ELECTRODES else tuple(range(1, count + 1)))
        port = self._device.port or self.port.text().strip()
        if not port and kind in _ON_A_PORT:
            raise MyofitError("No port is given. Type its name, or choose a device from the list.")
        baud = _number(self.baud, "baud rate", _HIGHEST_BAUD) if kind in _ON_A_PORT else None
        return SourceSpec(
            kind,
            port,
            round(baud) if baud else None,
            self.board.currentData() if kind == "serial" else None,
            _number(self.rate, "sample rate", MAX_RATE_HZ),
            parse_channels(self.channels.text()),
        )

    def _arrange(self) -> None:
        kind = self._kind
        for editor, shown in (
            (self.port, kind not in ("demo", "sound") and not self._device.port),
            (self.board, kind in _ON_A_PORT),
            (self.baud, kind == "serial"),
            (self.rate, kind != "demo"),
            (self.channels, kind != "demo"),
            (self.electrodes, kind == "demo"),
        ):
            self._rows.setRowVisible(editor, shown)
        _offer(self.rate, _RATES_HZ.get(kind, ()))
        self.baud.setEditText(_AUTOMATIC)
        self.channels.setPlaceholderText(_CHANNEL_HINTS.get(kind, ""))


def _offer(box: QComboBox, numbers: Iterable[int]) -> None:
    box.clear()
    box.addItems([_AUTOMATIC, *map(str, numbers)])


def _number(box: QComboBox, what: str, highest: float) -> float | None:
    text = box.currentText().strip()
    if text.casefold() in ("", _AUTOMATIC.casefold()):
        return None
    try:
        if 1 <= (number := float(text)) <= highest:
            return number
    except ValueError:
        pass
    raise MyofitError(
        f"“{text}” is not a {what}. Give a number from 1 to {highest:.0f}, or choose Automatic."
    )
