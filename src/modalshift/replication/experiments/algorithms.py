"""Table 8: every solver on corridors of growing length."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from modalshift.model.errors import require_choice, require_within
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.columns import listing, with_windows
from modalshift.pages.markup import Grid, as_markdown
from modalshift.plot.solvers import draw_convergence, draw_gaps_and_times
from modalshift.replication import corridors, paper
from modalshift.replication.audit.solver_claims import ga_against_heuristic
from modalshift.replication.config import MOST_REPEATS
from modalshift.replication.corridors import INSTANCE, STAND_IN, Source
from modalshift.replication.experiment import Figures, Results, Tables
from modalshift.replication.setting import Setting
from modalshift.study.contenders import (
    GAS,
    in_prose,
    is_seeded,
    label,
    proves,
    summary,
    timings,
    with_columns,
)
from modalshift.study.runner.job import Job, Row
from modalshift.study.statistics import gap_pct

ORDER, PAPER_ONLY = 40, True
#: The paper's three solvers, by their names in its table and in ours.
_AS_PRINTED = {"cplex": "CPLEX", "heuristic": "heuristic", "ga": "GA"}


@dataclass(frozen=True)
class Settings:
    """Instance 1 is the base case. ``files`` take the places of the first stand-ins."""

    legs: tuple[int, ...]
    files: tuple[str, ...]
    instance_seed: int
    reading: str
    timing_repeats: int

    def __post_init__(self) -> None:
        require_within("timing_repeats", [self.timing_repeats], 1, MOST_REPEATS)
        require_choice("reading", self.reading, paper.PAPER_READINGS)


def jobs(setting: Setting, own: Settings) -> list[Job]:
    """Seeded solvers for all repeats, each MILP once, and the others a few times for timing."""
    config = setting.config
    files = list(corridors.own_files(own.files))
    stand_ins = corridors.stand_ins(setting, own.legs[len(files) :], [own.instance_seed])
    sources = [Source("paper", "paper", setting.loaded), *files, *stand_ins]
    found = []
    for labels, problem in corridors.numbered(setting, sources, own.reading):
        for each in setting.contenders.values():
            repeats = own.timing_repeats
            if each.seeded:
                repeats = config.repeats
            elif "milp" in each.options:
                repeats = 1
            found += each.jobs(problem, labels, repeats, config.seed, labels["case"])
    return found


def tables(setting: Setting, own: Settings, runs: pd.DataFrame) -> Tables:
    """table8, with a group of columns for each solver, and the GA's convergence."""
    rows, curves = [], []
    runs = with_columns(runs, ["total_cost"])
    for _, instance in runs.groupby("instance"):
        labels: Row = instance.iloc[0][INSTANCE].to_dict()  # type: ignore[assignment]
        optimum = instance.loc[instance["status"] == "optimal", "total_cost"].min()
        row = {**labels, "optimum": optimum}
        for key, repeats in instance.groupby("solver", sort=False):
            if is_seeded(name := str(key)):
                cells = summary(repeats, optimum)
            else:
                cost = repeats["total_cost"].iloc[0]
                cells = {"status": repeats["status"].iloc[0], "cost": cost}
                cells["gap_pct"] = gap_pct(cost, optimum)
            if name in GAS:
                curves.append(_convergence(setting, repeats, optimum).assign(**labels, solver=name))
            cells |= timings(repeats)
            row |= {f"{name}_{figure}": value for figure, value in cells.items()}
        rows.append(row)

    table, printed = pd.DataFrame(rows), _printed()
    table = table.merge(printed, on=["instance", "legs"], how="left")
    same_settings = setting.is_papers_problem and setting.config.carbon_tax == paper.PAPER_TAX
    table.loc[(table["source"] == STAND_IN) | (not same_settings), printed.columns[2:]] = math.nan
    convergence = pd.concat(curves).drop(columns=INSTANCE[3:]) if curves else pd.DataFrame()
    compared = ga_against_heuristic(runs)
    return {"table8": table, "convergence": convergence, "ga_against_heuristic": compared}


