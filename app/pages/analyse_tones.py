"""Which frequencies does a movement have?"""

from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QComboBox

from myofit.app import findings
from myofit.app.analysis import Selection, band_was_cut, learn_movements, track_tones
from myofit.app.findings import Finding
from myofit.app.pages.analyse_question import Figures, Question
from myofit.app.pages.analyse_source import SourceBar
from myofit.app.pages.page import Page
from myofit.app.tasks import Task
from myofit.dsp.analysis.band import Band
from myofit.dsp.analysis.estimators import METHODS
from myofit.dsp.analysis.spectrum import Spectrogram, band_spectrogram
from myofit.dsp.analysis.tone_sets import LearntSets, usual_tones
from myofit.dsp.analysis.tracking import DEFAULT_METHOD, MOST_TONES, Track
from myofit.dsp.errors import MyofitError
from myofit.widgets.listing import Listing
from myofit.widgets.parts import Card, column, label, number_box, row
from myofit.widgets.tone_plots import METHOD_NAMES, TonePlots

_LIVE_S = 4
_LONGEST_S = 20
_HIGHEST_HZ = 1000
_BOX_WIDTH = 96
_UNLABELLED = "Label or record movements, and their frequencies are learnt and scored here."


class _Result(NamedTuple):
    start_s: float
    band: Band
    tracks: dict[str, Track]
    spectrogram: Spectrogram
    notes: list[str]
    learnt: LearntSets | str
    """Or why there are none."""


class TonesQuestion(Question):
    title = "Which frequencies does a movement have?"

    def __init__(self, page: Page, source: SourceBar) -> None:
        super().__init__(page, source)
        self.plots, self.figures = TonePlots(), Figures("Estimates", *METHOD_NAMES.values())
        self.tones = QComboBox()
        self.tones.setAccessibleName("Number of tones")
        self.tones.addItem("One or two, by the fit", None)
        for count in range(1, MOST_TONES + 1):
            self.tones.addItem(str(count), count)
        self.tones.activated.connect(source.changed)
        self.low, self.high = (
            number_box("Bottom of the band", "Hz", 1),
            number_box("Top of the band", "Hz", 1),
        )
        for box, hertz in ((self.low, Band().low_hz), (self.high, Band().high_hz)):
            box.setRange(1, _HIGHEST_HZ)
            box.setValue(hertz)
            box.setFixedWidth(_BOX_WIDTH)
            box.valueChanged.connect(source.changed)
        self.figures.body.insertLayout(1, row(label("Band"), None, self.low, label("to"), self.high, gap=5))
        self.figures.body.insertLayout(2, row(label("Tones"), None, self.tones))
        self.movements = Listing("Learnt frequencies", ["Movement", "Frequencies"])
        self.movements.setHeaderHidden(True)
        self.movements.setMinimumHeight(50)
        self.accuracy = label(wrap=True)
        self._learnt: LearntSets | str = ""
        learnt = Card("Each movement's frequencies", self.accuracy, None)
        learnt.body.insertWidget(2, self.movements, 100)
        self.lay_out(column(Card("", self.plots)), column(self.figures, learnt))

    def begin(self) -> Task:
        selection, start_s = self.source.recent(_LIVE_S)
        channel, band = self.source.channel, Band(self.low.value(), self.high.value())
        takes = self.source.labelled().only(channel) if self.source.live else None
        work = partial(_work, takes, self.tones.currentData(), band, start_s)
        return self.source.work_on(selection.only(channel), len(METHODS) + 3, work)

    def draw(self, result: _Result) -> Finding:
        self.plots.draw(result.tracks, result.spectrogram, result.start_s)
        self.figures.show_values(
            *(findings.hertz(usual_tones(each.tones_hz)) for each in result.tracks.values())
        )
        self._show_learnt(result.learnt)
        track, notes = result.tracks[DEFAULT_METHOD], result.notes
        if self.source.live and isinstance(result.learnt, LearntSets):
            nearest = result.learnt.sets.names(track.tones_hz[-1:])[0]
            notes = [f"Nearest movement just now: {findings.spoken(nearest) or 'none'}.", *notes]
        finding = findings.on_tones(track, result.band)
        return finding._replace(detail=" ".join([finding.detail, *notes]))

    def clear(self) -> None:
        self.figures.show_values()
        self._show_learnt(_UNLABELLED)

    def _show_learnt(self, learnt: LearntSets | str) -> None:
        if learnt == self._learnt:
            return
        self._learnt = learnt
        self.movements.clear()
        self.movements.setVisible(isinstance(learnt, LearntSets))
        if isinstance(learnt, str):
            self.accuracy.setText(learnt)
            return
        for name, tones_hz in learnt.sets.tones_hz.items():
            self.movements.add([findings.spoken(name), findings.hertz(tones_hz)])
        self.accuracy.setText(f"{findings.on_learnt(learnt)} The Gestures page can train on them too.")


def _work(
    takes: Selection | None, tones: int | None, band: Band, start_s: float, selection: Selection
) -> _Result:
    """Movements are learnt from `takes`, or else from the selection's own labels."""
    shown, labelled = selection.first(_LONGEST_S), takes or selection
    tracks = {method: track_tones(shown, method, tones, band) for method in METHODS}
    notes = [findings.on_cut_band(band)] if band_was_cut(shown, band) else []
    if shown.stop < selection.stop:
        notes.append(f"This is the first {_LONGEST_S} s of the range.")
    try:
        learnt = learn_movements(labelled, DEFAULT_METHOD, band) if labelled.labels else _UNLABELLED
    except MyofitError as refusal:
        learnt = str(refusal)
    return _Result(start_s, band, tracks, band_spectrogram(*shown.working(), band), notes, learnt)
