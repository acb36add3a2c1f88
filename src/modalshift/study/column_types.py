"""Find text that was typed into a saved column of figures, before anything is drawn from it.

A CSV file does not record the types of its columns, so they follow from the columns' names.
"""

import pandas as pd

from modalshift.model import InputError
from modalshift.study.saved import FIRST_ROW_LINE, table_file

#: A column holds numbers if its name, or the last word of its name, is one of these.
_NUMBERS = frozenset(
    {"h", "kg", "mb", "pct", "s", "t"}
    | {"avoided", "bound", "cost", "optimum", "penalty", "plan", "speedup", "tax", "value"}
    | {"designs", "disagreements", "instances", "runs", "scenarios", "terminals", "unserved"}
    | {"legs", "losses", "matched", "population", "size", "solved", "stopped", "ties", "wins"}
    | {"draw", "generation", "instance", "number", "rank", "repeat", "seed", "slower"}
    | {"cost_per_ton_against_first", "plans_in_window", "slower_high", "slower_low"}
    | {"left_out", "tax_from", "tax_to"}
)
#: Likewise, a column holds True and False.
_FLAGS = frozenset(
    {"agrees", "chosen", "matches", "sampled", "traced"}
    | {"break_point", "displaced_if_doubled", "displaced_if_free"}
    | {"selected_by_tax", "slower_than_heuristic", "taxed_is_cheaper"}
)
#: Likewise, a column holds a flag for a single run, and a count in a summary of runs.
_FLAGS_OR_COUNTS = frozenset({"limit", "proven"})
#: This table's column of sizes also holds the word "all".
_MIXED_COLUMN = ("comparison", "legs")


def require_figures(table: str, frame: pd.DataFrame) -> None:
    """Refuse a table of a built-in experiment if a column of numbers or flags holds other text."""
    for column in frame.columns:
        if pd.api.types.is_numeric_dtype(frame[column]) or (table, column) == _MIXED_COLUMN:
            continue
        cells = frame[column].dropna().astype(str)
        names = {column, column.split("_")[-1]}
        if names & _FLAGS:
            wrong = cells[~_is_flag(cells)]
            expected = "True or False"
        elif names & _FLAGS_OR_COUNTS:
            wrong = cells[~_is_flag(cells) & ~_is_number(cells)]
            expected = "True, False or a count"
        elif names & _NUMBERS or column.startswith("slower_"):
            wrong = cells[~_is_number(cells)]
            expected = "a number"
        else:
            continue
        if len(wrong):
            raise InputError(
                f"{table_file(table)}: line {wrong.index[0] + FIRST_ROW_LINE}, {column}: "
                f"{wrong.iloc[0]!r} is not {expected}; correct it, or run its experiment again"
            )


def _is_flag(cells: "pd.Series[str]") -> "pd.Series[bool]":
    return cells.str.lower().isin(["true", "false"])


def _is_number(cells: "pd.Series[str]") -> "pd.Series[bool]":
    return pd.to_numeric(cells, errors="coerce").notna()
