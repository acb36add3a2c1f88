"""Price the paper's printed plans with its own Tables 1-5."""

import itertools
import math
from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd

from modalshift.analysis.summary import split_names
from modalshift.model import Evaluation, Plan, Problem, evaluate
from modalshift.model.tolerance import TOLERANCE
from modalshift.replication import paper
from modalshift.solvers import solve
from modalshift.solvers.corridor import as_corridor
from modalshift.study.runner.job import Row
from modalshift.study.statistics import gap_pct

#: The tables print whole numbers.
ROUNDING = 0.5


def recost() -> pd.DataFrame:
    """A row for each plan of Table 6, with Table 7's repeat of it where there is one."""
    table7 = paper.printed("table7").set_index(["earliest_h", "carbon_tax"])
    rows = []
    for printed in _printed_plans():
        problem = _case(printed)
        plan = _plan(printed)
        own = evaluate(problem, plan)
        row: Row = {
            **{key: printed[key] for key in list(printed)[:5]},
            "printed_cost": printed["total_cost"],
            "recomputed_cost": own.total_cost,
            "cost_matches": abs(own.total_cost - printed["total_cost"]) <= ROUNDING,
            "printed_co2_kg": printed["co2_kg"],
            "recomputed_co2_kg": own.co2_kg,
            "co2_matches": abs(own.co2_kg - printed["co2_kg"]) <= ROUNDING,
            "recomputed_untaxed_cost": own.untaxed_cost,
            "time_h": own.time_h,
        }
        for reading in paper.PAPER_READINGS:
            read = paper.under(reading, problem)
            optimum = solve(read).total_cost or math.nan
            row[f"broken_{reading}"] = "; ".join(
                rule.replace(";", ",") for rule in evaluate(read, plan).violations
            )
            row[f"optimum_{reading}_cost"] = optimum
            row[f"gap_{reading}_pct"] = gap_pct(own.total_cost, optimum)
        if (key := (printed["earliest_h"], printed["carbon_tax"])) in table7.index:
            again = table7.loc[[key]].to_dict("records")[0]
            same_plan = all(again[k] == printed[k] for k in ("modes", "investments"))
            recomputed = own.total_cost, own.co2_kg, own.investment_cost
            figures = [again[k] for k in ("total_cost", "co2_kg", "investment_cost")]
            row["table7_matches"] = same_plan and np.allclose(recomputed, figures, 0, ROUNDING)
        rows.append(row)
    return pd.DataFrame(rows)


def taxed_beats_untaxed(audit: pd.DataFrame) -> pd.DataFrame:
    """Compare each window's two printed plans at no tax.

    Capacities do not depend on the tax. So if the taxed plan is allowed at all, it is allowed
    without the tax too, and where it is cheaper there the untaxed plan cannot be optimal.
    """
    rows = []
    for _, pair in audit.groupby("earliest_h"):
        untaxed, taxed = pair.sort_values("carbon_tax").to_dict("records")
        rival = taxed["recomputed_untaxed_cost"]
        rows.append(
            {
                "earliest_h": untaxed["earliest_h"],
                "latest_h": untaxed["latest_h"],
                "untaxed_modes": untaxed["modes"],
                "untaxed_plan_cost": untaxed["recomputed_cost"],
                "taxed_modes": taxed["modes"],
                "taxed_plan_cost": rival,
                "taxed_is_cheaper": rival
                < min(untaxed["recomputed_cost"], untaxed["printed_cost"]),
            }
        )
    return pd.DataFrame(rows)


def try_codings() -> pd.DataFrame:
    """Each way of giving the codes 1-4 to the modes, against the printed totals.

    CO2 does not depend on the investment. The investment is then the median of what each
    printed total leaves over, for each city invested in.
    """
    printed, modes, rows = _printed_plans(), paper.paper_problem().network.modes, []
    cost, co2 = (np.array([row[key] for row in printed]) for key in ("total_cost", "co2_kg"))
    cities = np.array([len(split_names(row["investments"])) for row in printed])
    for coding in itertools.permutations(range(len(modes))):
        plans = [evaluate(_case(row), _plan(row, coding)) for row in printed]
        left = cost - [plan.total_cost - plan.investment_cost for plan in plans]
        investment = float(np.median(left / cities))
        errors = np.abs(co2 - [plan.co2_kg for plan in plans])
        rows.append(
            {
                "coding": ", ".join(f"{i} {modes[mode]}" for i, mode in enumerate(coding, 1)),
                "co2_cells_matched": int(np.sum(errors <= ROUNDING)),
                "largest_co2_error_kg": errors.max(),
                "implied_investment_cost": investment,
                "cost_cells_matched": int(np.sum(abs(left - investment * cities) <= ROUNDING)),
            }
        )
    return pd.DataFrame(rows).sort_values("largest_co2_error_kg", kind="stable")


def trace_savings() -> pd.DataFrame:
    """For each quoted saving, the plan in its window that comes nearest to explaining it."""
    untaxed = paper.printed("table6").query("carbon_tax == 0").set_index("earliest_h")["co2_kg"]
    rows = []
    for earliest, latest, quoted in paper.printed("fig12").to_numpy().tolist():
        plans, start = plans_within(earliest, latest), float(untaxed[earliest])

        def saving(kg: float, start: float = start) -> float:
            return 100 * (1 - kg / start)

        misses = {modes: abs(saving(plan.co2_kg) - quoted) for modes, plan in plans.items()}
        nearest = min(misses.values())
        tied = [modes for modes, miss in misses.items() if miss < nearest + 1e-9]
        kg = plans[tied[0]].co2_kg
        rows.append(
            {
                "earliest_h": earliest,
                "latest_h": latest,
                "printed_saving_pct": quoted,
                "printed_untaxed_co2_kg": start,
                "plans_in_window": len(plans),
                "modes": " or ".join(tied),
                "co2_kg": kg,
                "saving_pct": saving(kg),
                "traced": round(saving(kg), 2) == quoted,
            }
        )
    return pd.DataFrame(rows)


def plans_within(earliest_h: float, latest_h: float) -> dict[str, Evaluation]:
    """Every sequence of modes that arrives in a window, whatever the capacities."""
    low, high = earliest_h - TOLERANCE, latest_h + TOLERANCE
    return {modes: plan for modes, plan in every_plan().items() if low <= plan.time_h <= high}


@cache
def every_plan() -> dict[str, Evaluation]:
    """All sequences of modes on the paper's corridor, priced under Table 5 with no window."""
    problem = paper.paper_problem().with_window(0, math.inf)
    line = as_corridor(problem, "the audit")
    legs, modes = line.link.shape
    return {
        "-".join(str(mode + 1) for mode in each): evaluate(problem, line.plan(np.array(each)))
        for each in itertools.product(range(modes), repeat=legs)
    }


def _printed_plans() -> list[Row]:
    return paper.printed("table6").to_dict("records")  # type: ignore[return-value]


def _case(printed: Row) -> Problem:
    problem = paper.paper_problem().with_window(printed["earliest_h"], printed["latest_h"])
    return problem.with_policy(carbon_tax=printed["carbon_tax"])


def _plan(printed: Row, coding: Sequence[int] = range(4)) -> Plan:
    modes = np.array([coding[int(code) - 1] for code in printed["modes"].split("-")])
    routes = as_corridor(paper.paper_problem(), "the audit").plan(modes).routes
    return Plan(routes, frozenset(split_names(printed["investments"])))
