"""The paper's claims, each with its test, and when that test applies."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from modalshift.analysis.wording import listing
from modalshift.replication.audit import solver_claims, window_claims
from modalshift.replication.audit.verdict import UNTESTED, Verdict
from modalshift.replication.corridors import STAND_IN
from modalshift.study.context import PROBLEM_KEYS
from modalshift.study.runs import PROVEN_STATUSES
from modalshift.study.saved import CHANGED_SETTINGS, Saved

_WINDOW_KEYS = (*PROBLEM_KEYS, "windows", "readings")
_WINDOW_AND_TAX_KEYS = (*_WINDOW_KEYS, "carbon_tax")
_SOLVER_KEYS = (*PROBLEM_KEYS, "carbon_tax", "solver.time_limit_s")
#: The experiment that makes each table that a test reads.
_EXPERIMENT_OF = {
    "table6": "carbon_tax",
    "fig11": "tax_sweep",
    "fig12": "tax_sweep",
    "audit_transfers": "audit",
    "table8": "algorithms",
    "comparison_instances": "comparison",
}
#: A test on these tables needs a proof in every row.
_TABLES_OF_OPTIMA = ("table6", "fig12")


@dataclass(frozen=True)
class Claim:
    """One of the paper's claims.

    Attributes
    ----------
    id, text
        Its name in the saved tables, and the claim in words.
    test
        How it is tested, in words.
    decide
        That test, as a function of the saved tables.
    tables
        The tables that ``decide`` reads.
    default_keys
        The test applies only if the config keys that begin with these are at their defaults.
    """

    id: str
    text: str
    test: str
    decide: Callable[[Mapping[str, pd.DataFrame]], Verdict]
    tables: tuple[str, ...]
    default_keys: tuple[str, ...]

    def under_each_reading(self, tables: Mapping[str, pd.DataFrame]) -> Verdict:
        """The verdict on a claim about windows and taxes, without capacities and with them."""
        own_tables = {name: tables[name] for name in self.tables}
        return window_claims.under_each_reading(self.decide, own_tables)


WINDOW_CLAIMS = (
    Claim(
        id="conclusion_1",
        text="The time window shapes the choice of modes and transfers",
        test=(
            "Holds if the optimal modes change in at least half of the steps from one window to "
            "the next; partly if in some."
        ),
        decide=window_claims.windows_change_the_design,
        tables=("table6",),
        default_keys=_WINDOW_AND_TAX_KEYS,
    ),
    Claim(
        id="conclusion_2",
        text="Transfer times and costs shape the choice of modes and transfers",
        test=(
            "Holds if making transfers free and instant, or doubling their time and cost, "
            "displaces at least half of the optima; partly if some."
        ),
        decide=window_claims.transfers_shape_the_design,
        tables=("audit_transfers",),
        default_keys=_WINDOW_AND_TAX_KEYS,
    ),
    Claim(
        id="conclusion_3",
        text="The carbon tax moves freight to greener plans",
        test=(
            "Holds if the paper's tax cuts the optimum's CO2 in at least half of the cases; partly "
            "if any tax does in any case."
        ),
        decide=window_claims.tax_changes_the_design,
        tables=("table6", "fig11", "fig12"),
        default_keys=_WINDOW_AND_TAX_KEYS,
    ),
    Claim(
        id="conclusion_4",
        text="Later windows allow greener plans and larger savings of CO2",
        test=(
            "Holds if, at every step to a later window, CO2 falls and the largest saving rises, "
            "both from the paper's untaxed plan and from the untaxed optimum; partly if one of "
            "these does."
        ),
        decide=window_claims.later_windows_are_greener,
        tables=("table6", "fig12"),
        default_keys=_WINDOW_AND_TAX_KEYS,
    ),
    Claim(
        id="later_is_cheaper",
        text="Cost and CO2 fall as the window moves later",
        test="Holds if both fall at every step to a later window; partly if at some.",
        decide=window_claims.cost_and_co2_fall,
        tables=("table6",),
        default_keys=_WINDOW_AND_TAX_KEYS,
    ),
    Claim(
        id="plateau",
        text="CO2 falls with the tax to a plateau",
        test=(
            "An optimum's CO2 never rises with the tax, and always levels off. Holds if it does "
            "fall in every case; partly if in some."
        ),
        decide=window_claims.co2_falls_to_a_plateau,
        tables=("fig12",),
        default_keys=_WINDOW_KEYS,
    ),
)
GA_CLAIM = Claim(
    id="ga_beats_heuristic",
    text="The GA beats the heuristic but is slower",
    test=(
        "By Wilcoxon's test on best runs, paired by instance: holds if the GA is cheaper over all "
        "instances, dearer at no size and mostly slower; partly if it is cheaper overall or at a "
        "size."
    ),
    decide=solver_claims.ga_beats_heuristic,
    tables=("comparison_instances",),
    default_keys=(*_SOLVER_KEYS, "repeats", "solver.ga", "experiments.comparison.legs"),
)
EXACT_CLAIM = Claim(
    id="exact_fails",
    text=f"The exact method fails from {solver_claims.FAILS_FROM_LEGS} legs",
    test=(
        "Holds if a MILP solver proves the paper's own formulation on no instance of that size "
        "within the time limit; partly if on some; not reproduced if on all."
    ),
    decide=solver_claims.exact_method_fails,
    tables=("table8",),
    default_keys=(*_SOLVER_KEYS, "experiments.algorithms.legs"),
)
CLAIMS = (*WINDOW_CLAIMS, GA_CLAIM, EXACT_CLAIM)


def judge(saved: Saved) -> pd.DataFrame:
    """A row for each claim, with its verdict on the saved results."""
    rows = []
    for claim in CLAIMS:
        obstacle = _why_untestable(claim, saved)
        verdict = Verdict(UNTESTED, obstacle) if obstacle else _verdict_on(claim, saved)
        rows.append(
            {
                "id": claim.id,
                "claim": claim.text,
                "verdict": verdict.verdict,
                "evidence": verdict.evidence,
                "test": claim.test,
                "rests_on": _instances_behind(claim, saved),
                "applies": not obstacle,
                "condition": verdict.condition,
                "timing": verdict.timing,
            }
        )
    return pd.DataFrame(rows)


def _verdict_on(claim: Claim, saved: Saved) -> Verdict:
    """A claim's verdict under all the readings of the paper that bear on it."""
    if claim in WINDOW_CLAIMS:
        return claim.under_each_reading(saved.tables)
    verdict = claim.decide(saved.tables)
    if claim is GA_CLAIM and verdict.verdict != UNTESTED:
        return solver_claims.with_retrials(verdict, saved)
    return verdict


