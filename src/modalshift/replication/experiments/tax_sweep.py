"""Figs 11 and 12: CO2 against the tax, and the most that any tax saves."""

import math
from dataclasses import dataclass
from functools import partial

import pandas as pd

from modalshift.analysis.taxes import require_one_tax
from modalshift.model.errors import require_figure
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.columns import listing, with_windows
from modalshift.pages.markup import Grid
from modalshift.replication import cases, paper
from modalshift.replication.cases import CASE, PLAN, WINDOW
from modalshift.replication.experiment import Figures, Results, Tables
from modalshift.replication.figures import draw_fig11, draw_fig12
from modalshift.replication.savings import (
    both_savings,
    quoted_optima,
    saving_pct,
    with_papers_baseline,
)
from modalshift.replication.setting import Setting
from modalshift.study.contenders import GAS
from modalshift.study.runner.job import Job
from modalshift.study.runner.work import trace_taxes

ORDER = 30
_CURVE = "tax_curve"


@dataclass(frozen=True)
class Settings:
    """The taxes at which the GA runs too."""

    taxes: tuple[float, ...]

    def __post_init__(self) -> None:
        for tax in self.taxes:
            require_figure("each of the sweep's taxes", tax)


def jobs(setting: Setting, own: Settings) -> list[Job]:
    """The exact curve of each window; the optimum and the GA at a few taxes."""
    require_one_tax(setting.problem, "name other experiments, as in experiment=uncertainty")
    options = setting.config.solver.optimum_options
    curves = [
        Job(trace_taxes, problem.with_policy(carbon_tax=0), options, {**labels, "solver": _CURVE})
        for labels, problem in cases.windowed(setting)
    ]
    return curves + cases.case_jobs(setting, [0.0, *own.taxes], GAS[:1])


def tables(setting: Setting, own: Settings, runs: pd.DataFrame) -> Tables:
    """fig11 has a row at each break point and each sampled tax; fig12 a row for each window."""
    is_curve = runs["solver"] == _CURVE
    curves = runs[is_curve].reindex(columns=CASE + PLAN)
    sampled = cases.case_table(setting, runs[~is_curve], "table6").assign(break_point=False)
    breaks = curves[curves["carbon_tax"] > 0].assign(break_point=True)
    fig11 = pd.concat([sampled, breaks] if len(breaks) else [sampled], ignore_index=True)
    fig11["window"] = fig11.groupby(WINDOW, sort=False, dropna=False).ngroup()
    fig11 = fig11.sort_values(["window", "carbon_tax"], kind="stable").drop(columns="window")

    rows = []
    windows = (frame.groupby(WINDOW, sort=False, dropna=False) for frame in (curves, sampled))
    for (_, curve), (_, samples) in zip(*windows, strict=True):
        first, last = curve.iloc[0], curve.iloc[-1]
        ga = samples["ga_co2_kg"] if "ga_co2_kg" in samples else pd.Series([math.nan])
        rows.append(
            {
                **first[[*WINDOW, "status"]].to_dict(),
                "co2_no_tax_kg": first["co2_kg"],
                "co2_least_kg": last["co2_kg"],
                "plateau_tax": last["carbon_tax"] if pd.notna(last["co2_kg"]) else math.nan,
                "saving_pct": saving_pct(first["co2_kg"], last["co2_kg"]),
                "ga_saving_pct": saving_pct(ga.iloc[0], ga.min()),
            }
        )
    fig12 = cases.beside_printed(setting, pd.DataFrame(rows), "fig12")
    return {"fig11": fig11, "fig12": with_papers_baseline(fig12, setting.is_papers_problem)}


def figures(results: Results) -> Figures:
    """Figs 11 and 12."""
    fig11 = partial(draw_fig11, on_paper=results.on_paper)
    return {
        "fig11": results.drawn(fig11, "fig11", "co2_kg"),
        "fig12": results.drawn(draw_fig12, "fig12", "saving_pct"),
    }


def section(results: Results) -> Section:
    """How far any tax can lower CO2."""
    frame = with_windows(both_savings(results["fig12"]))
    columns = {
        "reading": "Reading",
        "window": "Window (h)",
        "status": "Status",
        "co2_least_kg": "Least CO2 (kg)",
        "plateau_tax": "From the tax",
        "co2_no_tax_kg": "From the optimum: CO2 (kg)",
        "saving_pct": "From the optimum: saving (%)",
        "ga_saving_pct": "From the optimum: GA's saving (%)",
        "printed_co2_no_tax_kg": "From the printed plan: CO2 (kg)",
        "saving_from_printed_pct": "From the printed plan: saving (%)",
        "printed_saving_pct": "From the printed plan: quoted (%)",
    }
    appendix = [Grid.of(frame, columns, "The largest saving in each window.")]
    curves = "CO2 against the tax. Every change of plan is found exactly."
    savings = "The largest saving of CO2 in each window."
    if not results.on_paper:
        pictures = [Picture("fig11", curves), Picture("fig12", savings)]
        return Section(
            "CO2 against the tax", [_from_the_optimum(frame, results), *pictures], appendix
        )
    blocks: list[Block] = [
        "**The paper** raises the tax until CO2 stops falling. It quotes savings that grow as the "
        "window moves later.",
        f"**We get** the exact curves. {_from_the_optimum(frame, results)}",
        Picture("fig11", f"Fig 11. {curves}"),
    ]
    if frame["saving_from_printed_pct"].notna().any():
        blocks.append(_from_the_printed_plans(frame))
        savings += " The two panels start from different plans, so their bars do not compare."
    blocks.append(Picture("fig12", f"Fig 12. {savings}"))
    return Section("Figs 11 and 12: CO2 against the tax", blocks, appendix)


def _from_the_optimum(fig12: pd.DataFrame, results: Results) -> str:
    reading = fig12["reading"].iloc[0]
    rows = fig12[fig12["reading"] == reading].dropna(subset="saving_pct")
    falls = rows[rows["saving_pct"] > 0]
    text = (
        f"A high enough tax lowers the optimum's CO2 in {len(falls)} of the {len(rows)} windows "
        f"that have a plan, {paper.reading_label(reading)}."
    )
    if len(falls):
        best = falls.loc[falls["saving_pct"].idxmax()]
        text += (
            f" The largest saving is {best['saving_pct']:.2f}%, and needs a tax of "
            f"{results.money(best['plateau_tax'], ',.2f')} per kg."
        )
    return text


def _from_the_printed_plans(fig12: pd.DataFrame) -> str:
    rows = fig12.dropna(subset="saving_from_printed_pct").sort_values("earliest_h")
    savings = rows["saving_from_printed_pct"]
    text = (
        "**Why they differ.** A saving depends on the plan that it starts from. The paper does not "
        "say which that is, but its figures fit the untaxed plans of Table 6, which emit more than "
        "the optima. From that same baseline, our cleanest plans save "
        f"{listing(f'{saving:.2f}' for saving in savings)}%."
    )
    if len(rows) > 1 and savings.is_monotonic_increasing:
        text += " **So on its own terms the paper is right: the saving rises at every step.**"
    for row in quoted_optima(rows).to_dict("records"):
        text += (
            f" Its {row['printed_saving_pct']:.2f}% in {row['window']} h belongs to the true "
            "optimum of that window"
        )
        is_base = row["earliest_h"] == paper.paper_problem().shipments[0].earliest_h
        text += ", its base case." if is_base else "."
    return text
