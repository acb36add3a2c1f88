"""The layout of Table 8: the paper's columns, computed and printed, then every solver's figures."""

from collections.abc import Sequence

import pandas as pd

from modalshift.pages.columns import with_windows
from modalshift.pages.markup import Grid
from modalshift.replication import paper
from modalshift.replication.corridors import STAND_IN
from modalshift.study.contenders import is_seeded, label, proves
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


def table8_grids(table8: pd.DataFrame, repeats: int) -> list[Grid]:
    """The main table first, then the printed one, the gaps, the costs, the times and the spread."""
    frame = with_windows(table8)
    frame["label"] = frame["instance"].astype(str) + " (" + frame["source"] + ")"
    solvers = solver_names(table8)
    seeded = [name for name in solvers if is_seeded(name)]
    cost_columns = [f"{name}_cost" for name in solvers]

    caption = (
        f"Table 8, computed. The GA's cost is the best of {repeats} runs. Its CPU time is for one "
        f"run.{_caveats(frame, solvers)}"
    )
    grids = [Grid.of(frame, _main_headings(solvers), caption, keep=cost_columns)]
    if frame["printed_ga_cost"].notna().any():
        grids.append(_printed_grid())
    gap_headings = _INSTANCE_HEADINGS | _best_run_headings(solvers, "gap_pct")
    grids.append(Grid.of(frame, gap_headings, "Gap to the proven optimum (%)."))
    cost_headings = _INSTANCE_HEADINGS | {"window": "Window (h)"}
    cost_headings |= _best_run_headings(solvers, "cost")
    grids.append(Grid.of(frame, cost_headings, "Objective.", keep=cost_columns))
    for clock in _CLOCKS:
        if f"{solvers[0]}_{clock}_s" in frame:  # Early releases did not measure wall time.
            grids.append(_time_grid(frame, solvers, clock))
    if seeded:
        grids.append(_spread_grid(frame, seeded, repeats))
    return grids


def _main_headings(solvers: Sequence[str]) -> dict[str, str]:
    """One exact method, as in the paper, and each heuristic method except the GA variant."""
    on_papers_model = [name for name in solvers if name.endswith("_paper")]
    exact_method = on_papers_model[-1] if on_papers_model else solvers[0]
    heuristics = [name for name in solvers if not proves(name) and name != "ga_variant"]
    headings = dict(_INSTANCE_HEADINGS)
    for name in [exact_method, *heuristics]:
        cost_text = "best" if is_seeded(name) else "objective"
        headings[f"{name}_cpu_s"] = f"{label(name)}: CPU (s)"
        headings[f"{name}_cost"] = f"{label(name)}: {cost_text}"
    return headings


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
