"""The same table, saved again as people, Windows and spreadsheets do."""

import gzip
import re

import numpy as np
import pytest
from support.files import Opened, lines, muscle, opensignals

X = muscle(400, spread=900) + 0.25
T = np.arange(len(X)) / 500
CLEAN = "time_s,Flexor µV,Extensor µV\n" + lines(T, *X.T)
COUNTS = muscle(400, spread=900) + 32768
PLUX = opensignals(COUNTS, ["EMG", "EMG"], device="biosignalsplux", resolution=[16, 16])


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


def in_middle(extra):
    def change(text):
        rows = text.splitlines(keepends=True)
        return "".join([*rows[:200], extra, *rows[200:]])

    return change


def numbers(pattern, replacement, delimiter=";"):
    return lambda text: re.sub(pattern, replacement, text.replace(",", delimiter))


def european(text):
    return text.replace(",", ";").replace(".", ",")


ANY_TEXT = {
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "UTF-16, big end first": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "code page 1252": lambda text: text.encode("cp1252"),
    "CR LF": lambda text: text.replace("\n", "\r\n"),
    "CR CR LF": lambda text: text.replace("\n", "\r\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "no last line end": lambda text: text[:-1],
    "a cut last line": lambda text: text + text.splitlines()[-1][:5],
    "a cut last number": lambda text: text + text.splitlines()[-1].rstrip()[:-3],
    "zeros after a power cut": lambda text: text + "\0" * 5000,
    "a title": lambda text: "Left arm, 2nd visit\n\n" + text,
    "a code fence": lambda text: f"```csv\n{text}```\n",
    "empty rows": in_middle("\n   \n\n"),
    "a message among the rows": in_middle("Battery low\n"),
    "trailing blanks": each_line(lambda line: line + "  "),
}
TABLES = {
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "decimal commas": european,
    "decimal commas in quotes": each_line(lambda line: '"' + european(line).replace(";", '","') + '"'),
    "decimal commas in some cells": numbers(r"(?m)^(\d+)\.", r"\1,"),
    "Excel's Unicode text": lambda text: european(text).replace(";", "\t").encode("utf-16"),
    "sep=": lambda text: "sep=;\n" + european(text),
    "all in quotes": each_line(lambda line: '"' + line.replace(",", '","') + '"'),
    "blanks after commas": lambda text: text.replace(",", ", "),
    "an empty last column": each_line(lambda line: line + ","),
    "an empty first column": each_line(lambda line: "," + line),
    "rows of commas": lambda text: in_middle(",,\n")(text) + ",,\n,,\n",
    "a padded title": lambda text: "Subject,P7,\nDate,2024-01-02,\n,,\n" + text,
    "a row of units": lambda text: text.replace("\n", "\ns,µV,µV\n", 1),
    "a row of dashes": lambda text: text.replace("\n", "\n-,-,-\n", 1),
    "the header again": in_middle(CLEAN.splitlines()[0] + "\n"),
    "a total": lambda text: text + "Total,12.5,99\n",
    "a column of remarks": each_line(lambda line: line + ",checked"),
    "thousands commas": numbers(r"(\d)(\d{3}\.)", r"\1,\2", "\t"),
    "thousands points": lambda text: re.sub(r"(\d)(\d{3},)", r"\1.\2", european(text)),
    "thousands blanks": numbers(r"(\d)(\d{3}\.)", "\\1\u00a0\\2"),
    "exponents": numbers(r"-?\d+\.\d+", lambda match: f"{float(match[0]):.9E}"),
    "true minus signs": lambda text: text.replace("-", "−"),
    "negatives in brackets": numbers(r"-([\d.]+)", r"(\1)"),
    "minus after": numbers(r"-([\d.]+)", r"\1-"),
    "units in the cells": numbers(r"(?m)^([\d.]+)", r"\1 s"),
    "full-width digits": lambda text: text.replace("\n0,", "\n０,"),
    "a faulty first time": lambda text: text.replace("\n0,", "\n#N/A,"),
    "a word in the first row": lambda text: text.replace("\n0,", "\n0?,"),
}


@pytest.mark.parametrize("saving", ANY_TEXT | TABLES)
def test_table(tmp_path, saving):
    file = Opened(tmp_path / "a.csv", (ANY_TEXT | TABLES)[saving](CLEAN))
    assert (file.rate_hz, file.names, file.units) == (500, ["Flexor µV", "Extensor µV"], {"uV"})
    assert "resampled" not in file.notes
    np.testing.assert_array_equal(file.counts, X)


def through_a_spreadsheet(line):
    cells = ['"' + cell.replace('"', '""') + '"' if '"' in cell else cell for cell in line.split("\t")]
    return ";".join([*cells, *[""] * 7][:7])


PLUX_ONLY = {
    "through a spreadsheet": each_line(through_a_spreadsheet),
    "commas": lambda text: text.replace("\t", ","),
    "blanks": lambda text: text.replace("\t", " "),
    "thousands points": lambda text: re.sub(r"\t(\d\d)(\d{3})", r"\t\1.\2", text),
    "thousands commas": lambda text: re.sub(r"\t(\d\d)(\d{3})", r"\t\1,\2", text),
    "only the JSON line": lambda text: re.sub(r"# (OpenSignals|EndOf).*\n", "", text),
}


@pytest.mark.parametrize("saving", ANY_TEXT | PLUX_ONLY)
def test_opensignals(tmp_path, saving):
    file = Opened(tmp_path / "a.txt", (ANY_TEXT | PLUX_ONLY)[saving](PLUX))
    assert (file.rate_hz, file.names, file.units) == (1000, ["A1", "A2"], {"mV"})
    np.testing.assert_array_equal(file.counts, COUNTS)


@pytest.mark.parametrize("saving", [each for each in ANY_TEXT if each != "a cut last line"])
def test_one_bare_column(tmp_path, saving):
    np.testing.assert_array_equal(Opened(tmp_path / "a", ANY_TEXT[saving](lines(X[:, 0]))).counts, X[:, :1])


@pytest.mark.parametrize(("name", "encoding"), [("Сгибатель кисти", "cp1251"), ("Fléchisseur", "cp1252")])
def test_names_in_a_legacy_code_page(tmp_path, name, encoding):
    file = Opened(tmp_path / "a.csv", f"time,{name}\n{lines(T, X[:, 0])}".encode(encoding))
    assert file.names == [name]
    assert encoding in file.notes


def test_one_column_of_decimal_commas_is_not_two_columns(tmp_path):
    values = muscle(400)[:, :1] / 100
    file = Opened(tmp_path / "a.csv", "".join(f"{value:.2f}\n" for value in values[:, 0]).replace(".", ","))
    np.testing.assert_array_equal(file.counts, values)


def test_a_doubtful_mark_is_told_and_can_be_overruled(tmp_path):
    counts = muscle(400) + 2048
    text = "".join(f"{a:,.0f}\t{b:,.0f}\n" for a, b in counts)
    assert "--decimal point" in Opened(tmp_path / "a.csv", text).notes
    np.testing.assert_array_equal(Opened(tmp_path / "a.csv", decimal="point").counts, counts)


@pytest.mark.parametrize("cell", ["", "NaN", "inf", "ovf", "#DIV/0!", "12x.5"])
def test_a_bad_cell_is_a_lost_sample_in_its_place(tmp_path, cell):
    column = [cell if row == 100 else value for row, value in enumerate(X[:, 0])]
    file = Opened(tmp_path / "a.csv", "emg1,emg2\n" + lines(column, X[:, 1]))
    expected = X.copy()
    expected[100, 0] = np.nan
    np.testing.assert_array_equal(file.counts, expected)
    assert "lost" in file.notes


def test_two_lines_run_together_make_no_false_sample(tmp_path):
    file = Opened(tmp_path / "a.csv", in_middle("512,49513,498\n")(lines(*X.T)))
    assert np.isnan(file.counts[200]).all()


def test_a_cut_gzip_gives_what_it_holds(tmp_path):
    long = muscle(40_000)
    packed = gzip.compress(lines(*long.T).encode())
    file = Opened(tmp_path / "a.csv.gz", packed[: len(packed) * 3 // 4])
    assert "cut short" in file.notes
    assert len(file.counts) > 20_000
    np.testing.assert_array_equal(file.counts[:-1], long[: len(file.counts) - 1])
