"""What the lines above a table's numbers say: names, units, rates and devices."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from myofit.devices.formats.dialects import Dialect
from myofit.devices.formats.names import as_unit, meaning_of, seconds_in, tidy

_NUMBER = r"(\d+(?:[.,]\d+)*(?:e[-+]?\d+)?)"
_FILLER = r"""[\s:=,;"'|]*"""
_RATE = re.compile(
    r"(?:(?:sampl\w*|data|scan|acquisition)[ _-]?(?:rate|freq[a-z]*)|samples per second"
    r"|abtast(?:rate|frequenz)"
    r"""|frecuencia de muestreo|\b(?:fs|sfreq|srate)|(?:^|[#%,;"]\s*)(?:rate|frequency))"""
    rf"[ _]*(?:[(\[]?(?:in )?(k?)(?:hz|sps)[)\]]?)?(?: of| is)?{_FILLER}{_NUMBER}{_FILLER}(k(?=hz|s/s))?",
    re.IGNORECASE,
)
_BARE_RATE = re.compile(rf"(?:sampled|recorded) (?:at|@) ()?{_NUMBER} ?(k?)hz", re.IGNORECASE)
_INTERVAL = re.compile(
    rf"^\W*(?:delta[_ ][xt]|dt|(?:sampl\w* )?interval|sampl\w* period)\b ?(?:\((\w+)\))?"
    rf"{_FILLER}{_NUMBER} ?(\w*)"
    rf"|^{_NUMBER} ?(\w+)/sample",
    re.IGNORECASE,
)
DELSYS_LABEL = re.compile(r"^\W*Label: (.{1,200}?) Sampling frequency: (\S+) .{0,200}?Unit: ([^\s,;\"]*)")
_LISTED = re.compile(r"\W*(labels|units|resolution)\s*:=\s*(.*)", re.IGNORECASE)
_BRAINFLOW = {14: 4, 15: 4, 23: 8, 24: 8, 31: 16, 32: 16}  # electrodes, by the number of columns
_BRAINFLOW_ROW = re.compile(r"\d{1,3}(?:\.0+)?[\t,].*[\t,]\d{10}(?:\.\d+)?([\t,][\d.]+)?")
_COMMENT = re.compile(r"^\s*(#+|%+|//)\s*")
_MAKERS = {"openbci": "openbci|obci", "delsys": "trigno|delsys|^Label: ", "biosppy-txt": "Simple Text Format"}


@dataclass
class Heading:
    """What is known of one column."""

    name: str = ""
    unit: str = ""
    group: str = ""
    rate_hz: float | None = None
    bits: int | None = None


@dataclass
class Header:
    headings: list[Heading]
    format: str = "table"
    rate_hz: float | None = None
    notes: list[str] = field(default_factory=list)


def read_header(lines: Sequence[str], dialect: Dialect, shape: str, first_row: str) -> Header:
    """`shape` is that of a row of numbers. The table may turn out wider, if the names go on."""
    lines = [line for line in lines if any(dialect.split(line))]
    rows = [_cells(line, dialect, shape) for line in lines]
    header = Header(_headings(rows, shape), rate_hz=stated_rate(lines) or _tabled_rate(rows))
    if dialect.delimiter and not any(heading.name for heading in header.headings):
        _name_all_but_one(header, rows, shape, dialect.split(first_row)[:1] == ["1"])
    text = "\n".join(lines)
    header.format = next(
        (name for name, sign in _MAKERS.items() if re.search(sign, text, re.I | re.M)), "table"
    )
    _add_listed(header.headings, lines, shape)
    _add_tabled(header.headings, rows)
    if header.format == "openbci":
        stated = re.search(r"channels = (\d{1,2})", text)
        fitting = max((each for each in (4, 8, 16) if each < shape.count("n")), default=0)
        _add_openbci(header.headings, int(stated[1]) if stated else fitting)
    elif not lines and len(shape) in _BRAINFLOW and (stamp := _BRAINFLOW_ROW.fullmatch(first_row)):
        header.format = "brainflow"
        _add_openbci(header.headings, _BRAINFLOW[len(shape)])
        header.headings[-2 if stamp[1] else -1].name = "Timestamp (s)"
    repeated = Counter(heading.name for heading in header.headings)
    for heading in header.headings:
        if heading.name and heading.group and repeated[heading.name] > 1:
            heading.name = tidy(f"{heading.group}: {heading.name}")
    return header


def stated_rate(lines: Sequence[str]) -> float | None:
    for line in lines:
        if match := _RATE.search(line) or _BARE_RATE.search(line):
            return _number(match[2], grouped=True) * (1000 if match[1] or match[3] else 1)
    for line in lines:
        if match := _INTERVAL.search(line):
            interval = _number(match[2] or match[4]) * (
                seconds_in(match[1] or match[3] or match[5] or "") or 1
            )
            return float(f"{1 / interval:.10g}") if interval else None
    return None


def _number(text: str, grouped: bool = False) -> float:
    if grouped and re.fullmatch(r"[1-9]\d?(,\d{3}(\.\d+)?|\.000)", text):  # nobody samples at 1.000 Hz
        text = text.replace("," if "," in text else ".", "")
    match = re.match(r"\d+([.,]\d+)?(e[-+]?\d+)?", text, re.IGNORECASE)
    return float(match[0].replace(",", ".")) if match else 0.0


def _cells(line: str, dialect: Dialect, shape: str) -> list[str]:
    """A header line's cells, which people often divide otherwise than the numbers below."""
    line = _COMMENT.sub("", line) if not re.match(r"#[,;\t]", line) else line
    cells, width = dialect.split(line), len(shape.rstrip())
    if len(cells) != width and (len(cells) == 1 or not dialect.delimiter):
        spaced = re.sub(r" +(?=[(\[])", "\0", line.strip())
        for pattern in (r"\t", r"[,;]", r"\s{2,}", r"\s+"):
            other = re.split(pattern, spaced)
            if len(other) == width:
                return [tidy(cell.strip('" ')) for cell in other]
        if width == 1:
            return [tidy(line.strip('" '))]
    return [tidy(cell) for cell in cells]


def _headings(rows: Sequence[list[str]], shape: str) -> list[Heading]:
    """Reads upwards from the numbers: past rows of units and rates to the names, and the groups above."""
    used = [place for place, letter in enumerate(shape) if letter in "nc"]
    units: list[str] = []
    rates: list[str] = []
    names: list[str] = []
    above: Sequence[list[str]] = []
    for index in reversed(range(len(rows))):
        row = rows[index]
        cells = [row[place] for place in used if place < len(row) and row[place]]
        if row[0].endswith("="):  # LabChart
            if row[0] == "ChannelTitle=":
                names = ["Time (s)", *row[1:]]
            elif row[0] == "UnitName=":
                units = ["", *row[1:]]
        elif cells and all(re.fullmatch(rf"{_NUMBER} ?(hz|s)", cell, re.IGNORECASE) for cell in cells):
            rates = row if cells[0].lower().endswith("hz") else rates
        elif cells and not units and index and _are_units(cells) and len(rows[index - 1]) > used[-1]:
            units = row
        elif index and _is_filler(cells):
            continue
        elif _are_names(row, cells, used, len(shape)):
            names, above = row, rows[:index]
            break
    headings = [Heading() for _ in range(max(len(shape), len(names)))]
    for heading, name in zip(headings, names, strict=False):
        heading.name = name
    for heading, unit in zip(headings, units, strict=False):
        heading.unit = as_unit(unit) or unit.strip("()[]*-")
    for heading, rate in zip(headings, rates, strict=False):
        heading.rate_hz = _number(rate) or None
    _add_groups(headings, [row for row in above if not row[0].startswith("sensor mode")][-1:])
    return headings


def _name_all_but_one(header: Header, rows: Sequence[list[str]], shape: str, counts_from_one: bool) -> None:
    """A column may have no name: the last if it was added later, the first if R has numbered the rows."""
    width = len(shape.rstrip())
    short = [row for row in rows if len(row) == width - 1 > 1]
    if not any(meaning_of(cell) for row in short for cell in row):
        return
    is_first = counts_from_one and not any(meaning_of(row[0]) in ("time", "counter") for row in short)
    padded = [row if row not in short else ["", *row] if is_first else [*row, ""] for row in rows]
    header.headings = _headings(padded, shape)
    if any(heading.name for heading in header.headings):
        header.notes.append(
            f"The header is one name short. The {'first' if is_first else 'last'} column got none."
        )


def _is_filler(cells: Sequence[str]) -> bool:
    """Rows between the names and the numbers: BIOPAC's count of samples, Shimmer's word on calibration."""
    is_count = len(set(cells)) == 1 and cells[0].isdecimal()
    return is_count or set(cells) <= {"CAL", "UNCAL", "RAW"}


def _are_units(cells: Sequence[str]) -> bool:
    return sum(bool(as_unit(cell)) or cell[0] in "([-" for cell in cells) > len(cells) / 2


def _are_names(row: Sequence[str], cells: Sequence[str], used: Sequence[int], width: int) -> bool:
    if len(row) <= used[-1] or len(cells) < max(1, 0.6 * len(used) - 0.5):
        return False
    if len(cells) == 1 and len(used) > 1 and row[used[0]]:  # a title, padded by a spreadsheet
        return meaning_of(cells[0]) == "time"
    if (
        row[0].endswith(":")
        or stated_rate([" ".join(row)])
        or re.search(r":=|\*\*\*|\.\.\.|^[-=_`~]{3}", row[0])
    ):
        return False
    return width > 1 or not re.search(r"[:=]\s|[.!]$", row[0])


def _add_groups(headings: Sequence[Heading], rows: Sequence[list[str]]) -> None:
    """A device's name stands over the first of its columns."""
    names = [heading.name for heading in headings if heading.name]
    for row in rows:
        is_title = row[0] and len(set(names)) == len(names)
        if is_title or row[0].endswith(":") or not any(row[1:]):
            return
        group = ""
        for place, heading in enumerate(headings):
            group = (row[place] if place < len(row) else "") or group
            heading.group = group


def _add_listed(headings: Sequence[Heading], lines: Sequence[str], shape: str) -> None:
    """Lines that describe channels: one for each from EMGworks, or one for each property from BioSPPy."""
    by_name = {heading.name: heading for heading in headings}
    for line in lines:
        if (match := DELSYS_LABEL.search(line)) and (heading := by_name.get(tidy(match[1]))):
            heading.rate_hz, heading.unit = _number(match[2]) or None, as_unit(match[3]) or tidy(match[3])
        elif match := _LISTED.match(line):
            key, width = match[1].lower(), len(shape.rstrip())
            values = [tidy(value) for value in re.split(r"[\t,;]", match[2]) if value.strip()]
            values = values if len(values) == width else match[2].split()
            for heading, value in zip(headings, values * width if len(values) == 1 else values, strict=False):
                if key == "labels":
                    heading.name = value
                elif key == "units":
                    heading.unit = as_unit(value)
                elif re.fullmatch(r"[12]?[0-9]", value):
                    heading.bits = int(value)


def _tabled(rows: Sequence[list[str]]) -> dict[str, str]:
    """Noraxon's row of keys over a row of values."""
    for keys, values in pairwise(rows):
        if len(keys) > 2 and "frequency" in keys:
            return dict(zip(keys, values, strict=False))
    return {}


def _tabled_rate(rows: Sequence[list[str]]) -> float | None:
    return _number(_tabled(rows).get("frequency", "")) or None


def _add_tabled(headings: Sequence[Heading], rows: Sequence[list[str]]) -> None:
    facts = _tabled(rows)
    for heading in headings:
        if heading.name == "value":
            heading.name, heading.unit = facts.get("name") or heading.name, as_unit(facts.get("units", ""))


def _add_openbci(headings: Sequence[Heading], count: int) -> None:
    """Before version 5 the columns have no names: a counter, the electrodes, three accelerometers, times."""
    if not any(meaning_of(heading.name) == "emg" for heading in headings):
        names = ["Sample Index", *(f"EXG Channel {index}" for index in range(count))]
        names += [f"Accel Channel {index}" for index in range(3)]
        for place, heading in enumerate(headings):
            heading.name = names[place] if place < len(names) else f"Other {place + 1}"
    for heading in headings:
        if meaning_of(heading.name) == "emg":
            heading.unit = "uV"
