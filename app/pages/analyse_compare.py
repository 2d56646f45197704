"""Can these movements be told apart?"""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

from myofit.app.analysis import Selection, compare_movements
from myofit.app.findings import Finding, left_out, on_comparison, pair_name, spoken
from myofit.app.pages.analyse_question import Figures, Question
from myofit.app.pages.analyse_source import SourceBar
from myofit.app.pages.page import Page
from myofit.app.pages.prompts import Prompts
from myofit.app.prompter import Step, Takes
from myofit.app.tasks import Task
from myofit.dsp.analysis.separability import Comparison, Zones
from myofit.dsp.errors import MyofitError
from myofit.dsp.gestures.examples import gesture_name
from myofit.widgets.listing import Listing, Row
from myofit.widgets.parts import Button, Card, column, label, row
from myofit.widgets.ring import FEWEST_CHANNELS, ElectrodeRing
from myofit.widgets.significance import PAIR_TINTS, ZONES, SignificanceAxis, VariancePlot
from myofit.widgets.words import quantity

_ROUNDS = 3
_HOLD_S, _LEAD_S, _PAUSE_S = 2.0, 1.0, 1.5
_EFFORT = 0.6
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class CompareQuestion(Question):
    title = "Can these movements be told apart?"
    follows_live = False

    def __init__(self, page: Page, source: SourceBar) -> None:
        super().__init__(page, source)
        self.axis, self.variances, self.ring = SignificanceAxis(), VariancePlot(), ElectrodeRing()
        self.pairs = Listing(
            "Pairs of movements", ["Pair, most alike first", "F", "Verdict", "By the tables"]
        )
        self.pairs.headerItem().setTextAlignment(1, _RIGHT)
        self.pairs.currentItemChanged.connect(self._mark)
        self.figures = Figures(
            "Limits of F, p = 0.05 and 0.01", "Own repeats", "Tables", "Degrees of freedom"
        )
        self._ring_card = Card("This pair round the forearm", self.ring)
        self._ring_card.body.setStretch(1, 1)
        lower = row(self.pairs, Card("", self.variances))
        lower.setStretch(0, 5)
        lower.setStretch(1, 4)
        side = column(self._capture_card(page), self.figures, self._ring_card, None)
        side.setStretch(2, 100)
        self.lay_out(column(Card("", self.axis), lower), side)
        source.changed.connect(self._offer_capture)
        self._offer_capture()

    def _capture_card(self, page: Page) -> Card:
        self.prompts = Prompts(self.bench, page)
        self.prompts.finished.connect(self._keep)
        self.prompts.ended.connect(self.source.changed)
        self.names = QLineEdit("Hand close, Hand open")
        self.names.setAccessibleName("Movements, with commas between them")
        self.record = page.command("Record the movements", self._record, "record-circle-outline")
        hint = label(
            f"Separate the names with commas. Each is asked for {_ROUNDS} times.", "muted", wrap=True
        )
        self._capture = Card("Movements", self.names, hint, Button(self.record, "primary"))
        self._capture.body.setSpacing(5)
        return self._capture

    def begin(self) -> Task:
        if self.source.live and self.prompts.running:
            raise MyofitError("Follow the prompts above. The answer comes after the last of them.")
        if self.source.live and not self.source.takes:
            raise MyofitError(
                "Name two or more movements on the right and record them, or open a recording in which "
                "movements are labelled."
            )
        return self.source.work_on(self.source.labelled(), 2, _work)

    def draw(self, result: tuple[Selection, Comparison]) -> Finding:
        self._selection, self._found = selection, found = result
        self.pairs.clear()
        for pair in found.pairs:
            verdicts = (ZONES[zones.verdict(pair.f)][0] for zones in (found.zones, found.tabulated))
            item = self.pairs.add([pair_name(pair), quantity(pair.f, ""), *verdicts], pair)
            item.setTextAlignment(1, _RIGHT)
        self.figures.show_values(_limits(found.own), _limits(found.tabulated), str(found.freedom))
        self._ring_card.setVisible(len(selection.channels) >= FEWEST_CHANNELS)
        self.ring.set_channels(selection.names, [self.source.tint(index) for index in selection.channels])
        self.pairs.choose(found.pairs[0])
        finding = on_comparison(found)
        notes = left_out(found, len(selection.labels), selection.names)
        return finding._replace(detail=" ".join([finding.detail, *notes]))

    def clear(self) -> None:
        self.figures.show_values()
        self._ring_card.hide()

    def _mark(self, item: Row | None) -> None:
        if item:
            found, pair = self._found, item.value
            self.axis.draw(found, pair)
            self.variances.draw(
                found, pair, (spoken(pair.a), spoken(pair.b)), self._selection.names[pair.channel]
            )
            self.ring.set_outlines(list(zip(found.shapes(pair), PAIR_TINTS, strict=True)))
            self.ring.mark(pair.channel)

    def _offer_capture(self) -> None:
        self._capture.setVisible(self.source.live)
        self.record.setEnabled(self.source.live and self.bench.run is not None and not self.prompts.running)

    def _record(self) -> None:
        names = dict.fromkeys(filter(None, map(str.strip, self.names.text().split(","))))
        if len(names) < 2:
            self.bench.tell("Name at least two movements, with a comma between them.", "warn")
            return
        holds = [
            Step(name, f"{name}: hold it", _HOLD_S, gesture_name(name), _EFFORT, _LEAD_S) for name in names
        ]
        self.prompts.start([step for hold in holds * _ROUNDS for step in (Step("", "Relax", _PAUSE_S), hold)])
        self.source.changed.emit()

    def _keep(self, takes: Takes) -> None:
        self.source.takes[:] = [(step.key, counts) for step, counts in takes]


def _work(selection: Selection) -> tuple[Selection, Comparison]:
    return selection, compare_movements(selection)


def _limits(zones: Zones | None) -> str:
    return " and ".join(quantity(limit, "") for limit in zones) if zones else "too few"
