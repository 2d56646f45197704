"""A sound for each switch of joint or grasp, whichever page is in sight."""

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication

from myofit.app.bench import Bench
from myofit.dsp.cues import Cue
from myofit.dsp.frames import Frames


class CueReader(QObject):
    """Hands out each frame that has a cue once, however seldom it is asked."""

    def __init__(self, bench: Bench, parent: QObject) -> None:
        super().__init__(parent)
        self._bench = bench
        self._seen = 0
        bench.source_changed.connect(self._skip_past)
        self._skip_past()

    def read(self) -> list[Frames]:
        if self._bench.run is None:
            return []
        history = self._bench.run.history
        start, self._seen = self._seen, history.end
        frames = history.frames(start, self._seen)
        return list(frames[frames["cue"] != 0])

    def _skip_past(self) -> None:
        self._seen = self._bench.run.history.end if self._bench.run else 0


class SwitchSound(QObject):
    """It uses the system's alert sound, so it never opens a sound card that may be the signal's source."""

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._bench, self._cues = bench, CueReader(bench, self)
        bench.ticked.connect(self._listen)

    def _listen(self) -> None:
        switched = any(Cue(int(frame["cue"])).switched for frame in self._cues.read())
        if switched and self._bench.settings.switch_sound:
            QApplication.beep()
