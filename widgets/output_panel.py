"""The form in which a real hand is chosen."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QSizePolicy, QSpinBox, QWidget

from myofit.widgets.parts import Card, Fold, Notice, guard_wheel, label, row

_PULSE_STEP_US = 10


class PortBox(QComboBox):
    """A port's name, typed or picked. It asks for a fresh list each time that it drops down."""

    opening = Signal()

    def __init__(self) -> None:
        super().__init__(editable=True)
        self.setAccessibleName("Hand's port")
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.activated.connect(lambda index: self.setEditText(self.itemData(index)))

    def set_ports(self, descriptions: Mapping[str, str]) -> None:
        typed = self.currentText()
        self.clear()
        for name, description in descriptions.items():
            self.addItem(f"{name}  {description}".strip(), name)
        self.setCurrentIndex(self.findData(typed))
        self.setEditText(typed)

    def showPopup(self) -> None:
        self.opening.emit()
        super().showPopup()


class ServoTable(QWidget):
    """Two pulse widths for each servo."""

    edited = Signal()

    def __init__(self, names: Sequence[str], limits_us: tuple[int, int]) -> None:
        super().__init__()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(4)
        ends = ("Open", "Shut")
        for place, end in enumerate(ends, 1):
            grid.addWidget(label(end, "muted"), 0, place, Qt.AlignmentFlag.AlignHCenter)
        self.boxes: list[list[QSpinBox]] = []
        for channel, name in enumerate(names):
            grid.addWidget(label(f"{channel}  {name.title()}"), channel + 1, 0)
            self.boxes.append([QSpinBox(suffix=" µs") for _ in ends])
            for place, box in enumerate(self.boxes[-1], 1):
                box.setAccessibleName(f"{name}: {ends[place - 1]}")
                box.setRange(*limits_us)
                box.setSingleStep(_PULSE_STEP_US)
                box.setToolTip(
                    "Swap the two to reverse the servo. The wrist goes from pronated to supinated."
                )
                box.valueChanged.connect(self.edited)
                guard_wheel(box)
                grid.addWidget(box, channel + 1, place)

    def pulses(self) -> tuple[tuple[int, int], ...]:
        return tuple((opened.value(), shut.value()) for opened, shut in self.boxes)

    def set_pulses(self, pulses_us: Sequence[tuple[int, int]]) -> None:
        for boxes, ends in zip(self.boxes, pulses_us, strict=True):
            for box, end in zip(boxes, ends, strict=True):
                box.setValue(end)


class OutputPanel(Card):
    """`kind` holds each choice's stored name. Its owner shows the parts that apply, and adds buttons."""

    edited = Signal()

    def __init__(self, kinds: Mapping[str, str], servos: Sequence[str], limits_us: tuple[int, int]) -> None:
        super().__init__("Hand")
        self.kind, self.port = QComboBox(), PortBox()
        self.kind.setAccessibleName("Hand")
        for name, title in kinds.items():
            self.kind.addItem(title, name)
        for box in (self.kind, self.port):
            box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            guard_wheel(box)
        self.port_row = QWidget()
        line = row(label("Port", "muted"))
        line.addWidget(self.port, 1)
        self.port_row.setLayout(line)
        self.touch = QCheckBox("Use its fingertips as the feedback")
        self.touch.setToolTip(
            "Adds a channel to the signal, so the source starts again and needs calibrating."
        )
        self.servos = ServoTable(servos, limits_us)
        self.servo_fold = Fold("Servo channels and pulse widths", lambda: self.servos)
        self.hint, self.state, self.caution = label(look="muted", wrap=True), Notice(), Notice()
        for part in (
            self.kind,
            self.port_row,
            self.touch,
            self.servo_fold,
            self.hint,
            self.state,
            self.caution,
        ):
            self.body.addWidget(part)
        for signal in (
            self.kind.activated,
            self.port.editTextChanged,
            self.touch.toggled,
            self.servos.edited,
        ):
            signal.connect(self.edited)
