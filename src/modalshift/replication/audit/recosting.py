"""Price the paper's printed plans with its own Tables 1-5, and put the findings into words."""

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from modalshift.analysis.summary import split_names
from modalshift.analysis.wording import listing
from modalshift.model import Evaluation, Plan, Problem, evaluate
from modalshift.model.tolerance import TOLERANCE
from modalshift.pages.markup import window
from modalshift.replication import paper
from modalshift.solvers import solve
from modalshift.solvers.corridor import Corridor, as_corridor
from modalshift.study.runner.job import Row
from modalshift.study.runs import gap_pct

#: The tables print whole numbers, so a recomputed figure matches if it is this close.
_ROUNDING = 0.5
#: Two savings that are equally far from a quoted one, within this, are both the nearest.
_TIE_PCT = 1e-9
#: The columns of Table 6 that say which plan it prints for which case.
_PRINTED_PLAN_COLUMNS = ("earliest_h", "latest_h", "carbon_tax", "modes", "investments")
#: The codes 1-4 in the order of the network's modes, which `try_codings` finds to be right.
_TRUE_CODING = (0, 1, 2, 3)
#: Two costs, or two times, that differ by less than this are equal.
_TOLERANCE = 1e-6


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
    for _, row in audit.iterrows():
        costs = _enumerated_costs(row, "uncapacitated")
        ranks.append(1 + sum(cost < row["recomputed_cost"] - _TOLERANCE for cost in costs))
        counts.append(len(costs))
    return audit.assign(rank=ranks, plans_in_window=counts)


def taxed_beats_untaxed(audit: pd.DataFrame) -> pd.DataFrame:
    """Compare each window's two printed plans at no tax.

    Capacities do not depend on the tax. So if the taxed plan is allowed at all, it is allowed
    without the tax too. If it is then the cheaper one, the untaxed plan cannot be optimal.
    """
    # In each window, the untaxed plan is the first and the taxed plan the last.
    windows = audit.sort_values("carbon_tax").groupby(["earliest_h", "latest_h"])
    pairs = windows.agg(
        untaxed_modes=("modes", "first"),
        untaxed_plan_cost=("recomputed_cost", "first"),
        taxed_modes=("modes", "last"),
        taxed_plan_cost=("recomputed_untaxed_cost", "last"),
    )
    cost_to_beat = windows[["recomputed_cost", "printed_cost"]].first().min(axis=1)
    return pairs.assign(taxed_is_cheaper=pairs["taxed_plan_cost"] < cost_to_beat).reset_index()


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
                "co2_cells_matched": int(np.sum(co2_errors <= _ROUNDING)),
                "largest_co2_error_kg": co2_errors.max(),
                "implied_investment_cost": investment,
                "cost_cells_matched": int(np.sum(cost_errors <= _ROUNDING)),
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
        plans = _plans_within(quote["earliest_h"], quote["latest_h"])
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


def _plans_within(earliest_h: float, latest_h: float) -> dict[str, Evaluation]:
    """Those of `_every_plan` that arrive in a window, whatever the capacities."""
    return {
        modes: evaluation
        for modes, evaluation in _every_plan().items()
        if earliest_h - TOLERANCE <= evaluation.time_h <= latest_h + TOLERANCE
    }


@cache
def _every_plan() -> dict[str, Evaluation]:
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
    return abs(recomputed - printed) <= _ROUNDING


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


def findings(
    audit: pd.DataFrame,
    pairs: pd.DataFrame,
    traces: pd.DataFrame,
    optima: Mapping[str, pd.DataFrame],
) -> pd.DataFrame:
    """The numbered findings.

    The first three tables come from the functions above. ``optima`` has the tables ``table6``,
    ``fig11`` and ``fig12``, computed under the paper's own settings.
    """
    table6 = optima["table6"]
    texts = {
        "Arithmetic": _arithmetic(audit),
        "Capacities": _capacities(audit, table6),
        "Optimality of Table 6": _optimality(pairs),
        "True optima": _true_optima(audit, table6),
        "Effect of the tax": _effect_of_the_tax(table6, optima["fig11"], optima["fig12"]),
        "Quoted savings": _quoted_savings(traces),
        "Rank of the printed plans": _ranks(audit),
    }
    rows = [(number, topic, text) for number, (topic, text) in enumerate(texts.items(), 1)]
    return pd.DataFrame(rows, columns=["number", "topic", "finding"])


def _arithmetic(audit: pd.DataFrame) -> str:
    matched = audit["cost_matches"].sum() + audit["co2_matches"].sum()
    text = (
        f"Table 6 prints a cost and a CO2 figure for each of {len(audit)} plans. Pricing the plans "
        f"gives {matched} of these {2 * len(audit)} figures, within {_ROUNDING}. "
    )
    for _, row in audit[~audit["cost_matches"]].iterrows():
        tax = "with tax" if row["carbon_tax"] else "without tax"
        text += (
            f"The plan for {window(row)} {tax} is printed as {row['printed_cost']:,.0f} and costs "
            f"{row['recomputed_cost']:,.0f}. "
        )
    table7_matches = audit["table7_matches"].dropna()
    base_plan = paper.base_rows(audit).iloc[0]
    cost_in_table8 = paper.printed("table8")["ga_cost"].iloc[0]
    return text + (
        f"{table7_matches.sum()} of Table 7's {len(table7_matches)} rows match too. The base plan "
        f"costs {base_plan['recomputed_cost']:,.2f} (Table 8 prints {cost_in_table8:,.2f}) and "
        f"emits {base_plan['recomputed_co2_kg']:,.1f} kg."
    )


