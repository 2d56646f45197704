"""Fitting the report on two A4 pages at most, and writing it as a PDF."""

from collections.abc import Sequence
from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF
from PySide6.QtGui import QFontDatabase, QPageSize, QPainter, QPdfWriter

from myofit.app.report import fitting, outcome
from myofit.app.report.contents import Contents
from myofit.app.report.searchable import relabelled, unprintable
from myofit.app.report.sheet import FINE, SMALL, WIDTH, Block, heading, paragraph, rule, write
from myofit.app.session_facts import long_date
from myofit.devices.atomic import writing
from myofit.dsp.errors import MyofitError
from myofit.dsp.gestures.model import Model
from myofit.dsp.outcomes.control import Control

_LEFT, _TOP, _HEIGHT = 42.0, 38.0, 758.0
_MOST_PAGES = 2
# What is tried in turn: so many further channels, changes, tests, and lines of notes at least.
_ROOM = ((7, 80, 12, 8), (7, 40, 9, 8), (7, 20, 7, 8), (2, 12, 6, 6), (0, 8, 3, 4), (0, 2, 1, 2))
_CUT = "The notes go on in the patient's record."


class Written(NamedTuple):
    pages: int
    notes: list[str]
    """What the user should know about the printed report."""


def write_report(contents: Contents, path: Path, overwrite: bool = False) -> Written:
    """Needs a QGuiApplication."""
    if not QFontDatabase.families():
        raise MyofitError("No font was found to print with. Install one, such as Noto Sans or DejaVu Sans.")
    pages, whole = _pages(contents)
    texts = [contents.name, contents.clinician, contents.code, contents.source, contents.visit_notes[:5000]]
    texts += [contents.details.notes[:5000], *(channel.name for channel in contents.stream.channels)]
    typed = " ".join([*texts, *(f"{score.profile} {score.protocol}" for score in contents.scores[-50:])])
    with writing(path, overwrite) as scratch:
        scratch.write_bytes(relabelled(_pdf(contents, pages), typed))
    notes = [] if whole else ["The notes are too long for two pages, so only their start is printed."]
    if unprintable(typed):
        notes.append(
            "No font on this computer has all the letters that were typed. Install one for that script."
        )
    return Written(len(pages), notes)


def _pages(contents: Contents) -> tuple[list[list[Block]], bool]:
    """The pages without the signature, which ends the last, and whether they hold all of the notes."""
    profile = contents.profile
    control = Control.of(
        contents.stream, profile.settings, Model.from_dict(profile.model) if profile.model else None
    )
    lines, room_to_sign = outcome.note_lines(contents), Block(outcome.signature(contents).height)
    cut = paragraph(_CUT, SMALL)

    def flowed(top: list[Block], rest: list[Block], count: int) -> list[list[Block]]:
        """The tests start a page of their own unless all fits on one, or they need more than one."""
        *most, last = rest + lines[:count] + [cut] * (count < len(lines))
        rest = [*most, last._replace(keep_with_next=True), room_to_sign]
        return min(_flow(top) + _flow(rest), _flow(top + rest), key=len)

    head, settings = fitting.head(contents, control), fitting.settings(contents)
    for channels, changes, tests, fewest_lines in _ROOM:
        top = (
            head + fitting.sites(contents, control, channels) + settings + fitting.changes(contents, changes)
        )
        parts = top, [*outcome.scores(contents, tests), heading("Notes")]
        count = min(len(lines), fewest_lines)
        if len(flowed(*parts, count)) <= _MOST_PAGES:
            break
    while count < len(lines) and len(flowed(*parts, count + 1)) <= _MOST_PAGES:
        count += 1
    return flowed(*parts, count), count == len(lines)


def _flow(blocks: Sequence[Block]) -> list[list[Block]]:
    pages: list[list[Block]] = [[]]
    group: list[Block] = []
    for number, block in enumerate(blocks, 1):
        group.append(block)
        if not block.keep_with_next or number == len(blocks):
            if sum(each.height for each in (*pages[-1], *group)) > _HEIGHT:
                pages.append([])
            pages[-1] += group
            group = []
    return pages


def _pdf(contents: Contents, pages: list[list[Block]]) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(72 * FINE)
    writer.setTitle(" ".join(filter(None, ("Fitting report", contents.code, contents.name))))
    writer.setCreator(f"Myofit {version('myofit')}")
    signature = outcome.signature(contents)
    with QPainter(writer) as painter:
        for number, page in enumerate(pages, 1):
            if number > 1:
                writer.newPage()
            top = 0.0
            for block in page:
                _place(painter, block, top)
                top += block.height
            if number == len(pages):
                _place(painter, signature, _HEIGHT - signature.height)
            _place(painter, _footer(contents, f"Page {number} of {len(pages)}"), _HEIGHT + 8)
    return bytes(buffer.data().data())


def _place(painter: QPainter, block: Block, top: float) -> None:
    painter.save()
    painter.scale(FINE, FINE)
    painter.translate(_LEFT, _TOP + top)
    block.draw(painter)
    painter.restore()


def _footer(contents: Contents, page: str) -> Block:
    """A loose page still says whose it is."""
    day = long_date(contents.when) if contents.when else ""
    about = " · ".join(filter(None, ("Fitting report", contents.code, day, "SIMULATED" * contents.simulated)))

    made = f"Myofit {version('myofit')}, {long_date(date.today())} · {page}"

    def draw(painter: QPainter) -> None:
        rule(painter, 0)
        write(painter, about, SMALL, 0, 3, WIDTH * 0.62)
        write(painter, made, SMALL.right(), 0, 3, WIDTH)

    return Block(0, draw)
