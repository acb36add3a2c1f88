"""Tests of the claims about windows and taxes. They rest on proven optima, so need no statistics.

A case is one reading and one window that has a plan. A step goes from one case to the case with
the next later window.
"""

from collections.abc import Callable, Mapping

import pandas as pd

from modalshift.analysis.wording import listing
from modalshift.pages.columns import significant
from modalshift.replication import paper
from modalshift.replication.audit.verdict import (
    FAILS,
    PARTLY,
    Verdict,
    holds_if_all,
    holds_if_half,
    how_many,
    under_all,
)

#: Two figures that differ by less than this are equal.
_TOLERANCE = 1e-6


def under_each_reading(
    test: Callable[[Mapping[str, pd.DataFrame]], Verdict], tables: Mapping[str, pd.DataFrame]
) -> Verdict:
    """A test's evidence on all cases, with the verdict that the readings give one by one."""
    verdicts = {}
    for reading in paper.PAPER_READINGS:
        rows = {name: table[table["reading"] == reading] for name, table in tables.items()}
        verdicts[paper.reading_label(reading)] = test(rows).verdict
    pooled = test(tables)
    verdict = under_all(verdicts.values())
    if verdict == pooled.verdict:
        return pooled
    by_reading = listing(f"{each} {reading}" for reading, each in verdicts.items())
    return pooled._replace(verdict=verdict, condition=f"It {by_reading}.")


def windows_change_the_design(tables: Mapping[str, pd.DataFrame]) -> Verdict:
    """Conclusion 1: count the steps in which the optimal modes change."""
    earlier, later = _steps(_taxed_optima(tables["table6"]))
    modes_change = earlier["modes"] != later["modes"]
    evidence = f"The optimal modes change in {how_many(modes_change)} steps."
    return Verdict(holds_if_half(modes_change), evidence)


def transfers_shape_the_design(tables: Mapping[str, pd.DataFrame]) -> Verdict:
    """Conclusion 2: count the cases in which free or doubled transfers change the best plan."""
    changes_if_free = tables["audit_transfers"]["displaced_if_free"]
    changes_if_doubled = tables["audit_transfers"]["displaced_if_doubled"]
    evidence = (
        f"Making transfers free changes the best plan in {how_many(changes_if_free)} cases, and "
        f"doubling them changes it in {changes_if_doubled.sum()}."
    )
    return Verdict(holds_if_half(changes_if_free | changes_if_doubled), evidence)


def tax_changes_the_design(tables: Mapping[str, pd.DataFrame]) -> Verdict:
    """Conclusion 3: count the cases in which the paper's tax, or any tax, cuts CO2."""
    optima = _optimal_rows(tables["table6"]).sort_values("carbon_tax")
    co2_by_case = optima.groupby(["reading", "earliest_h"])["co2_kg"]
    papers_tax_cuts = co2_by_case.last() < co2_by_case.first() - _TOLERANCE
    some_tax_cuts = _optimal_rows(tables["fig12"])["saving_pct"] > _TOLERANCE
    verdict = holds_if_half(papers_tax_cuts)
    if verdict == FAILS and some_tax_cuts.any():
        verdict = PARTLY
    evidence = f"The paper's tax cuts CO2 in {how_many(papers_tax_cuts)} cases."
    if verdict != PARTLY:
        return Verdict(verdict, evidence)
    higher = f"A high enough tax does in {some_tax_cuts.sum()}{_taxes_needed(tables['fig11'])}."
    return Verdict(verdict, evidence, condition=f"{evidence} {higher}")


