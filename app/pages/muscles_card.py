"""The controls of the simulated patient's muscles."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QPushButton, QSlider

from myofit.app.bench import Bench
from myofit.app.muscle_keys import MuscleKeys
from myofit.widgets.parts import Card, guard_wheel, label, row


class MusclesCard(Card):
    def __init__(self, bench: Bench) -> None:
        super().__init__("Simulated patient")
        self._bench = bench
        keys = bench.findChild(MuscleKeys)
        self._keys = keys or MuscleKeys(bench)
        self.roaming = QCheckBox("Auto")
        self.roaming.setToolTip("The patient grasps by itself")
        self.roaming.clicked.connect(self._roam)
        self.header.addWidget(self.roaming)
        buttons = []
        for muscle in ("close", "open"):
            button = QPushButton(f"{muscle.title()}  ({muscle[0].upper()})")
            button.setToolTip(
                f"Hold this, or the key {muscle[0].upper()}. With Shift the key gives full effort."
            )
            button.pressed.connect(partial(self._press, muscle))
            button.released.connect(partial(self._keys.hold, muscle, 0.0))
            buttons.append(button)
        effort = QSlider(Qt.Orientation.Horizontal)
        effort.setMinimum(1)
        effort.setMaximum(20)
        effort.setPageStep(2)
        effort.setAccessibleName("Effort")
        guard_wheel(effort)
        self._share = label(look="muted")
        self._share.setMinimumWidth(38)
        self._share.setAlignment(Qt.AlignmentFlag.AlignRight)
        effort.valueChanged.connect(self._set_effort)
        effort.setValue(round(self._keys.effort * effort.maximum()))
        self.body.setSpacing(4)
        self.body.addLayout(row(*buttons, gap=6))
        self.body.addLayout(row(label("Effort", "muted"), effort, self._share, gap=6))

    def refresh(self) -> None:
        patient = self._bench.simulated_patient
        self.setVisible(patient is not None)
        self.roaming.setChecked(bool(patient and patient.roaming))

    def _press(self, muscle: str) -> None:
        self._keys.hold(muscle, self._keys.effort)

    def _set_effort(self, twentieths: int) -> None:
        self._keys.effort = twentieths / 20
        self._share.setText(f"{self._keys.effort * 100:.0f} %")

    def _roam(self, roam: bool) -> None:
        if patient := self._bench.simulated_patient:
            patient.roam() if roam else patient.set_efforts(0)
