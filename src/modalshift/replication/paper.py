"""The paper's settings and printed results. The results are shown and audited, never solved from.

``import modalshift`` imports this module, so it loads pandas only on demand.
"""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from modalshift import data
from modalshift.io import load
from modalshift.model import Problem

if TYPE_CHECKING:
    import pandas as pd

PAPER = data.PAPER
#: The folder of the printed results.
PRINTED = Path(__file__).parent / "data/printed"
PAPER_TAX = 0.12
#: The highest tax per kg that experiment=tax_sweep tries.
HIGHEST_SWEPT_TAX = 40
PAPER_WINDOWS = ((20.0, 30.0), (30.0, 40.0), (40.0, 50.0), (50.0, 60.0), (60.0, 70.0), (70.0, 80.0))
#: The printed plans break the capacities of Table 5, so the paper can be read without or with them.
PAPER_READINGS = ("uncapacitated", "table5")
#: The config keys whose defaults the paper states. Every other default is our choice.
STATED_KEYS = (
    "carbon_tax",
    "tons",
    "windows",
    "repeats",
    "modes.",
    "transfers.",
    "solver.ga.generations",
    "solver.ga.crossover",
    "solver.ga.mutation",
    "solver.ga.rank_bias",
    "experiments.algorithms.legs",
)
_READING_LABELS = {
    "uncapacitated": "without capacities",
    "table5": "with the capacities of Table 5",
    "capacitated": "with capacities",
}


@cache
def paper_problem() -> Problem:
    """The base case, with the capacities of Table 5 and the tax."""
    return load(PAPER).with_policy(carbon_tax=PAPER_TAX)


def under_reading(reading: str, problem: Problem) -> Problem:
    """A problem without its capacities if the reading is ``uncapacitated``, or else as it is."""
    return problem.without_capacities() if reading == "uncapacitated" else problem


def reading_label(reading: str) -> str:
    """A reading of the capacities, in words."""
    return _READING_LABELS.get(reading, _READING_LABELS["capacitated"])


def base_rows(table: "pd.DataFrame") -> "pd.DataFrame":
    """The rows of a table that have the base case's window and tax."""
    earliest_h = paper_problem().shipments[0].earliest_h
    return table[(table["earliest_h"] == earliest_h) & (table["carbon_tax"] == PAPER_TAX)]


def printed(name: str) -> "pd.DataFrame":
    """A printed table: ``table6``, ``table7``, ``table8`` or ``fig12``."""
    import pandas as pd

    frame = pd.read_csv(PRINTED / f"{name}.csv", dtype={"earliest_h": float, "latest_h": float})
    if "investments" in frame:
        frame["investments"] = frame["investments"].str.replace(";", "; ")  # As our tables do.
    return frame


def mode_indices(modes: str) -> list[int]:
    """A plan that is written as 2-2-1, as positions in the network's modes: [1, 1, 0]."""
    return [int(code) - 1 for code in modes.split("-")]
