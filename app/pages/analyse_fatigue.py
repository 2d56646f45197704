"""Is the muscle tiring?"""

from functools import partial
from weakref import ref

from myofit.app.analysis import Selection, measure_fatigue
from myofit.app.findings import Finding, on_fatigue
from myofit.app.history import SECONDS
from myofit.app.pages.analyse_question import Figures, Question
from myofit.app.pages.analyse_source import SourceBar
from myofit.app.pages.page import Page
from myofit.app.tasks import Task
from myofit.dsp.analysis.fatigue import Fatigue, Point, Trend, fatigue, measure, ready_pieces
from myofit.widgets.fatigue_plots import FatiguePlots
from myofit.widgets.parts import Button, Card, column, label
from myofit.widgets.words import quantity

_ADVICE = (
    "Ask for the same effort each time, or for one long hold. As a muscle tires, its median frequency falls "
    "while its amplitude rises."
)


class FatigueQuestion(Question):
    """Live, it gathers contractions for as long as it is in sight."""

    title = "Is the muscle tiring?"

    def __init__(self, page: Page, source: SourceBar) -> None:
        super().__init__(page, source)
        self.plots = FatiguePlots()
        lines = ("Trend line", "Slope", "Significance p")
        self.frequency, self.amplitude = Figures("Median frequency", *lines), Figures("Amplitude", *lines)
        self.again = page.command("Start the fatigue trend again", self._start_again, "restart")
        self.again.setIconText("Start again")
        advice = Card("", label(_ADVICE, "muted", wrap=True), Button(self.again))
        self.lay_out(column(Card("", self.plots)), column(self.frequency, self.amplitude, advice, None))
        self._followed: object = None
        self._points: dict[int, Point | None] = {}
        """By the sample at which each ends. A task adds to it, and a fresh start replaces it."""
        source.changed.connect(self._offer_again)
        self._offer_again()

    def begin(self) -> Task:
        selection, start_s = self.source.recent(SECONDS)
        one, run, channel = selection.only(self.source.channel), self.bench.run, self.source.channel
        if not (self.source.live and run):
            passes = 2 + 2 * one.recording.samples / max(one.stop - one.start, 1)
            return self.source.work_on(one, passes, partial(measure_fatigue, settings=self.bench.settings))
        if self._followed != (ref(run), channel):
            self._followed, self._points = (ref(run), channel), {}
        rate_hz, calibration = one.stream.rate_hz, self.bench.calibration
        first = round(start_s * rate_hz)
        edges = [
            edge
            for edge in run.history.edges()
            if edge.channel == channel and edge.sample <= first + one.stop
        ]
        spans = ready_pieces(edges, max([first, *self._points.copy()]), first + one.stop, rate_hz)
        work = partial(_gather, self._points, spans, first, calibration.hum_hz if calibration else ())
        return self.source.work_on(one, 1, work)

    def draw(self, result: Fatigue) -> Finding:
        unit = self.follow_channel(self.plots.configure)
        self.plots.draw(result)
        self.frequency.show_values(*_figures(result.frequency, "Hz"))
        self.amplitude.show_values(*_figures(result.amplitude, unit))
        return on_fatigue(result)

    def clear(self) -> None:
        self.frequency.show_values()
        self.amplitude.show_values()

    def _offer_again(self) -> None:
        self.again.setEnabled(self.source.live and self.bench.run is not None)

    def _start_again(self) -> None:
        if run := self.bench.run:
            self._followed, self._points = (ref(run), self.source.channel), {run.history.end: None}
            self.source.changed.emit()


def _gather(
    points: dict[int, Point | None],
    spans: list[tuple[int, int]],
    first: int,
    hum_hz: tuple[float, ...],
    selection: Selection,
) -> Fatigue:
    """`selection` holds the live signal from sample `first` on."""
    selection.check_raw()
    rate_hz = selection.stream.rate_hz
    for start, stop in spans:
        samples = selection.between(start - first, stop - first).samples()
        points[stop] = measure(start / rate_hz, samples, rate_hz, hum_hz)
    return fatigue(points.values())


def _figures(trend: Trend, unit: str) -> tuple[str, ...]:
    return (
        f"{quantity(trend.first, '')} to {quantity(trend.last, unit)}",
        quantity(trend.slope_per_min, f"{unit}/min"),
        "< 0.001" if trend.p < 0.001 else f"{trend.p:.3f}",
    )
