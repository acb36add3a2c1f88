"""The paper's claims, each with its test, and when that test applies."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import pandas as pd

from modalshift.pages.columns import listing
from modalshift.replication.audit import solver_claims, window_claims
from modalshift.replication.audit.verdict import UNTESTED, Verdict
from modalshift.replication.corridors import STAND_IN
from modalshift.replication.setting import PROBLEM_KEYS
from modalshift.study.saved import Saved

_ANY_TAX = (*PROBLEM_KEYS, "windows", "readings")
_WINDOWS = (*_ANY_TAX, "carbon_tax")
_SIZES = (*PROBLEM_KEYS, "carbon_tax", "solver.time_limit_s")
_SOURCES = {
    "table6": "carbon_tax",
    "fig12": "tax_sweep",
    "audit_transfers": "audit",
    "runs/algorithms": "algorithms",
    "comparison_instances": "comparison",
}


@dataclass(frozen=True)
class Claim:
    """``decide`` reads ``tables``. The test applies only where ``settings`` are the paper's."""

    id: str
    text: str
    test: str
    decide: Callable[[Mapping[str, pd.DataFrame]], Verdict]
    tables: tuple[str, ...]
    settings: tuple[str, ...]


WINDOW_CLAIMS = (
    Claim(
        "conclusion_1",
        "The time window shapes the choice of modes and transfers",
        "Holds if the optimal modes change in at least half of the steps from one window to the "
        "next; partly if in some.",
        window_claims.windows_change_the_design,
        ("table6",),
        _WINDOWS,
    ),
    Claim(
        "conclusion_2",
        "Transfer times and costs shape the choice of modes and transfers",
        "Holds if making transfers free and instant, or doubling their time and cost, displaces "
        "at least half of the optima; partly if some.",
        window_claims.transfers_shape_the_design,
        ("audit_transfers",),
        _WINDOWS,
    ),
    Claim(
        "conclusion_3",
        "The carbon tax moves freight to greener plans",
        "Holds if the paper's tax cuts the optimum's CO2 in at least half of the cases; partly if "
        "any tax does in any case.",
        window_claims.tax_changes_the_design,
        ("table6", "fig12"),
        _WINDOWS,
    ),
    Claim(
        "conclusion_4",
        "Later windows allow greener plans and larger savings of CO2",
        "Holds if, at every step to a later window, CO2 falls and the most that a tax saves rises; "
        "partly if one of the two does.",
        window_claims.later_windows_are_greener,
        ("table6", "fig12"),
        _WINDOWS,
    ),
    Claim(
        "later_is_cheaper",
        "Cost and CO2 fall as the window moves later",
        "Holds if both fall at every step to a later window; partly if at some.",
        window_claims.cost_and_co2_fall,
        ("table6",),
        _WINDOWS,
    ),
    Claim(
        "plateau",
        "CO2 falls with the tax to a plateau",
        "An optimum's CO2 never rises with the tax, and always levels off. Holds if it does fall "
        "in every case; partly if in some.",
        window_claims.co2_falls_to_a_plateau,
        ("fig12",),
        _ANY_TAX,
    ),
)
GA_CLAIM = Claim(
    "ga_beats_heuristic",
    "The GA beats the heuristic but is slower",
    "By Wilcoxon's test on best runs, paired by instance: holds if the GA is cheaper over all "
    "instances, dearer at no size and mostly slower; partly if it is cheaper overall or at a size.",
    solver_claims.ga_beats_heuristic,
    ("comparison_instances",),
    (*_SIZES, "repeats", "solver.ga", "experiments.comparison.legs"),
)
EXACT_CLAIM = Claim(
    "exact_fails",
    f"The exact method fails from {solver_claims.FAILS_FROM_LEGS} legs",
    "Holds if a MILP solver proves the paper's own formulation on no instance of that size "
    "within the time limit; partly if on some.",
    solver_claims.exact_method_fails,
    ("runs/algorithms",),
    (*_SIZES, "experiments.algorithms.legs"),
)
CLAIMS = (*WINDOW_CLAIMS, GA_CLAIM, EXACT_CLAIM)


def judge(saved: Saved) -> pd.DataFrame:
    """A row for each claim."""
    rows = []
    for claim in CLAIMS:
        obstacle, basis = _obstacle(claim, saved), "the paper's corridor"
        verdict = Verdict(UNTESTED, obstacle) if obstacle else claim.decide(saved.tables)
        if claim not in WINDOW_CLAIMS:
            basis, own = "stand-in instances", saved.tables.get(claim.tables[0])
            if own is not None and STAND_IN not in set(own["source"]):
                basis = "the instances given"
            elif own is not None:
                basis += f" ({own['instance'].nunique()} in experiment={_SOURCES[claim.tables[0]]})"
        rows.append((claim.id, claim.text, *verdict, claim.test, basis, not obstacle))
    columns = ["id", "claim", "verdict", "evidence", "test", "rests_on", "applies"]
    return pd.DataFrame(rows, columns=columns)


def _obstacle(claim: Claim, saved: Saved) -> str:
    differing: dict[str, None] = {}
    for table in claim.tables:
        source = _SOURCES[table]
        if table not in saved.tables or source not in saved.meta:
            return f"It needs experiment={source}, which has not been run into this folder."
        for key, (here, default) in saved.meta[source]["differs_from_paper"].items():
            is_roomier = (
                key == "solver.time_limit_s"
                and isinstance(default, float | int)
                and float(here) > default
            )
            if key.startswith(claim.settings) and not is_roomier:
                differing[key] = None
        is_windows = table in ("table6", "fig12")
        if is_windows and not saved.tables[table]["status"].isin(["optimal", "infeasible"]).all():
            return f"Some cases of {source} ended without a proof."
    if differing:
        return f"Not the default setting: {listing(differing)}."
    sources = [_SOURCES[table] for table in claim.tables]
    if keys := [
        key for key in saved.disagreements(sources) if key.startswith((*claim.settings, "input"))
    ]:
        return f"The runs of {listing(sources)} disagree on {listing(keys)}."
    return ""
