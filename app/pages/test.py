"""Test: choose a test, watch it being done, and see its score beside the earlier ones."""

from dataclasses import replace

from PySide6.QtGui import QHideEvent

from myofit.app.bench import Bench
from myofit.app.examiner import Examiner
from myofit.app.pages.page import Page
from myofit.app.pages.patient_hand import PatientHand
from myofit.app.pages.score_board import ScoreBoard
from myofit.app.pages.score_dialogs import TableScoreForm
from myofit.app.pages.test_choice import Choice
from myofit.app.patient_view import present_scene, show_patient_view, shown_patient_view
from myofit.app.report.dialog import ReportDialog
from myofit.app.scores import now
from myofit.dsp.errors import MyofitError
from myofit.dsp.outcomes.score import Score
from myofit.widgets.parts import Button, Card, ShareBar, column, label, row
from myofit.widgets.stage import Stage

_CHOICE_WIDTH, _BOARD_WIDTH = 284, 340


class TestPage(Page):
    needs_signal = False  # scores can be typed in, looked at and printed without one

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.examiner = Examiner.of(bench)
        self.start = self.command("Start the test", self._start, "play", "F7")
        self.stop = self.command("Stop the test", self.examiner.stop, "close", "Shift+F7")
        self.type_in = self.command(
            "Type in a score…", self._type_in, "pencil-outline", tip="For a test done at the table"
        )
        self.report = self.command(
            "Report…", self._report, "file-document-outline", "Ctrl+P", "Write the fitting report"
        )
        view = self.command(
            "Patient view",
            lambda: show_patient_view(self.window(), bench),
            "monitor",
            tip="Full screen, or on a second monitor (F11)",
        )

        self.choice = Choice(bench)
        self.choice.setFixedWidth(_CHOICE_WIDTH)
        self._start_button, self._stop_button = Button(self.start, "primary"), Button(self.stop)
        for button in (self._start_button, self._stop_button):
            self.choice.body.addWidget(button)
        self.board = ScoreBoard(self)
        self.board.setFixedWidth(_BOARD_WIDTH)
        self.board.body.addLayout(row(Button(self.type_in), Button(self.report)))
        self.stage, self._state = Stage(PatientHand(bench)), label(look="muted")
        self._progress = ShareBar()
        self._stage_card = Card("Live", self.stage, self._progress)
        for part in (self._state, Button(view, "flat")):
            self._stage_card.header.addWidget(part)
        middle = column(self._stage_card, self.board.result)
        middle.setStretch(0, 1)
        self.setLayout(row(self.choice, middle, self.board))

        self._fresh: list[Score] = []
        self._comparing = False
        self.examiner.scored.connect(self._keep)
        self.examiner.ended.connect(self._ended)
        self.choice.chosen.connect(self.board.prefer)
        self._show_state()

    def refresh(self) -> None:
        scene, task = present_scene(self.bench), self.examiner.task
        self.stage.show_scene(scene if self.bench.run else scene._replace(prompt="No signal"))
        self._progress.show_share(task.progress if task else 0)
        if task:
            count = len(task.plan.targets)
            turn = f"Profile {len(self._fresh) + 1} of 2 · " * self._comparing
            self._stage_card.title.setText(task.title)
            self._state.setText(f"{turn}{min(len(task.trials) + 1, count)} of {count}")

    def unsaved_work(self) -> str:
        return "the test under way" if self.examiner.task else ""

    def close_down(self) -> None:
        self.examiner.scored.disconnect(self._keep)
        self.examiner.ended.disconnect(self._ended)
        self.examiner.stop()

    def hideEvent(self, event: QHideEvent) -> None:
        """A patient who cannot see the target would get a score that means nothing."""
        if not event.spontaneous() and not shown_patient_view(self.window()):
            self.examiner.stop("The test was stopped, as its page was left.")

    def _start(self) -> None:
        choice = self.choice
        try:
            candidates = choice.candidates()
            self.examiner.start(choice.test, choice.options, candidates, choice.by_itself.isChecked())
        except MyofitError as error:
            self.bench.tell(str(error), "warn")
            return
        self._fresh, self._comparing = [], len(candidates) > 1
        self.bench.tell("")
        self._show_state()

    def _ended(self, reason: str) -> None:
        if reason:
            self.bench.tell(f"{reason} It has no score.", "warn")
        self._show_state()

    def _show_state(self) -> None:
        running = self.examiner.task is not None
        self.start.setEnabled(not running)
        self.stop.setEnabled(running)
        self._start_button.setVisible(not running)
        self._stop_button.setVisible(running)
        self._progress.setVisible(running)
        self.choice.lock(running)
        self._stage_card.title.setText("Live")
        self._state.clear()

    def _keep(self, score: Score) -> None:
        self._fresh.append(score)
        self.board.add(score, self._fresh)

    def _type_in(self) -> None:
        form = TableScoreForm(self, self.board.scores)
        form.ask(lambda: self._keep_typed(form.score()))

    def _keep_typed(self, score: Score) -> None:
        score = replace(score, when=now(), settings=self.bench.settings.to_dict())
        self.board.add(score, [score])

    def _report(self) -> None:
        ReportDialog(self, self.bench, scores=self.board.added).open()
