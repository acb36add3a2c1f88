"""The paper's claims, each with its test, and when that test applies.

The tests about windows and taxes rest on proven optima, so need no statistics. There, a case is one
reading and one window that has a plan. A step goes from one case to the case with the next later
window.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from modalshift.analysis.wording import listing
from modalshift.pages.markup import significant
from modalshift.replication import paper
from modalshift.replication.bench import STAND_IN
from modalshift.study.experiment import PROBLEM_KEYS
from modalshift.study.runs import PROVEN_STATUSES, SIGNIFICANCE, holm, paired_tests
from modalshift.study.saved import CHANGED_SETTINGS, Saved

HOLDS = "holds"
PARTLY = "partly holds"
FAILS = "does not hold"
#: Our result differs, but under conditions that cannot refute the paper's.
NOT_REPRODUCED = "not reproduced"
UNTESTED = "cannot be tested"
#: Two figures that differ by less than this are equal.
_TOLERANCE = 1e-6
#: The size from which the paper reports no solution by CPLEX.
FAILS_FROM_LEGS = 25
_GA_AND_HEURISTIC = ["ga", "heuristic"]
_WINDOW_KEYS = (*PROBLEM_KEYS, "windows", "readings")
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


class Verdict(NamedTuple):
    """The outcome of testing a claim.

    Attributes
    ----------
    verdict
        One of this module's constants.
    evidence
        The numbers behind it, in plain sentences.
    condition
        A qualification, which is shown wherever the verdict is.
    timing
        The part of the evidence that is about times, and so differs from run to run.
    """

    verdict: str
    evidence: str
    condition: str = ""
    timing: str = ""


def _holds_if_all(checks: Collection[bool]) -> str:
    """A claim holds if every check passes, and partly holds if some do."""
    if len(checks) == 0:
        return UNTESTED
    if all(checks):
        return HOLDS
    return PARTLY if any(checks) else FAILS


def _holds_if_half(checks: Collection[bool]) -> str:
    """A claim holds if at least half of the checks pass, and partly holds if some do."""
    if len(checks) and sum(checks) >= len(checks) / 2:
        return HOLDS
    return _holds_if_all(checks)


def _under_all(verdicts: Iterable[str]) -> str:
    """The verdict on which all readings of the paper agree. Where they differ, it partly holds."""
    distinct = set(verdicts) - {UNTESTED}
    if len(distinct) > 1:
        return PARTLY
    return distinct.pop() if distinct else UNTESTED


def _how_many(checks: "pd.Series[bool]") -> str:
    """The number of checks that pass, as in ``3 of 5``."""
    return f"{checks.sum()} of {len(checks)}"


def windows_change_the_design(tables: Mapping[str, pd.DataFrame]) -> Verdict:
    """Conclusion 1: count the steps in which the optimal modes change."""
    earlier, later = _steps(_taxed_optima(tables["table6"]))
    modes_change = earlier["modes"] != later["modes"]
    evidence = f"The optimal modes change in {_how_many(modes_change)} steps."
    return Verdict(_holds_if_half(modes_change), evidence)


def transfers_shape_the_design(tables: Mapping[str, pd.DataFrame]) -> Verdict:
    """Conclusion 2: count the cases in which free or doubled transfers change the best plan."""
    changes_if_free = tables["audit_transfers"]["displaced_if_free"]
    changes_if_doubled = tables["audit_transfers"]["displaced_if_doubled"]
    evidence = (
        f"Making transfers free changes the best plan in {_how_many(changes_if_free)} cases, and "
        f"doubling them changes it in {changes_if_doubled.sum()}."
    )
    return Verdict(_holds_if_half(changes_if_free | changes_if_doubled), evidence)


def tax_changes_the_design(tables: Mapping[str, pd.DataFrame]) -> Verdict:
    """Conclusion 3: count the cases in which the paper's tax, or any tax, cuts CO2."""
    optima = _optimal_rows(tables["table6"]).sort_values("carbon_tax")
    co2_by_case = optima.groupby(["reading", "earliest_h"])["co2_kg"]
    papers_tax_cuts = co2_by_case.last() < co2_by_case.first() - _TOLERANCE
    some_tax_cuts = _optimal_rows(tables["fig12"])["saving_pct"] > _TOLERANCE
    verdict = _holds_if_half(papers_tax_cuts)
    if verdict == FAILS and some_tax_cuts.any():
        verdict = PARTLY
    evidence = f"The paper's tax cuts CO2 in {_how_many(papers_tax_cuts)} cases."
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

    evidence = f"CO2 falls in {_how_many(co2_falls)} steps. "
    condition = ""
    if len(rises_from_printed):
        evidence += (
            "Measured from the paper's untaxed plans, the largest saving rises in "
            f"{_how_many(rises_from_printed)} steps. "
        )
        condition = (
            f"The savings rise {_how_often(rises_from_printed)} from the paper's own baseline, "
            f"and {_how_often(rises_from_optimum)} from the true optimum."
        )
    evidence += (
        f"Measured from the true optimum, it rises in {_how_many(rises_from_optimum)} steps."
    )
    trends = [co2_falls, rises_from_printed, rises_from_optimum]
    checks = [bool(trend.all()) for trend in trends if len(trend)]
    return Verdict(_holds_if_all(checks), evidence, condition)


