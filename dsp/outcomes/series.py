"""Scores that belong together, and their course over visits."""

from collections.abc import Iterable, Sequence

from myofit.dsp.outcomes.catalogue import measures_of
from myofit.dsp.outcomes.score import Measure, Score


def in_series(scores: Iterable[Score]) -> list[list[Score]]:
    """The scores of each test, oldest first. The test that was done last comes last."""
    series: list[list[Score]] = []
    for score in sorted(scores, key=lambda score: score.when):
        same = next((each for each in series if each[0].same_test(score)), [])
        series = [*(each for each in series if each is not same), [*same, score]]
    return series


def by_visit(series: Sequence[Score]) -> list[Score]:
    """One score a day: the last with the fitted settings, or else the last with another profile."""
    ranked = sorted(series, key=lambda score: (score.day, not score.profile, score.when))
    return list({score.day: score for score in ranked}.values())


def telling_measure(series: Sequence[Score]) -> Measure | None:
    """The first measure that has changed, since a rate that stays at 100 % says little."""
    measures = measures_of(series[-1])
    changed = (each for each in measures if len({each.show(score.value(each)) for score in series}) > 1)
    return next(changed, measures[0] if measures else None)
