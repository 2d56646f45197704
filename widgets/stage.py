"""All that a patient looks at: the prompt, large bars, and the hand or a target."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from myofit.widgets.hand import HandView
from myofit.widgets.stage_figures import Aim, Bar, Bars, Course, CourseView, Field, Gauges
from myofit.widgets.theme import colour

_PROMPT_SHARE, _BARS_SHARE, _GAUGE_SHARE, _GAP_SHARE = 0.17, 0.24, 0.1, 0.03
_SMALLEST_TYPE = 13


class Scene(NamedTuple):
    """The hand takes `pose` if there is one, or else follows `frame`. A course or a field replaces it."""

    prompt: str = ""
    bars: Sequence[Bar] = ()
    frame: Any = None
    thing: str | None = None
    contact: float = 1.0
    pose: str = ""
    held: float = 0.0
    course: Course | None = None
    field: Aim | None = None
    gauges: Aim | None = None
    """With a target, the hand shows its shadow too."""


class Stage(QWidget):
    """Everything grows with it, so it serves both in a page and on a whole screen."""

    def __init__(self, hand: HandView) -> None:
        super().__init__(accessibleName="What the patient sees")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(300, 200)
        self.scene = Scene()
        self.bars, self.hand = Bars(), hand
        self._course, self._field, self._gauges = CourseView(), Field(), Gauges()
        for part in (self.bars, self.hand, self._course, self._field, self._gauges):
            part.setParent(self)
        self._arrange()

    def show_scene(self, scene: Scene) -> None:
        before, self.scene = self.scene, scene
        if _shape(before) != _shape(scene):
            self._arrange()
        if (before.prompt, before.held) != (scene.prompt, scene.held):
            self.setAccessibleDescription(scene.prompt)
            self.update(0, 0, self.width(), round(_PROMPT_SHARE * self.height()))
        self.bars.show_bars(scene.bars)
        if scene.course:
            self._course.show_course(scene.course)
        elif scene.field:
            self._field.show_aim(scene.field)
        elif scene.pose or scene.frame is None:
            self.hand.show_pose(scene.pose or "rest")
        else:
            self.hand.show_frame(scene.frame, scene.thing, scene.contact)
        if scene.gauges:
            self._gauges.show_aim(scene.gauges)
        if scene.gauges and (target := scene.gauges.target):
            self.hand.show_target(
                target[0] / 100, target[1] if target[1:] else float(scene.frame["wrist_deg"])
            )
        else:
            self.hand.clear_target()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        scene, width, height = self.scene, self.width(), self.height()
        body = QRectF(0, _PROMPT_SHARE * height, width, (1 - _PROMPT_SHARE) * height)
        bars_width = _BARS_SHARE * width * (1.6 if len(scene.bars) > 2 else 1) * bool(scene.bars)
        figure = body.adjusted(bars_width + _GAP_SHARE * width * bool(scene.bars), 0, 0, 0)
        places: dict[QWidget, QRectF] = {self.bars: QRectF(0, body.top(), bars_width, body.height())}
        if scene.gauges:
            gauges_height = _GAUGE_SHARE * height * max(1, len(scene.gauges.position))
            places[self._gauges] = figure.adjusted(0, figure.height() - gauges_height, 0, 0)
            figure.setBottom(figure.bottom() - gauges_height)
        places[self._course if scene.course else self._field if scene.field else self.hand] = figure
        for part in (self.bars, self.hand, self._course, self._field, self._gauges):
            if part in places:
                part.setGeometry(places[part].toRect())
            part.setVisible(part in places)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        strip = _PROMPT_SHARE * self.height()
        box, flags = (
            QRectF(0, 0, self.width(), 0.8 * strip),
            Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap,
        )
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            font = painter.font()
            font.setBold(True)
            for size in range(max(round(0.5 * strip), _SMALLEST_TYPE), _SMALLEST_TYPE - 1, -2):
                font.setPixelSize(size)
                painter.setFont(font)
                if painter.boundingRect(box, flags, self.scene.prompt).height() <= box.height():
                    break
            painter.setPen(colour("text"))
            painter.drawText(box, flags, self.scene.prompt)
            painter.setPen(Qt.PenStyle.NoPen)
            if self.scene.held:
                track = QRectF(0.3 * self.width(), 0.8 * strip, 0.4 * self.width(), 0.1 * strip)
                for share, tint in ((1.0, "raised"), (self.scene.held, "good")):
                    painter.setBrush(colour(tint))
                    painter.drawRoundedRect(track.adjusted(0, 0, (share - 1) * track.width(), 0), 3, 3)


def _shape(scene: Scene) -> tuple[object, ...]:
    joints = scene.gauges and len(scene.gauges.position)
    return len(scene.bars), scene.course is None, scene.field is None, joints