def cost_and_co2_fall(tables: Mapping[str, pd.DataFrame]) -> Verdict:
    """The paper's reading of Table 7: count the steps in which cost and CO2 both fall."""
    optima = _taxed_optima(tables["table6"])
    cost_falls = _falls(optima, "total_cost")
    co2_falls = _falls(optima, "co2_kg")
    evidence = f"Cost falls in {_how_many(cost_falls)} steps, and CO2 in {_how_many(co2_falls)}."
    return Verdict(_holds_if_all(cost_falls & co2_falls), evidence)


def co2_falls_to_a_plateau(tables: Mapping[str, pd.DataFrame]) -> Verdict:
    """The paper's reading of Fig 11: count the cases in which some tax lowers CO2."""
    cases = _optimal_rows(tables["fig12"])
    co2_falls = cases["saving_pct"] > _TOLERANCE
    finding = f"CO2 falls in {_how_many(co2_falls)} cases, and is flat at every tax in the others."
    evidence = finding
    if co2_falls.any():
        taxes = cases.loc[co2_falls, "plateau_tax"]
        distinct_ends = dict.fromkeys([f"${taxes.min():.2f}", f"${taxes.max():.2f}"])
        evidence += f" It stops falling at taxes between {listing(distinct_ends)} per kg."
    verdict = _holds_if_all(co2_falls)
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
    return "at every step" if steps.all() else f"at {_how_many(steps)} steps"


def ga_beats_heuristic(tables: Mapping[str, pd.DataFrame]) -> Verdict:
    """The paper's reading of Table 8's last columns, by paired tests overall and at each size."""
    by_instance = tables["comparison_instances"]
    if not set(_GA_AND_HEURISTIC) <= set(by_instance["solver"]):
        return Verdict(UNTESTED, "The comparison did not run both the GA and the heuristic.")
    gaps = _side_by_side(by_instance, "gap_pct")
    is_slower = _side_by_side(by_instance, "slower_than_heuristic")["ga"].eq(True)
    overall = overall_test(by_instance)
    size_tests = pd.concat(paired_tests(size_gaps) for _, size_gaps in gaps.groupby("legs"))
    is_significant = holm(size_tests["p_value"].to_numpy(float)) < SIGNIFICANCE
    winners_at_a_size = set(size_tests["better"][is_significant])

    wins_overall = overall["better"] == "ga"
    if wins_overall and "heuristic" not in winners_at_a_size and is_slower.mean() > 0.5:
        verdict = HOLDS
    elif wins_overall or "ga" in winners_at_a_size:
        verdict = PARTLY
    else:
        verdict = FAILS
    evidence = (
        f"The GA's best run is cheaper on {overall['wins']} of {len(gaps)} instances and dearer on "
        f"{overall['losses']} (Wilcoxon's p = {overall['p_value']:.2g}, uncorrected). Its gap to "
        f"the optimum differs from the heuristic's by {overall['difference_pct']:+.1f} points on "
        f"average (95% interval {overall['low_pct']:+.1f} to {overall['high_pct']:+.1f})."
    )
    return Verdict(verdict, evidence, timing=f"It is slower on {_how_many(is_slower)}.")


def overall_test(by_instance: pd.DataFrame) -> "pd.Series[Any]":
    """The paired test of the GA against the heuristic, over all instances."""
    return paired_tests(_side_by_side(by_instance, "gap_pct")).iloc[0]


