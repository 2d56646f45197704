"""The grasp table as a diagram, with the present state and grasp lit."""

from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from myofit.dsp.routes import Routes
from myofit.dsp.tables import State
from myofit.widgets.theme import colour
from myofit.widgets.words import GRASP_NAMES

_HAND = (State.FULLY_OPEN, State.GRASP_OPEN, State.GRASP_REST, State.GRASP_CLOSE)
_WRIST = (None, State.SUPINATION, State.WRIST_REST, State.PRONATION)
_TITLE_WIDTH, _BOX_HEIGHT, _CAPTION_HEIGHT, _CAPTION_PIXELS = 46, 30, 32, 11
_BOX_SHARE, _GRASP_SHARE = 0.72, 0.94
_IDLE_OPACITY = 0.4


class StateDiagram(QWidget):
    def __init__(self) -> None:
        super().__init__(accessibleName="State diagram")
        self.setMinimumSize(470, 176)
        self.routes = Routes("", "", ("",) * len(GRASP_NAMES))
        self.state: State | None = None
        self.grasp = 0

    def show_routes(self, routes: Routes) -> None:
        self.routes = routes
        self.update()

    def show_state(self, state: State | None, grasp: int) -> None:
        """`state` is None while no table runs."""
        if (state, grasp) != (self.state, self.grasp):
            self.state, self.grasp = state, grasp
            self.setAccessibleDescription(
                f"{'' if state is None else state.label} {GRASP_NAMES[grasp]}".strip()
            )
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        spare = self.height() - 3 * _BOX_HEIGHT - _CAPTION_HEIGHT
        wrist_y, grasp_y = _BOX_HEIGHT + 0.64 * spare, 2 * _BOX_HEIGHT + spare
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(_IDLE_OPACITY if self.state is None else 1)
            self._joint(painter, "Hand", _HAND, 1)
            self._joint(painter, "Wrist", _WRIST, wrist_y)
            self._crossings(painter, _BOX_HEIGHT + 7, wrist_y - 6)
            self._title(painter, "Grasp", grasp_y)
            for index, (name, route) in enumerate(zip(GRASP_NAMES, self.routes.grasps, strict=True)):
                box = self._place(index, grasp_y, _GRASP_SHARE)
                painter.setOpacity(1 if route or index == self.grasp else _IDLE_OPACITY)
                self._box(painter, box, name, index == self.grasp)
                below = QRectF(box.left(), box.bottom() + 2, box.width(), _CAPTION_HEIGHT)
                self._caption(painter, below, route, Qt.AlignmentFlag.AlignHCenter)

    def _place(self, column: int, y: float, share: float = _BOX_SHARE) -> QRectF:
        pitch = (self.width() - _TITLE_WIDTH) / len(_HAND)
        return QRectF(_TITLE_WIDTH + pitch * (column + (1 - share) / 2), y, pitch * share, _BOX_HEIGHT)

    def _joint(self, painter: QPainter, title: str, states: tuple[State | None, ...], y: float) -> None:
        self._title(painter, title, y)
        boxes = [(state, self._place(column, y)) for column, state in enumerate(states) if state is not None]
        for state, box in boxes:
            self._box(painter, box, state.label, state == self.state)
        for (state, left), (_, right) in pairwise(boxes):
            ends = QPointF(left.right() + 5, left.center().y()), QPointF(right.left() - 5, left.center().y())
            self._arrow(painter, *ends[::-1])
            if state != State.FULLY_OPEN:
                self._arrow(painter, *ends)

    def _crossings(self, painter: QPainter, top: float, bottom: float) -> None:
        """The ways from the hand to the wrist and back."""
        x, align = self._place(_HAND.index(State.GRASP_REST), 0).center().x(), Qt.AlignmentFlag
        if self.routes.to_wrist:
            self._arrow(painter, QPointF(x - 10, top), QPointF(x - 10, bottom))
            place = QRectF(0, top - 6, x - 20, bottom - top + 12)
            self._caption(painter, place, self.routes.to_wrist, align.AlignRight | align.AlignVCenter)
        if self.routes.to_hand:
            self._arrow(painter, QPointF(x + 10, bottom), QPointF(x + 10, top))
            place = QRectF(x + 20, top - 6, self.width() - x - 20, bottom - top + 12)
            self._caption(painter, place, self.routes.to_hand, align.AlignLeft | align.AlignVCenter)

    def _title(self, painter: QPainter, text: str, y: float) -> None:
        painter.setPen(colour("muted"))
        painter.setFont(self.font())
        painter.drawText(QRectF(0, y, _TITLE_WIDTH, _BOX_HEIGHT), Qt.AlignmentFlag.AlignVCenter, text)

    def _box(self, painter: QPainter, box: QRectF, text: str, lit: bool) -> None:
        painter.setPen(colour("accent" if lit else "border"))
        painter.setBrush(colour("accent" if lit else "raised"))
        painter.drawRoundedRect(box, 7, 7)
        painter.setPen(colour("on_accent" if lit else "text"))
        painter.setFont(self.font())
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def _caption(self, painter: QPainter, place: QRectF, text: str, align: Qt.AlignmentFlag) -> None:
        font = self.font()
        font.setPixelSize(_CAPTION_PIXELS)
        painter.setFont(font)
        painter.setPen(colour("muted"))
        painter.drawText(place, align | Qt.TextFlag.TextWordWrap, text)

    @staticmethod
    def _arrow(painter: QPainter, start: QPointF, end: QPointF) -> None:
        back = (start - end) * (4 / max((start - end).manhattanLength(), 1))
        aside = QPointF(-back.y(), back.x())
        painter.setPen(QPen(colour("muted"), 1.3, c=Qt.PenCapStyle.RoundCap))
        painter.drawLine(start, end)
        painter.drawPolyline([end + back + aside, end, end + back - aside])
