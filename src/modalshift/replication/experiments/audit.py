"""The audit: re-cost the printed plans, derive the findings, and vary the inferred settings."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from modalshift.model.errors import require_figure
from modalshift.pages.article import Block, Section
from modalshift.pages.columns import cell, with_windows
from modalshift.pages.markup import Grid, as_markdown
from modalshift.replication import corridors
from modalshift.replication.audit import findings, recosting, sensitivity, summary
from modalshift.replication.experiment import Figures, Results, Tables
from modalshift.replication.figures import draw_printed_against_proven
from modalshift.replication.introduction import draw_corridor
from modalshift.replication.setting import Setting
from modalshift.study.runner.job import Job, Row, packed, unpacked

ORDER, PAPER_ONLY = 70, True
_INSTANCES_OF_EACH_SIZE = 10


@dataclass(frozen=True)
class Settings:
    """The values tried in place of two that the paper leaves out."""

    investments: tuple[float, ...]
    populations: tuple[int, ...]

    def __post_init__(self) -> None:
        for investment in self.investments:
            require_figure("each of the audit's investments", investment)


def jobs(setting: Setting, own: Settings) -> list[Job]:
    """The findings, the verdicts at each investment, and the GA's at each population."""
    at_papers = sensitivity.papers_config(setting.config)
    found = [Job(_audit_printed, None, {"config": at_papers})]
    for investment in dict.fromkeys(own.investments):
        found.append(
            Job(_vary_investment, None, {"config": replace(at_papers, investment=investment)})
        )
    if own.populations:
        legs = setting.config.experiments.get("algorithms", {}).get("legs", [10])
        sources = corridors.stand_ins(setting, legs, range(1, _INSTANCES_OF_EACH_SIZE + 1))
        found += sensitivity.retrial_jobs(
            setting, corridors.numbered(setting, sources), own.populations, ()
        )
    return found


def _audit_printed(job: Job) -> list[Row]:
    audit, at_papers = recosting.recost(), sensitivity.window_results(job.options["config"])
    pairs, traces = recosting.taxed_beats_untaxed(audit), recosting.trace_savings()
    return packed(
        audit=audit,
        audit_pairs=pairs,
        audit_savings=traces,
        audit_codings=recosting.try_codings(),
        audit_transfers=at_papers["audit_transfers"],
        findings=findings.derive(audit, pairs, traces, at_papers),
    )


def _vary_investment(job: Job) -> list[Row]:
    return packed(sensitivity=sensitivity.window_verdicts(job.options["config"]))


def tables(setting: Setting, own: Settings, runs: pd.DataFrame) -> Tables:
    """Everything about the printed values is computed under the paper's own settings."""
    found = unpacked(runs)
    parts = [found.get("sensitivity", pd.DataFrame()), sensitivity.retrial_verdicts(runs)]
    return found | {"sensitivity": pd.concat([part for part in parts if len(part)] or parts[1:])}


def grids(results: Results) -> dict[str, list[Grid]]:
    """The printed plans, priced with the paper's own parameters."""
    if "audit" not in results.saved.tables:
        return {}
    frame = with_windows(results["audit"])
    frame["keeps_table5"] = frame["broken_table5"].isna()
    columns = {"window": "Window (h)", "carbon_tax": "Tax"}
    for group, own in (
        (
            "Printed",
            {
                "modes": "modes",
                "investments": "invests in",
                "printed_cost": "cost",
                "printed_co2_kg": "CO2 (kg)",
            },
        ),
        (
            "Recomputed",
            {
                "recomputed_cost": "cost",
                "recomputed_co2_kg": "CO2 (kg)",
                "time_h": "time (h)",
                "keeps_table5": "keeps Table 5",
            },
        ),
        (
            "Above the optimum (%)",
            {"gap_uncapacitated_pct": "no capacities", "gap_table5_pct": "Table 5"},
        ),
    ):
        columns |= {name: f"{group}: {text}" for name, text in own.items()}
    caption = "Table 6 as printed, recomputed. A blank gap means that the window has no optimum."
    return {"table6_recomputed": [Grid.of(frame, columns, caption)]}


def figures(results: Results) -> Figures:
    """The corridor, and the printed costs beside the proven ones."""
    return {
        "corridor": results.drawn(draw_corridor, "audit", "modes"),
        "printed_against_proven": results.drawn(
            draw_printed_against_proven, "audit", "printed_cost"
        ),
    }


