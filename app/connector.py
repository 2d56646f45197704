"""Opening a source in the background."""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from myofit.app.engines import file_engine, own_profile
from myofit.app.rig import Rig
from myofit.app.tasks import Progress, Task
from myofit.devices.outputs.hand import OutputSpec
from myofit.devices.recording import Recording
from myofit.devices.source import SourceSpec
from myofit.dsp.calibration import Calibration
from myofit.dsp.errors import MyofitError
from myofit.dsp.settings import Settings


class Connector(QObject):
    """One source at a time. By the time of either signal, `origin` is None again."""

    opened = Signal(object, object)
    """The open rig and, for a file, its calibration."""
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._opening: tuple[Task, Rig] | None = None

    @property
    def origin(self) -> SourceSpec | Recording | None:
        """What is being opened."""
        return self._opening[1].origin if self._opening else None

    def open(self, origin: SourceSpec | Recording, output: OutputSpec | None, settings: Settings) -> None:
        self.cancel()
        try:
            rig = Rig(origin, output)
        except MyofitError as error:
            self.failed.emit(str(error))
            return

        def work(progress: Progress) -> Calibration | None:
            rig.open()
            if isinstance(origin, SourceSpec):
                return None
            profile = replace(own_profile(origin), settings=settings, model=None)
            calibration = file_engine(origin, profile, progress).calibration
            # What a session measured may be of another patient, and must not let a real hand be armed.
            return calibration and replace(calibration, origin="file")

        task = Task(self, work, discard=lambda _: rig.close())
        task.done.connect(self._done)
        task.failed.connect(self._failed)
        self._opening = task, rig

    def cancel(self) -> None:
        """Once this returns, the port or file is free."""
        if self._opening:
            (task, rig), self._opening = self._opening, None
            rig.source.close()
            task.cancel(wait=True)

    def _done(self, calibration: Calibration | None) -> None:
        assert self._opening
        (_, rig), self._opening = self._opening, None
        self.opened.emit(rig, calibration)

    def _failed(self, message: str) -> None:
        self._opening = None
        self.failed.emit(message)
