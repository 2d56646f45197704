"""Making the letters in a PDF the ones that were typed.

Qt labels each glyph with the first character that a font draws with it, so 山 would be found only as the
radical ⼭, and an Arabic letter only as its initial or final form.
"""

import re
import unicodedata

from PySide6.QtGui import QRawFont

from myofit.app.report.sheet import BODY, STRONG, WIDTH, laid_out

_LABELS = re.compile(rb"^<[0-9A-F]{4}> <[0-9A-F]{4}> \[(?:<[0-9A-F]{4}> )+\]$", re.MULTILINE)
_CODE = re.compile(rb"(?<=<)[0-9A-F]{4}(?=> [<\]])")
_ARABIC_FORMS = range(0xFB50, 0xFF00)


def relabelled(pdf: bytes, text: str) -> bytes:
    """The same document, byte for byte as long, in which `text` can be searched for and copied."""
    letters = "".join(sorted({each for each in text if each.isprintable() and ord(each) <= 0xFFFF}))
    fonts = [
        (font, dict(zip(font.glyphIndexesForString(letters), letters, strict=True))) for font in _fonts(text)
    ]

    def typed(code: re.Match[bytes]) -> bytes:
        label = chr(int(code[0], 16))
        if label in letters or label.isascii() or not label.isprintable():
            return code[0]
        if ord(label) in _ARABIC_FORMS and len(plain := unicodedata.normalize("NFKC", label)) == 1:
            return b"%04X" % ord(plain)
        glyphs = ((font.glyphIndexesForString(label)[0], drawn) for font, drawn in fonts)
        return b"%04X" % ord(
            next((drawn[glyph] for glyph, drawn in glyphs if glyph and glyph in drawn), label)
        )

    def mended(row: re.Match[bytes]) -> bytes:
        glyphs, bracket, labels = row[0].partition(b"[")
        return glyphs + bracket + _CODE.sub(typed, labels)

    return _LABELS.sub(mended, pdf)


def unprintable(text: str) -> bool:
    """Whether no font on this computer has one of its letters."""
    return any(0 in run.glyphIndexes() for run in laid_out(text, BODY, WIDTH).glyphRuns())


def _fonts(text: str) -> list[QRawFont]:
    runs = (run for style in (BODY, STRONG) for run in laid_out(text, style, WIDTH).glyphRuns())
    return list(
        {(font.familyName(), font.weight()): font for font in (run.rawFont() for run in runs)}.values()
    )
