"""Analyse: four questions about the live signal or a range of a recording."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QElapsedTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from myofit.app.bench import Bench
from myofit.app.choosing_files import ask_open
from myofit.app.importing import open_interactively, without_flags
from myofit.app.pages.analyse_clean import CleanQuestion
from myofit.app.pages.analyse_compare import CompareQuestion
from myofit.app.pages.analyse_fatigue import FatigueQuestion
from myofit.app.pages.analyse_question import Question
from myofit.app.pages.analyse_source import SourceBar
from myofit.app.pages.analyse_tones import TonesQuestion
from myofit.app.pages.page import Page, telling_refusals
from myofit.app.tasks import Task
from myofit.dsp.errors import MyofitError
from myofit.widgets.parts import Button, ShareBar, Tabs, column, icon_button, row

_LIVE_PAUSE_MS = 700
_NO_ANSWER = "No answer yet"


class AnalysePage(Page):
    """Only the question in sight is worked out, on copies of the samples and on another thread."""

    needs_signal = False

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._task: Task | None = None
        self._stale = True
        self._since_answer = QElapsedTimer()
        self._answered_at = -1
        self.source = SourceBar(self)
        self.open = self.command("Analyse a recording…", self._choose_file, "folder-open-outline")
        self.freeze = self.command(
            "Freeze the analysis", self.refresh, "pause", "F9", "Keep this live result"
        )
        self.freeze.setCheckable(True)
        self.cancel = self.command("Cancel the analysis", self._cancelled, "close")
        self.progress = ShareBar()
        self.progress.setMaximumWidth(120)
        self._busy = self.progress, icon_button(self.cancel)
        self.clean, self.compare = CleanQuestion(self, self.source), CompareQuestion(self, self.source)
        self.fatigue, self.tones = FatigueQuestion(self, self.source), TonesQuestion(self, self.source)
        self.separate_commands()
        questions = self.clean, self.compare, self.fatigue, self.tones
        self.tabs = Tabs("Questions", {question.title: question for question in questions})
        for question in questions:
            self.command(question.title, partial(self.tabs.setCurrentWidget, question))
        corner = QWidget()
        corner.setLayout(row(*self._busy))
        self.tabs.setCornerWidget(corner)
        top = row(self.source, icon_button(self.freeze), Button(self.open))
        top.setStretch(0, 1)
        self.setLayout(column(self.compare.prompts.bar, top, self.tabs, gap=4))
        self.source.changed.connect(self._ask_anew)
        self.tabs.currentChanged.connect(self._ask_anew)
        bench.settings_changed.connect(self._settings_changed)
        self._ask_anew()

    @property
    def question(self) -> Question:
        question = self.tabs.currentWidget()
        assert isinstance(question, Question)
        return question

    def analyse(self, path: Path, start: int = 0, stop: int | None = None) -> None:
        """Look at a recording, from sample `start` up to `stop`."""
        with telling_refusals(self.bench):
            if recording := open_interactively(self, path):
                self.source.show_recording(recording, start, stop)

    def refresh(self) -> None:
        if self._task or not self.source.stream or not (self._stale or self._live_is_due()):
            return
        self._stale = False
        self._answered_at = self.bench.run.history.end if self.bench.run else -1
        try:
            self._task = task = self.question.begin()
        except MyofitError as refusal:
            self._refused(str(refusal))
            return
        task.done.connect(self._answered)
        task.failed.connect(self._refused)
        if not self.source.live:
            task.progressed.connect(self._progressed)

    def showEvent(self, event: QShowEvent) -> None:
        self.source.take_up()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._stale |= self._task is not None
        self._end_task()
        self.source.let_go()

    def close_down(self) -> None:
        self._end_task()
        self.source.forget_recording()

    def _live_is_due(self) -> bool:
        run = self.bench.run
        following = self.source.live and self.question.follows_live and not self.freeze.isChecked()
        news = run is not None and run.history.end != self._answered_at
        return following and news and self._since_answer.hasExpired(_LIVE_PAUSE_MS)

    def _choose_file(self) -> None:
        if path := ask_open(self, "Analyse a recording"):
            self.analyse(path)

    def _ask_anew(self) -> None:
        self._end_task()
        self._stale = True
        self.freeze.setChecked(False)
        self.freeze.setEnabled(self.source.live and self.question.follows_live and bool(self.source.stream))
        if self.source.stream:
            self.question.show_nothing("Working…")
        else:
            self.question.show_nothing(
                "Nothing to analyse yet", "Connect a signal on the Connect page, or choose a recording above."
            )

    def _settings_changed(self) -> None:
        self._stale |= self.question in (self.clean, self.fatigue)

    def _progressed(self, share: float) -> None:
        self.progress.show_share(share)
        self._show_busy(True)

    def _answered(self, result: object) -> None:
        self._end_task()
        self.question.show_result(result)

    def _refused(self, reason: str) -> None:
        self._end_task()
        self.question.show_nothing(_NO_ANSWER, without_flags(reason))

    def _cancelled(self) -> None:
        self._refused("The analysis was cancelled. Choose a range or another question to start again.")

    def _end_task(self) -> None:
        if self._task:
            self._task.cancel()
        self._task = None
        self._since_answer.start()
        self._show_busy(False)

    def _show_busy(self, busy: bool) -> None:
        self.cancel.setEnabled(busy)
        for part in self._busy:
            part.setVisible(busy)