def with_retrials(tuned: Verdict, saved: Saved) -> Verdict:
    """The verdict on the GA under all the settings that were tried, from that under our own."""
    ga = saved.meta["comparison"]["config"]["solver"]["ga"]
    by_instance = saved.tables["comparison_instances"]
    overall = overall_test(by_instance)
    setting = f"our {ga['penalty_form']} penalty and a population of {ga['population']:,}"
    condition = (
        f"With {setting} it wins on {overall['wins']} instances and loses on {overall['losses']}."
    )
    retrials = saved.tables["comparison_sensitivity"]
    others = retrials[~retrials["verdict"].isin([tuned.verdict, UNTESTED])]
    if len(others):
        outcomes = "; ".join(_outcome(retrial) for retrial in others.to_dict("records"))
        condition += f" But it {outcomes}."
    if not retrials["penalty_form"].ne("adaptive").any():
        condition += " It was not tried under a fixed penalty."
    heuristic_gap_pct = _side_by_side(by_instance, "gap_pct")["heuristic"].mean()
    condition += (
        " The paper gives no population, and lists an infinitely large penalty. Our heuristic is "
        f"{heuristic_gap_pct:.0f}% above the optimum on average, where the paper's is within "
        f"{_printed_heuristic_gap_pct()}% of its best result."
    )
    verdict = _under_all([tuned.verdict, *retrials["verdict"]])
    evidence = tuned.evidence.replace("The GA's", "The tuned GA's")
    return tuned._replace(verdict=verdict, evidence=evidence, condition=condition)


def retrial_text(retrial: Mapping[Any, Any]) -> str:
    """The setting in which a retrial differs from the GA of the other tables."""
    if retrial["setting"] == "population":
        return f"a population of {retrial['value']:,.0f}"
    weight = f"{retrial['value']:g}".replace("e+0", "e")
    if retrial["penalty_form"] == "adaptive":
        return f"an adaptive penalty that starts at {weight}"
    return f"a fixed penalty of {weight} (form {retrial['penalty_form']})"


def exact_method_fails(tables: Mapping[str, pd.DataFrame]) -> Verdict:
    """The paper's reading of Table 8's CPLEX column: count the large instances that are proven."""
    large = tables["table8"].query(f"legs >= {FAILS_FROM_LEGS}")
    statuses = large.filter(regex="_paper_status$")
    statuses = statuses[statuses.ne("failed").any(axis=1)]
    if statuses.empty:
        return Verdict(UNTESTED, f"No instance has {FAILS_FROM_LEGS} legs or more.")
    is_proven = statuses.isin(PROVEN_STATUSES).any(axis=1)
    longest_s = large.filter(regex="_paper_cpu_s$").max().max()
    evidence = (
        f"A MILP solver proves the paper's own model on {_how_many(is_proven)} such instances."
    )
    if not is_proven.any():
        return Verdict(HOLDS, evidence)
    return Verdict(
        NOT_REPRODUCED if is_proven.all() else PARTLY,
        evidence,
        condition="Our solver and machine are newer, so this does not refute the paper.",
        timing=f"Its longest run takes {longest_s:.1f} s.",
    )


def _side_by_side(by_instance: pd.DataFrame, column: str) -> pd.DataFrame:
    """A row for each instance, with the GA's figure and the heuristic's."""
    by_instance = by_instance[by_instance["solver"].isin(_GA_AND_HEURISTIC)]
    table = by_instance.pivot(index=["legs", "instance"], columns="solver", values=column)
    return table[_GA_AND_HEURISTIC]


def _outcome(retrial: Mapping[Any, Any]) -> str:
    """A retrial's wins to losses. Some folders of format 1 have only its verdict."""
    if pd.isna(retrial["wins"]):
        return f"gets '{retrial['verdict']}' with {retrial_text(retrial)}"
    score = f"wins {retrial['wins']:.0f} and loses {retrial['losses']:.0f}"
    return f"{score} with {retrial_text(retrial)}"


def _printed_heuristic_gap_pct() -> int:
    """The most by which the paper's heuristic misses the best result of a row of Table 8."""
    printed = paper.printed("table8")
    best_costs = printed.filter(like="_cost").min(axis=1)
    return math.ceil(100 * float((printed["heuristic_cost"] / best_costs - 1).max()))


@dataclass(frozen=True)
class PapersClaim:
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
    tables: tuple[str, ...] = ("table6",)
    default_keys: tuple[str, ...] = (*_WINDOW_KEYS, "carbon_tax")

    def under_each_reading(self, tables: Mapping[str, pd.DataFrame]) -> Verdict:
        """The evidence on all cases, with the verdict that the readings give one by one."""
        verdicts = {}
        for reading in paper.PAPER_READINGS:
            rows = {name: tables[name][tables[name]["reading"] == reading] for name in self.tables}
            verdicts[paper.reading_label(reading)] = self.decide(rows).verdict
        pooled = self.decide(tables)
        verdict = _under_all(verdicts.values())
        if verdict == pooled.verdict:
            return pooled
        by_reading = listing(f"{each} {reading}" for reading, each in verdicts.items())
        return pooled._replace(verdict=verdict, condition=f"It {by_reading}.")


