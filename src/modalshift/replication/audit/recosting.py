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
from modalshift.solvers.corridor import Corridor, as_corridor
from modalshift.study.runner.job import Row
from modalshift.study.statistics import gap_pct

#: The tables print whole numbers, so a recomputed figure matches if it is this close.
ROUNDING = 0.5
#: Two savings that are equally far from a quoted one, within this, are both the nearest.
_TIE_PCT = 1e-9
#: Two costs that differ by less than this are equal.
_TIE_COST = 1e-6
#: The columns of Table 6 that say which plan it prints for which case.
_PRINTED_PLAN_COLUMNS = ("earliest_h", "latest_h", "carbon_tax", "modes", "investments")
#: The codes 1-4 in the order of the network's modes, which `try_codings` finds to be right.
_TRUE_CODING = (0, 1, 2, 3)


def recost() -> pd.DataFrame:
    """A row for each plan of Table 6: its recomputed figures, the rules it breaks, and its gaps."""
    table7 = {(row["earliest_h"], row["carbon_tax"]): row for row in _printed_rows("table7")}
    rows = []
    for printed in _printed_rows("table6"):
        problem = _problem_of(printed)
        plan = _plan_of(printed)
        recomputed = evaluate(problem, plan)
        row: Row = {column: printed[column] for column in _PRINTED_PLAN_COLUMNS}
        row |= {
            "printed_cost": printed["total_cost"],
            "recomputed_cost": recomputed.total_cost,
            "cost_matches": _matches(recomputed.total_cost, printed["total_cost"]),
            "printed_co2_kg": printed["co2_kg"],
            "recomputed_co2_kg": recomputed.co2_kg,
            "co2_matches": _matches(recomputed.co2_kg, printed["co2_kg"]),
            "recomputed_untaxed_cost": recomputed.untaxed_cost,
            "time_h": recomputed.time_h,
        }
        for reading in paper.PAPER_READINGS:
            problem_as_read = paper.under_reading(reading, problem)
            violations = evaluate(problem_as_read, plan).violations
            optimum = solve(problem_as_read).total_cost or math.nan
            row[f"broken_{reading}"] = "; ".join(rule.replace(";", ",") for rule in violations)
            row[f"optimum_{reading}_cost"] = optimum
            row[f"gap_{reading}_pct"] = gap_pct(recomputed.total_cost, optimum)
        in_table7 = table7.get((printed["earliest_h"], printed["carbon_tax"]))
        if in_table7 is not None:
            row["table7_matches"] = _table7_matches(in_table7, printed, recomputed)
        rows.append(row)
    return with_ranks(pd.DataFrame(rows))


def with_ranks(audit: pd.DataFrame) -> pd.DataFrame:
    """Add each printed plan's rank among all that keep its window, cheapest first.

    Capacities are left out, as the printed plans break them. Plans that tie share the better rank.
    """
    ranks = []
    counts = []
    for row in audit.to_dict("records"):
        plans = plans_within(row["earliest_h"], row["latest_h"]).values()
        costs = [plan.untaxed_cost + row["carbon_tax"] * plan.co2_kg for plan in plans]
        ranks.append(1 + sum(cost < row["recomputed_cost"] - _TIE_COST for cost in costs))
        counts.append(len(costs))
    return audit.assign(rank=ranks, plans_in_window=counts)


def taxed_beats_untaxed(audit: pd.DataFrame) -> pd.DataFrame:
    """Compare each window's two printed plans at no tax.

    Capacities do not depend on the tax. So if the taxed plan is allowed at all, it is allowed
    without the tax too. If it is then the cheaper one, the untaxed plan cannot be optimal.
    """
    rows = []
    for _, pair in audit.groupby("earliest_h"):
        untaxed, taxed = pair.sort_values("carbon_tax").to_dict("records")
        taxed_plan_cost = taxed["recomputed_untaxed_cost"]
        cost_to_beat = min(untaxed["recomputed_cost"], untaxed["printed_cost"])
        rows.append(
            {
                "earliest_h": untaxed["earliest_h"],
                "latest_h": untaxed["latest_h"],
                "untaxed_modes": untaxed["modes"],
                "untaxed_plan_cost": untaxed["recomputed_cost"],
                "taxed_modes": taxed["modes"],
                "taxed_plan_cost": taxed_plan_cost,
                "taxed_is_cheaper": taxed_plan_cost < cost_to_beat,
            }
        )
    return pd.DataFrame(rows)


