"""The CSV that every command writes: `time_s`, then named columns."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from myofit.devices.atomic import writing
from myofit.devices.formats.names import distinct, inert
from myofit.dsp.arrays import Array, Floats

_TIME_PLACES = 9
_LARGEST_WHOLE = 2.0**53


def write_csv(
    path: Path,
    names: Sequence[str],
    blocks: Iterable[tuple[Floats, Array | Sequence[Array]]],
    overwrite: bool = False,
) -> int:
    """Writes blocks of times and values, whole or not at all, and returns the number of rows.

    Values are one array of (rows, columns) or a list of columns, which may then hold text. Numbers read back
    exactly, and one that is not finite leaves its cell empty.
    """
    rows = 0
    header = distinct(["time_s", *map(inert, names)])
    encoding = "utf-8" if "".join(header).isascii() else "utf-8-sig"  # Excel needs the mark to read UTF-8
    with writing(path, overwrite) as scratch, scratch.open("w", encoding=encoding, newline="") as file:
        file.write(",".join(map(_quoted, header)) + "\n")
        for times, values in blocks:
            columns = [
                np.round(times, _TIME_PLACES),
                *(values.T if isinstance(values, np.ndarray) else values),
            ]
            if len(times):
                file.write("\n".join(map(",".join, zip(*map(_cells, columns), strict=True))) + "\n")
            rows += len(times)
    return rows


def timed(blocks: Iterable[Floats], rate_hz: float) -> Iterator[tuple[Floats, Floats]]:
    """Evenly spaced blocks of samples with their times from 0, as `write_csv` takes them."""
    done = 0
    for block in blocks:
        yield (done + np.arange(len(block))) / rate_hz, block
        done += len(block)


def _cells(column: Array) -> list[str]:
    if column.dtype.kind in "UO":
        texts = {text: _quoted(inert(text)) for text in set(column.tolist())}
        return [texts[text] for text in column.tolist()]
    known = np.isfinite(column)
    numbers = np.where(known, column, 0)
    if (np.abs(numbers) < _LARGEST_WHOLE).all() and (numbers == np.round(numbers)).all():
        numbers = numbers.astype(np.int64)
    cells = list(map(repr, numbers.tolist()))
    for row in np.flatnonzero(~known):
        cells[row] = ""
    return cells


def _quoted(text: str) -> str:
    """Also quoted for a semicolon, at which a spreadsheet in some countries would begin a new cell."""
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;"') else text