def grids(results: Results) -> dict[str, list[Grid]]:
    """The paper's columns, computed and then printed; then every solver's figures."""
    frame, solvers = with_windows(results["table8"]), _solvers(results["table8"])
    frame["label"] = frame["instance"].astype(str) + " (" + frame["source"] + ")"
    first, seeded = {"label": "Instance", "legs": "Legs"}, list(filter(is_seeded, solvers))
    milps = [name for name in solvers if name.endswith("_paper")] or solvers[:1]
    main = dict(first)
    for name in [milps[-1], *(n for n in solvers if not proves(n) and n != GAS[1])]:
        best = "best" if name in seeded else "objective"
        main |= {
            f"{name}_cpu_s": f"{label(name)}: CPU (s)",
            f"{name}_cost": f"{label(name)}: {best}",
        }
    costs, runs = [f"{name}_cost" for name in solvers], f"{results.config['repeats']} runs"
    caption = (
        f"Table 8, computed. The GA's cost is the best of {runs}. Its CPU time is for one run."
        + _caveats(frame, solvers)
    )
    found = [Grid.of(frame, main, caption, keep=costs)]
    if frame["printed_ga_cost"].notna().any():
        columns = {"instance": "Instance", "legs": "Legs"}
        for name, text in _AS_PRINTED.items():
            columns[f"printed_{name}_s"] = f"Printed, {text}: CPU (s)"
            columns[f"printed_{name}_cost"] = f"Printed, {text}: objective"
        caption = (
            "Table 8 as printed, on the authors' instances and machine. A blank means that the "
            "paper reports no solution."
        )
        found.append(Grid.of(_printed(), columns, caption))

    def each(figure: str) -> dict[str, str]:
        headings = {f"{name}_{figure}": label(name) for name in solvers}
        if not figure.endswith("_ms"):
            headings |= {f"{name}_{figure}": f"{label(name)}, best" for name in seeded}
        return first | headings

    times = []
    for clock, text in (("cpu", "CPU time, with child processes,"), ("wall", "wall time")):
        if f"{solvers[0]}_{clock}_s" in frame:
            for name in solvers:
                frame[f"{name}_{clock}_ms"] = 1000 * frame[f"{name}_{clock}_s"]
            times.append(Grid.of(frame, each(f"{clock}_ms"), f"Median {text} of one run (ms)."))
    spread = {
        "mean_cost": "mean",
        "std_cost": "deviation",
        "hit_pct": "hits (%)",
        "valid_pct": "valid (%)",
    }
    statistics = {f"{n}_{k}": f"{label(n)}: {text}" for n in seeded for k, text in spread.items()}
    caption = f"The {runs}. A hit reaches the optimum. Mean and deviation are of the valid runs."
    return {
        "table8": [
            *found,
            Grid.of(frame, each("gap_pct"), "Gap to the proven optimum (%)."),
            Grid.of(frame, {**first, "window": "Window (h)"} | each("cost"), "Objective.", costs),
            *times,
            *[Grid.of(frame, first | statistics, caption)] * bool(seeded),
        ]
    }


def figures(results: Results) -> Figures:
    """Gap and time against size, and the GA's convergence."""
    return {
        "algorithms": results.drawn(_draw_algorithms, "table8", "legs"),
        "convergence": results.drawn(_draw_convergence, "convergence", "median_gap_pct"),
    }


