"""The audit: re-cost the printed plans, derive the findings, and vary the inferred settings."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.markup import Grid, as_markdown, cell, with_windows
from modalshift.replication import bench, paper
from modalshift.replication.audit import recosting, sensitivity
from modalshift.replication.figures import draw_corridor, draw_printed_against_proven
from modalshift.study.config import Amount
from modalshift.study.experiment import Context, Figures, Grids, Results, Tables
from modalshift.study.runner.job import Job, Row
from modalshift.study.runs import with_columns

FILES = (
    "audit.csv",
    "audit_pairs.csv",
    "audit_savings.csv",
    "audit_codings.csv",
    "audit_transfers.csv",
    "findings.csv",
    "sensitivity.csv",
    "claims.csv",
    "table6_recomputed.md",
    "corridor.png",
    "printed_against_proven.png",
)
ORDER = 70
PAPER_ONLY = True
#: The GA is tried again on ten stand-ins of each size in Table 8, or of this size without it.
_RETRIAL_SEEDS = range(1, 11)
_RETRIAL_LEGS = 10
_CODINGS_SHOWN = 4
_ASSUMPTIONS = """What we assume, where the paper is silent or says two things:

- **Capacities.** The printed plans and Table 5 cannot both stand, so both readings are reported.
- **Mode codes and investment.** The paper gives two orders of the modes, and no investment cost.
  Both are derived from its printed totals. No transfer exists before a city is invested in.
- **GA.** Fitness comes from the total cost, and the best valid plan of any generation is returned.
  The population and the adaptive penalty are our tuning. The *variant* adds elitism, derives the
  investments from the modes and never draws a closed link; none of that is in the paper.
- **Heuristic.** From the last leg back, the time repair takes the mode that gains most hours for
  each extra dollar, until the plan is on time or stuck. It is mirrored for early arrival.
"""


@dataclass(frozen=True)
class Settings:
    """The values to try for two settings that the paper leaves out."""

    investments: tuple[Amount, ...]
    populations: tuple[int, ...]


def jobs(context: Context, settings: Settings) -> Iterator[Job]:
    """The findings, the verdicts at each investment, and the GA's verdict at each population."""
    papers_config = sensitivity.papers_config(context.config)
    yield Job(_audit_printed_results, None, {"config": papers_config})
    for investment in dict.fromkeys(settings.investments):
        config = replace(papers_config, investment=investment)
        yield Job(_judge_at_investment, None, {"config": config})
    if settings.populations:
        table8_settings = context.config.experiments.get("algorithms") or {}
        sizes = table8_settings.get("legs", [_RETRIAL_LEGS])
        stand_ins = bench.stand_ins(context, sizes, _RETRIAL_SEEDS)
        instances = bench.numbered_instances(context, stand_ins)
        yield from sensitivity.retrial_jobs(context, instances, settings.populations, penalties=())


def tables(context: Context, settings: Settings, runs: pd.DataFrame) -> Tables:
    """The tables that the runs made, with the GA's verdicts added to ``sensitivity``."""
    parts: dict[str, list[pd.DataFrame]] = {}  # The tables of the same name are joined.
    for columns_by_table in with_columns(runs, ["tables"])["tables"].dropna():
        for name, columns in columns_by_table.items():
            parts.setdefault(name, []).append(pd.DataFrame(columns))
    ga_verdicts = sensitivity.retrial_verdicts(runs)
    if len(ga_verdicts) or "sensitivity" not in parts:
        parts.setdefault("sensitivity", []).append(ga_verdicts)
    return {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}


def grids(results: Results) -> Grids:
    """The printed plans, priced with the paper's own parameters."""
    if _has_failed(results):
        return {}
    return {"table6_recomputed": [_recomputed_grid(results["audit"])]}


def figures(results: Results) -> Figures:
    """The corridor, and the printed costs beside the proven ones."""
    return {
        "corridor": results.drawing(draw_corridor, "audit", needs="modes"),
        "printed_against_proven": results.drawing(
            draw_printed_against_proven, "audit", needs="printed_cost"
        ),
    }


