"""The paper's settings, and its printed results. These are shown and audited, never solved from."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from modalshift.io import load
from modalshift.model import Problem

if TYPE_CHECKING:
    import pandas as pd

#: The folders of Tables 1-5, and of the printed results.
PAPER, PRINTED = (Path(__file__).parent / "data" / name for name in ("paper", "printed"))
PAPER_TAX = 0.12
#: The highest tax per kg that experiment=tax_sweep tries.
HIGHEST_SWEPT_TAX = 40
PAPER_WINDOWS = tuple((float(start), start + 10.0) for start in range(20, 80, 10))
PAPER_READINGS = ("uncapacitated", "table5")
#: The config keys whose defaults the paper states. Every other default is our choice.
STATED_KEYS = (
    *("carbon_tax", "tons", "windows", "repeats", "modes.", "transfers."),
    *(f"solver.ga.{key}" for key in ("generations", "crossover", "mutation", "rank_bias")),
    "experiments.algorithms.legs",
)


@cache
def paper_problem() -> Problem:
    """The base case, with the capacities of Table 5 and the tax."""
    return load(PAPER).with_policy(carbon_tax=PAPER_TAX)


def under(reading: str, problem: Problem) -> Problem:
    """A problem under one reading of its capacities."""
    return problem.without_capacities() if reading == "uncapacitated" else problem


def reading_label(reading: str) -> str:
    """A reading of the capacities, in words."""
    labels = {"uncapacitated": "without capacities", "table5": "with the capacities of Table 5"}
    return labels.get(reading, "with capacities")


def base_rows(table: "pd.DataFrame") -> "pd.DataFrame":
    """The rows of a table that have the base case's window and tax."""
    earliest_h = paper_problem().shipments[0].earliest_h
    return table[(table["earliest_h"] == earliest_h) & (table["carbon_tax"] == PAPER_TAX)]


def printed(name: str) -> "pd.DataFrame":
    """A printed table: table6, table7, table8 or fig12."""
    import pandas as pd

    frame = pd.read_csv(PRINTED / f"{name}.csv", dtype={"earliest_h": float, "latest_h": float})
    if "investments" in frame:
        frame["investments"] = frame["investments"].str.replace(";", "; ")
    return frame
