"""What the replication found, and the evidence for each verdict, as the report tells them."""

from typing import Any

import pandas as pd

from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.markup import Grid, as_markdown
from modalshift.replication import paper


def what_we_found(audit: pd.DataFrame, claims: pd.DataFrame) -> Section:
    """The findings on the printed plans, and the verdicts."""
    on_stand_ins = claims["rests_on"].str.contains("stand-in")
    with_daggers = claims.copy()
    with_daggers.loc[on_stand_ins, "claim"] += " †"
    headings = {"claim": "The paper's claim", "verdict": "Verdict", "condition": "Condition"}
    bullets = "".join(f"- {finding}\n" for finding in _main_findings(audit))
    blocks: list[Block] = [
        bullets.replace("$", r"\$"),  # Markdown would read two dollar signs as a formula.
        Picture("printed_against_proven", "Printed and proven cost in each window."),
        "We then tested each claim of the paper. [The evidence](#the-evidence-for-each-verdict) "
        "follows below.",
        Grid.of(with_daggers, headings),
    ]
    if on_stand_ins.any():
        blocks.append(
            "† On generated stand-ins. The authors published instances 2-6 in the paper's S1 File "
            "(Appendixes A-E). We did not obtain it."
        )
    return Section("What we found", blocks)


def _main_findings(audit: pd.DataFrame) -> list[str]:
    gaps = audit["gap_uncapacitated_pct"]
    base = paper.base_rows(audit).iloc[0]
    matched = audit["cost_matches"].sum() + audit["co2_matches"].sum()
    return [
        f"**The paper's plans are not the cheapest.** {_how_many(gaps > 0)} plans in its Table 6 "
        f"cost more than the optimum that we prove, by {gaps.min():.0f}% to {gaps.max():.0f}%. The "
        f"base case is printed at ${base['printed_cost']:,.0f}, and can be done for "
        f"${base['optimum_uncapacitated_cost']:,.0f}.",
        f"**They break its own capacities.** {_how_many(audit['broken_table5'].notna())} use a "
        "link that its Table 5 closes. So we solve each window twice: without capacities, and with "
        f"those of Table 5. With them, the base case costs ${base['optimum_table5_cost']:,.0f}.",
        "**Its arithmetic is sound.** When we price the printed plans with the paper's own rates, "
        f"we get {matched} of its {2 * len(audit)} figures for cost and CO2.",
        *_likely_cause(base),
    ]


def _likely_cause(base: "pd.Series[Any]") -> list[str]:
    """What the base plan's rank suggests, if it is in the dearer half of its window."""
    if base["rank"] <= base["plans_in_window"] / 2:
        return []
    return [
        "**Unprinted data is a likelier cause than a weak search.** By cost, the printed base plan "
        f"is number {base['rank']} of the {base['plans_in_window']} that keep its window. Yet "
        "CPLEX, the heuristic and the GA all agree on it in Table 8."
    ]


def _how_many(plans: "pd.Series[bool]") -> str:
    """A count that opens a sentence: ``All 12``, or ``9 of the 12``."""
    return f"All {len(plans)}" if plans.all() else f"{plans.sum()} of the {len(plans)}"


def evidence(claims: pd.DataFrame) -> list[Block]:
    """The numbers behind each verdict, and the reason why any claim could not be tested."""
    lines = []
    for row in claims[claims["applies"]].to_dict("records"):
        text = as_markdown(f"{row['evidence']} {row['timing']}")
        lines.append(f"- **{row['claim']}: {row['verdict']}.** {text}\n")
    blocks: list[Block] = [
        "A *case* is one window, with or without capacities, that has a plan. A *step* goes from "
        "one window to the next later one. The appendix gives the test behind each verdict.",
        "".join(lines),
    ]
    dropped = claims[~claims["applies"]]
    if len(dropped):
        headings = {"claim": "Claim", "evidence": "Why"}
        blocks.append(Grid.of(dropped, headings, "These verdicts are dropped from this run."))
    return blocks