def section(results: Results) -> Section:
    """The solvers on one instance of each size."""
    frame = results["table8"]
    solvers = _solvers(frame)
    gaps = [
        f"{frame[f'{name}_gap_pct'].mean():.1f}% for {as_markdown(in_prose(name))}"
        for name in solvers
        if not proves(name) and frame[f"{name}_gap_pct"].notna().all()
    ]
    proofs = [
        f"{frame[f'{name}_cpu_s'].max():.2g} s for {as_markdown(in_prose(name))}"
        for name in filter(proves, solvers)
        if (frame[f"{name}_status"] == "optimal").all()
    ]
    proven = frame["optimum"].notna().sum()
    ours = f"**We get** a proven optimum on {proven} of {len(frame)} instances."
    if proofs:
        ours += f" The longest proof takes {listing(proofs)}."
    if gaps:
        ours += f" The mean gap to the optimum is {listing(gaps)}."
    blocks: list[Block] = [
        "**The paper** runs three methods on corridors of 6 to 30 legs. It finds that its GA "
        "is better than its heuristic but slower, and that the MILP solver CPLEX "
        "finds no solution from 25 legs on.",
        ours,
    ]
    if (frame["source"] == STAND_IN).any():
        blocks.append(
            "**Why they differ.** The authors' instances 2-6 were not available to us, so "
            "generated stand-ins take their place. Those cannot refute the printed figures. The "
            "machines and the MILP solvers are also years apart."
        )
    computed, *others = grids(results)["table8"]
    caption = (
        "Gap to the optimum, and CPU time. The GA variant adds elitism and repair, which are not "
        "in the paper. Exact is modalshift's own solver."
    )
    appendix: list[Block] = [*others, Picture("convergence", "The GA's gap in each generation.")]
    if "median_pct" in (pairs := results["ga_against_heuristic"]):
        columns = {"instance": "Instance", "legs": "Legs", "better": "Cheaper"}
        ends = {"best": "best run", "median": "median run", "low": "from", "high": "to"}
        columns |= {f"{k}_pct": f"GA above the heuristic (%): {text}" for k, text in ends.items()}
        text = "The GA against the heuristic, with a 95% bootstrap interval for the median run."
        appendix.append(Grid.of(pairs, columns, text))
    blocks += [computed, Picture("algorithms", caption)]
    return Section("Table 8: the algorithms", blocks, appendix)


def _solvers(table8: pd.DataFrame) -> list[str]:
    return [name.removesuffix("_cpu_s") for name in table8.columns if name.endswith("_cpu_s")]


def _printed() -> pd.DataFrame:
    return (
        paper.printed("table8").set_index(["instance", "legs"]).add_prefix("printed_").reset_index()
    )


def _caveats(frame: pd.DataFrame, solvers: list[str]) -> str:
    text = " Stand-ins do not compare with the printed objectives." * bool(
        (frame["source"] == STAND_IN).any()
    )
    for name in solvers:
        statuses = frame.get(f"{name}_status", pd.Series(dtype=str))
        expected = ("optimal", "infeasible") if proves(name) else ("feasible",)
        for row in statuses.index[~statuses.isin(expected)]:
            text += f" {label(name)} ended {statuses[row]} on {frame['label'][row]}."
        if f"{name}_over_limit" in frame and (late := frame[f"{name}_over_limit"].sum()):
            text += f" {late} run(s) of {label(name)} passed the time limit, and count as no plan."
    return text


def _draw_algorithms(figure: Figure, table8: pd.DataFrame) -> None:
    solvers = sorted(_solvers(table8), key=proves)
    gaps = {label(n): table8[f"{n}_gap_pct"] for n in solvers if not proves(n)}
    draw_gaps_and_times(
        figure, table8["legs"], gaps, {label(n): table8[f"{n}_cpu_s"] for n in solvers}
    )


def _draw_convergence(figure: Figure, convergence: pd.DataFrame) -> None:
    title = "Instance {instance} ({source}), {legs} legs".format_map
    titles = [title(row) for row in convergence.to_dict("records")]
    draw_convergence(
        figure, convergence.assign(title=titles, solver=convergence["solver"].map(label))
    )


def _convergence(setting: Setting, repeats: pd.DataFrame, optimum: float) -> pd.DataFrame:
    """Quartiles of the gap of the best valid plan, blank while too few runs have one."""
    generations = setting.config.solver.ga.generations + 1
    cost = np.full((len(repeats), generations), math.inf)
    for run, history in zip(cost, repeats.get("history", [None] * len(cost)), strict=True):
        for generation, best in history if isinstance(history, list) else ():
            run[generation:] = best
    quartiles = np.quantile(cost, [0.25, 0.5, 0.75], axis=0, method="inverted_cdf")
    gaps = np.where(np.isinf(quartiles), math.nan, 100 * (quartiles / (optimum or math.nan) - 1))
    names = "q1_gap_pct", "median_gap_pct", "q3_gap_pct"
    return pd.DataFrame(
        {"generation": range(generations), **dict(zip(names, gaps.round(4) + 0, strict=True))}
    )
