"""Tables 6-8, each with the computed and the printed values under their own headings."""

from typing import Any

import pandas as pd

from modalshift.pages.columns import (
    instance_label,
    reading_label,
    solver_label,
    solvers_in,
    with_windows,
)
from modalshift.pages.markup import Grid
from modalshift.replication import paper
from modalshift.replication.experiments.algorithms import STAND_IN
from modalshift.study.saved import Saved

_NO_PLAN = {"infeasible": "infeasible (proven)", "unknown": "none found", "failed": "run failed"}
_GAS = ("ga", "ga_variant")


def table6(saved: Saved) -> list[Grid]:
    """The optimum with and without the tax."""
    figures = {"total_cost": "cost", "co2_kg": "CO2 (kg)", "time_h": "time (h)"}
    return _by_reading(saved, "table6", "carbon_tax", "With and without the tax (Table 6)", figures)


def table7(saved: Saved) -> list[Grid]:
    """The optimum of each window, with what it pays for investments and carbon."""
    figures = {f"{part}_cost": part for part in ("investment", "carbon")}
    figures |= {"total_cost": "total cost", "co2_kg": "CO2 (kg)"}
    return _by_reading(saved, "table7", "time_windows", "Each window (Table 7)", figures)


def _by_reading(
    saved: Saved, name: str, experiment: str, title: str, figures: dict[str, str]
) -> list[Grid]:
    config, frame = saved.meta[experiment]["config"], with_windows(saved.tables[name])
    is_paper = config["instance"]["name"] == "paper"
    frame["plan"] = frame["modes" if is_paper else "route"].astype(object)
    frame.loc[frame["status"].isin(_NO_PLAN), "plan"] = frame["status"].map(_NO_PLAN)
    unproven = frame["status"] == "feasible"
    frame.loc[unproven, "plan"] = frame["plan"].fillna("").astype(str) + " (not proven)"
    best = f"GA, best of {config['repeats']}"
    columns = {
        "window": "Window (h)",
        "carbon_tax": "Tax",
        "plan": f"Optimum: {'modes' if is_paper else 'route'}",
        "investments": "Optimum: invests in",
        **{column: f"Optimum: {text}" for column, text in figures.items()},
        "ga_cost": f"{best}: as in paper",
        "ga_variant_cost": f"{best}: variant",
        "printed_modes": "Printed: modes",
        "printed_cost": "Printed: cost",
        "printed_co2_kg": "Printed: CO2 (kg)",
    }
    key = ""
    if is_paper:
        modes = enumerate(paper.paper_problem().network.modes, 1)
        key = f" Modes: {', '.join(f'{n} {mode}' for n, mode in modes)}. Costs in US dollars."
    return [
        Grid.of(rows, columns, f"{title}, {reading_label(str(reading))}.{key}")
        for reading, rows in frame.groupby("reading", sort=False)
    ]


def table6_recomputed(saved: Saved) -> list[Grid]:
    """The printed plans, priced with the paper's own parameters."""
    frame = with_windows(saved.tables["audit"])
    frame["keeps_table5"] = frame["broken_table5"].isna()
    columns = {
        "window": "Window (h)",
        "carbon_tax": "Tax",
        "modes": "Printed: modes",
        "investments": "Printed: invests in",
        "printed_cost": "Printed: cost",
        "printed_co2_kg": "Printed: CO2 (kg)",
        "recomputed_cost": "Recomputed: cost",
        "recomputed_co2_kg": "Recomputed: CO2 (kg)",
        "time_h": "Recomputed: time (h)",
        "keeps_table5": "Recomputed: keeps Table 5",
        "gap_uncapacitated_pct": "Above the optimum (%): uncapacitated",
        "gap_table5_pct": "Above the optimum (%): Table 5",
    }
    caption = "Table 6 as printed, recomputed. A blank gap means that the window has no optimum."
    return [Grid.of(frame, columns, caption)]


def table8(saved: Saved) -> list[Grid]:
    """Objective, gap, time and the GA's statistics; then the printed table, kept apart."""
    frame, config = with_windows(saved.tables["table8"]), saved.meta["algorithms"]["config"]
    frame["label"] = [instance_label(row) for row in frame.to_dict("records")]
    solvers, first = solvers_in(frame), {"label": "Instance", "legs": "Legs"}
    for name in solvers:
        frame[f"{name}_cpu_ms"] = 1000 * frame[f"{name}_cpu_s"]

    def each(figure: str, best: str = "") -> dict[str, str]:
        return {f"{n}_{figure}": solver_label(n) + (best if n in _GAS else "") for n in solvers}

    statistics = {
        f"{name}_{figure}": f"{solver_label(name)}: {text}"
        for name in _GAS
        for figure, text in (
            ("mean_cost", "mean"),
            ("std_cost", "standard deviation"),
            ("hit_pct", "hits (%)"),
            ("valid_pct", "valid (%)"),
        )
    }
    objective = {**first, "window": "Window (h)", **each("cost", ", best")}
    repeats = f"{config['repeats']} runs"
    grids = [
        Grid.of(frame, objective, f"Objective (Table 8).{_caveats(frame, solvers)}"),
        Grid.of(frame, first | each("gap_pct", ", best"), "Gap to the optimum (%)."),
        Grid.of(frame, first | each("cpu_ms"), "Median CPU time of one run (ms)."),
        Grid.of(
            frame,
            first | statistics,
            f"The GA's {repeats}. A hit reaches the optimum. Mean and standard "
            "deviation are of the runs that found a valid plan.",
        ),
    ]
    return grids + [_printed_table8()] * bool(frame["printed_ga_cost"].notna().any())


def _caveats(frame: pd.DataFrame, solvers: list[str]) -> str:
    text = ""
    if (frame["source"] == STAND_IN).any():
        text = " Stand-ins are generated, so their objectives do not compare with the printed ones."
    for name in solvers:
        statuses: Any = frame.get(f"{name}_status", pd.Series(dtype=str))
        expected = ("optimal", "infeasible", *(["feasible"] if name == "heuristic" else []))
        for row in statuses.index[~statuses.isin(expected)]:
            text += f" {solver_label(name)} ended {statuses[row]} on {frame['label'][row]}."
    return text


def _printed_table8() -> Grid:
    columns = {"instance": "Instance", "legs": "Legs"}
    for name, text in (("cplex", "CPLEX"), ("heuristic", "heuristic"), ("ga", "GA")):
        columns[f"printed_{name}_cost"] = f"Printed, {text}: objective"
        columns[f"printed_{name}_s"] = f"Printed, {text}: CPU (s)"
    frame = paper.printed("table8").set_index(["instance", "legs"]).add_prefix("printed_")
    caption = "Table 8 as printed, on the authors' own instances and machine. Blank: no solution."
    return Grid.of(frame.reset_index(), columns, caption)


#: Each table's file name, the experiment that it is drawn from, and the function that draws it.
TABLES = {
    "table6": ("carbon_tax", table6),
    "table6_recomputed": ("audit", table6_recomputed),
    "table7": ("time_windows", table7),
    "table8": ("algorithms", table8),
}
