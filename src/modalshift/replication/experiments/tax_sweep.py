"""Figs 11 and 12: CO2 against the tax, and the most that any tax saves."""

import math
from dataclasses import dataclass
from functools import partial

import pandas as pd

from modalshift.analysis.taxes import require_one_tax
from modalshift.model.errors import require_figure
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.columns import with_windows
from modalshift.pages.markup import Grid
from modalshift.replication import cases, paper
from modalshift.replication.cases import CASE, PLAN, WINDOW
from modalshift.replication.experiment import Figures, Results, Tables
from modalshift.replication.figures import draw_fig11, draw_fig12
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
                "saving_pct": _saving_pct(first["co2_kg"], last["co2_kg"]),
                "ga_saving_pct": _saving_pct(ga.iloc[0], ga.min()),
            }
        )
    return {"fig11": fig11, "fig12": cases.beside_printed(setting, pd.DataFrame(rows), "fig12")}


def figures(results: Results) -> Figures:
    """Figs 11 and 12."""
    fig11 = partial(draw_fig11, currency="$" if results.on_paper else "")
    return {
        "fig11": results.drawn(fig11, "fig11", "co2_kg"),
        "fig12": results.drawn(draw_fig12, "fig12", "saving_pct"),
    }


def section(results: Results) -> Section:
    """How far any tax can lower CO2."""
    frame = with_windows(results["fig12"])
    rows = frame[frame["reading"] == frame["reading"].iloc[0]].dropna(subset="saving_pct")
    falls, label = rows[rows["saving_pct"] > 0], paper.reading_label(frame["reading"].iloc[0])
    ours = (
        f"Some tax lowers CO2 in {len(falls)} of the {len(rows)} windows that have a plan, {label}."
    )
    if len(falls):
        best = falls.loc[falls["saving_pct"].idxmax()]
        ours += (
            f" The largest saving is {best['saving_pct']:.2f}%, and needs a tax of "
            f"{best['plateau_tax']:,.2f} per kg."
        )
    numbers = ("Fig 11. ", "Fig 12. ") if results.on_paper else ("", "")
    pictures = [
        Picture(
            "fig11", f"{numbers[0]}CO2 against the tax. Every change of plan is found exactly."
        ),
        Picture(
            "fig12",
            f"{numbers[1]}The share of the untaxed optimum's CO2 that a high enough tax removes.",
        ),
    ]
    columns = {
        **{"reading": "Reading", "window": "Window (h)", "status": "Status"},
        **{"co2_no_tax_kg": "CO2, no tax (kg)", "co2_least_kg": "Least CO2 (kg)"},
        **{"plateau_tax": "From the tax", "saving_pct": "Saving (%)"},
        **{"ga_saving_pct": "GA's saving (%)", "printed_saving_pct": "Quoted (%)"},
    }
    appendix = [Grid.of(frame, columns, "The largest saving in each window.")]
    if not results.on_paper:
        return Section("CO2 against the tax", [ours, *pictures], appendix)
    blocks: list[Block] = [
        "**The paper** shows CO2 falling with the tax to a plateau, and quotes savings that rise "
        "with the window.",
        f"**We get** the exact curves. {ours}",
    ]
    if len(quoted := rows.dropna(subset="printed_saving_pct")):
        blocks.append(
            "**Why they differ.** The quoted savings, of up to "
            f"{quoted['printed_saving_pct'].max():.2f}%, "
            "appear to start from Table 6's untaxed plans. Those emit more than the untaxed "
            "optima, and so leave more for a tax to remove. The paper does not define the saving, "
            "so our definition is an inference."
        )
    return Section("Figs 11 and 12: CO2 against the tax", [*blocks, *pictures], appendix)


def _saving_pct(untaxed_kg: float, least_kg: float) -> float:
    return round(100 * (1 - least_kg / untaxed_kg), 8) if untaxed_kg else 0.0
