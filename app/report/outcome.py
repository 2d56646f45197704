"""The second part of the report: scores with their trend, notes, and the signature."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from myofit.app.report.contents import Contents
from myofit.app.report.plots import trend
from myofit.app.report.sheet import (
    BODY,
    MUTED,
    SMALL,
    STRONG,
    WIDTH,
    Block,
    Style,
    heading,
    paragraph,
    rule,
    wrapped,
    write,
)
from myofit.app.scores import short_date
from myofit.dsp.outcomes.catalogue import done_with, measures_of, protocol_of, title_of
from myofit.dsp.outcomes.score import Measure, Score
from myofit.dsp.outcomes.series import by_visit, in_series, telling_measure

DISCLAIMER = "Myofit is a fitting and research aid, not a certified medical device."
_FIGURE, _TINY = Style(10, bold=True), Style(6.5, "muted")
_TITLE_WIDTH, _MEASURE_WIDTH, _TREND_WIDTH, _MOST_MEASURES = 240.0, 78.0, 115.0, 5
_MOST_VISITS, _MOST_OTHERS = 12, 2
_MOST_NOTE_LETTERS = 20_000  # more than two pages can hold
_VERDICT_INKS = {1: "good", 0: "muted", -1: "bad"}


def scores(contents: Contents, most: int) -> list[Block]:
    """As many of the tests as there is room for; those done longest ago are left out first."""
    series = in_series(contents.scores)
    if not series:
        return [heading("Tests", "No test is on record")]
    left, shown = series[:-most], series[-most:]
    blocks = [heading("Tests", "The latest score of each, with the visit before and the trend")]
    for each in shown:
        visits = by_visit(each)[-_MOST_VISITS:]
        latest = visits[-1]
        others = {score.profile: score for score in each if score.day == latest.day}
        del others[latest.profile]
        rows = [_latest(visits, contents), *map(_compared, list(others.values())[-_MOST_OTHERS:])]
        blocks += [row._replace(keep_with_next=True) for row in rows]
        blocks.append(Block(3, lambda painter: rule(painter, 3, colour="grid")))
    if left:
        titles = ", ".join(title_of(each[0]) for each in left)
        blocks.append(paragraph(f"{len(left)} more are on the Test page: {titles}", SMALL, 2))
    return blocks


def _latest(visits: Sequence[Score], contents: Contents) -> Block:
    score, before = visits[-1], visits[-2] if len(visits) > 1 else None
    changed = not score.profile and not done_with(score, contents.profile.settings)
    marks = (
        short_date(score.day),
        score.profile,
        "simulated" * score.simulated,
        "provisional calibration" * (score.calibration == "provisional"),
        "with earlier settings" * changed,
    )
    options = [f"{label}: {value}".lower() for label, value in protocol_of(score)]
    protocol = " · ".join([score.control.title, *options]) if score.control else score.definition

    def draw(painter: QPainter) -> None:
        write(painter, title_of(score), STRONG, 0, 4, _TITLE_WIDTH)
        write(painter, ", ".join(filter(None, marks)), SMALL.right(), _TITLE_WIDTH, 5.5, WIDTH - _TITLE_WIDTH)
        write(painter, protocol, _TINY, 0, 16, WIDTH)
        for x, measure in _columns(score):
            write(painter, measure.label, _TINY, x, 28, _MEASURE_WIDTH)
            write(painter, measure.show(score.value(measure)), _FIGURE, x, 36, _MEASURE_WIDTH)
            if before:
                was = before.value(measure)
                style = _TINY._replace(ink=_VERDICT_INKS[measure.judge(was, score.value(measure))])
                write(painter, f"was {measure.show(was)}", style, x, 49, _MEASURE_WIDTH)
        if before and (telling := telling_measure(visits)):
            _trend(painter, visits, telling)

    return Block(50 + 9 * bool(before), draw)


def _compared(score: Score) -> Block:
    def draw(painter: QPainter) -> None:
        write(painter, f"Compared with: {score.profile}", _TINY, 0, 2, WIDTH)
        for x, measure in _columns(score):
            write(painter, measure.show(score.value(measure)), BODY, x, 11, _MEASURE_WIDTH)

    return Block(23, draw)


def _columns(score: Score) -> list[tuple[float, Measure]]:
    measures = measures_of(score)[:_MOST_MEASURES]
    return [(column * _MEASURE_WIDTH, measure) for column, measure in enumerate(measures)]


def _trend(painter: QPainter, visits: Sequence[Score], measure: Measure) -> None:
    left, values = WIDTH - _TREND_WIDTH, [score.value(measure) for score in visits]
    write(painter, f"{measure.label}, from {measure.show(values[0])}", _TINY, left, 24, _TREND_WIDTH)
    trend(painter, QRectF(left + 2, 35, _TREND_WIDTH - 4, 16), values)
    write(painter, short_date(visits[0].day), _TINY, left, 51.5, _TREND_WIDTH)
    write(painter, short_date(visits[-1].day), _TINY.right(), left, 51.5, _TREND_WIDTH)


def note_lines(contents: Contents) -> list[Block]:
    """A block a line, so that as many can be printed as there is room for."""
    lines: list[tuple[str, Style]] = []
    for title, notes in (("This visit", contents.visit_notes), ("About the patient", contents.details.notes)):
        if paragraphs := [each for each in notes[:_MOST_NOTE_LETTERS].splitlines() if each.strip()]:
            lines.append((title, SMALL))
            lines += [(line, BODY) for text in paragraphs for line in wrapped(text, BODY, WIDTH - 1)]
    return [_line(*line) for line in lines or [("None.", MUTED)]]


def _line(text: str, style: Style) -> Block:
    above = BODY.line_height - style.line_height
    return Block(BODY.line_height, lambda painter: write(painter, text.rstrip(), style, 0, above, WIDTH))


def signature(contents: Contents) -> Block:
    line = 36.0

    def draw(painter: QPainter) -> None:
        for x, width, title in ((0, 200, "Clinician"), (215, 185, "Signature"), (415, WIDTH - 415, "Date")):
            rule(painter, line, x, width, "text")
            write(painter, title, SMALL, x, line + 2, width)
        write(painter, contents.clinician, BODY, 0, line - 13, 200)
        write(painter, DISCLAIMER, SMALL, 0, line + 18, WIDTH)

    return Block(line + 28, draw)