def try_codings() -> pd.DataFrame:
    """Test each way of giving the codes 1-4 to the modes against the printed totals, best first.

    CO2 tests a coding without knowing the investment, which the paper does not give. What a
    printed cost leaves unexplained, divided by the number of cities invested in, is an estimate
    of that investment. The median of these estimates is taken.
    """
    printed = _printed_rows("table6")
    modes = paper.paper_problem().network.modes
    printed_costs = np.array([row["total_cost"] for row in printed])
    printed_co2_kg = np.array([row["co2_kg"] for row in printed])
    cities_built = np.array([len(split_names(row["investments"])) for row in printed])
    rows = []
    for coding in itertools.permutations(range(len(modes))):
        evaluations = [evaluate(_problem_of(row), _plan_of(row, coding)) for row in printed]
        co2_errors = np.abs(printed_co2_kg - [evaluation.co2_kg for evaluation in evaluations])
        unexplained = printed_costs - [e.total_cost - e.investment_cost for e in evaluations]
        investment = float(np.median(unexplained / cities_built))
        cost_errors = np.abs(unexplained - investment * cities_built)
        rows.append(
            {
                "coding": ", ".join(f"{code} {modes[mode]}" for code, mode in enumerate(coding, 1)),
                "co2_cells_matched": int(np.sum(co2_errors <= ROUNDING)),
                "largest_co2_error_kg": co2_errors.max(),
                "implied_investment_cost": investment,
                "cost_cells_matched": int(np.sum(cost_errors <= ROUNDING)),
            }
        )
    return pd.DataFrame(rows).sort_values("largest_co2_error_kg", kind="stable")


def trace_savings() -> pd.DataFrame:
    """For each quoted saving, the plan in its window whose own saving comes nearest to it.

    A plan's saving is measured from the CO2 that Table 6 prints for that window without a tax.
    """
    untaxed = paper.printed("table6").query("carbon_tax == 0").set_index("earliest_h")
    rows = []
    for quote in _printed_rows("fig12"):
        baseline_kg = float(untaxed["co2_kg"][quote["earliest_h"]])
        plans = plans_within(quote["earliest_h"], quote["latest_h"])
        savings = {modes: 100 * (1 - plan.co2_kg / baseline_kg) for modes, plan in plans.items()}
        errors = {modes: abs(saving - quote["saving_pct"]) for modes, saving in savings.items()}
        least_error = min(errors.values())
        nearest = [modes for modes, error in errors.items() if error < least_error + _TIE_PCT]
        rows.append(
            {
                "earliest_h": quote["earliest_h"],
                "latest_h": quote["latest_h"],
                "printed_saving_pct": quote["saving_pct"],
                "printed_untaxed_co2_kg": baseline_kg,
                "plans_in_window": len(plans),
                "modes": " or ".join(nearest),
                "co2_kg": plans[nearest[0]].co2_kg,
                "saving_pct": savings[nearest[0]],
                "traced": round(savings[nearest[0]], 2) == quote["saving_pct"],
            }
        )
    return pd.DataFrame(rows)


def plans_within(earliest_h: float, latest_h: float) -> dict[str, Evaluation]:
    """Those of `every_plan` that arrive in a window, whatever the capacities."""
    return {
        modes: evaluation
        for modes, evaluation in every_plan().items()
        if earliest_h - TOLERANCE <= evaluation.time_h <= latest_h + TOLERANCE
    }


@cache
def every_plan() -> dict[str, Evaluation]:
    """Every sequence of modes on the paper's corridor, priced under Table 5 with no window."""
    problem = paper.paper_problem().with_window(0, math.inf)
    corridor = _corridor()
    leg_count, mode_count = corridor.link.shape
    evaluations = {}
    for modes in itertools.product(range(mode_count), repeat=leg_count):
        codes = "-".join(str(mode + 1) for mode in modes)
        evaluations[codes] = evaluate(problem, corridor.plan(np.array(modes)))
    return evaluations


def _matches(recomputed: float, printed: float) -> bool:
    return abs(recomputed - printed) <= ROUNDING


def _table7_matches(in_table7: Row, in_table6: Row, recomputed: Evaluation) -> bool:
    """Whether Table 7 prints the same plan as Table 6, with that plan's true figures."""
    return (
        in_table7["modes"] == in_table6["modes"]
        and in_table7["investments"] == in_table6["investments"]
        and _matches(recomputed.total_cost, in_table7["total_cost"])
        and _matches(recomputed.co2_kg, in_table7["co2_kg"])
        and _matches(recomputed.investment_cost, in_table7["investment_cost"])
    )


def _printed_rows(table: str) -> list[Row]:
    return paper.printed(table).to_dict("records")  # type: ignore[return-value]


def _problem_of(printed: Row) -> Problem:
    problem = paper.paper_problem().with_window(printed["earliest_h"], printed["latest_h"])
    return problem.with_policy(carbon_tax=printed["carbon_tax"])


def _plan_of(printed: Row, coding: Sequence[int] = _TRUE_CODING) -> Plan:
    """A printed plan. ``coding`` has the mode that each of the codes 1-4 is taken to mean."""
    modes = np.array([coding[index] for index in paper.mode_indices(printed["modes"])])
    plan = _corridor().plan(modes)
    return Plan(plan.routes, split_names(printed["investments"]), network=plan.network)


@cache
def _corridor() -> Corridor:
    return as_corridor(paper.paper_problem(), "the audit")