WINDOW_CLAIMS = (
    PapersClaim(
        id="conclusion_1",
        text="The time window shapes the choice of modes and transfers",
        test=(
            "Holds if the optimal modes change in at least half of the steps from one window to "
            "the next; partly if in some."
        ),
        decide=windows_change_the_design,
    ),
    PapersClaim(
        id="conclusion_2",
        text="Transfer times and costs shape the choice of modes and transfers",
        test=(
            "Holds if making transfers free and instant, or doubling their time and cost, "
            "displaces at least half of the optima; partly if some."
        ),
        decide=transfers_shape_the_design,
        tables=("audit_transfers",),
    ),
    PapersClaim(
        id="conclusion_3",
        text="The carbon tax moves freight to greener plans",
        test=(
            "Holds if the paper's tax cuts the optimum's CO2 in at least half of the cases; partly "
            "if any tax does in any case."
        ),
        decide=tax_changes_the_design,
        tables=("table6", "fig11", "fig12"),
    ),
    PapersClaim(
        id="conclusion_4",
        text="Later windows allow greener plans and larger savings of CO2",
        test=(
            "Holds if, at every step to a later window, CO2 falls and the largest saving rises, "
            "both from the paper's untaxed plan and from the untaxed optimum; partly if one of "
            "these does."
        ),
        decide=later_windows_are_greener,
        tables=("table6", "fig12"),
    ),
    PapersClaim(
        id="later_is_cheaper",
        text="Cost and CO2 fall as the window moves later",
        test="Holds if both fall at every step to a later window; partly if at some.",
        decide=cost_and_co2_fall,
    ),
    PapersClaim(
        id="plateau",
        text="CO2 falls with the tax to a plateau",
        test=(
            "An optimum's CO2 never rises with the tax, and always levels off. Holds if it does "
            "fall in every case; partly if in some."
        ),
        decide=co2_falls_to_a_plateau,
        tables=("fig12",),
        default_keys=_WINDOW_KEYS,
    ),
)
GA_CLAIM = PapersClaim(
    id="ga_beats_heuristic",
    text="The GA beats the heuristic but is slower",
    test=(
        "By Wilcoxon's test on best runs, paired by instance: holds if the GA is cheaper over all "
        "instances, dearer at no size and mostly slower; partly if it is cheaper overall or at a "
        "size."
    ),
    decide=ga_beats_heuristic,
    tables=("comparison_instances",),
    default_keys=(*_SOLVER_KEYS, "repeats", "solver.ga", "experiments.comparison.legs"),
)
EXACT_CLAIM = PapersClaim(
    id="exact_fails",
    text=f"The exact method fails from {FAILS_FROM_LEGS} legs",
    test=(
        "Holds if a MILP solver proves the paper's own formulation on no instance of that size "
        "within the time limit; partly if on some; not reproduced if on all."
    ),
    decide=exact_method_fails,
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


def _verdict_on(claim: PapersClaim, saved: Saved) -> Verdict:
    """A claim's verdict under all the readings of the paper that bear on it."""
    if claim in WINDOW_CLAIMS:
        return claim.under_each_reading(saved.tables)
    verdict = claim.decide(saved.tables)
    if claim is GA_CLAIM and verdict.verdict != UNTESTED:
        return with_retrials(verdict, saved)
    return verdict


def _instances_behind(claim: PapersClaim, saved: Saved) -> str:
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


def _why_untestable(claim: PapersClaim, saved: Saved) -> str:
    """Why the saved results cannot test a claim. It is empty if they can."""
    experiments = list(dict.fromkeys(_EXPERIMENT_OF[table] for table in claim.tables))
    for table in claim.tables:
        experiment = _EXPERIMENT_OF[table]
        if table not in saved.tables or experiment not in saved.meta:
            return f"It needs experiment={experiment}, which has not been run into this folder."
        rows = saved.tables[table]
        if table in _TABLES_OF_OPTIMA and not rows["status"].isin(PROVEN_STATUSES).all():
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


def _allows_more_time(key: str, value: Any, default: Any) -> bool:
    """Whether a change is a longer time limit, which can only help a solver."""
    if key != "solver.time_limit_s" or not isinstance(default, float | int):
        return False
    return float(value) > default  # A record holds infinity as text.
