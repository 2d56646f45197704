"""Taking over the simulated patient's two muscles."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QKeyEvent

from myofit.app.bench import Bench

_KEYS = {Qt.Key.Key_C: "close", Qt.Key.Key_O: "open"}


class MuscleKeys(QObject):
    """Hold C to close and O to open, with Shift for full effort."""

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.effort = 0.5
        self._bench = bench
        self._efforts = {"close": 0.0, "open": 0.0}

    def hold(self, muscle: str, effort: float) -> None:
        self._efforts[muscle] = effort
        if patient := self._bench.simulated_patient:
            patient.set_efforts(**self._efforts)

    def let_go(self) -> None:
        """For when the window loses the keyboard, and will not hear the keys come up."""
        for muscle, effort in self._efforts.items():
            if effort:
                self.hold(muscle, 0.0)

    def handle(self, event: QKeyEvent) -> bool:
        """Whether this press or release was for a muscle."""
        muscle = _KEYS.get(Qt.Key(event.key()))
        if muscle is None or not self._bench.simulated_patient:
            return False
        if event.isAutoRepeat():
            return True
        if event.type() != QKeyEvent.Type.KeyPress:
            if self._efforts[muscle]:
                self.hold(muscle, 0.0)
        elif event.modifiers() == Qt.KeyboardModifier.ShiftModifier:
            self.hold(muscle, 1.0)
        elif event.modifiers() == Qt.KeyboardModifier.NoModifier:
            self.hold(muscle, self.effort)
        return True
