"""Tests done at the table, whose scores are typed in."""

import math
from typing import Literal, NamedTuple

from myofit.dsp.errors import MyofitError
from myofit.dsp.outcomes.score import Measure, Score

TABLE = "table"
_KEY = "value"


class TableTest(NamedTuple):
    title: str
    unit: str
    better: Literal["higher", "lower"]
    definition: str = "Done at the table and typed in."
    limits: tuple[float, float] = (-99_999, 99_999)
    decimals: int = 1


TABLE_TESTS = (
    TableTest("Box and Block", "blocks", "higher", "Blocks carried over the partition in 60 s.", (0, 150), 0),
    TableTest("Clothespin relocation", "s", "lower", "Time to move three clothespins.", (0.1, 3600)),
    TableTest("Nine-Hole Peg", "s", "lower", "Time to place and remove nine pegs.", (0.1, 3600)),
    TableTest("Jebsen–Taylor", "s", "lower", "Total time of the subtests.", (0.1, 3600)),
    TableTest("SHAP", "points", "higher", "Index of function.", (0, 150), 0),
    TableTest("ACMC", "units", "higher", "Capacity for myoelectric control, from 0 to 100.", (0, 100)),
)


def typed_score(test: TableTest, typed: str) -> Score:
    title, (low, high) = " ".join(test.title.split()), test.limits
    if not title:
        raise MyofitError("The test has no name. Type one, so that later scores can be compared with this.")
    try:
        value = float(typed.replace(",", "."))
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise MyofitError(f"“{typed}” is not a score of {title}. Give a number from {low:g} to {high:g}.")
    protocol = {"title": title, "unit": test.unit.strip(), "better": test.better, "decimals": test.decimals}
    return Score(TABLE, test.definition, protocol, measures={_KEY: value})


def table_test(score: Score) -> TableTest:
    """The test of a typed score, as far as the score describes it."""
    protocol = score.protocol
    return TableTest(
        str(protocol.get("title", "Table test")),
        str(protocol.get("unit", "")),
        "lower" if protocol.get("better") == "lower" else "higher",
        score.definition,
        decimals=0 if protocol.get("decimals") == 0 else 1,
    )


def table_measure(score: Score) -> Measure:
    test = table_test(score)
    return Measure(_KEY, "Score", test.unit, test.better, test.decimals)