def _instances_behind(claim: Claim, saved: Saved) -> str:
    """The instances on which a claim is tested, in words."""
    if claim in WINDOW_CLAIMS:
        return "the paper's corridor"
    (table_name,) = claim.tables
    table = saved.tables.get(table_name)
    if table is None:
        return "stand-in instances"
    if STAND_IN not in set(table["source"]):
        return "the instances given"
    count = table["instance"].nunique()
    return f"stand-in instances ({count} in experiment={_EXPERIMENT_OF[table_name]})"


def _why_untestable(claim: Claim, saved: Saved) -> str:
    """Why the saved results cannot test a claim. It is empty if they can."""
    experiments = list(dict.fromkeys(_EXPERIMENT_OF[table] for table in claim.tables))
    for table in claim.tables:
        experiment = _EXPERIMENT_OF[table]
        if table not in saved.tables or experiment not in saved.meta:
            return f"It needs experiment={experiment}, which has not been run into this folder."
        if table in _TABLES_OF_OPTIMA and not _is_all_proven(saved.tables[table]):
            return f"Some cases of {experiment} ended without a proof."

    changed_keys: dict[str, None] = {}  # A set that keeps its order.
    for experiment in experiments:
        for key, (value, default) in saved.meta[experiment][CHANGED_SETTINGS].items():
            if key.startswith(claim.default_keys) and not _allows_more_time(key, value, default):
                changed_keys[key] = None
    if changed_keys:
        return f"Not the default setting: {listing(changed_keys)}."

    relevant_keys = (*claim.default_keys, "input")
    conflicts = [key for key in saved.disagreements(experiments) if key.startswith(relevant_keys)]
    if conflicts:
        return f"The runs of {listing(experiments)} disagree on {listing(conflicts)}."
    return ""


def _is_all_proven(table: pd.DataFrame) -> bool:
    return bool(table["status"].isin(PROVEN_STATUSES).all())


def _allows_more_time(key: str, value: Any, default: Any) -> bool:
    """Whether a change is a longer time limit, which can only help a solver."""
    if key != "solver.time_limit_s" or not isinstance(default, float | int):
        return False
    return float(value) > default  # A record holds infinity as text.