def opening(results: Results) -> Section | None:
    """The findings and the verdicts."""
    if "audit" not in results.saved.tables:  # Its run failed.
        return None
    return summary.what_we_found(results["audit"], results["claims"])


def section(results: Results) -> Section:
    """The evidence for each verdict. The audit of the printed results goes to the appendix."""
    claims = results["claims"]
    appendix: list[Block] = [
        Grid.of(
            claims,
            {"claim": "Claim", "test": "Test", "rests_on": "Rests on"},
            "The test behind each verdict.",
        )
    ]
    if "audit" in results.saved.tables:
        numbered = [
            f"{number}. **{topic}.** {as_markdown(text)}\n"
            for number, topic, text in results["findings"].to_numpy()
        ]
        appendix += [
            *_sensitivity(results),
            _ASSUMPTIONS,
            "The audit of the printed results uses the paper's settings, whatever the overrides:",
            "".join(numbered),
            *grids(results)["table6_recomputed"],
            *_evidence(results),
        ]
    return Section("The evidence for each verdict", summary.evidence(claims), appendix)


_ASSUMPTIONS = """What we assume, where the paper is silent or says two things:

- **Capacities.** The printed plans and Table 5 cannot both stand, so both readings are reported.
- **Mode codes and investment.** The paper gives two orders of the modes, and no investment cost.
  Both are derived from its printed totals. No transfer exists before a city is invested in.
- **GA.** Fitness comes from the total cost, and the best valid plan of any generation is returned.
  Population and penalty are tuned. The *variant* adds elitism, derives the investments from the
  modes and never draws a closed link; none of that is in the paper.
- **Heuristic.** From the last leg back, the time repair takes the mode that gains most hours for
  each extra dollar, until the plan is on time or stuck. It is mirrored for early arrival.
"""


def _evidence(results: Results) -> Iterator[Grid]:
    yield Grid.of(
        with_windows(results["audit_pairs"]),
        {
            "window": "Window (h)",
            "untaxed_modes": "Printed for no tax: modes",
            "untaxed_plan_cost": "Printed for no tax: cost",
        }
        | {
            "taxed_modes": "Printed for the tax: modes",
            "taxed_plan_cost": "Printed for the tax: cost without it",
            "taxed_is_cheaper": "Cheaper",
        },
        "Table 6 against itself. Capacities do not depend on the tax, so where the taxed "
        "plan is the cheaper without it, the other is not optimal.",
    )
    yield Grid.of(
        with_windows(results["audit_savings"]),
        {
            "window": "Window (h)",
            "printed_saving_pct": "Quoted (%)",
            "printed_untaxed_co2_kg": "Printed CO2 (kg)",
            "plans_in_window": "Plans tried",
        }
        | {
            "modes": "Nearest plan",
            "co2_kg": "Its CO2 (kg)",
            "saving_pct": "Its saving (%)",
            "traced": "Matches",
        },
        "The quoted savings, measured from Table 6's untaxed CO2 to every plan in the window.",
    )
    codings = results["audit_codings"]
    yield Grid.of(
        codings.head(4),
        {
            "coding": "Coding",
            "co2_cells_matched": "CO2 cells matched",
            "largest_co2_error_kg": "Largest CO2 error (kg)",
        }
        | {
            "implied_investment_cost": "Inferred investment",
            "cost_cells_matched": "Cost cells matched",
        },
        f"The best of all {len(codings)} codings of the modes. CO2 tests a coding on its "
        "own. The investment is then the median of what the printed totals leave over "
        "for each city.",
    )


def _sensitivity(results: Results) -> Iterator[Grid]:
    parts, claims = [results["sensitivity"]], results["claims"].set_index("id")
    if "comparison" in results.saved.meta and claims["applies"]["ga_beats_heuristic"]:
        parts.append(results["comparison_sensitivity"])
    for part in parts:
        for setting, rows in part.groupby("setting", sort=False):
            table = rows.pivot(index="id", columns="value", values="verdict")
            table.columns = pd.Index([cell("value", value) for value in table.columns])
            frame = claims[["claim"]].join(table, how="inner")
            yield Grid.of(frame, caption=f"The verdicts at other values of the {setting}.")
