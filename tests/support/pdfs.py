"""Reading a PDF with Poppler, which knows nothing of how it was made."""

import re
import shutil
import subprocess

import pytest

needs_poppler = pytest.mark.skipif(
    not shutil.which("pdftotext"), reason="Poppler's pdftotext is not installed"
)


def _poppler(path, *flags):
    done = subprocess.run(
        ["pdftotext", *flags, str(path), "-"], capture_output=True, encoding="utf-8", check=True
    )
    assert "Error" not in done.stderr
    return done.stdout


def text_of(path):
    """Row by row, with single spaces and without direction marks."""
    return " ".join(re.sub("[\u202a-\u202e]", "", _poppler(path, "-layout")).split())


def words_by_page(path):
    """Each word's left, top, right and bottom, in points."""
    word = r'<word xMin="(.+?)" yMin="(.+?)" xMax="(.+?)" yMax="(.+?)"'
    pages = _poppler(path, "-bbox").split("<page ")[1:]
    return [[tuple(map(float, box)) for box in re.findall(word, page)] for page in pages]
