"""The lines of a text file, whatever its compression, encoding and line ends."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, cast

from myofit.devices.formats.contents import Progress
from myofit.devices.formats.limits import MAX_LINE_CHARACTERS
from myofit.dsp.errors import MyofitError

GZIP_MARK = b"\x1f\x8b"

_BLOCK_CHARACTERS = 1 << 18
_SNIFF_BYTES = 1 << 16
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp932", "gb18030", "cp949", "big5"]
_PLAIN = {"\ufeff": "", "\0": "", "\x1a": "", "\u200b": "", "\u2212": "-", "\u00a0": " ", "\u202f": " "}


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("myofit-western", _as_western)


class _UpToDamage(io.RawIOBase):
    """The bytes of a gzip file for as long as they can be unpacked."""

    def __init__(self, file: BinaryIO) -> None:
        self._packed = gzip.GzipFile(fileobj=file)
        self.damaged = False

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "memoryview") -> int:  # type: ignore[override]
        try:
            data = b"" if self.damaged else self._packed.read1(len(buffer))
        except (EOFError, zlib.error, gzip.BadGzipFile):
            self.damaged, data = True, b""
        buffer[: len(data)] = data
        return len(data)


class TextFile:
    def __init__(self, path: Path, progress: Progress) -> None:
        self.path = path
        self.notes: list[str] = []
        self.unfinished = ""
        """Once all is read: the last line, if it has no line end. `blocks` leaves it out."""
        self._progress = progress

    def blocks(self) -> Iterator[list[str]]:
        """Whole lines without their ends, some thousands at a time."""
        size = max(1, self.path.stat().st_size)
        with self.path.open("rb") as file:
            packed = _UpToDamage(file) if file.peek(2).startswith(GZIP_MARK) else None
            data = io.BufferedReader(packed or cast(io.RawIOBase, file), _SNIFF_BYTES)
            encoding = self._encoding(data.peek(_SNIFF_BYTES))
            text = io.TextIOWrapper(data, encoding, "myofit-western" if encoding == "utf-8" else "ignore")
            rest = ""
            while piece := text.read(_BLOCK_CHARACTERS):
                self._progress(file.tell() / size)
                for odd, plain in _PLAIN.items():
                    piece = piece.replace(odd, plain)
                lines = (rest + piece).split("\n")
                if len(lines[0]) > MAX_LINE_CHARACTERS:
                    raise MyofitError(
                        f"{self.path.name} has a line of more than {MAX_LINE_CHARACTERS} characters. "
                        "Save it as a table with one row for each sample."
                    )
                rest = lines.pop()
                yield lines
            self.unfinished = rest
            if packed and packed.damaged:
                self.notes.append("The compressed file is cut short or damaged. It was read up to there.")

    def _encoding(self, head: bytes) -> str:
        for mark, encoding in _MARKS:
            if head.startswith(mark):
                return encoding
        start = head[:1024]
        even, odd = start[::2].count(0), start[1::2].count(0)
        if abs(even - odd) > len(start) / 3:
            return "utf-16-be" if even > odd else "utf-16-le"
        if len(re.findall(rb"[\x00-\x08\x0e-\x1a]", head.rstrip(b"\0"))) > len(head) / 20 + 2:
            raise MyofitError(
                f"{self.path.name} is not a kind of file that Myofit reads. "
                "Export it from its program as CSV, text, EDF or WAV."
            )
        try:
            codecs.getincrementaldecoder("utf-8")().decode(head)
        except UnicodeDecodeError:
            return self._legacy_encoding(head)
        return "utf-8"

    def _legacy_encoding(self, head: bytes) -> str:
        """Western accents come one or two at a time. Longer runs are words in another script."""
        found = None
        if re.search(rb"[\x80-\xff]{4}", head):
            from charset_normalizer import from_bytes

            words = b"\n".join(line for line in head.splitlines()[:-1] if not line.isascii())
            found = from_bytes(words, cp_isolation=_OTHER_SCRIPTS).best()
        self.notes.append(
            f"The text is not UTF-8 and was read as {found.encoding if found else 'cp1252'}. "
            "If a name looks wrong, save the file as UTF-8."
        )
        return found.encoding if found else "utf-8"
