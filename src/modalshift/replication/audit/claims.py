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
    """``decide`` reads ``tables``. The test applies only where ``settings`` are the paper's.

    ``condition`` words a condition of the verdict for which those tables are not enough.
    """

    id: str
    text: str
    test: str
    decide: Callable[[Mapping[str, pd.DataFrame]], Verdict]
    tables: tuple[str, ...]
    settings: tuple[str, ...]
    condition: Callable[[Saved], str] | None = None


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
        "Holds if, at every step to a later window, CO2 falls and the largest saving rises, both "
        "from the paper's untaxed plan and from the untaxed optimum; partly if one of these does.",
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
    solver_claims.population_condition,
)
EXACT_CLAIM = Claim(
    "exact_fails",
    f"The exact method fails from {solver_claims.FAILS_FROM_LEGS} legs",
    "Holds if a MILP solver proves the paper's own formulation on no instance of that size "
    "within the time limit; partly if on some; not reproduced if on all.",
    solver_claims.exact_method_fails,
    ("runs/algorithms",),
    (*_SIZES, "experiments.algorithms.legs"),
)
CLAIMS = (*WINDOW_CLAIMS, GA_CLAIM, EXACT_CLAIM)


def judge(saved: Saved) -> pd.DataFrame:
    """A row for each claim."""
    rows = []
    for claim in CLAIMS:
        obstacle = _obstacle(claim, saved)
        verdict = Verdict(UNTESTED, obstacle) if obstacle else claim.decide(saved.tables)
        if claim.condition and verdict.verdict != UNTESTED:
            verdict = verdict._replace(condition=claim.condition(saved))
        rows.append(
            {
                "id": claim.id,
                "claim": claim.text,
                "verdict": verdict.verdict,
                "evidence": verdict.evidence,
                "test": claim.test,
                "rests_on": _basis(claim, saved),
                "applies": not obstacle,
                "condition": verdict.condition,
                "timing": verdict.timing,
            }
        )
    return pd.DataFrame(rows)


def _basis(claim: Claim, saved: Saved) -> str:
    if claim in WINDOW_CLAIMS:
        return "the paper's corridor"
    table = saved.tables.get(claim.tables[0])
    if table is None:
        return "stand-in instances"
    if STAND_IN not in set(table["source"]):
        return "the instances given"
    experiment = _SOURCES[claim.tables[0]]
    return f"stand-in instances ({table['instance'].nunique()} in experiment={experiment})"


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
