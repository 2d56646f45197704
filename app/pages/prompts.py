"""A prompter with the bar that shows it."""

from PySide6.QtWidgets import QWidget

from myofit.app.bench import Bench
from myofit.app.prompter import Prompter, Step
from myofit.widgets.hand import HandView
from myofit.widgets.parts import action
from myofit.widgets.prompt_bar import PromptBar


class Prompts(Prompter):
    """`bar` is in sight, and its Cancel in the owner's menu, while it runs. `picture` shows each gesture."""

    def __init__(self, bench: Bench, owner: QWidget, picture: HandView | None = None) -> None:
        super().__init__(bench, owner)
        self._picture = picture
        self._cancel = action(owner, "Cancel the prompts", self.cancel)
        self._cancel.setIconText("Cancel")
        owner.addAction(self._cancel)
        self.bar = PromptBar(self._cancel)
        self.progressed.connect(self._show_step)
        self.ended.connect(self._show_nothing)
        self._show_nothing()

    def _show_step(self, step: Step, left_s: float, share: float) -> None:
        self._cancel.setEnabled(True)
        self.bar.show_prompt(step.prompt, left_s, share)
        if self._picture:
            self._picture.show_pose(step.gesture)

    def _show_nothing(self) -> None:
        self._cancel.setEnabled(False)
        self.bar.hide()
        if self._picture:
            self._picture.show_pose("rest")
