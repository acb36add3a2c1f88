"""Headings, number formats, and a table as Markdown and LaTeX."""

import math

import pandas as pd
import pytest

from modalshift.analysis.wording import listing
from modalshift.pages.markup import (
    Grid,
    as_latex,
    as_markdown,
    cell,
    heading,
    with_safe_limits,
    with_windows,
)


@pytest.mark.parametrize(
    ("column", "value", "text"),
    [
        ("total_cost", 1234.567, "1,234.57"),
        ("total_cost", -0.001, "0.00"),
        ("total_cost", -1, "-1.00"),
        ("co2_kg_difference", 1234.56, "1,234.6"),
        ("cost_matched", 1234, "1,234"),
        ("tax_from", 0.5, "0.5000"),
        ("tax_to", math.inf, "any"),
        ("regret_pct", 12.3456, "12.35"),
        ("share_road_pct", 12.3456, "12.3"),
        ("arrive_h", 1234.5, "1,234.50"),
        ("investment", 300, "300.00"),
        ("printed_cost", 1234, "1,234"),
        ("printed_cost", 1234.5, "1,234.50"),
        ("p_value", 0.01234, "0.012"),
        ("cpu_s", 0.0012345, "0.00123"),
        ("cpu_ms", 12345.6, "12,300"),
        ("cpu_s", 0, "0"),
        ("tons", 1234.5, "1,234.5"),
        ("tons", math.nan, ""),
        ("proven", False, "no"),
    ],
)
def test_a_columns_name_decides_its_format(column, value, text):
    assert cell(column, value) == text


def test_headings_lists_and_windows():
    names = "co2_kg", "share_rail_pct", "total_cost"
    assert list(map(heading, names)) == ["CO2 (kg)", "rail %", "Total cost"]
    assert list(map(listing, ["", "a", "abc"])) == ["none", "a", "a, b and c"]
    windows = pd.DataFrame({"earliest_h": [40, None], "latest_h": [50.5, None]})
    assert with_windows(windows)["window"].tolist() == ["[40, 50.5]", "own"]


def test_limits_are_rounded_to_the_side_on_which_their_row_holds():
    def shown(**columns):
        return Grid.of(with_safe_limits(pd.DataFrame(columns)))

    assert shown(deadline_h=[1.001, 1.002, 3]).rows == [["1.001"], ["1.01"], ["3.00"]]
    assert shown(co2_kg=[2.01], selected_by_tax=True).rows == [["2.1", "yes"]]
    taxes = shown(tax_from=[0, 0.5], tax_to=[0.5, 2])
    assert (taxes.rows, taxes.left) == ([["0.0000", "0.5001"], ["0.5001", "2.0000"]], [False] * 2)


@pytest.fixture
def grid():
    frame = pd.DataFrame({"name": ["a|b"], "cost": 5, "co2_kg": 7, "blank": None, "kept": None})
    columns = {"name": "Name", "cost": "Ours: cost", "co2_kg": "Ours: CO2", "blank": "", "no": ""}
    return Grid.of(frame, columns | {"kept": "Kept"}, "50% off", keep=["kept"])


def test_a_table_as_markdown(grid):
    assert grid.markdown().splitlines() == [
        "50% off",
        "",
        "| Name | Ours: cost | Ours: CO2 | Kept |",
        "| :-- | --: | --: | :-- |",
        r"| a\|b | 5.00 | 7.0 |  |",
    ]
    assert Grid.of(pd.DataFrame({"cost": []})).markdown() == "None.\n"


def test_a_table_as_latex(grid):
    lines = grid.latex().splitlines()
    assert lines[2] == r"\caption{50\% off}\smallskip"
    assert lines[4:-3] == [
        r"\begin{tabular}{lrrl}",
        r"\toprule",
        r"\multicolumn{1}{c}{} & \multicolumn{2}{c}{Ours} & \multicolumn{1}{c}{} \\",
        r"\cmidrule(lr){2-3}",
        r"Name & cost & CO2 & Kept \\",
        r"\midrule",
        r"a\textbar{}b & 5.00 & 7.0 &  \\",
    ]


def test_text_stays_text():
    assert as_markdown("_a_b *c*\n[1, 2] [d](e)") == r"\_a_b \*c\* [1, 2] [d]\(e)"
    assert as_latex("[a_b]") == r"{[}a\_b{]}"
