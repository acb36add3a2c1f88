"""Tests of the claims about windows and taxes. Proven optima need no intervals."""

from collections.abc import Mapping

import pandas as pd

from modalshift.pages.columns import listing
from modalshift.replication.audit.verdict import FAILS, PARTLY, Verdict, by_all, by_most, count
from modalshift.replication.savings import both_savings

Tables = Mapping[str, pd.DataFrame]
_CLOSE = 1e-6


def windows_change_the_design(tables: Tables) -> Verdict:
    """Conclusion 1."""
    now, later = _neighbours(_taxed(tables))
    differs = now["modes"] != later["modes"]
    return Verdict(by_most(differs), f"The optimal modes change in {count(differs)} steps.")


def transfers_shape_the_design(tables: Tables) -> Verdict:
    """Conclusion 2."""
    cases = tables["audit_transfers"]
    moved = cases["displaced_if_free"] | cases["displaced_if_doubled"]
    return Verdict(
        by_most(moved),
        f"Making transfers free changes the best plan in {count(cases['displaced_if_free'])} "
        f"cases, and doubling them changes it in {cases['displaced_if_doubled'].sum()}.",
    )


def tax_changes_the_design(tables: Tables) -> Verdict:
    """Conclusion 3."""
    cases = _optimal(tables["table6"]).sort_values("carbon_tax").groupby(["reading", "earliest_h"])
    cut = cases["co2_kg"].last() < cases["co2_kg"].first() - _CLOSE
    ever = _optimal(tables["fig12"])["saving_pct"] > _CLOSE
    verdict = by_most(cut)
    return Verdict(
        PARTLY if verdict == FAILS and ever.any() else verdict,
        f"The paper's tax cuts CO2 in {count(cut)} cases. A high enough tax does in {ever.sum()}.",
    )


def later_windows_are_greener(tables: Tables) -> Verdict:
    """Conclusion 4."""
    now, later = _neighbours(_taxed(tables))
    greener = later["co2_kg"] < now["co2_kg"] - _CLOSE
    savings = both_savings(_optimal(tables["fig12"]))
    from_optimum = _rises(savings, "saving_pct")
    from_printed = _rises(savings, "saving_from_printed_pct")
    evidence = f"CO2 falls in {count(greener)} steps. "
    condition = ""
    if len(from_printed):
        evidence += (
            "Measured from the paper's untaxed plans, the largest saving rises in "
            f"{count(from_printed)} steps. "
        )
        condition = (
            f"The savings rise {_how_often(from_printed)} from the paper's own baseline, and "
            f"{_how_often(from_optimum)} from the true optimum."
        )
    evidence += f"Measured from the true optimum, it rises in {count(from_optimum)} steps."
    checks = [bool(part.all()) for part in (greener, from_printed, from_optimum) if len(part)]
    return Verdict(by_all(checks), evidence, condition)


def _rises(savings: pd.DataFrame, column: str) -> "pd.Series[bool]":
    now, later = _neighbours(savings.dropna(subset=column))
    return later[column] > now[column] + _CLOSE


def _how_often(steps: "pd.Series[bool]") -> str:
    return "at every step" if steps.all() else f"at {count(steps)} steps"


def cost_and_co2_fall(tables: Tables) -> Verdict:
    """The paper's reading of Table 7."""
    now, later = _neighbours(_taxed(tables))
    cost, co2 = (later[key] < now[key] - _CLOSE for key in ("total_cost", "co2_kg"))
    return Verdict(
        by_all(cost & co2), f"Cost falls in {count(cost)} steps, and CO2 in {count(co2)}."
    )


def co2_falls_to_a_plateau(tables: Tables) -> Verdict:
    """The paper's reading of Fig 11."""
    cases = _optimal(tables["fig12"])
    falls = cases["saving_pct"] > _CLOSE
    evidence = f"CO2 falls in {count(falls)} cases, and is flat at every tax in the others."
    if falls.any():
        taxes = sorted(cases.loc[falls, "plateau_tax"])
        span = listing(dict.fromkeys(f"${tax:.2f}" for tax in (taxes[0], taxes[-1])))
        evidence += f" It stops falling at taxes between {span} per kg."
    return Verdict(by_all(falls), evidence)


def _optimal(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["status"] == "optimal"]


def _taxed(tables: Tables) -> pd.DataFrame:
    table = tables["table6"]
    return _optimal(table[table["carbon_tax"] == table["carbon_tax"].max()])


def _neighbours(table: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each window beside the next later one that has a plan, within each reading."""
    table = table.sort_values(["reading", "earliest_h"]).reset_index(drop=True)
    later = table.shift(-1)
    paired = table["reading"] == later["reading"]
    return table[paired], later[paired]
