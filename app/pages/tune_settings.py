"""The Tune page's side panel: the sliders, and what they mean for the grip."""

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QButtonGroup, QToolButton

from myofit.app.pages.page import BenchSettings, Page
from myofit.dsp.advice import stability
from myofit.dsp.conditioning import working_rate
from myofit.dsp.plan import Plan
from myofit.dsp.response import beta_limits
from myofit.dsp.settings import GROUPS, SPECS
from myofit.widgets.parts import Card, Notice, action, column, icon_button, scrolled
from myofit.widgets.setting_editors import NumberEditor
from myofit.widgets.settings_panel import MAIN_SETTINGS
from myofit.widgets.stability_map import StabilityMap

_DELAYS_MS = np.linspace(0, SPECS["delay_ms"].highest, 21)
_ADVICE_MS = 60


class TuneSettings(Card):
    def __init__(self, page: Page) -> None:
        super().__init__("Settings")
        self._bench = bench = page.bench
        self.sides = {side: QToolButton() for side in "AB"}
        group = QButtonGroup(self)
        for side, button in self.sides.items():
            button.setText(side)
            button.setCheckable(True)
            button.setToolTip(f"Use settings {side} (F6)")
            button.setProperty("look", "small")
            button.clicked.connect(lambda _, side=side: bench.choose_side(side))
            group.addButton(button)
            self.header.addWidget(button)
        self._undo, self._redo = (
            action(self, "Undo", bench.undo, "undo"),
            action(self, "Redo", bench.redo, "redo"),
        )
        self.header.addSpacing(6)
        self.header.addWidget(icon_button(self._undo))
        self.header.addWidget(icon_button(self._redo))

        self.main = BenchSettings(bench, MAIN_SETTINGS)
        self.folded = BenchSettings(bench, (), list(GROUPS), without=(*MAIN_SETTINGS, "object"))
        self.advice, self.map = Notice(), StabilityMap()
        content = column(self.main, self.advice, self.map, self.folded, None, gap=6)
        content.setContentsMargins(0, 0, 4, 0)
        self.body.addWidget(scrolled(content), 1)
        self.body.setContentsMargins(12, 7, 6, 10)
        self.header.setContentsMargins(0, 0, 4, 0)

        self._advising = QTimer(self, interval=_ADVICE_MS, singleShot=True)  # so that a drag stays smooth
        self._advising.timeout.connect(self._advise)
        for signal in (
            bench.settings_changed,
            bench.source_changed,
            bench.output_changed,
            bench.model_changed,
        ):
            signal.connect(self._follow)
        bench.calibration_changed.connect(self._show_threshold)
        self._follow()

    def _follow(self) -> None:
        tuning = self._bench.tuning
        self.sides[tuning.side].setChecked(True)
        self._undo.setEnabled(tuning.can_undo)
        self._redo.setEnabled(tuning.can_redo)
        self._show_threshold()
        if not self._advising.isActive():
            self._advising.start()

    def _show_threshold(self) -> None:
        self.main.show_threshold(self._bench.stream, self._bench.calibration)

    def _advise(self) -> None:
        bench = self._bench
        stream, settings = bench.stream, bench.settings
        if stream is None:
            return
        locking = Plan.of(
            settings, stream.open is not None, bench.model.gestures if bench.model else ()
        ).locking
        verdict = stability(stream, settings, bench.output is not None, locking)
        self.advice.say(verdict.text, verdict.grade)
        if isinstance(beta := self.main.editors["beta"], NumberEditor):
            beta.slider.set_danger(verdict.beta_limit)
        self.map.setVisible(verdict.beta_limit is not None)
        if verdict.beta_limit is not None:
            limits = beta_limits(settings, _DELAYS_MS, working_rate(stream.rate_hz))
            self.map.show_limits(_DELAYS_MS, limits, settings.delay_ms, settings.beta)
