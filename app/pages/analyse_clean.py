"""Is the signal clean?"""

import math
from functools import partial
from typing import NamedTuple

from myofit.app.analysis import LONGEST_LOOK_S, Selection, judge_cleanliness
from myofit.app.findings import Finding, on_cleanliness
from myofit.app.pages.analyse_question import Figures, Question
from myofit.app.pages.analyse_source import SourceBar
from myofit.app.pages.page import BenchSettings, Page
from myofit.app.tasks import Task
from myofit.dsp.analysis.spectrum import Cleanliness
from myofit.dsp.analysis.subtraction import BeforeAndAfter, before_and_after
from myofit.dsp.errors import MyofitError
from myofit.dsp.settings import Settings
from myofit.widgets.noise_plots import NoisePlots
from myofit.widgets.parts import Card, column
from myofit.widgets.ring import FEWEST_CHANNELS, ElectrodeRing
from myofit.widgets.words import quantity

_LIVE_S = 15
_RING_DB = 40
_SETTINGS = ("denoise", "denoise_strength", "denoise_floor_db")


class _Result(NamedTuple):
    channels: tuple[int, ...]
    names: list[str]
    seconds: float
    start_s: float
    found: Cleanliness
    cleaned: BeforeAndAfter
    ring_db: list[float]


class CleanQuestion(Question):
    title = "Is the signal clean?"

    def __init__(self, page: Page, source: SourceBar) -> None:
        super().__init__(page, source)
        self.plots, self.ring = NoisePlots(), ElectrodeRing()
        self.figures = Figures(
            "Noise",
            "Signal-to-noise ratio",
            "Noise at rest (RMS)",
            "Hum at rest (RMS)",
            "Rest after removal",
            "Effort after removal",
        )
        self.switches = BenchSettings(self.bench, _SETTINGS[:1], ["Noise removal"])
        self._ring_card = Card(f"Signal-to-noise, 0 to {_RING_DB} dB", self.ring)
        self._ring_card.body.setStretch(1, 1)
        side = column(self.figures, Card("In the live chain", self.switches), self._ring_card, None)
        side.setStretch(2, 100)
        self.lay_out(column(Card("", self.plots)), side)
        self._channels: tuple[int, ...] = ()
        self.ring.chosen.connect(self._choose)

    def begin(self) -> Task:
        selection, start_s = self.source.recent(_LIVE_S)
        work = partial(_work, self.source.channel, self.bench.settings, start_s)
        return self.source.work_on(selection, 3 + 2 * len(selection.channels), work)

    def draw(self, result: _Result) -> Finding:
        self._channels, names, seconds, start_s, found, cleaned, ring_db = result
        unit = self.follow_channel(self.plots.configure)
        self.plots.draw(found, cleaned, start_s)
        changes = (cleaned.rest_change_db, cleaned.effort_change_db)
        self.figures.show_values(
            f"{found.snr_db:.0f} dB",
            *(quantity(level, unit) for level in (found.rest, found.hum)),
            *(f"{change:z.1f} dB" if math.isfinite(change) else "–" for change in changes),
        )
        self._ring_card.setVisible(bool(ring_db))
        self.ring.set_channels(names, [self.source.tint(index) for index in self._channels])
        self.ring.set_values([each / _RING_DB for each in ring_db])
        self.ring.mark(self._channels.index(self.source.channel))
        finding = on_cleanliness(found)
        if seconds > LONGEST_LOOK_S:
            return finding._replace(
                detail=f"{finding.detail} This is the first {LONGEST_LOOK_S} s of the range."
            )
        return finding

    def clear(self) -> None:
        self.figures.show_values()
        self._ring_card.hide()

    def _choose(self, place: int) -> None:
        self.source.choose_channel(self._channels[place])


def _work(channel: int, settings: Settings, start_s: float, selection: Selection) -> _Result:
    one = selection.only(channel)
    found = judge_cleanliness(one)
    cleaned = before_and_after(*one.first(LONGEST_LOOK_S).working(), settings)
    ring = selection.channels if len(selection.channels) >= FEWEST_CHANNELS else ()
    ring_db = [_snr_db(selection.only(index)) for index in ring]
    return _Result(selection.channels, selection.names, selection.seconds, start_s, found, cleaned, ring_db)


def _snr_db(selection: Selection) -> float:
    try:
        return judge_cleanliness(selection).snr_db
    except MyofitError:
        return math.nan
