"""The layout of Table 8: the paper's columns, computed and printed, then every solver's figures."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from modalshift.pages.article import Block
from modalshift.pages.columns import cell, with_windows
from modalshift.pages.markup import Grid
from modalshift.replication import paper
from modalshift.replication.corridors import STAND_IN
from modalshift.study.contenders import in_prose, is_seeded, label, proves
from modalshift.study.runs import PROVEN_STATUSES

#: The columns on which a computed row and a printed row must agree to stand side by side.
PRINTED_KEYS = ["instance", "legs"]
#: The paper's three solvers: the prefix of their printed columns, and their headings.
_PRINTED_SOLVERS = {"cplex": "CPLEX", "heuristic": "heuristic", "ga": "GA"}
_INSTANCE_HEADINGS = {"label": "Instance", "legs": "Legs"}
_CLOCKS = {"cpu": "CPU time, with child processes,", "wall": "wall time"}


def printed_table8() -> pd.DataFrame:
    """The printed Table 8, with ``printed_`` before the name of each column of results."""
    return paper.printed("table8").set_index(PRINTED_KEYS).add_prefix("printed_").reset_index()


def solver_names(table8: pd.DataFrame) -> list[str]:
    """The solvers that have columns in a computed table."""
    return [name.removesuffix("_cpu_s") for name in table8.columns if name.endswith("_cpu_s")]


def main_grid(table8: pd.DataFrame, repeats: int) -> Grid:
    """Table 8 in the paper's layout. Below an instance stands its printed row, if that compares."""
    frame = _labelled(table8)
    solvers = solver_names(table8)
    on_papers_model = [name for name in solvers if name.endswith("_paper")]
    exact_method = on_papers_model[-1] if on_papers_model else solvers[0]
    heuristics = [name for name in solvers if not proves(name) and name != "ga_variant"]
    headings = dict(_INSTANCE_HEADINGS)
    for name in [exact_method, *heuristics]:
        group = "Exact method" if name == exact_method else label(name)
        headings[f"{name}_cpu_s"] = f"{group}: CPU (s)"
        headings[f"{name}_cost"] = f"{group}: {'best' if is_seeded(name) else 'objective'}"

    caption = (
        f"Table 8. Our exact method is {in_prose(exact_method)}. The GA's cost is the best of "
        f"{repeats} runs, and its CPU time is for one run.{_caveats(frame, solvers)}"
    )
    printed = _printed_rows(frame, exact_method)
    if len(printed):
        caption += " In a printed row, the exact method is CPLEX."
        frame = pd.concat([frame, printed]).sort_values("instance", kind="stable")
    grid = Grid.of(frame, headings, caption, keep=[f"{name}_cost" for name in solvers])
    return replace(grid, left=[heading == "Instance" for heading in grid.header])


def further_grids(table8: pd.DataFrame, repeats: int) -> list[Block]:
    """The printed table, then each solver's gaps, costs, times and spread, with what each shows."""
    frame = _labelled(table8)
    solvers = solver_names(table8)
    seeded = [name for name in solvers if is_seeded(name)]
    blocks: list[Block] = []
    if frame["printed_ga_cost"].notna().any():
        blocks.append(_printed_grid())
    gap_headings = _INSTANCE_HEADINGS | _best_run_headings(solvers, "gap_pct")
    cost_headings = _INSTANCE_HEADINGS | {"window": "Window (h)"}
    cost_headings |= _best_run_headings(solvers, "cost")
    blocks += [
        "The next tables add the solvers that the paper does not have: our own exact solver, a "
        "tighter flow model for the MILP, and the GA's variant. As each optimum is proven, they "
        "can say how far every solver is from it. `table8.csv` has all their figures.",
        Grid.of(frame, gap_headings, "Gap to the proven optimum (%)."),
        Grid.of(frame, cost_headings, "Objective.", keep=[f"{name}_cost" for name in solvers]),
    ]
    for clock in _CLOCKS:
        if f"{solvers[0]}_{clock}_s" in frame:  # Some folders of format 1 have no wall time.
            blocks.append(_time_grid(frame, solvers, clock))
    if seeded:
        blocks += [
            "The paper reports the best of a solver's runs. A single run often does worse.",
            _spread_grid(frame, seeded, repeats),
        ]
    return blocks