def opening(results: Results) -> Section | None:
    """The findings and the verdicts."""
    if _has_failed(results):
        return None
    return _what_we_found(results["audit"], results["claims"])


def section(results: Results) -> Section:
    """The evidence for each verdict. The audit of the printed results goes to the appendix."""
    details: list[Block] = [_tests_grid(results["claims"])]
    if not _has_failed(results):
        details += _audit_blocks(results)
    return Section("The evidence for each verdict", _evidence(results["claims"]), details)


def _has_failed(results: Results) -> bool:
    return "audit" not in results.saved.tables


def _audit_printed_results(job: Job) -> list[Row]:
    audit = recosting.recost()
    pairs = recosting.taxed_beats_untaxed(audit)
    traces = recosting.trace_savings()
    optima = sensitivity.window_results(job.options["config"])
    return _as_rows(
        audit=audit,
        audit_pairs=pairs,
        audit_savings=traces,
        audit_codings=recosting.try_codings(),
        audit_transfers=optima["audit_transfers"],
        findings=recosting.findings(audit, pairs, traces, optima),
    )


def _judge_at_investment(job: Job) -> list[Row]:
    return _as_rows(sensitivity=sensitivity.window_verdicts(job.options["config"]))


def _as_rows(**frames: pd.DataFrame) -> list[Row]:
    """Whole tables as the single row of a run, in a form that JSON can hold."""
    columns_by_table = {name: frame.to_dict("list") for name, frame in frames.items()}
    return [{"status": "done", "tables": columns_by_table}]


def _what_we_found(audit: pd.DataFrame, claims: pd.DataFrame) -> Section:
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
    findings = [
        f"**The paper's plans are not the cheapest.** {_how_many(gaps > 0)} plans in its Table 6 "
        f"cost more than the optimum that we prove, by {gaps.min():.0f}% to {gaps.max():.0f}%. The "
        f"base case is printed at ${base['printed_cost']:,.0f}, and can be done for "
        f"${base['optimum_uncapacitated_cost']:,.0f}.",
        f"**They break its own capacities.** {_how_many(audit['broken_table5'].notna())} use a "
        "link that its Table 5 closes. So we solve each window twice: without capacities, and with "
        f"those of Table 5. With them, the base case costs ${base['optimum_table5_cost']:,.0f}.",
        "**Its arithmetic is sound.** When we price the printed plans with the paper's own rates, "
        f"we get {matched} of its {2 * len(audit)} figures for cost and CO2.",
    ]
    if base["rank"] > base["plans_in_window"] / 2:  # It is in the dearer half of its window.
        findings.append(
            "**Unprinted data is a likelier cause than a weak search.** By cost, the printed base "
            f"plan is number {base['rank']} of the {base['plans_in_window']} that keep its window. "
            "Yet CPLEX, the heuristic and the GA all agree on it in Table 8."
        )
    return findings


def _how_many(plans: "pd.Series[bool]") -> str:
    """A count that opens a sentence: ``All 12``, or ``9 of the 12``."""
    return f"All {len(plans)}" if plans.all() else f"{plans.sum()} of the {len(plans)}"


def _evidence(claims: pd.DataFrame) -> list[Block]:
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


def _tests_grid(claims: pd.DataFrame) -> Grid:
    """The test behind each verdict."""
    headings = {"claim": "Claim", "test": "Test", "rests_on": "Rests on"}
    caption = (
        "The test behind each verdict. It is made under each reading that we tried: without "
        "capacities and with them, or at each setting of the GA. If these differ, the claim partly "
        "holds."
    )
    return Grid.of(claims, headings, caption)


