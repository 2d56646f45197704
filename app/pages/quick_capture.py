"""Capturing rest and maximum without leaving the Tune page."""

from myofit.app.calibrating import REST, calibrate, effort_steps, load_steps
from myofit.app.pages.page import Page
from myofit.app.prompter import Prompter, Takes
from myofit.dsp.errors import MyofitError
from myofit.widgets.parts import Button, Card, label, row, set_look
from myofit.widgets.prompt_bar import PromptBar

_ORIGINS = {
    "provisional": (
        "Provisional",
        "warn",
        "Guessed from the last 30 s, and still changing. Capture rest and maximum.",
    ),
    "file": ("From the file", "muted", "Guessed from the whole recording."),
    "measured": ("Measured", "good", "Measured with the patient's help."),
}


class QuickCapture(Card):
    """The calibration counts as measured once both have been captured."""

    def __init__(self, page: Page) -> None:
        super().__init__("Calibration")
        self._bench = bench = page.bench
        self._prompter = Prompter(bench, self)
        self._takes: Takes = []
        self.rest = page.command("Capture rest", lambda: self._prompter.start([REST]), shortcut="F7")
        self.maximum = page.command("Capture maximum", self._capture_maximum, shortcut="F8")
        self.rest.setIconText("Rest")
        self.maximum.setIconText("Maximum")
        self.bar = PromptBar(page.command("Cancel", self._prompter.cancel))
        self._origin = label()
        self.header.addWidget(self._origin)
        self.body.addLayout(row(label("Capture", "muted"), Button(self.rest), Button(self.maximum), gap=6))
        self._prompter.progressed.connect(
            lambda step, left_s, share: self.bar.show_prompt(step.prompt, left_s, share)
        )
        self._prompter.finished.connect(self._captured)
        self._prompter.ended.connect(self.bar.hide)
        bench.calibration_changed.connect(self._show_origin)
        bench.source_changed.connect(self._forget)
        self._show_origin()

    def cancel(self) -> None:
        self._prompter.cancel()

    def _forget(self) -> None:
        self._takes = []

    def _capture_maximum(self) -> None:
        if stream := self._bench.stream:
            self._prompter.start(effort_steps(stream, repeats=1) + load_steps(stream))

    def _captured(self, takes: Takes) -> None:
        bench, keys = self._bench, {step.key for step, _ in takes}
        takes = takes + [take for take in self._takes if take[0].key not in keys]
        assert bench.stream
        try:
            calibration = calibrate(bench.stream, bench.settings, bench.calibration, takes)
        except MyofitError as error:
            bench.tell(str(error), "bad")
            return
        bench.set_calibration(calibration)
        self._takes = [] if calibration.origin == "measured" else takes
        if calibration.origin == "measured":
            bench.tell("The calibration is measured and in use.", "good")
        elif REST.key in keys:
            bench.tell("Rest is captured. Now capture the maximum.")
        else:
            bench.tell("The maximum is captured. Now capture rest.")

    def _show_origin(self) -> None:
        calibration = self._bench.calibration
        text, look, tip = _ORIGINS[calibration.origin] if calibration else ("Listening…", "muted", "")
        self._origin.setText(text)
        self._origin.setToolTip(tip)
        set_look(self._origin, look)
