"""An editor for each kind of setting, made from its declaration."""

import math

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QSlider, QToolButton, QWidget

from myofit.dsp.settings.spec import Spec, Value
from myofit.widgets import theme
from myofit.widgets.parts import action, column, guard_wheel, icon_button, label, narrow_box, row

_POSITIONS = 1000
_KNOB_RADIUS = 7


class RangeSlider(QSlider):
    """Shades the recommended range. Where that is a small part of the limits, the low end is spread out."""

    stepped = Signal(int)

    def __init__(self, spec: Spec) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setMaximum(_POSITIONS)
        self.setAccessibleName(spec.label)
        assert spec.limits
        self._low, self._high = spec.limits
        self._advised = spec.advised
        usual = spec.advised[1] if spec.advised else float(spec.default)
        self._power = 2 if usual - self._low < 0.3 * (self._high - self._low) else 1
        self._danger: float | None = None
        guard_wheel(self)

    def position(self, number: float) -> int:
        share = min(max((number - self._low) / (self._high - self._low), 0), 1)
        return round(_POSITIONS * share ** (1 / self._power))

    def number(self) -> float:
        return self._low + (self._high - self._low) * (self.value() / _POSITIONS) ** self._power

    def set_danger(self, number: float | None) -> None:
        """Mark the track from here on as unstable."""
        self._danger = number
        self.update()

    def _x(self, position: int) -> float:
        return _KNOB_RADIUS + 1 + (self.width() - 2 * _KNOB_RADIUS - 2) * position / _POSITIONS

    def paintEvent(self, event: QPaintEvent) -> None:
        middle = self.height() / 2
        bands = [(self._low, self._high, 4, theme.colour("border"))]
        if self._advised:
            bands.append((*self._advised, 8, theme.colour("accent", 0.35)))
        if self._danger is not None and self._danger < self._high:
            bands.append((self._danger, self._high, 4, theme.colour("bad", 0.65)))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            for low, high, height, colour in bands:
                left, right = self._x(self.position(low)), self._x(self.position(high))
                painter.setBrush(colour)
                painter.drawRoundedRect(QRectF(left, middle - height / 2, right - left, height), 2, 2)
            painter.setPen(QPen(theme.colour("accent" if self.isEnabled() else "disabled"), 2))
            painter.setBrush(theme.colour("accent" if self.hasFocus() else "surface"))
            size = 2 * _KNOB_RADIUS - 2
            painter.drawEllipse(QRectF(self._x(self.value()) - size / 2, middle - size / 2, size, size))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Only the knob can be dragged. A stray click beside it must not throw a gain to its limit."""
        self._grip = event.position().x() - self._x(self.value())
        if abs(self._grip) <= 2 * _KNOB_RADIUS:
            self.setSliderDown(True)
        else:
            self.stepped.emit(int(math.copysign(5, self._grip)))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown():
            share = (event.position().x() - self._grip - self._x(0)) / (self._x(_POSITIONS) - self._x(0))
            self.setValue(round(share * _POSITIONS))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(False)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        keys = {"Left": -1, "Down": -1, "Right": 1, "Up": 1, "PageDown": -10, "PageUp": 10}
        steps = next((steps for name, steps in keys.items() if event.key() == Qt.Key[f"Key_{name}"]), 0)
        if steps:
            self.stepped.emit(steps)
        else:
            event.ignore()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.stepped.emit(event.angleDelta().y() // 120)


class _NumberBox(QDoubleSpinBox):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Letters are the window's: they move the simulated muscles."""
        if event.text().isalpha():
            event.ignore()
        else:
            super().keyPressEvent(event)


class Editor(QWidget):
    """Shows one setting. `edited` comes from the user only, never from `show_value`."""

    edited = Signal(object)

    def __init__(self, spec: Spec) -> None:
        super().__init__()
        self.spec = spec
        advised = (
            f" Recommended: {spec.advised[0]:g} to {spec.show(float(spec.advised[1]))}."
            if spec.advised
            else ""
        )
        self.setToolTip(f"<p>{spec.help}{advised}</p>")

    def show_value(self, value: Value) -> None:
        raise NotImplementedError


class SwitchEditor(Editor):
    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.box = QCheckBox(spec.label)
        self.box.clicked.connect(lambda: self.edited.emit(self.box.isChecked()))
        self.setLayout(row(self.box))

    def show_value(self, value: Value) -> None:
        self.box.setChecked(bool(value))


class ChoiceEditor(Editor):
    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self.box = narrow_box(spec.label)
        for word, name in spec.choices.items():
            self.box.addItem(name, word)
        self.box.activated.connect(lambda: self.edited.emit(self.box.currentData()))
        wide = max(map(len, spec.choices.values())) > 16
        self.setLayout((column if wide else row)(label(spec.label, wrap=True), self.box, gap=3))

    def show_value(self, value: Value) -> None:
        self.box.setCurrentIndex(self.box.findData(value))


class NumberEditor(Editor):
    """A setting that may also be `auto` has a button for that, and then shows the number in force."""

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        assert spec.limits
        self.box = _NumberBox(singleStep=spec.step)
        self.box.setAccessibleName(spec.label)
        self.box.setKeyboardTracking(False)
        self.box.setDecimals(max(0, -math.floor(math.log10(spec.step))))
        self.box.setRange(*spec.limits)
        self.box.setSuffix(f" {spec.unit}".rstrip())
        self.box.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
        self.box.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.box.setFixedWidth(max(74, self.fontMetrics().horizontalAdvance(f"0.00 {spec.unit}") + 20))
        guard_wheel(self.box)
        self.slider = RangeSlider(spec)
        tip = f"Back to {spec.show(spec.default)}"
        self.reset = icon_button(action(self, tip, lambda: self.edited.emit(spec.default), "restore"))
        self.reset.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.auto = QToolButton(self)
        self.auto.setText("Auto")
        self.auto.setCheckable(True)
        self.auto.setVisible(bool(spec.choices))
        self.auto.setProperty("look", "small")
        top = row(label(spec.label, wrap=True), self.box, self.reset, gap=3)
        top.setStretch(0, 1)
        self.setLayout(column(top, row(self.slider, self.auto), gap=0))

        self.box.valueChanged.connect(lambda number: self.edited.emit(number))
        self.slider.valueChanged.connect(self._dragged)
        self.slider.stepped.connect(self._step)
        self.auto.clicked.connect(lambda on: self.edited.emit("auto" if on else self.box.value()))

    def show_value(self, value: Value) -> None:
        self.auto.setChecked(isinstance(value, str))
        self.reset.defaultAction().setEnabled(value != self.spec.default)
        if not isinstance(value, str):
            self.show_number(value)

    def show_number(self, number: float) -> None:
        self.box.blockSignals(True)
        self.slider.blockSignals(True)
        if round(number, self.box.decimals()) != self.box.value():  # or it would wipe what is being typed
            self.box.setValue(number)
        if not self.slider.isSliderDown():
            self.slider.setValue(self.slider.position(number))
        self.box.blockSignals(False)
        self.slider.blockSignals(False)

    def _dragged(self) -> None:
        self.box.setValue(round(self.slider.number() / self.spec.step) * self.spec.step)

    def _step(self, steps: int) -> None:
        self.box.setValue(self.box.value() + steps * self.spec.step)


def editor_for(spec: Spec) -> Editor:
    return (NumberEditor if spec.limits else ChoiceEditor if spec.choices else SwitchEditor)(spec)
