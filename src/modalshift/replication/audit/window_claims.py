"""Tests of the claims about windows and taxes. Proven optima need no intervals."""

from collections.abc import Mapping

import pandas as pd

from modalshift.pages.columns import listing
from modalshift.replication.audit.verdict import FAILS, PARTLY, Verdict, by_all, by_most, count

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
        f"{count(moved)} optima are displaced: {cases['displaced_if_free'].sum()} by free "
        f"transfers and {cases['displaced_if_doubled'].sum()} by doubled ones.",
    )


def tax_changes_the_design(tables: Tables) -> Verdict:
    """Conclusion 3."""
    cases = _optimal(tables["table6"]).sort_values("carbon_tax").groupby(["reading", "earliest_h"])
    cut = cases["co2_kg"].last() < cases["co2_kg"].first() - _CLOSE
    ever = _optimal(tables["fig12"])["saving_pct"] > _CLOSE
    verdict = by_most(cut)
    return Verdict(
        PARTLY if verdict == FAILS and ever.any() else verdict,
        f"The paper's tax cuts CO2 in {count(cut)} cases; some tax does in {count(ever)}.",
    )


def later_windows_are_greener(tables: Tables) -> Verdict:
    """Conclusion 4."""
    now, later = _neighbours(_taxed(tables))
    greener = later["co2_kg"] < now["co2_kg"] - _CLOSE
    now, later = _neighbours(_optimal(tables["fig12"]))
    saves_more = later["saving_pct"] > now["saving_pct"] + _CLOSE
    return Verdict(
        by_all(bool(part.all()) for part in (greener, saves_more) if len(part)),
        f"CO2 falls in {count(greener)} steps; the saving from a tax rises in {count(saves_more)}.",
    )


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
        span = listing(dict.fromkeys(f"{tax:.2f}" for tax in (taxes[0], taxes[-1])))
        evidence += f" The plateaus begin between {span} per kg."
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
