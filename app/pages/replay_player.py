"""The replay's plots, and the controls that move about in them."""

import time
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox

from myofit.app.pages.page import Page
from myofit.app.transport import SPEEDS, Transport
from myofit.devices.session.reader import Session
from myofit.dsp.settings import SPECS
from myofit.widgets.parts import Card, icon_button, label, row, set_icon
from myofit.widgets.timeline import Overview, ReplayTraces, clock

_ZOOM_A_NOTCH, _ZOOM_A_PRESS, _PAN_A_NOTCH = 1.25, 2.0, 0.1
_LONGEST_TICK_S = 0.25
_LONGEST_HOP_S = SPECS["window_ms"].highest / 1000


class ReplayPlayer(Card):
    """It changes the transport; the view draws what follows from that."""

    def __init__(self, page: Page, session: Session, transport: Transport) -> None:
        super().__init__()
        self._session, self._transport = session, transport
        self._ticked = time.monotonic()
        self.cursor_s: float | None = None
        self.overview, self.traces = Overview(transport.length), ReplayTraces()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        for pointer in (self.overview.pointer, self.traces.pointer):
            pointer.clicked.connect(self._click)
            pointer.dragged.connect(self._drag)
            pointer.wheeled.connect(self._wheel)
            pointer.swiped.connect(self._swipe)
        self.overview.pointer.released.connect(self._show_selection)
        self.traces.pointer.moved.connect(self._point)

        self.play = page.command("Play or pause", self._toggle, "play", "Space")
        home = page.command("Go to the start", partial(transport.seek, 0), "skip-backward", "Home")
        back = page.command("Step back", partial(self.step, -1), "step-backward", ",")
        forth = page.command("Step forward", partial(self.step, 1), "step-forward", ".")
        self.loop = page.command("Loop the range", self._set_looping, "repeat", "L")
        self.loop.setCheckable(True)
        closer = page.command(
            "Zoom in", partial(transport.zoom, 1 / _ZOOM_A_PRESS), "magnify-plus-outline", "+"
        )
        wider = page.command("Zoom out", partial(transport.zoom, _ZOOM_A_PRESS), "magnify-minus-outline", "-")
        fit = page.command(
            "Zoom to the range, or to all", transport.zoom_to_selection, "arrow-expand-horizontal", "Z"
        )
        self.speed = QComboBox()
        self.speed.setAccessibleName("Speed")
        self.speed.addItems([f"{speed:g}×" for speed in SPEEDS])
        self.speed.setCurrentIndex(SPEEDS.index(transport.speed))
        self.time, self.status = label(look="heading"), label("Reading…", "muted")
        playing = map(partial(icon_button, look=""), (home, back, self.play, forth, self.loop))
        zooming = map(icon_button, (wider, closer, fit))
        self.body.addWidget(self.overview)
        self.body.addWidget(self.traces, 1)
        self.body.addLayout(
            row(row(*playing, gap=3), self.speed, self.time, self.status, None, row(*zooming, gap=2))
        )
        self.body.setContentsMargins(10, 10, 10, 8)
        self.body.setSpacing(4)

    def tick(self) -> None:
        """Time spent on another page, or in a stall, is not played."""
        transport, now = self._transport, time.monotonic()
        transport.speed = SPEEDS[self.speed.currentIndex()]
        transport.advance(min(now - self._ticked, _LONGEST_TICK_S))
        self._ticked = now

    def show_state(self) -> None:
        transport = self._transport
        self.overview.show_state(transport.at, transport.view, transport.selection)
        self.traces.show_state(transport.at, self.cursor_s, transport.selection)
        self.time.setText(f"{clock(transport.at, 2)} / {clock(transport.length)}")
        if self.play.property("iconName") != (icon := "pause" if transport.playing else "play"):
            set_icon(self.play, icon)

    def step(self, direction: int) -> None:
        """Pause, and go to the next command or the one before."""
        transport, rate_hz = self._transport, self._session.rate_hz
        here, reach = round(transport.at * rate_hz), round(_LONGEST_HOP_S * rate_hz) + 1
        samples = self._session.frames(here - reach, here + reach)["sample"][::direction]
        beyond = samples[(samples - here) * direction > 0]
        transport.play(False)
        transport.seek((beyond[0] if len(beyond) else here + direction * reach) / rate_hz)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The arrows are no shortcuts, as they would then be lost to the sliders."""
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self.step(1 if event.key() == Qt.Key.Key_Right else -1)
        else:
            super().keyPressEvent(event)

    def _toggle(self) -> None:
        self._transport.play(not self._transport.playing)

    def _set_looping(self) -> None:
        self._transport.looping = self.loop.isChecked()

    def _click(self, at: float) -> None:
        """A click outside the range also drops it."""
        transport = self._transport
        if transport.selection and not transport.selection[0] <= at <= transport.selection[1]:
            transport.selection = None
        transport.seek(at)

    def _drag(self, one: float, other: float) -> None:
        self._transport.select(one, other)

    def _show_selection(self) -> None:
        if selection := self._transport.selection:
            self._transport.seek(selection[0])
            self._transport.zoom_to_selection()

    def _point(self, at: float | None) -> None:
        start, stop = self._transport.view
        self.cursor_s = at if at is not None and start <= at <= stop else None

    def _wheel(self, notches: float, at: float) -> None:
        start, stop = self._transport.view
        self._transport.zoom(_ZOOM_A_NOTCH**notches, at if start <= at <= stop else None)

    def _swipe(self, notches: float) -> None:
        self._transport.pan(notches * _PAN_A_NOTCH)
