"""The audit: re-cost the printed plans, derive the findings, and vary the inferred settings."""

from dataclasses import dataclass, replace

import pandas as pd

from modalshift.model.errors import require_figure
from modalshift.pages.article import Block, Section
from modalshift.replication import corridors
from modalshift.replication.audit import appendix, findings, recosting, sensitivity, summary
from modalshift.replication.figures.bars import draw_printed_against_proven
from modalshift.replication.figures.plans import draw_corridor
from modalshift.study.context import Context
from modalshift.study.experiment import Figures, Grids, Results, Tables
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


@dataclass(frozen=True)
class Settings:
    """The values to try for two settings that the paper leaves out."""

    investments: tuple[float, ...]
    populations: tuple[int, ...]

    def __post_init__(self) -> None:
        for investment in self.investments:
            require_figure("each of the audit's investments", investment)


def jobs(context: Context, settings: Settings) -> list[Job]:
    """The findings, the verdicts at each investment, and the GA's verdict at each population."""
    papers_config = sensitivity.papers_config(context.config)
    all_jobs = [Job(_audit_printed_results, None, {"config": papers_config})]
    for investment in dict.fromkeys(settings.investments):
        config = replace(papers_config, investment=investment)
        all_jobs.append(Job(_judge_at_investment, None, {"config": config}))
    if settings.populations:
        table8_settings = context.config.experiments.get("algorithms") or {}
        sizes = table8_settings.get("legs", [_RETRIAL_LEGS])
        stand_ins = corridors.stand_ins(context, sizes, _RETRIAL_SEEDS)
        instances = corridors.numbered_instances(context, stand_ins)
        all_jobs += sensitivity.retrial_jobs(context, instances, settings.populations, penalties=())
    return all_jobs


def tables(context: Context, settings: Settings, runs: pd.DataFrame) -> Tables:
    """The tables that the runs made, with the GA's verdicts added to ``sensitivity``."""
    audit_tables = _tables_in(runs)
    ga_verdicts = sensitivity.retrial_verdicts(runs)
    if "sensitivity" not in audit_tables:
        audit_tables["sensitivity"] = ga_verdicts
    elif len(ga_verdicts):
        audit_tables["sensitivity"] = pd.concat([audit_tables["sensitivity"], ga_verdicts])
    return audit_tables


def grids(results: Results) -> Grids:
    """The printed plans, priced with the paper's own parameters."""
    if _has_failed(results):
        return {}
    return {"table6_recomputed": [appendix.recomputed_grid(results["audit"])]}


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
    return summary.what_we_found(results["audit"], results["claims"])


def section(results: Results) -> Section:
    """The evidence for each verdict. The audit of the printed results goes to the appendix."""
    details: list[Block] = [appendix.tests_grid(results["claims"])]
    if not _has_failed(results):
        details += appendix.audit_blocks(results)
    return Section("The evidence for each verdict", summary.evidence(results["claims"]), details)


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
        findings=findings.derive(audit, pairs, traces, optima),
    )


def _judge_at_investment(job: Job) -> list[Row]:
    return _as_rows(sensitivity=sensitivity.window_verdicts(job.options["config"]))


def _as_rows(**frames: pd.DataFrame) -> list[Row]:
    """Whole tables as the single row of a run, in a form that JSON can hold."""
    columns_by_table = {name: frame.to_dict("list") for name, frame in frames.items()}
    return [{"status": "done", "tables": columns_by_table}]


def _tables_in(runs: pd.DataFrame) -> Tables:
    """The tables that went through `_as_rows`. Those of the same name are joined."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for columns_by_table in with_columns(runs, ["tables"])["tables"].dropna():
        for name, columns in columns_by_table.items():
            parts.setdefault(name, []).append(pd.DataFrame(columns))
    return {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}
