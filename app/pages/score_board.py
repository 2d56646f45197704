"""The patient's scores: their trend and list, and the one or two that are picked."""

from collections.abc import Sequence

from PySide6.QtCore import Qt

from myofit.app.pages.asking import confirm
from myofit.app.pages.page import Page, telling_refusals
from myofit.app.pages.score_dialogs import DetailsDialog
from myofit.app.scores import discard_score, keep_score, short_date, stored_scores
from myofit.dsp.errors import MyofitError
from myofit.dsp.outcomes.catalogue import measures_of, title_of, variant_of
from myofit.dsp.outcomes.score import Score
from myofit.dsp.outcomes.series import by_visit, in_series, telling_measure
from myofit.widgets.listing import Listing
from myofit.widgets.parts import Button, Card, icon_button, label, narrow_box, row
from myofit.widgets.score_views import Figures, TrendPlot

_FITTED = "As fitted"
_RESULT_HEIGHT = 132


class ScoreBoard(Card):
    """`result` is a card of its own, for the page to place."""

    def __init__(self, page: Page) -> None:
        super().__init__("Across visits")
        self._bench = page.bench
        self.scores: list[Score] = []
        self.added: list[Score] = []
        """Those made since the page opened, saved or not."""
        self._unsaved: list[Score] = []
        self._series: list[list[Score]] = []
        self.tests, self.measure = (narrow_box(name) for name in ("Test", "Measure"))
        self.plot = TrendPlot()
        self.table = Listing("Scores", ["When", "Profile", "Score"], stretch=1)
        self.table.setSelectionMode(Listing.SelectionMode.ExtendedSelection)
        self._hint = label("Pick two, with Ctrl held, to compare them.", "muted")
        self._empty = label(
            "No scores yet. Do a test, or type in one that was done at the table.", "muted", wrap=True
        )
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        for part, stretch in (
            (self.tests, 0),
            (self.measure, 0),
            (self.plot, 1),
            (self.table, 1),
            (self._hint, 0),
            (self._empty, 1),
        ):
            self.body.addWidget(part, stretch)

        self.details = page.command("Definition and settings…", self._show_details, "information-outline")
        self.details.setIconText("Details")
        self.remove = page.command("Remove the score…", self._remove, "trash-can-outline")
        self.figures, self._about = Figures(), label(look="muted")
        self.result = Card("Result", self._about, self.figures, None)
        self.result.body.setSpacing(4)
        self.result.setMinimumHeight(_RESULT_HEIGHT)
        self.result.header.addLayout(row(Button(self.details, "flat"), icon_button(self.remove), gap=4))

        self.tests.activated.connect(lambda: self._show_series([]))
        self.measure.activated.connect(lambda: self._show_measure(self.picked))
        self.table.itemSelectionChanged.connect(self._show_result)
        self._bench.records_changed.connect(self._reload)
        self._load([])

    @property
    def series(self) -> list[Score]:
        return self._series[self.tests.currentIndex()] if self._series else []

    @property
    def picked(self) -> list[Score]:
        """Oldest first."""
        return self.table.selected()[::-1]

    def add(self, score: Score, to_pick: Sequence[Score]) -> None:
        self.added.append(score)
        try:
            keep_score(self._bench.patient, score)
        except MyofitError as error:
            self._unsaved.append(score)
            self._bench.tell(f"The score is shown but not saved. {error}", "bad")
        self._load(to_pick)
        self._bench.records_changed.emit()

    def prefer(self, test: str) -> None:
        """Show this test's scores, if it has any."""
        if latest := next((each[-1] for each in self._series if each[0].test == test), None):
            self._load([latest])

    def _reload(self) -> None:
        self._load(self.picked)

    def _load(self, to_pick: Sequence[Score]) -> None:
        try:
            self.scores = stored_scores(self._bench.patient) + self._unsaved
        except MyofitError as error:
            self.scores = list(self.added)
            self._bench.tell(f"Earlier scores cannot be shown. {error}", "bad")
        self._series = in_series(self.scores)[::-1]
        self.tests.clear()
        self.tests.addItems(
            [" · ".join(filter(None, (title_of(each[0]), variant_of(each[0])))) for each in self._series]
        )
        wanted = (
            index for index, each in enumerate(self._series) if to_pick and each[0].same_test(to_pick[0])
        )
        self.tests.setCurrentIndex(next(wanted, 0))
        for part in (self.tests, self.measure, self.plot, self.table, self._hint):
            part.setVisible(bool(self._series))
        self._empty.setVisible(not self._series)
        self._show_series(to_pick)

    def _show_series(self, to_pick: Sequence[Score]) -> None:
        self.measure.clear()
        if self.series and (telling := telling_measure(self.series)):
            self.measure.addItems([measure.label for measure in measures_of(self.series[-1])])
            self.measure.setCurrentText(telling.label)
        self._show_measure(to_pick)

    def _show_measure(self, to_pick: Sequence[Score]) -> None:
        self.table.clear()
        listed = self.series[::-1] if self.measure.count() else []
        if listed:
            measure, visits = measures_of(listed[0])[self.measure.currentIndex()], by_visit(self.series)
            self.plot.show_trend(measure, visits, self.series, [short_date(score.day) for score in visits])
            wanted = [each for each in listed if any(map(each.is_same, to_pick))] or listed[:1]
            for score in listed:
                texts = [_when(score), score.profile or _FITTED, measure.show(score.value(measure))]
                item = self.table.add(texts, score)
                item.setTextAlignment(2, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                item.setSelected(score in wanted)
        self._show_result()

    def _show_result(self) -> None:
        picked = self.picked[-2:]
        self.details.setEnabled(bool(picked))
        self.remove.setEnabled(len(self.picked) == 1)
        self.result.title.setText(title_of(picked[0])[:40] if picked else "Result")
        self.figures.show_scores(measures_of(picked[0]) if picked else (), picked, _titles(picked))
        remarks = ["Simulated"] * any(score.simulated for score in picked)
        remarks += ["Provisional calibration"] * any(score.calibration == "provisional" for score in picked)
        days = dict.fromkeys(short_date(score.day) for score in picked)
        self._about.setText(
            " · ".join([" and ".join(days), *remarks])
            if picked
            else "The score appears here when a test is done."
        )

    def _show_details(self) -> None:
        picked = self.picked[-2:]
        DetailsDialog(self, picked, _titles(picked)).open()

    def _remove(self) -> None:
        (score,) = self.picked
        question = f"Remove the score of {_when(score)} from the record? This cannot be undone."
        if not confirm(self, "Remove the score", question):
            return
        with telling_refusals(self._bench):
            discard_score(self._bench.patient, score)
        for scores in (self.added, self._unsaved):
            scores[:] = [each for each in scores if not each.is_same(score)]
        self._bench.records_changed.emit()


def _when(score: Score) -> str:
    return f"{short_date(score.day)} {score.when.partition('T')[2][:5]}".strip()


def _titles(scores: Sequence[Score]) -> list[str]:
    """By profile where that tells them apart, and else by time."""
    profiles = [score.profile or _FITTED for score in scores]
    return profiles if len(set(profiles)) > 1 else [_when(score) for score in scores]
