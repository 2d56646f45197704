"""The animated hand, on the side that the patient lacks."""

from contextlib import suppress
from typing import Any

from PySide6.QtGui import QShowEvent

from myofit.app.bench import Bench
from myofit.app.patients import Patient
from myofit.dsp.errors import MyofitError
from myofit.dsp.settings import Settings
from myofit.widgets.hand import HandView


class PatientHand(HandView):
    """Of `owner`, or else of whoever is being fitted."""

    def __init__(self, bench: Bench, owner: Patient | None = None) -> None:
        super().__init__()
        self._bench, self._owner = bench, owner
        bench.patient_changed.connect(self._take_side)

    def show_grasping(self, frame: Any, settings: Settings) -> None:
        """With the object of these settings."""
        self.show_frame(frame, settings.object, settings.object_gap_mm / settings.travel_mm)

    def showEvent(self, event: QShowEvent) -> None:
        self._take_side()

    def _take_side(self) -> None:
        with suppress(MyofitError):  # a damaged record is reported on the Sessions page
            self.set_side((self._owner or self._bench.patient).details.side)
