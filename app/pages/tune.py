"""Tune: the live chain, the hand and the sliders."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QWidget

from myofit.app import preferences
from myofit.app.bench import Bench
from myofit.app.pages.muscles_card import MusclesCard
from myofit.app.pages.page import BenchSettings, Page, draw_live
from myofit.app.pages.patient_hand import PatientHand
from myofit.app.pages.quick_capture import QuickCapture
from myofit.app.pages.row_choice import RowChoice
from myofit.app.pages.tune_settings import TuneSettings
from myofit.app.preferences import clinic_defaults
from myofit.dsp.conditioning import working_rate
from myofit.dsp.objects import MATERIALS
from myofit.dsp.response import reaction
from myofit.widgets.parts import Button, Card, column, icon_button, label, row
from myofit.widgets.traces import Traces

_SPANS_S = (2, 5, 10, 20, 30)


class TunePage(Page):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.traces = Traces()
        self.traces.edited.connect(bench.change_settings)
        self.capture = QuickCapture(self)
        self.muscles = MusclesCard(bench)
        self.settings = TuneSettings(self)
        self.settings.setFixedWidth(312)
        self.separate_commands()
        auto_tune = self.command(
            "Auto-tune…", self._auto_tune, "auto-fix", "Ctrl+T", "Have settings proposed"
        )
        save = self.command("Save profile", bench.save_profile, "content-save-outline")
        self.command("Restore the defaults", lambda: bench.change_settings(clinic_defaults().to_dict()))
        buttons = row(Button(auto_tune), Button(save, "primary"))
        buttons.setContentsMargins(0, 0, 6, 0)
        self.settings.body.addLayout(buttons)

        middle = QWidget()
        middle.setFixedWidth(246)
        middle.setLayout(column(self._hand_card(), self._reaction_card(), self.capture, self.muscles))
        left = column(self.capture.prompts.bar, self._plots_card())
        left.setStretch(1, 1)
        self.setLayout(row(left, middle, self.settings))
        for signal in (bench.source_changed, bench.settings_changed, bench.calibration_changed):
            signal.connect(self._configure)
        self._configure()

    def _plots_card(self) -> Card:
        card = Card("Signals")
        self.span = QComboBox()
        self.span.setAccessibleName("Time shown")
        for seconds in _SPANS_S:
            self.span.addItem(f"{seconds} s", seconds)
        self.span.setCurrentIndex(max(0, self.span.findData(preferences.recall("tune.span_s", 10))))
        self.span.activated.connect(lambda: preferences.remember("tune.span_s", self.span.currentData()))
        self.freeze = self.command(
            "Freeze the plots", self.refresh, "pause", "F9", "Freeze the plots; control goes on"
        )
        self.freeze.setCheckable(True)
        self.rows = RowChoice(self, "tune.hidden_rows")
        self.rows.button.setProperty("look", "small")
        self.rows.changed.connect(self._configure)
        for part in (self.rows.button, self.span, icon_button(self.freeze)):
            card.header.addWidget(part)
        card.body.addWidget(self.traces, 1)
        card.body.setContentsMargins(6, 7, 10, 4)
        card.body.setSpacing(3)
        card.header.setContentsMargins(6, 0, 0, 0)
        return card

    def _hand_card(self) -> Card:
        self.hand, self.force = PatientHand(self.bench), label(look="heading")
        self.separate_commands()
        tip = "Set α and β to what suits this object"
        preset = self.command("Use the gains for this object", self._use_preset, tip=tip)
        preset.setIconText("Preset")
        card = Card("Simulated hand")
        card.header.addWidget(self.force)
        card.body.addWidget(self.hand, 1)
        self.object = BenchSettings(self.bench, ["object"])
        line = row(self.object, gap=6)
        line.addWidget(Button(preset, "small"), 0, Qt.AlignmentFlag.AlignTop)
        card.body.addLayout(line)
        card.body.setContentsMargins(12, 7, 12, 4)
        card.body.setSpacing(3)
        return card

    def _reaction_card(self) -> Card:
        self.reactions = [label(look="figure") for _ in range(3)]
        captions = ("to 10 %", "to 50 %", "to 90 %")
        figures = (
            column(figure, label(text, "muted"), gap=0)
            for figure, text in zip(self.reactions, captions, strict=True)
        )
        card = Card("Reaction time (ms)", row(*figures))
        card.setToolTip(
            "<p>How long the level takes to follow a sudden effort, with the present settings.</p>"
        )
        card.body.setSpacing(0)
        return card

    def refresh(self) -> None:
        run, settings = self.bench.run, self.bench.settings
        if run is None:
            return
        self.muscles.refresh()
        frame = run.history.last_frame()
        if frame is not None:
            self.hand.show_grasping(frame, settings)
            self.force.setText(f"{float(frame['force_n']):.0f} N")
        if not self.freeze.isChecked():
            draw_live(self.traces, run.history, self.span.currentData())

    def _configure(self) -> None:
        bench = self.bench
        if stream := bench.stream:
            self.traces.configure(stream, bench.settings, bench.calibration, self.rows.hidden)
            for figure, time_ms in zip(
                self.reactions, reaction(bench.settings, working_rate(stream.rate_hz)), strict=True
            ):
                figure.setText(f"{time_ms:.0f}")

    def _use_preset(self) -> None:
        material = MATERIALS[self.bench.settings.object]
        self.bench.change_settings({"alpha": material.alpha, "beta": material.beta})

    def _auto_tune(self) -> None:
        from myofit.app.pages.auto_tune import AutoTuneDialog

        AutoTuneDialog(self.bench, self).open()
