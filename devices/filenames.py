"""File names made from what a user typed, safe on Windows, macOS and Linux alike."""

import re
import unicodedata
from itertools import count
from pathlib import Path

_FORBIDDEN = re.compile(r'[<>:"/\\|?*]')
_RESERVED = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|com[0-9¹²³]|lpt[0-9¹²³]) *(\.|$)", re.IGNORECASE)
_LONGEST = 60  # characters of up to four bytes, within 255 bytes with a date and a suffix


def safe_name(text: str, fallback: str = "Untitled") -> str:
    """`text` as one part of a path: no separator, control character, leading dot or name of a device."""
    words = unicodedata.normalize("NFC", " ".join(text.split()))
    printable = "".join(letter for letter in words if letter.isprintable())
    name = _FORBIDDEN.sub("-", printable).lstrip(". ")[:_LONGEST]
    name = name.encode()[: 3 * _LONGEST].decode(errors="ignore").rstrip(". ")
    return f"_{name}" if _RESERVED.match(name) else name or fallback


def folded(name: str) -> str:
    """What is left of a name on a disk that ignores case and the way accents are composed."""
    return unicodedata.normalize("NFC", name).casefold()


def free_path(wanted: Path) -> Path:
    """`wanted`, or with a number added if its folder holds that name in any case."""
    taken = {folded(each.name) for each in wanted.parent.glob("*")}
    stems = (wanted.stem if number == 1 else f"{wanted.stem} ({number})" for number in count(1))
    return next(wanted.with_stem(stem) for stem in stems if folded(stem + wanted.suffix) not in taken)
