"""The first part of the report: who, with what, the sites' levels and the settings."""

import math
from collections.abc import Sequence

from PySide6.QtGui import QPainter

from myofit.app.profile_changes import describe
from myofit.app.report.contents import Contents
from myofit.app.report.plots import signal_plots
from myofit.app.report.sheet import (
    BODY,
    MUTED,
    SMALL,
    STRONG,
    WIDTH,
    Block,
    Style,
    banner,
    cells,
    heading,
    paragraph,
    rule,
    write,
)
from myofit.app.session_facts import long_date
from myofit.dsp.outcomes.control import CLOSE, OPEN, Control
from myofit.dsp.outcomes.summary import PEAK_BINS, Quality, site_levels
from myofit.dsp.placement import Place
from myofit.dsp.response import reaction
from myofit.dsp.settings import SPECS, Settings
from myofit.widgets.words import ROLES

NOT_STATED = "Not stated"
_TITLE = Style(20, bold=True)
_MOST_DECIMALS = 5
_NOTABLE_STRETCH_S = 0.5
_SITE_WIDTHS = (82, 50, 97, 54, 54, 62, 56, 56)
_ALWAYS_SHOWN = (
    "window_ms", "overlap", "envelope", "mains", "onset_threshold",
    "alpha", "beta", "delay_ms", "adaptive", "max_force",
    "gain", "on_level", "max_level",
)  # fmt: skip
_OPENING_SITE = ("open_gain", "open_on_level", "open_max_level")
_GUESSED = {
    "provisional": "The calibration is provisional: its levels were guessed from the signal, not measured.",
    "file": "The levels were guessed from the recording, not measured in a calibration.",
    "none": "There is no calibration, so no levels can be given.",
}


def cautions(contents: Contents) -> list[str]:
    calibration = contents.profile.calibration
    simulated = (
        "SIMULATED: the signal came from the simulated patient, not from a person." * contents.simulated
    )
    guessed = _GUESSED.get(calibration.origin if calibration else "none", "")
    return [text for text in (simulated, guessed, " ".join(contents.cautions)) if text]


def head(contents: Contents, control: Control) -> list[Block]:
    def title(painter: QPainter) -> None:
        write(painter, "Fitting report", _TITLE, 0, 0, WIDTH)
        write(painter, "Myofit", Style(11, "accent", True).right(), 0, 0, WIDTH)
        write(painter, "Myoelectric prosthesis", SMALL.right(), 0, 14, WIDTH)
        rule(painter, 30, colour="accent")

    details, when = contents.details, contents.when
    amputation = ", ".join(
        filter(None, (details.side, details.level.lower() if details.side else details.level))
    )
    device = f"{contents.source or NOT_STATED}, {contents.stream.rate_hz:g} Hz"
    rows = [
        (
            "Patient code",
            contents.code or NOT_STATED,
            "Date",
            f"{long_date(when)}, {when:%H:%M}" if when else NOT_STATED,
        ),
        ("Name", contents.name, "Device", device),
        ("Amputation", amputation or NOT_STATED, "Control", control.title),
        ("Clinician", contents.clinician, "Signal", _length(contents)),
    ]
    table = (cells(row, (62, 203, 42, 204), (MUTED, STRONG, MUTED, BODY), most_lines=3) for row in rows)
    return [Block(31, title), *map(banner, cautions(contents)), Block(4), *table]


def _length(contents: Contents) -> str:
    minutes, seconds = divmod(round(contents.seconds), 60)
    length = f"{minutes} min {seconds} s" if minutes else f"{contents.seconds:.1f} s"
    return f"{length}, of which {contents.lost_s:.2f} s lost" if contents.lost_s else length


def sites(contents: Contents, control: Control, most_others: int) -> list[Block]:
    """Of the channels beside the sites and the feedback, those with a fault are listed first."""
    stream = contents.stream
    first = [index for index in (stream.close, stream.open, stream.feedback) if index is not None]
    others = sorted(
        set(stream.emg) - set(first), key=lambda index: (not contents.quality[index].verdict.is_fault, index)
    )
    shown = first + sorted(others[:most_others])
    titles = ("Site", "Role", "Signal quality", "Rest", "On", "Co-contraction", "Full drive", "Maximum")
    blocks = [
        heading("Sites and levels", "Envelope, and its share of the calibrated maximum"),
        cells(titles, _SITE_WIDTHS, [SMALL] * 3 + [SMALL.right()] * 5),
        *(block for index in shown for block in _site(contents, control, index)),
    ]
    notes = []
    if left := [index for index in others if index not in shown]:
        faulty = sum(contents.quality[index].verdict.is_fault for index in left)
        notes.append(f"{len(left)} more channels are not listed; {faulty or 'none'} of them showed a fault.")
    if stream.open is not None and contents.profile.calibration and not contents.profile.settings.multi_grasp:
        notes.append("Switching is off, so the co-contraction level is not in use.")
    if any(stream.channels[index].kind == "raw" for index in stream.emg):
        notes.append("Envelopes of raw EMG are RMS values.")
    if calibration := contents.profile.calibration:
        if site_levels(stream, contents.profile.settings, calibration, first[0]).unit != "µV":
            notes.append("The device does not give its levels in µV at the skin.")
        if calibration.hum_hz:
            notes.append(f"Mains hum was found at {calibration.hum_hz[0]:.0f} Hz.")
    if (stretch_s := contents.seconds / PEAK_BINS) > _NOTABLE_STRETCH_S:
        notes.append(f"The curves show the highest value of every {stretch_s:.1f} s.")
    return [*blocks, paragraph(" ".join(notes), SMALL), Block(4), signal_plots(contents)]


