"""Capturing rest and maximum without leaving the Tune page."""

from myofit.app.calibrating import REST, calibrate, effort_steps, load_steps
from myofit.app.pages.page import Page
from myofit.app.pages.prompts import Prompts
from myofit.app.prompter import Takes
from myofit.dsp.errors import MyofitError
from myofit.widgets.parts import Button, Card, label, row, set_look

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
        self.prompts = Prompts(bench, page)
        self._takes: Takes = []
        self.rest = page.command("Capture rest", lambda: self.prompts.start([REST]), shortcut="F7")
        self.maximum = page.command("Capture maximum", self._capture_maximum, shortcut="F8")
        self.rest.setIconText("Rest")
        self.maximum.setIconText("Maximum")
        self._origin = label()
        self.header.addWidget(self._origin)
        self.body.setSpacing(3)
        self.body.addLayout(row(label("Capture", "muted"), Button(self.rest), Button(self.maximum), gap=6))
        self.prompts.finished.connect(self._captured)
        bench.calibration_changed.connect(self._show_origin)
        bench.source_changed.connect(self._forget)
        self._show_origin()

    def _forget(self) -> None:
        self._takes = []

    def _capture_maximum(self) -> None:
        if stream := self._bench.stream:
            self.prompts.start(effort_steps(stream, repeats=1) + load_steps(stream))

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
