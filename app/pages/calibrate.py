"""Calibrate: from finding sites to gains and thresholds, step by step."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QSize
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStackedWidget

from myofit.app import calibrating
from myofit.app.bench import Bench
from myofit.app.calibrating import calibrate, counts_of
from myofit.app.engines import same_treatment
from myofit.app.pages.calibration_result import CalibrationResult
from myofit.app.pages.page import Page, draw_live
from myofit.app.pages.patient_hand import PatientHand
from myofit.app.pages.prompts import Prompts
from myofit.app.pages.site_finder import SiteFinder
from myofit.app.prompter import Step, Takes
from myofit.dsp.arrays import Floats
from myofit.dsp.calibration import Calibration
from myofit.dsp.errors import MyofitError
from myofit.dsp.site_survey import Proposed, levels, propose
from myofit.dsp.sites import sites
from myofit.dsp.stream import Stream
from myofit.widgets import theme
from myofit.widgets.parts import Button, Card, column, label, row
from myofit.widgets.site_plane import SitePlane

_TRAIL_S, _SHOWN_S = 0.6, 10
_STEP_HEIGHT = 36
_NOT_SHOWN = ("onset", "u", "speed_rad_s", "current_a", "force_n", "simulated_touch")


class _Stage(NamedTuple):
    title: str
    text: str
    button: str
    steps: Callable[[Stream], list[Step]]


_SITES, _REST, _EFFORT, _SENSOR, _RESULT = STAGES = (
    _Stage(
        "Find sites",
        "Lay each electrode along the belly of a muscle and try it; move it and try again to compare. "
        "Go on to Rest if the sites are known.",
        "Try these sites",
        lambda _: [
            calibrating.REST._replace(seconds=2),
            calibrating.CLOSE,
            calibrating.PAUSE,
            calibrating.OPEN,
        ],
    ),
    _Stage(
        "Rest",
        "The patient relaxes with the arm down, then raised, then carrying a weight. "
        "The on lines will clear all three. Have a weight of about 1 kg at hand.",
        "Measure rest",
        lambda _: [calibrating.REST, calibrating.RAISED, calibrating.LOADED],
    ),
    _Stage(
        "Strongest effort",
        "Each site contracts twice. Ask for the strongest comfortable effort, not an all-out one.",
        "Measure effort",
        lambda stream: calibrating.effort_steps(stream, repeats=2),
    ),
    _Stage(
        "Feedback sensor",
        "The sensor is read untouched and then under load. A load of 60 N (6 kg) makes its forces true.",
        "Measure the sensor",
        lambda stream: [calibrating.UNTOUCHED, *calibrating.load_steps(stream)],
    ),
    _Stage(
        "Result",
        "The gain lets the patient hold full drive, and the on level clears rest and cross-talk. "
        "Nothing changes until you apply them.",
        "Apply and go to Tune",
        lambda _: [],
    ),
)


class CalibratePage(Page):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._stream: Stream | None = None
        self.go = self.command("Start this step", self._go, shortcut="F7")
        self.on_to_rest = self.command(
            "Go on to Rest", lambda: self.stages.setCurrentRow(STAGES.index(_REST))
        )
        self.on_to_rest.setIconText("Next: Rest")
        self._go_button, self._next_button = Button(self.go), Button(self.on_to_rest)
        self.stages = QListWidget()
        self.stages.setAccessibleName("Steps")
        self.stages.setIconSize(QSize(20, 20))
        self.stages.setProperty("look", "flat")
        for stage in STAGES:
            QListWidgetItem(stage.title, self.stages).setSizeHint(QSize(0, _STEP_HEIGHT))
        self.picture, self.plane = PatientHand(bench), SitePlane()
        self.prompts = Prompts(bench, self, self.picture)
        self.picture.setFixedHeight(140)
        self.finder, self.result = SiteFinder(self), CalibrationResult()
        self._title, self._text, self._views = (
            label(look="title"),
            label(look="muted", wrap=True),
            QStackedWidget(),
        )
        self._views.addWidget(self.finder)
        self._views.addWidget(self.result)

        steps = Card("Steps", self.stages, self.picture)
        steps.setFixedWidth(190)
        top = row(self._title, None, self._go_button, self._next_button)
        work = Card("", top, self._text, self.prompts.bar, self._views)
        work.body.setStretchFactor(self._views, 1)
        self._plane_note = label(look="muted", wrap=True)
        live = Card("Sites against each other", self.plane, self._plane_note)
        live.body.setStretchFactor(self.plane, 1)
        live.setFixedWidth(290)
        self.plane.setMaximumHeight(420)
        live.body.addStretch()
        self.setLayout(row(steps, column(work), live))

        self.stages.currentRowChanged.connect(self._show)
        self.prompts.finished.connect(self._captured)
        self.prompts.ended.connect(self._show)
        bench.source_changed.connect(self._start_again)
        self._start_again()

    @property
    def stage(self) -> _Stage:
        return STAGES[max(0, self.stages.currentRow())]

    def refresh(self) -> None:
        if run := self.bench.run:
            end = run.history.end
            frames = run.history.frames(end - round(_TRAIL_S * run.engine.stream.rate_hz), end)
            shown = self._calibration if _EFFORT in self._takes else self.bench.calibration
            if self.result.isVisible():
                self.result.traces.configure(
                    run.engine.stream, self.bench.settings, self.bench.calibration, _NOT_SHOWN
                )
                draw_live(self.result.traces, run.history, _SHOWN_S)
            if shown:
                rest, maximum = np.array([(each.rest, each.maximum) for each in shown.channels]).T
                self.plane.show_live(self._pairs((frames["envelope"] - rest) / (maximum - rest)))

    def unsaved_work(self) -> str:
        return "a calibration that was measured but not applied" if self._whole and not self._applied else ""

    @property
    def _whole(self) -> bool:
        return bool(self._stream) and all(stage in self._takes for stage in self._needed)

    @property
    def _needed(self) -> list[_Stage]:
        return [_REST, _EFFORT] + [_SENSOR] * (self._stream is not None and self._stream.feedback is not None)

    def _start_again(self) -> None:
        old, stream = self._stream, self.bench.stream
        if old is stream:
            return
        self._stream = stream
        self._takes: dict[_Stage, Takes] = {}
        self._calibration: Calibration | None = None
        self._proposed: Proposed | None = None
        self._applied = False
        self.plane.show_takes({})
        if old and stream and same_treatment(old.channels, stream.channels):
            self.finder.show_rows()
        else:
            self.finder.start_again()
        self.stages.setCurrentRow(0)
        self._show()

    def _go(self) -> None:
        if self.stage is _RESULT:
            self._apply()
        elif self._stream:
            self.prompts.start(self.stage.steps(self._stream))
            self._show()

    def _captured(self, takes: Takes) -> None:
        stage = self.stage
        try:
            if stage is _SITES:
                self.finder.add_try(takes)
                self._takes = {stage: []}  # the electrodes may have moved since the other steps
                self._calibration = self._proposed = None
            else:
                self._work_out({**self._takes, stage: takes})
        except MyofitError as error:
            self.bench.tell(str(error), "bad")
            return
        self.bench.tell("")
        self._applied = False
        if stage is not _SITES:
            self.stages.setCurrentRow(
                STAGES.index(next((each for each in self._needed if each not in self._takes), _RESULT))
            )

    def _work_out(self, by_stage: dict[_Stage, Takes]) -> None:
        stream, settings = self._stream, self.bench.settings
        assert stream
        takes = [take for some in by_stage.values() for take in some]
        calibration = calibrate(stream, settings, self.bench.calibration, takes)
        if _REST in by_stage and _EFFORT in by_stage:
            rests = [
                levels(stream, settings, calibration, [counts])
                for counts in counts_of(takes, "rest", "posture")
            ]
            efforts = {
                site.role: levels(stream, settings, calibration, counts_of(takes, site.role))
                for site in sites(stream)
            }
            self._proposed = propose(stream, rests, efforts)
            self.plane.show_takes(
                {key: self._pairs(each) for key, each in {"rest": np.vstack(rests), **efforts}.items()}
            )
        self._takes, self._calibration = by_stage, calibration

    def _pairs(self, by_channel: Floats) -> Floats:
        """The closing and the opening site's columns; with one site the second is 0."""
        pairs = np.zeros((len(by_channel), 2))
        for place, site in enumerate(sites(self._stream) if self._stream else ()):
            pairs[:, place] = by_channel[:, site.channel]
        return pairs

    def _apply(self) -> None:
        assert self._calibration and self._proposed
        places = self.finder.places
        channels = (
            replace(each, place=tuple(places.get(index, ())))
            for index, each in enumerate(self._calibration.channels)
        )
        self.bench.set_calibration(replace(self._calibration, channels=tuple(channels)))
        self.bench.change_settings(self._proposed.settings)
        self._applied = True
        self.bench.tell("The calibration, gains and thresholds are in use.", "good")
        self.bench.page_wanted.emit("Tune")

    def _show(self) -> None:
        stream, stage, busy = self._stream, self.stage, self.prompts.running
        if stream is None:
            return
        for index, each in enumerate(STAGES):
            done = self._applied if each is _RESULT else each in self._takes
            self.stages.item(index).setIcon(
                theme.icon(*(("check-circle", "good") if done else ("circle-outline", "muted")))
            )
            self.stages.item(index).setHidden(each is _SENSOR and each not in self._needed)
        self.stages.setEnabled(not busy)
        self._title.setText(stage.title)
        missing = [each.title for each in self._needed if each not in self._takes]
        waiting = (
            missing
            if stage is _RESULT
            else [_REST.title] * (stage in (_EFFORT, _SENSOR) and _REST not in self._takes)
        )
        self._text.setText(f"First do: {', '.join(waiting)}." if waiting else stage.text)
        self.go.setText(stage.button)
        self.go.setEnabled(not busy and not waiting)
        tried = stage is _SITES and stage in self._takes
        self.on_to_rest.setEnabled(stage is _SITES and not busy)
        self._next_button.setVisible(stage is _SITES)
        self._next_button.set_look("primary" if tried else "")
        self._go_button.set_look("" if tried else "primary")
        for use in self.finder.use.values():
            use.setEnabled(stage is _SITES and not busy and len(stream.emg) > 1)
        self._views.setCurrentWidget(self.finder if stage is _SITES else self.result)
        measured = stream.emg * (_EFFORT in self._takes) + [stream.feedback or 0] * (_SENSOR in self._takes)
        self.result.show_result(stream, self._calibration, measured, self._proposed)

        settings = self.bench.settings.changed(self._proposed.settings if self._proposed else {})
        self.plane.show_on_lines(
            settings.on_level / max(settings.gain, 0.01),
            settings.open_on_level / max(settings.open_gain, 0.01) if stream.open is not None else None,
        )
        self._plane_note.setText(
            "The dashed lines are the on levels. "
            "Closing should stay below the orange one, and opening left of the blue one."
            if stream.open is not None
            else "With one site, the dot moves along the bottom. The dashed blue line is its on level."
        )
