"""The drawn hand: it follows the engine's frames, or shows how a gesture is made."""

import math
from typing import Any

import numpy as np
from PySide6.QtCore import QEasingCurve, QSize, Qt, QVariantAnimation
from PySide6.QtGui import QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QSizePolicy, QWidget

from myofit.dsp.frames import OBJECT_STATES
from myofit.dsp.objects import BROKEN, DROPPED, FREE, SLIPPING
from myofit.widgets.hand_painter import HandPainter
from myofit.widgets.hand_scene import POSES, PROPS, Scene, grasping
from myofit.widgets.theme import colour
from myofit.widgets.words import GRASP_NAMES

_PICTURE_MM = (290, 225)
_GLIDE_MS = 280
_TARGET_MIDDLE, _GHOST_OPACITY = np.array([-44.0, -4.0]), 0.4
_MISHAPS = {SLIPPING: "warn", DROPPED: "bad", BROKEN: "bad"}
_STEPS = {"closure": 0.002, "wrist_deg": 0.25, "force_n": 0.5}  # smaller changes cannot be seen


class HandView(QWidget):
    """A right hand, as its wearer sees it. It repaints only when the picture changes."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setMinimumSize(120, 90)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAccessibleName("Hand")
        self._left = False
        self._target: tuple[float, float] | None = None
        self._ghost = QPixmap()
        self._subject: tuple[Any, ...] = ()
        self._motion: tuple[float, ...] = ()
        self._start = self._scene = POSES["rest"]
        self._glide = QVariantAnimation(self)
        self._glide.setStartValue(0.0)
        self._glide.setEndValue(1.0)
        self._glide.setDuration(_GLIDE_MS)
        self._glide.setEasingCurve(QEasingCurve.Type.InOutQuad)
        self._glide.valueChanged.connect(self._glided)
        self.show_pose("rest")

    def sizeHint(self) -> QSize:
        return QSize(*_PICTURE_MM)

    def set_side(self, side: str) -> None:
        """Draw a left hand for "left", and a right hand for anything else."""
        self._left, self._ghost = side.lower() == "left", QPixmap()
        self.update()

    def show_frame(self, frame: Any, object_name: str | None = None, contact: float = 1 / 3) -> None:
        """Show a row of the engine's frames, with a rigid, fragile or soft object, or with none.

        The fingers meet the object at a closure of `contact`, which is `object_gap_mm / travel_mm`.
        """
        values = [float(frame[name]) for name in (*_STEPS, "grasp", "object_state")]
        if not all(map(math.isfinite, values)):
            return
        closure, wrist_deg, force_n = (
            step * round(value / step) for value, step in zip(values, _STEPS.values(), strict=False)
        )
        grasp, thing = int(values[-2]), object_name or ""
        condition = int(values[-1]) if thing else FREE
        subject, motion = (grasp, thing, condition), (closure, wrist_deg, force_n, contact)
        if (subject, motion) != (self._subject, self._motion):
            scene = grasping(grasp, closure, wrist_deg, force_n, thing, condition, min(contact, 1.0))
            self._show(subject, scene, thing, condition, GRASP_NAMES[grasp])
            self._motion = motion

    def show_pose(self, name: str) -> None:
        """Show a gesture. One that has no picture is shown as the resting hand."""
        if (name,) != self._subject:
            scene = POSES.get(name, POSES["rest"])
            self._show((name,), scene, PROPS.get(name, ""), FREE, name.replace("_", " "))
            self._motion = ()

    def show_target(self, closure: float, wrist_deg: float) -> None:
        """Draw the shadow of a posture to be matched, behind the hand."""
        if (closure, wrist_deg) != self._target:
            self._target, self._ghost = (closure, wrist_deg), QPixmap()
            self.update()

    def clear_target(self) -> None:
        if self._target:
            self._target = None
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        scene = self._shown()
        with QPainter(self) as painter:
            if self._target:
                painter.drawPixmap(0, 0, self._ghost_of(*self._target))
            scale = self._frame(painter, scene)
            hand = HandPainter(painter, scene)
            hand.paint(self._thing, self._condition)
            if not self._motion and scene is self._scene:
                hand.arrow()
            if self._condition in _MISHAPS:
                painter.resetTransform()
                self._name_mishap(painter, scale)

    def _frame(self, painter: QPainter, scene: Scene) -> float:
        """Make the painter count in the scene's millimetres. Gives the pixels in one."""
        scale = min(self.width() / _PICTURE_MM[0], self.height() / _PICTURE_MM[1])
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(self.width() / 2, self.height() / 2)
        painter.scale(-scale if self._left else scale, scale)
        painter.translate(*-(_TARGET_MIDDLE if self._target else scene.middle))
        return scale

    def _ghost_of(self, closure: float, wrist_deg: float) -> QPixmap:
        size = self.size() * self.devicePixelRatioF()
        if self._ghost.size() != size:
            self._ghost = QPixmap(size)
            self._ghost.setDevicePixelRatio(self.devicePixelRatioF())
            self._ghost.fill(Qt.GlobalColor.transparent)
            scene = grasping(0, closure, wrist_deg, 0, "", FREE, 1)
            with QPainter(self._ghost) as painter:
                self._frame(painter, scene)
                HandPainter(painter, scene).paint("", FREE)
                painter.resetTransform()
                painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
                painter.fillRect(self.rect(), colour("good", _GHOST_OPACITY))
        return self._ghost

    def _name_mishap(self, painter: QPainter, scale: float) -> None:
        font = painter.font()
        font.setBold(True)
        font.setPixelSize(max(11, round(10 * scale)))
        painter.setFont(font)
        painter.setPen(colour(_MISHAPS[self._condition]))
        place = Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom
        painter.drawText(
            self.rect().adjusted(0, 0, 0, -2), place, OBJECT_STATES[self._condition].capitalize()
        )

    def _show(self, subject: tuple[Any, ...], scene: Scene, thing: str, condition: int, title: str) -> None:
        if subject != self._subject:
            self._start = self._shown()
            self._glide.stop()
            if self.isVisible():
                self._glide.start()
            self.setAccessibleDescription(title)
        self._subject, self._scene, self._thing, self._condition = subject, scene, thing, condition
        self.update()

    def _shown(self) -> Scene:
        if self._glide.state() == QVariantAnimation.State.Running:
            return self._start.towards(self._scene, self._glide.currentValue())
        return self._scene

    def _glided(self) -> None:
        self.update()
