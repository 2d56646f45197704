"""The manual keeps to the program."""

import re
import runpy
import shlex
from pathlib import Path

import pytest
from support.signals import bursts, write_table

from myofit.app.cli import build_parser

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text(path):
    return path.read_text(encoding="utf-8")


def test_the_generated_pages_are_up_to_date():
    for name, page in runpy.run_path(str(ROOT / "docs" / "generate.py"))["PAGES"].items():
        assert text(ROOT / "docs" / name) == page(), "run python docs/generate.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.+)", text(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
    assert page.name == "README.md" or f"docs/{page.name}" in text(PAGES[0])


def test_every_command_that_is_shown_can_be_typed_as_it_stands():
    """A line with square brackets is a synopsis."""
    shown = [
        line
        for page in PAGES
        for line in re.findall(r"^(?: {4})?myofit ([^[\n]+)$", text(page), re.MULTILINE)
    ]
    parser = build_parser()[0]
    for line in shown:
        assert parser.parse_args(shlex.split(line, comments=True)).run, line
    assert len(shown) > 10


def test_the_python_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_table(tmp_path / "grip.csv", {"emg": bursts([(1, 4)], 6)}, 1000)
    names = {}
    exec(re.search(r"```python\n(.*?)```", text(ROOT / "docs" / "architecture.md"), re.DOTALL)[1], names)
    assert 30 < names["peak_n"] < 60
