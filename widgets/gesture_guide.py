"""What the patient follows during a guided recording: a picture, a prompt and a countdown."""

import math

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction

from myofit.widgets.hand import HandView
from myofit.widgets.parts import Button, Card, ShareBar, label, row, set_look


class Guide(Card):
    def __init__(self, hand: HandView, redo: QAction, stop: QAction) -> None:
        super().__init__("Guided recording")
        self.hand, self.prompt, self.countdown = hand, label(look="title"), label(look="countdown")
        self.phase, self._count = label(look="muted"), label(look="muted")
        self._bar = ShareBar()
        self.header.addWidget(self._count)
        self.body.addWidget(self._bar)
        self.body.addWidget(self.hand, 1)
        for part in (self.prompt, self.countdown, self.phase):
            part.setAlignment(Qt.AlignmentFlag.AlignCenter)
            self.body.addWidget(part)
        self.body.addLayout(row(None, Button(redo), Button(stop), None))

    def show_prompt(self, gesture: str, holding: bool, text: str, seconds_left: float) -> None:
        self.hand.show_pose(gesture)
        self.prompt.setText(text)
        self.countdown.setText(str(math.ceil(seconds_left)))
        self.phase.setText("● Hold it: recording" if holding else "Get ready")
        set_look(self.phase, "good" if holding else "muted")

    def show_progress(self, done: int, total: int) -> None:
        self._count.setText(f"{done + 1} of {total}")
        self._bar.show_share(done / total)
