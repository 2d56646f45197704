"""What is recognised just now, and what the hand makes of it."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QCheckBox, QComboBox

from myofit.app.bench import Bench
from myofit.app.gesture_course import Course
from myofit.app.pages.patient_hand import PatientHand
from myofit.dsp.frames import Frames
from myofit.dsp.gestures.examples import gesture_title
from myofit.dsp.gestures.model import Model
from myofit.dsp.settings import GROUPS, SPECS
from myofit.widgets import theme
from myofit.widgets.gesture_views import Probabilities
from myofit.widgets.parts import Card, guard_wheel, label, row
from myofit.widgets.ring import FEWEST_CHANNELS, ElectrodeRing
from myofit.widgets.words import GRASP_NAMES

_ROAMING = "Simulated patient: grasps alone"
_FEW_GESTURES = 6


class LiveCard(Card):
    def __init__(self, bench: Bench, course: Course) -> None:
        super().__init__("Now")
        self._bench, self._course = bench, course
        self._running: Model | None = None
        self.reading, self.ring, self.hand = label(look="muted"), ElectrodeRing(), PatientHand(bench)
        self.probabilities = Probabilities()
        self.performing = QComboBox()
        self.performing.setAccessibleName("What the simulated patient does")
        self.performing.setMinimumWidth(200)
        self.performing.activated.connect(self._perform)
        guard_wheel(self.performing)
        self.in_use = QCheckBox("Gestures control the hand")
        self.in_use.setToolTip("When off, the closing and opening sites control it, as set under Control.")
        self.in_use.clicked.connect(course.put_to_use)
        self.switches = {name: QCheckBox(SPECS[name].label) for name in GROUPS["Gestures"]}
        self.reading.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.header.addWidget(self.reading, 1000)
        self._pictures = row(self.hand, self.ring, gap=4)
        self.body.addLayout(self._pictures, 1)
        self.body.addWidget(self.probabilities, 100)
        self.body.addStretch()
        for part in (self.performing, self.in_use, *self.switches.values()):
            self.body.addWidget(part)
        for name, switch in self.switches.items():
            switch.setToolTip(SPECS[name].help)
            switch.clicked.connect(self._change_settings)
        self.body.setSpacing(6)
        self.setFixedWidth(268)
        for signal in (bench.source_changed, bench.settings_changed, bench.model_changed, course.changed):
            signal.connect(self._configure)
        self._configure()

    def show_frame(self, frame: Frames) -> None:
        run = self._bench.run
        if run is None:
            return
        if run.engine.model is not self._running:
            self._configure()
        levels, settings = frame["level"][run.engine.stream.emg], self._bench.settings
        self.ring.set_values(levels)
        self.hand.show_grasping(frame, settings)
        if self._running:
            self.probabilities.show_decision(frame["probabilities"], int(frame["gesture"]))
            self.reading.setText(_reading(frame, self._running, levels.max() < settings.on_level))
        if (
            (patient := self._bench.simulated_patient)
            and patient.roaming
            and not self.performing.view().isVisible()
        ):
            self.performing.setCurrentIndex(0)

    def _configure(self) -> None:
        bench, stream = self._bench, self._bench.stream
        self._running = model = bench.run.engine.model if bench.run else None
        names = model.gestures if model else ()
        if names != self.probabilities.names or not self.performing.count():
            self.probabilities.set_gestures(names)
            self.performing.clear()
            self.performing.addItem(_ROAMING)
            for name in names:
                self.performing.addItem(f"Simulated patient: {gesture_title(name).lower()}", name)
        crowded = len(names) > _FEW_GESTURES
        directions = QBoxLayout.Direction
        self._pictures.setDirection(directions.LeftToRight if crowded else directions.TopToBottom)
        self.performing.setVisible(bool(model and bench.simulated_patient))
        if not model:
            self.reading.clear()
        if stream:
            tints = [partial(theme.channel_colour, stream, index) for index in stream.emg]
            self.ring.set_channels([stream.channels[index].name for index in stream.emg], tints)
            self.ring.setVisible(len(stream.emg) >= FEWEST_CHANNELS)
        self.in_use.setEnabled(self._course.model is not None)
        self.in_use.setChecked(model is not None)
        for name, switch in self.switches.items():
            switch.setChecked(getattr(bench.settings, name))
            switch.setEnabled(bool(model and (name != "gesture_adaptation" or model.classifier == "lda")))

    def _change_settings(self) -> None:
        self._bench.change_settings({name: switch.isChecked() for name, switch in self.switches.items()})

    def _perform(self) -> None:
        patient, gesture = self._bench.simulated_patient, self.performing.currentData()
        if patient and gesture:
            patient.perform(gesture)
        elif patient:
            patient.roam()


def _reading(frame: Frames, model: Model, weak: bool) -> str:
    """What the hand does, or why a likely gesture does not move it."""
    if frame["gesture"] == model.rest != frame["probabilities"].argmax():
        return "Held still: below the on level" if weak else "Held still: in doubt"
    return f"{GRASP_NAMES[int(frame['grasp'])]}, speed {100 * frame['gesture_speed']:.0f} %"