def _site(contents: Contents, control: Control, index: int) -> list[Block]:
    stream, profile = contents.stream, contents.profile
    channel = stream.channels[index]
    figures = ["–"] * 5
    if profile.calibration:
        levels = site_levels(stream, profile.settings, profile.calibration, index)
        figures = [
            "–"
            if value is None
            else _level(value, levels.unit, levels.maximum, index in (stream.close, stream.open))
            for value in (levels.rest, levels.on, levels.co_contraction, levels.full, levels.maximum)
        ]
    quality = contents.quality[index]
    styles = [STRONG, BODY, Style(ink="bad", bold=True) if quality.verdict.is_fault else BODY]
    texts = [channel.name, _role(contents, control, index), _quality(quality), *figures]
    place = profile.calibration.channels[index].place if profile.calibration else ()
    marked = len(place) == len(Place._fields)
    row = cells(texts, _SITE_WIDTHS, styles + [BODY.right()] * 5, most_lines=3, ruled=not marked)
    return [row, cells([str(Place(*place))], [WIDTH], [MUTED], padding=0.5)] if marked else [row]


def _role(contents: Contents, control: Control, index: int) -> str:
    stream = contents.stream
    if index == stream.feedback:
        return ROLES["feedback"]
    if control.gestures:
        return "Gestures"
    site = CLOSE if index == stream.close else OPEN if index == stream.open else ""
    closes, opens = (control.made_by.get(movement) == site for movement in (CLOSE, OPEN))
    if closes and (opens or control.scheme == "auto_close"):
        return "Both ways" if opens else ROLES["open"]
    return ROLES["close" if closes else "open" if opens else "other"]


def _level(value: float, unit: str, maximum: float, with_share: bool) -> str:
    decimals = max(0, 2 - math.floor(math.log10(value))) if 0 < value < math.inf else 0
    amount = f"{value:.{decimals}f} {unit}" if decimals <= _MOST_DECIMALS else f"{value:.2e} {unit}"
    return f"{amount}\n{100 * value / maximum:.0f} %" if with_share and maximum else amount


def _quality(quality: Quality) -> str:
    verdict, found, checks = quality
    if verdict.state == "waiting":
        return "Too short to judge"
    if verdict.state == "still":
        return "Flat"
    return (
        f"{verdict.title} ({found} of {checks} checks)"
        if verdict.is_fault and found < checks
        else verdict.title
    )


def settings(contents: Contents) -> list[Block]:
    """The main ones, and every other that is not at its default."""
    values = contents.profile.settings
    usual = (*_ALWAYS_SHOWN, *(_OPENING_SITE if contents.stream.open is not None else ()))
    names = dict.fromkeys((*usual, *Settings().differences(values)))
    pairs = [(SPECS[name].label, SPECS[name].show(getattr(values, name))) for name in names]
    if not contents.profile.model:
        times = reaction(values, contents.stream.rate_hz)
        pairs.append(("Reaction 10/50/90 %", f"{'/'.join(f'{each:.0f}' for each in times)} ms"))
    model = f"Gesture model: {describe(contents.profile)['Gesture model']}."
    return [
        heading("Settings", "Those not listed are at their defaults"),
        *_in_columns(pairs, 3, (102, WIDTH / 3 - 102), (Style(7.5, "muted"), Style(7.5, bold=True))),
        *([paragraph(model, Style(7.5), 2)] if contents.profile.model else []),
    ]


def changes(contents: Contents, most: int) -> list[Block]:
    if not contents.last_visit:
        return [heading("Changes since the last visit", "No earlier fitting is on record")]
    title = heading("Changes since the last visit", long_date(contents.last_visit))
    if not contents.changes:
        return [title, paragraph("Nothing has changed.", MUTED)]
    pairs = [(change.what, f"{change.before} → {change.after}") for change in contents.changes[:most]]
    blocks = _in_columns(pairs, 2, (115, WIDTH / 2 - 115), (Style(7.5, "muted"), Style(7.5)))
    if left := len(contents.changes) - len(pairs):
        blocks.append(paragraph(f"And {left} more, which the Sessions page shows.", SMALL))
    return [title, *blocks]


def _in_columns(
    pairs: Sequence[tuple[str, str]], columns: int, widths: tuple[float, float], styles: tuple[Style, Style]
) -> list[Block]:
    """Read down each column, so its rows stay on one page."""
    rows = math.ceil(len(pairs) / columns)
    texts = ([text for pair in pairs[row::rows] for text in pair] for row in range(rows))
    *most, last = (cells(each, widths * columns, styles * columns, padding=1.2) for each in texts)
    return [*(block._replace(keep_with_next=True) for block in most), last]