def _labelled(table8: pd.DataFrame) -> pd.DataFrame:
    frame = with_windows(table8)
    return frame.assign(label=frame["instance"].astype(str) + " (" + frame["source"] + ")")


def _printed_rows(frame: pd.DataFrame, exact_method: str) -> pd.DataFrame:
    """The printed figures that compare, with all their digits, in our solvers' columns."""
    frame = frame.dropna(subset="printed_ga_cost")
    rows = frame[PRINTED_KEYS].assign(label=frame["instance"].astype(str) + ", printed")
    for printed_name in _PRINTED_SOLVERS:
        name = exact_method if printed_name == "cplex" else printed_name
        for ours, theirs in (("cpu_s", "s"), ("cost", "cost")):
            column = f"printed_{printed_name}_{theirs}"
            rows[f"{name}_{ours}"] = [cell(column, value) for value in frame[column]]
    return rows


def _caveats(frame: pd.DataFrame, solvers: Sequence[str]) -> str:
    """Sentences on the stand-ins, and on each run that did not end as its solver should."""
    text = ""
    if (frame["source"] == STAND_IN).any():
        text += " Stand-ins do not compare with the printed objectives."
    for name in solvers:
        if f"{name}_status" in frame:
            expected = PROVEN_STATUSES if proves(name) else ("feasible",)
            for instance, status in zip(frame["label"], frame[f"{name}_status"], strict=True):
                if status not in expected:
                    text += f" {label(name)} ended {status} on {instance}."
        if f"{name}_over_limit" in frame and (late := frame[f"{name}_over_limit"].sum()):
            text += f" {late} run(s) of {label(name)} passed the time limit, and count as no plan."
    return text


def _printed_grid() -> Grid:
    headings = {"instance": "Instance", "legs": "Legs"}
    for name, text in _PRINTED_SOLVERS.items():
        headings[f"printed_{name}_s"] = f"Printed, {text}: CPU (s)"
        headings[f"printed_{name}_cost"] = f"Printed, {text}: objective"
    caption = (
        "Table 8 as printed, on the authors' instances and machine. A blank means that the "
        "paper reports no solution."
    )
    return Grid.of(printed_table8(), headings, caption)


def _best_run_headings(solvers: Sequence[str], figure: str) -> dict[str, str]:
    """A heading for each solver's column of a figure. That of a seeded solver is its best run's."""
    headings = {}
    for name in solvers:
        headings[f"{name}_{figure}"] = f"{label(name)}, best" if is_seeded(name) else label(name)
    return headings


def _time_grid(frame: pd.DataFrame, solvers: Sequence[str], clock: str) -> Grid:
    frame = frame.copy()
    headings = dict(_INSTANCE_HEADINGS)
    for name in solvers:
        frame[f"{name}_{clock}_ms"] = 1000 * frame[f"{name}_{clock}_s"]
        headings[f"{name}_{clock}_ms"] = label(name)
    return Grid.of(frame, headings, f"Median {_CLOCKS[clock]} of one run (ms).")


def _spread_grid(frame: pd.DataFrame, seeded: Sequence[str], repeats: int) -> Grid:
    headings = dict(_INSTANCE_HEADINGS)
    for name in seeded:
        headings[f"{name}_mean_cost"] = f"{label(name)}: mean"
        headings[f"{name}_std_cost"] = f"{label(name)}: deviation"
        headings[f"{name}_hit_pct"] = f"{label(name)}: hits (%)"
        headings[f"{name}_valid_pct"] = f"{label(name)}: valid (%)"
    caption = (
        f"The {repeats} runs. A hit reaches the optimum. Mean and deviation are of the valid runs."
    )
    return Grid.of(frame, headings, caption)