def _audit_blocks(results: Results) -> list[Block]:
    """The verdicts at other settings, our assumptions, the findings and the tables behind them."""
    findings = [
        f"{row['number']}. **{row['topic']}.** {as_markdown(row['finding'])}\n"
        for row in results["findings"].to_dict("records")
    ]
    return [
        *_sensitivity_grids(results),
        _ASSUMPTIONS,
        "The audit of the printed results uses the paper's settings, whatever the overrides:",
        "".join(findings),
        _recomputed_grid(results["audit"]),
        _pairs_grid(results["audit_pairs"]),
        _savings_grid(results["audit_savings"]),
        _codings_grid(results["audit_codings"]),
    ]


def _recomputed_grid(audit: pd.DataFrame) -> Grid:
    """Each printed plan beside its recomputed figures and its gap to the optimum."""
    frame = with_windows(audit)
    frame["keeps_table5"] = frame["broken_table5"].isna()
    headings = {
        "window": "Window (h)",
        "carbon_tax": "Tax",
        "modes": "Printed: modes",
        "investments": "Printed: invests in",
        "printed_cost": "Printed: cost",
        "printed_co2_kg": "Printed: CO2 (kg)",
        "recomputed_cost": "Recomputed: cost",
        "recomputed_co2_kg": "Recomputed: CO2 (kg)",
        "time_h": "Recomputed: time (h)",
        "keeps_table5": "Recomputed: keeps Table 5",
        "gap_uncapacitated_pct": "Above the optimum (%): no capacities",
        "gap_table5_pct": "Above the optimum (%): Table 5",
        "rank": "Cheapest first: rank",
        "plans_in_window": "Cheapest first: of",
    }
    caption = "Table 6 as printed, recomputed. A blank gap means that the window has no optimum."
    return Grid.of(frame, headings, caption)


def _pairs_grid(pairs: pd.DataFrame) -> Grid:
    headings = {
        "window": "Window (h)",
        "untaxed_modes": "Printed modes: for no tax",
        "taxed_modes": "Printed modes: for the tax",
        "untaxed_plan_cost": "Recomputed cost at no tax: the first",
        "taxed_plan_cost": "Recomputed cost at no tax: the second",
        "taxed_is_cheaper": "The second is cheaper",
    }
    caption = (
        "Table 6 against itself. Capacities do not depend on the tax, so where the taxed plan is "
        "the cheaper without it, the other is not optimal."
    )
    return Grid.of(with_windows(pairs), headings, caption)


def _savings_grid(traces: pd.DataFrame) -> Grid:
    headings = {
        "window": "Window (h)",
        "printed_saving_pct": "Quoted (%)",
        "printed_untaxed_co2_kg": "Printed CO2 (kg)",
        "plans_in_window": "Plans tried",
        "modes": "Nearest plan",
        "co2_kg": "Its CO2 (kg)",
        "saving_pct": "Its saving (%)",
        "traced": "Matches",
    }
    caption = "The quoted savings, measured from Table 6's untaxed CO2 to every plan in the window."
    return Grid.of(with_windows(traces), headings, caption)


def _codings_grid(codings: pd.DataFrame) -> Grid:
    headings = {
        "coding": "Coding",
        "co2_cells_matched": "CO2 cells matched",
        "largest_co2_error_kg": "Largest CO2 error (kg)",
        "implied_investment_cost": "Inferred investment",
        "cost_cells_matched": "Cost cells matched",
    }
    caption = (
        f"The best of all {len(codings)} codings of the modes. CO2 tests a coding on its own. The "
        "investment is then the median of what the printed totals leave over for each city."
    )
    return Grid.of(codings.head(_CODINGS_SHOWN), headings, caption)


def _sensitivity_grids(results: Results) -> list[Grid]:
    """For each setting that was varied, the verdicts with a column for each of its values."""
    claims = results["claims"].set_index("id")
    grids = []
    for setting, rows in results["sensitivity"].groupby("setting", sort=False):
        verdicts = rows.pivot(index="id", columns="value", values="verdict")
        verdicts.columns = pd.Index([cell("value", value) for value in verdicts.columns])
        frame = claims[["claim"]].join(verdicts, how="inner")
        grids.append(Grid.of(frame, caption=f"The verdicts at other values of the {setting}."))
    return grids
