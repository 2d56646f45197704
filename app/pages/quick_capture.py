"""Capturing rest and maximum without leaving the Tune page."""

from dataclasses import replace

from myofit.app.pages.page import Page
from myofit.app.prompter import Prompter, Step, Takes
from myofit.dsp.calibration import Calibration
from myofit.dsp.capture import with_maxima, with_rest
from myofit.dsp.errors import MyofitError
from myofit.widgets.parts import Button, Card, label, row, set_look
from myofit.widgets.prompt_bar import PromptBar

_REST = Step("rest", "Relax completely", 3.0, lead_s=1.0)
_CLOSE = Step("effort", "Close: as strong as is comfortable", 2.0, "hand_close", 1.0, lead_s=1.0)
_OPEN = Step("effort", "Open: as strong as is comfortable", 2.0, "hand_open", 1.0, lead_s=1.0)
_LOAD = Step("load", "Press the feedback sensor as hard as the firmest grip", 2.0, lead_s=2.0)
_PAUSE = Step("", "Relax", 1.0)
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
        self._rest: Takes = []
        self._efforts: Takes = []
        self.rest = page.command("Capture rest", lambda: self._prompter.start([_REST]), shortcut="F7")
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
        self._rest, self._efforts = [], []

    def _capture_maximum(self) -> None:
        if stream := self._bench.stream:
            opening = [_PAUSE, _OPEN] * (stream.open is not None)
            self._prompter.start([_CLOSE, *opening, *[_LOAD] * (stream.feedback is not None)])

    def _captured(self, takes: Takes) -> None:
        is_rest = takes[0][0] is _REST
        rest, efforts = (takes, self._efforts) if is_rest else (self._rest, takes)
        try:
            calibration = self._calibrate(rest, efforts)
        except MyofitError as error:
            self._bench.tell(str(error), "bad")
            return
        if calibration.origin == "measured":
            self._forget()
            self._bench.set_calibration(calibration)
            self._bench.tell("The calibration is measured and in use.", "good")
        else:
            self._rest, self._efforts = rest, efforts
            self._bench.set_calibration(calibration)
            self._bench.tell(
                "Rest is captured. Now capture the maximum."
                if is_rest
                else "The maximum is captured. Now capture rest."
            )

    def _calibrate(self, rest: Takes, efforts: Takes) -> Calibration:
        stream, settings, calibration = self._bench.stream, self._bench.settings, self._bench.calibration
        if stream and rest:
            calibration = with_rest(stream, settings, calibration, rest[0][1])
        if stream is None or calibration is None:
            raise MyofitError("There is no resting level yet. Capture rest first.")
        for key, channels in (
            ("effort", stream.emg),
            ("load", [] if stream.feedback is None else [stream.feedback]),
        ):
            if takes := [counts for step, counts in efforts if step.key == key]:
                calibration = with_maxima(stream, settings, calibration, takes, channels)
        return replace(calibration, origin="measured") if rest and efforts else calibration

    def _show_origin(self) -> None:
        calibration = self._bench.calibration
        text, look, tip = _ORIGINS[calibration.origin] if calibration else ("Listening…", "muted", "")
        self._origin.setText(text)
        self._origin.setToolTip(tip)
        set_look(self._origin, look)