def later_windows_are_greener(tables: Mapping[str, pd.DataFrame]) -> Verdict:
    """Conclusion 4: count the steps in which CO2 falls, and those in which the saving rises."""
    co2_falls = _falls(_taxed_optima(tables["table6"]), "co2_kg")
    savings = _optimal_rows(tables["fig12"])
    rises_from_optimum = _rises(savings, "saving_pct")
    rises_from_printed = _rises(savings, "saving_from_printed_pct")

    evidence = f"CO2 falls in {how_many(co2_falls)} steps. "
    condition = ""
    if len(rises_from_printed):
        evidence += (
            "Measured from the paper's untaxed plans, the largest saving rises in "
            f"{how_many(rises_from_printed)} steps. "
        )
        condition = (
            f"The savings rise {_how_often(rises_from_printed)} from the paper's own baseline, "
            f"and {_how_often(rises_from_optimum)} from the true optimum."
        )
    evidence += f"Measured from the true optimum, it rises in {how_many(rises_from_optimum)} steps."
    trends = [co2_falls, rises_from_printed, rises_from_optimum]
    checks = [bool(trend.all()) for trend in trends if len(trend)]
    return Verdict(holds_if_all(checks), evidence, condition)


def cost_and_co2_fall(tables: Mapping[str, pd.DataFrame]) -> Verdict:
    """The paper's reading of Table 7: count the steps in which cost and CO2 both fall."""
    optima = _taxed_optima(tables["table6"])
    cost_falls = _falls(optima, "total_cost")
    co2_falls = _falls(optima, "co2_kg")
    evidence = f"Cost falls in {how_many(cost_falls)} steps, and CO2 in {how_many(co2_falls)}."
    return Verdict(holds_if_all(cost_falls & co2_falls), evidence)


def co2_falls_to_a_plateau(tables: Mapping[str, pd.DataFrame]) -> Verdict:
    """The paper's reading of Fig 11: count the cases in which some tax lowers CO2."""
    cases = _optimal_rows(tables["fig12"])
    co2_falls = cases["saving_pct"] > _TOLERANCE
    finding = f"CO2 falls in {how_many(co2_falls)} cases, and is flat at every tax in the others."
    evidence = finding
    if co2_falls.any():
        taxes = cases.loc[co2_falls, "plateau_tax"]
        distinct_ends = dict.fromkeys([f"${taxes.min():.2f}", f"${taxes.max():.2f}"])
        evidence += f" It stops falling at taxes between {listing(distinct_ends)} per kg."
    verdict = holds_if_all(co2_falls)
    return Verdict(verdict, evidence, condition=finding if verdict == PARTLY else "")


def _taxes_needed(fig11: pd.DataFrame) -> str:
    """A clause on the cases whose CO2 first falls above the paper's tax, if there are any."""
    points = _optimal_rows(fig11)
    untaxed_kg = points.groupby(["reading", "earliest_h"])["co2_kg"].transform("max")
    cleaner = points[points["co2_kg"] < untaxed_kg - _TOLERANCE]
    multiples = cleaner.groupby(["reading", "earliest_h"])["carbon_tax"].min() / paper.PAPER_TAX
    multiples = multiples[multiples > 1]
    if multiples.empty:
        return ""
    ends = [significant(round(multiple), 2) for multiple in (multiples.min(), multiples.max())]
    times = " to ".join(dict.fromkeys(ends))
    return f", but {len(multiples)} of those need about {times} times the paper's tax"


def _optimal_rows(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["status"] == "optimal"]


def _taxed_optima(table6: pd.DataFrame) -> pd.DataFrame:
    return _optimal_rows(table6[table6["carbon_tax"] == table6["carbon_tax"].max()])


def _steps(cases: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The earlier and the later case of each step, as two tables with the same index."""
    earlier = cases.sort_values(["reading", "earliest_h"]).reset_index(drop=True)
    later = earlier.shift(-1)
    is_step = earlier["reading"] == later["reading"]
    return earlier[is_step], later[is_step]


def _falls(cases: pd.DataFrame, column: str) -> "pd.Series[bool]":
    """For each step, whether a figure falls."""
    earlier, later = _steps(cases)
    return later[column] < earlier[column] - _TOLERANCE


def _rises(cases: pd.DataFrame, column: str) -> "pd.Series[bool]":
    """For each step between cases that have a figure, whether it rises."""
    earlier, later = _steps(cases.dropna(subset=column))
    return later[column] > earlier[column] + _TOLERANCE


def _how_often(steps: "pd.Series[bool]") -> str:
    return "at every step" if steps.all() else f"at {how_many(steps)} steps"
