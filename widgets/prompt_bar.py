"""The prompt that the patient is following, with a countdown."""

import math

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame

from myofit.widgets.parts import Button, ShareBar, column, label, row


class PromptBar(QFrame):
    """Hidden until it has a prompt to show."""

    def __init__(self, cancel: QAction) -> None:
        super().__init__()
        self.setObjectName("notice")
        self.setVisible(False)
        self.prompt, self._countdown = label(look="title", wrap=True), label(look="title")
        self._bar = ShareBar()
        top = row(self.prompt, self._countdown, Button(cancel), gap=14)
        top.setStretch(0, 1)
        layout = column(top, self._bar)
        layout.setContentsMargins(12, 8, 12, 10)
        self.setLayout(layout)

    def show_prompt(self, prompt: str, seconds_left: float | None, share_done: float) -> None:
        self.prompt.setText(prompt)
        self._countdown.setText("" if seconds_left is None else f"{math.ceil(seconds_left)} s")
        self._bar.show_share(share_done)
        self.show()
