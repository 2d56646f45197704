"""The auto-tune dialog: prompted contractions or a recording in, a proposal to accept or not out."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QButtonGroup, QRadioButton, QStackedWidget, QWidget

from myofit.app.bench import Bench
from myofit.app.choosing_files import ask_open
from myofit.app.engines import file_engine, own_profile
from myofit.app.importing import open_interactively
from myofit.app.pages.patient_hand import PatientHand
from myofit.app.prompter import Prompter, Step, Takes
from myofit.app.tasks import Progress, Task
from myofit.dsp.arrays import Floats
from myofit.dsp.autotune.figures import TITLES
from myofit.dsp.autotune.search import GOALS, LONGEST_S, Proposal, Tuned, auto_tune
from myofit.dsp.settings import SPECS
from myofit.widgets.comparison import Comparison
from myofit.widgets.dialog import Dialog
from myofit.widgets.listing import Listing
from myofit.widgets.parts import Button, Card, Empty, Notice, action, column, label, row
from myofit.widgets.prompt_bar import PromptBar

_EFFORTS = (("firmly", 0.7), ("gently", 0.35), ("at half strength", 0.5))
_CONTRACTIONS, _HOLD_S, _REST_S = 12, 2.5, 2.3


def _prompts(two_sites: bool) -> list[Step]:
    """About a minute. Some rests are with the arm raised, so that a lower on level must clear those too."""
    rest = Step("signal", "Relax", _REST_S)
    steps = [rest]
    for number in range(_CONTRACTIONS):
        verb = "open" if two_sites and number % 2 else "close"
        rest = rest._replace(prompt="Relax, with the arm raised" if number % 4 == 1 else "Relax")
        manner, effort = _EFFORTS[number % len(_EFFORTS)]
        steps += [Step("signal", f"{verb.title()} {manner}, and hold", _HOLD_S, f"hand_{verb}", effort), rest]
    return steps


class AutoTuneDialog(Dialog):
    def __init__(self, bench: Bench, parent: QWidget) -> None:
        super().__init__(parent, "Auto-tune", "Accept")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(860, 540)
        self._bench = bench
        self._prompter = Prompter(bench, self)
        self._task: Task | None = None
        self.tuned: Tuned | None = None
        self.problem, self._views = Notice(), QStackedWidget()
        for view in (self._start_view(), self._work_view(), self._result_view()):
            self._views.addWidget(view)
        self.lay_out(self.problem, self._views).setStretch(1, 1)
        self._prompter.progressed.connect(self._prompt)
        self._prompter.finished.connect(self._prompted)
        self._prompter.ended.connect(self._prompts_ended)
        self.finished.connect(self._cancel)

    def _start_view(self) -> QWidget:
        self.prompt = Button(
            action(self, "Prompt the patient for a minute", self._start_prompts, "account-voice"), "primary"
        )
        recording = Button(action(self, "Use a recording…", self._use_recording, "folder-open-outline"))
        text = (
            "Myofit tries windows, envelopes, thresholds and gains on the patient's own contractions. It "
            "shows before and after on a part that the search did not see. Nothing changes until you accept."
        )
        return Empty(
            "auto-fix", "Auto-tune", text, self.prompt, recording, Button(action(self, "Close", self.reject))
        )

    def _work_view(self) -> QWidget:
        self._bar, self._picture = PromptBar(action(self, "Cancel", self._cancel)), PatientHand(self._bench)
        card = Card("", self._bar, self._picture)
        card.body.setStretch(1, 1)
        return card

    def _result_view(self) -> QWidget:
        self.goals = {name: QRadioButton(name.title()) for name in GOALS}
        self.goals["balanced"].setChecked(True)
        group = QButtonGroup(self)
        for button in self.goals.values():
            group.addButton(button)
        group.buttonToggled.connect(self._show_result)
        self.figures = Listing("Figures", ("On the unseen part", "Before", "After"), stretch=-1)
        self.changes = Listing("Changes", ("Setting", "Before", "After"), stretch=-1)
        self._plot, self._summary = Comparison(), label(look="muted", wrap=True)
        self.ok.clicked.connect(self._accept)
        self.cancel.setText("Keep my settings")
        tables = row(self.figures, self.changes)
        for table in (self.figures, self.changes):
            table.setSelectionMode(Listing.SelectionMode.NoSelection)
            table.setFixedHeight(166)
        plot = Card(
            "",
            row(
                label("— before", "warn"),
                label("— after", "accent"),
                label("Shaded: contractions found with hindsight", "muted"),
                None,
                gap=16,
            ),
            self._plot,
        )
        bottom = row(self._summary, self.cancel, self.ok)
        bottom.setStretch(0, 1)
        view = QWidget()
        view.setLayout(
            column(row(label("Proposal", "title"), None, *self.goals.values(), gap=16), tables, plot, bottom)
        )
        return view

    def _start_prompts(self) -> None:
        stream, calibration = self._bench.stream, self._bench.calibration
        if stream is None or calibration is None:
            self.problem.say("There is no calibrated signal yet. Connect a source, or wait a moment.", "warn")
            return
        self.problem.say("")
        self._views.setCurrentIndex(1)
        self._prompter.start(_prompts(stream.open is not None))

    def _prompt(self, step: Step, left_s: float, share: float) -> None:
        self._bar.show_prompt(step.prompt, left_s, share)
        self._picture.show_pose(step.gesture)

    def _prompted(self, takes: Takes) -> None:
        stream, settings, calibration = self._bench.stream, self._bench.settings, self._bench.calibration
        assert stream and calibration
        counts = np.vstack([counts for _, counts in takes])
        self._search(lambda progress: auto_tune(stream, counts, settings, calibration, progress))

    def _prompts_ended(self) -> None:
        if not self._task:
            self._views.setCurrentIndex(0)

    def _use_recording(self) -> None:
        path = ask_open(self, "Choose a recording", folder=self._bench.patient.folder)
        recording = open_interactively(self, path) if path else None
        if recording is None:
            return
        settings = self._bench.settings

        def work(progress: Progress) -> Tuned:
            with recording:
                engine = file_engine(
                    recording, replace(own_profile(recording), settings=settings, model=None)
                )
                counts = recording.read(0, round(LONGEST_S * engine.stream.rate_hz))
            assert engine.calibration
            return auto_tune(engine.stream, counts, settings, engine.calibration, progress)

        self._search(work)

    def _search(self, work: Callable[[Progress], Tuned]) -> None:
        self.problem.say("")
        self._views.setCurrentIndex(1)
        self._task = Task(self, work)
        self._task.progressed.connect(self._searching)
        self._task.done.connect(self._found)
        self._task.failed.connect(self._failed)
        self._searching(0)

    def _searching(self, share: float) -> None:
        self._bar.show_prompt("Searching…", None, share)
        self._picture.show_pose("rest")

    def _failed(self, message: str) -> None:
        self._cancel()
        self.problem.say(message, "warn")

    def _cancel(self) -> None:
        self._prompter.cancel()
        if self._task:
            self._task.cancel()
        self._task = None
        self._views.setCurrentIndex(0)

    def _found(self, tuned: Tuned) -> None:
        self.tuned = tuned
        self._views.setCurrentIndex(2)
        self.ok.setFocus()
        self._show_result()

    def _chosen(self) -> Proposal:
        assert self.tuned
        return self.tuned.after[next(name for name, button in self.goals.items() if button.isChecked())]

    def _show_result(self) -> None:
        assert self.tuned
        before, after, stream = self.tuned.before, self._chosen(), self.tuned.stream
        figures = zip(TITLES, before.figures, after.figures, strict=True)
        self.figures.show_rows(
            [(title, f"{round(was, 1):g}", f"{round(now, 1):g}") for title, was, now in figures]
        )
        changes = before.settings.differences(after.settings)
        self.changes.show_rows(
            [
                (SPECS[name].label, SPECS[name].show(getattr(before.settings, name)), SPECS[name].show(value))
                for name, value in changes.items()
            ]
        )
        self.ok.setEnabled(bool(changes))
        scored = f"Scored on {len(self.tuned.contractions)} contractions. Accepting can be undone."
        self._summary.setText(scored if changes else "Nothing did better than the present settings.")

        def curve(proposal: Proposal) -> tuple[Floats, Floats]:
            frames = proposal.frames
            return frames["sample"] / stream.rate_hz, frames["close_level"] - frames["open_level"]

        spans = [
            (start / stream.rate_hz, stop / stream.rate_hz, 1 if channel == stream.close else -1)
            for start, stop, channel in self.tuned.contractions
        ]
        self._plot.show_levels(curve(before), curve(after), spans)

    def _accept(self) -> None:
        self._bench.change_settings(self._chosen().settings.to_dict())
        self.accept()