def _capacities(audit: pd.DataFrame, table6: pd.DataFrame) -> str:
    broken = (audit["broken_table5"] != "").sum()
    otherwise_valid = (audit["broken_uncapacitated"] == "").sum()
    fastest_h = min(plan.time_h for plan in _every_plan().values() if plan.feasible)
    infeasible = table6.query("reading == 'table5' and status == 'infeasible' and carbon_tax == 0")
    windows = listing(window(row) for _, row in infeasible.iterrows())
    return (
        f"{broken} of the {len(audit)} printed plans use a link that Table 5 closes; without "
        f"capacities, {otherwise_valid} are valid. Under Table 5 the fastest plan takes "
        f"{fastest_h:g} h, which leaves no plan in {windows}."
    )


def _optimality(pairs: pd.DataFrame) -> str:
    count = pairs["taxed_is_cheaper"].sum()
    example = pairs.iloc[0]
    text = (
        f"In {count} of {len(pairs)} windows, Table 6's own taxed plan is cheaper without tax than "
        f"its untaxed plan (in {window(example)}: {example['taxed_plan_cost']:,.0f} against "
        f"{example['untaxed_plan_cost']:,.0f})."
    )
    if count:
        text += " So no choice of capacities makes the whole table optimal."
    return text


def _true_optima(audit: pd.DataFrame, table6: pd.DataFrame) -> str:
    printed_cost = paper.base_rows(audit).iloc[0]["printed_cost"]
    base_optima = []
    for _, row in paper.base_rows(table6).iterrows():
        base_optima.append(
            f"{row['modes']} at {row['total_cost']:,.2f} {paper.reading_label(row['reading'])} "
            f"({1 - row['total_cost'] / printed_cost:.0%} below the printed cost)"
        )

    optima = table6[table6["status"] == "optimal"]
    confirmed = 0
    tied = 0
    at_the_deadline: dict[str, None] = {}  # A set that keeps its order.
    for _, row in optima.iterrows():
        least, *others = sorted(_enumerated_costs(row, row["reading"]))
        if abs(least - row["total_cost"]) < _TOLERANCE:
            confirmed += 1
        if others and others[0] < least + _TOLERANCE:
            tied += 1
        if abs(row["time_h"] - row["latest_h"]) < _TOLERANCE:
            at_the_deadline[_case_text(row)] = None
    return (
        f"The base case's optimum is {listing(base_optima)}. Enumerating all "
        f"{len(_every_plan()):,} mode sequences confirms {confirmed} of the {len(optima)} optima, "
        f"and {tied} of them are ties. Optima that arrive exactly at the deadline: "
        f"{listing(at_the_deadline)}."
    )


def _enumerated_costs(case: "pd.Series[Any]", reading: str) -> list[float]:
    """The cost of every plan of a case that is valid under a reading."""
    costs = []
    for evaluation in _plans_within(case["earliest_h"], case["latest_h"]).values():
        if evaluation.feasible or reading == "uncapacitated":
            costs.append(evaluation.untaxed_cost + case["carbon_tax"] * evaluation.co2_kg)
    return costs


def _effect_of_the_tax(table6: pd.DataFrame, fig11: pd.DataFrame, fig12: pd.DataFrame) -> str:
    changed_cases = []
    for _, rows in table6.groupby(["reading", "earliest_h"], sort=False):
        if rows["modes"].nunique() > 1:
            changed_cases.append(_case_text(rows.iloc[0]))
    break_points = []
    for _, rows in fig11.query("reading == 'uncapacitated' and break_point").groupby("earliest_h"):
        taxes = listing(f"{tax:.4f}" for tax in rows["carbon_tax"])
        break_points.append(f"{window(rows.iloc[0])} {taxes}")
    savings = fig12.query("reading == 'uncapacitated'")
    from_optimum = listing(f"{saving:.2f}" for saving in savings["saving_pct"])
    from_printed = listing(f"{saving:.2f}" for saving in savings["saving_from_printed_pct"])
    return (
        f"A tax of {paper.PAPER_TAX} per kg changes the optimum in {listing(changed_cases)}. "
        f"Without capacities, the plan changes at these taxes: {'; '.join(break_points)}. By "
        f"window, the largest savings of CO2 are {from_optimum}% from the untaxed optimum, and "
        f"{from_printed}% from the paper's untaxed plans."
    )


def _quoted_savings(traces: pd.DataFrame) -> str:
    traced = traces[traces["traced"]]
    plans = "; ".join(f"{window(row)} {row['modes']}" for _, row in traced.iterrows())
    text = (
        f"{len(traced)} of the {len(traces)} savings quoted for Fig 12 lead from Table 6's untaxed "
        f"CO2 to a plan in the window: {plans}."
    )
    for _, row in traces[~traces["traced"]].iterrows():
        text += f" The nearest to {row['printed_saving_pct']:.2f}% gives {row['saving_pct']:.2f}%."
    return text


def _ranks(audit: pd.DataFrame) -> str:
    ranks = []
    for _, pair in audit.groupby("earliest_h"):
        places = listing(map(str, pair.sort_values("carbon_tax")["rank"]))
        ranks.append(f"{window(pair.iloc[0])} {places} of {pair['plans_in_window'].iloc[0]}")
    return (
        "Among the plans that keep their window, without capacities and cheapest first, the "
        f"printed plans without and with the tax rank: {'; '.join(ranks)}."
    )


def _case_text(row: "pd.Series[Any]") -> str:
    return f"{window(row)} {paper.reading_label(row['reading'])}"
