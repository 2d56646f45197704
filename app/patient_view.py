"""What the patient is shown, and the window that shows nothing else."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QMouseEvent, QPalette
from PySide6.QtWidgets import QWidget

from myofit.app.bench import Bench
from myofit.app.examiner import Examiner
from myofit.app.pages.patient_hand import PatientHand
from myofit.app.top_bar import TopBar
from myofit.dsp.frames import Frames
from myofit.dsp.outcomes.grasp import Grasp
from myofit.dsp.outcomes.reaching import RANGES, Fitts, TargetAchievement
from myofit.dsp.outcomes.task import Task
from myofit.dsp.outcomes.tracking import Tracking
from myofit.dsp.settings import Settings
from myofit.dsp.sites import sites
from myofit.dsp.stream import Stream
from myofit.widgets.parts import column, label, row
from myofit.widgets.stage import Scene, Stage
from myofit.widgets.stage_figures import FUTURE_S, PAST_S, Aim, Bar, Course
from myofit.widgets.theme import channel_colour

_HEADROOM = 1.1
_MOST_BARS = 16
_MARGIN = 36
_WAY_OUT = "F11 or a double click closes this view. Esc also stops the hand."


def present_scene(bench: Bench) -> Scene:
    run, examiner = bench.run, Examiner.of(bench)
    frame = run.history.last_frame() if run else None
    if run is None or frame is None or run.ended.is_set():
        return Scene("One moment, please")
    settings = run.engine.settings
    bars = _bars(run.engine.stream, settings, frame, every=run.engine.model is not None)
    scene = Scene("", bars, frame, settings.object, settings.object_gap_mm / settings.travel_mm)
    if examiner.task:
        return _of_test(scene, examiner.task, examiner)
    prompt, gesture = bench.prompt
    return scene._replace(prompt=prompt, pose=gesture)


def _bars(stream: Stream, settings: Settings, frame: Frames, every: bool) -> list[Bar]:
    """The sites with their on and maximum lines, or for a gesture model every electrode."""
    levels = np.nan_to_num(frame["level"]).tolist()
    if every:
        return [
            Bar(str(number), levels[index] / _HEADROOM, channel_colour(stream, index))
            for number, index in enumerate(stream.emg[:_MOST_BARS], 1)
        ]
    bars = []
    for site in sites(stream):
        index, (gain, on, full) = site.channel, site.lines(settings)
        top, name = _HEADROOM * max(1.0, full), stream.channels[index].name
        bars.append(
            Bar(name, gain * levels[index] / top, channel_colour(stream, index), (on / top, full / top))
        )
    return bars


def _of_test(scene: Scene, task: Task, examiner: Examiner) -> Scene:
    cue = task.cue
    scene = scene._replace(prompt=cue.prompt, held=cue.held)
    if isinstance(task, Grasp):
        scene.frame["force_n"] = 0  # a wearer cannot see it
        return scene
    if isinstance(task, Tracking):
        seconds, levels = task.course()
        times = np.union1d(seconds - task.seconds, (-PAST_S, FUTURE_S))
        target = np.column_stack([times, np.interp(times + task.seconds, seconds, levels)])
        recent = [point for point in examiner.trail if len(point) == 2 and point[0] > task.seconds - PAST_S]
        trail = np.reshape(recent, (-1, 2)) - (task.seconds, 0)
        return scene._replace(course=Course(target, task.protocol["tolerance"] / 100, trail))
    aim = Aim(RANGES, task.position, cue.target, cue.tolerance, cue.held)
    if isinstance(task, Fitts):
        return scene._replace(field=aim)
    if isinstance(task, TargetAchievement):
        return scene._replace(thing=None, gauges=aim)
    return scene._replace(pose=cue.movement)


class PatientView(QWidget):
    """F11 or a double click closes it; Esc also stops the hand. Other keys are the main window's."""

    def __init__(self, window: QWidget, bench: Bench) -> None:
        super().__init__(window, Qt.WindowType.Window)
        self.setWindowTitle("Myofit: patient view")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self._window, self._bench, self.stage = window, bench, Stage(PatientHand(bench))
        layout = column(self.stage, row(None, label(_WAY_OUT, "muted")))
        layout.setStretch(0, 1)
        layout.setContentsMargins(_MARGIN, _MARGIN // 2, _MARGIN, _MARGIN // 4)
        self.setLayout(layout)
        bench.ticked.connect(self._refresh)

    def _refresh(self) -> None:
        self.stage.show_scene(present_scene(self._bench))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and (top_bar := self._window.findChild(TopBar)):
            top_bar.stop_hand()
        if event.key() in (Qt.Key.Key_Escape, Qt.Key.Key_F11):
            self.close()
        else:
            self._window.keyPressEvent(event)

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        self._window.keyReleaseEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.close()


def shown_patient_view(window: QWidget) -> PatientView | None:
    return next((view for view in window.findChildren(PatientView) if view.isVisible()), None)


def show_patient_view(window: QWidget, bench: Bench) -> PatientView | None:
    """Fill another monitor if there is one, and else the window's own. If it is open already, close it."""
    if shown := shown_patient_view(window):
        shown.close()
        return None
    screen = next(
        (each for each in QGuiApplication.screens() if each is not window.screen()), window.screen()
    )
    view = PatientView(window, bench)
    view.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating, screen is not window.screen())
    view.setScreen(screen)
    view.setGeometry(screen.geometry())
    view.showFullScreen()
    return view
