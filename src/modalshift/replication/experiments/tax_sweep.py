"""Figs 11 and 12: CO2 against the tax, and the most that any tax saves."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import pandas as pd

from modalshift.analysis.taxes import require_one_tax
from modalshift.analysis.wording import listing
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.markup import Grid, with_windows
from modalshift.replication import cases, paper
from modalshift.replication.cases import WINDOW_COLUMNS, plan_columns, saving_pct
from modalshift.replication.figures import draw_fig11, draw_fig12
from modalshift.study.config import Amount
from modalshift.study.experiment import Context, Figures, Results, Tables
from modalshift.study.runner.job import Job, Row
from modalshift.study.runner.work import trace_taxes
from modalshift.study.runs import with_columns

FILES = ("fig11.csv", "fig12.csv", "fig11.png", "fig12.png")
ORDER = 30
#: The ``solver`` of the rows that are steps of an exact curve.
_CURVE = "tax_curve"
_SAVINGS_HEADINGS = {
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


@dataclass(frozen=True)
class Settings:
    """The taxes at which the GA runs too."""

    taxes: tuple[Amount, ...]


def jobs(context: Context, settings: Settings) -> Iterator[Job]:
    """The exact curve of each window, then the optimum and the GA at each sampled tax."""
    require_one_tax(context.problem, "name other experiments, as in experiment=uncertainty")
    options = context.config.solver.optimum_options
    for labels, problem in cases.window_problems(context):
        untaxed = problem.with_policy(carbon_tax=0)
        yield Job(trace_taxes, untaxed, options, {**labels, "solver": _CURVE})
    yield from cases.case_jobs(context, [0.0, *settings.taxes])


def tables(context: Context, settings: Settings, runs: pd.DataFrame) -> Tables:
    """Fig 11, with a row for each break point and sampled tax. Fig 12, with one for each window."""
    is_step = runs["solver"] == _CURVE
    steps = runs[is_step].reindex(columns=plan_columns(runs))
    samples = cases.case_table(context, runs[~is_step], "table6")

    rows = []
    steps_by_window = steps.groupby(WINDOW_COLUMNS, sort=False, dropna=False)
    samples_by_window = samples.groupby(WINDOW_COLUMNS, sort=False, dropna=False)
    for (_, curve), (_, window_samples) in zip(steps_by_window, samples_by_window, strict=True):
        rows.append(_largest_saving(curve, window_samples, ["ga", *context.config.solver.custom]))
    fig12 = cases.with_printed_columns(context, pd.DataFrame(rows), "fig12")
    return {
        "fig11": _points_in_order(steps, samples),
        "fig12": cases.with_papers_baseline(fig12, context.is_default_problem),
    }


def figures(results: Results) -> Figures:
    """Figs 11 and 12."""
    draw_curves = partial(draw_fig11, on_paper=not results.on_own_network)
    return {
        "fig11": results.drawing(draw_curves, "fig11", needs="co2_kg"),
        "fig12": results.drawing(draw_fig12, "fig12", needs="saving_pct"),
    }


def section(results: Results) -> Section:
    """How far any tax can lower CO2."""
    fig12 = with_windows(results["fig12"])
    names = results.config["solver"].get("custom", ())
    own = {f"{name}_saving_pct": f"Saving (%): {name}" for name in names}
    appendix = [Grid.of(fig12, _SAVINGS_HEADINGS | own, "The largest saving in each window.")]
    finding = _from_the_optimum(results, fig12)
    curves_caption = "CO2 against the tax. Every change of plan is found exactly."
    savings_caption = "The largest saving of CO2 in each window."
    blocks: list[Block]
    if results.on_own_network:
        blocks = [finding, Picture("fig11", curves_caption), Picture("fig12", savings_caption)]
        return Section("CO2 against the tax", blocks, appendix)
    blocks = [
        "**The paper** raises the tax until CO2 stops falling. It quotes savings that grow as the "
        "window moves later.",
        f"**We get** the exact curves. {finding}",
        Picture("fig11", f"Fig 11. {curves_caption}"),
    ]
    if fig12["saving_from_printed_pct"].notna().any():
        blocks.append(_from_the_printed_plans(fig12))
        savings_caption += (
            " The two panels start from different plans, so their bars do not compare."
        )
    blocks.append(Picture("fig12", f"Fig 12. {savings_caption}"))
    return Section("Figs 11 and 12: CO2 against the tax", blocks, appendix)


def _points_in_order(steps: pd.DataFrame, samples: pd.DataFrame) -> pd.DataFrame:
    """The samples and the break points together, by window as configured and then by tax."""
    points = samples.assign(break_point=False)
    break_points = steps[steps["carbon_tax"] > 0].assign(break_point=True)
    if len(break_points):
        points = pd.concat([points, break_points], ignore_index=True)
    points["window_number"] = points.groupby(WINDOW_COLUMNS, sort=False, dropna=False).ngroup()
    points = points.sort_values(["window_number", "carbon_tax"], kind="stable")
    return points.drop(columns="window_number")


def _largest_saving(curve: pd.DataFrame, samples: pd.DataFrame, solvers: list[str]) -> Row:
    """One window's saving from the first step of its curve to the last, and that of each solver."""
    untaxed = curve.iloc[0]
    cleanest = curve.iloc[-1]
    row: Row = {column: untaxed[column] for column in [*WINDOW_COLUMNS, "status"]}
    row["co2_no_tax_kg"] = untaxed["co2_kg"]
    row["co2_least_kg"] = cleanest["co2_kg"]
    row["plateau_tax"] = cleanest["carbon_tax"] if pd.notna(cleanest["co2_kg"]) else math.nan
    row["saving_pct"] = saving_pct(untaxed["co2_kg"], cleanest["co2_kg"])
    for name in solvers:
        # The first sample is the one without a tax.
        co2_kg = with_columns(samples, [f"{name}_co2_kg"])[f"{name}_co2_kg"]
        row[f"{name}_saving_pct"] = saving_pct(co2_kg.iloc[0], co2_kg.min())
    return row


def _from_the_optimum(results: Results, fig12: pd.DataFrame) -> str:
    reading = fig12["reading"].iloc[0]
    with_plan = fig12[fig12["reading"] == reading].dropna(subset="saving_pct")
    with_saving = with_plan[with_plan["saving_pct"] > 0]
    text = (
        f"A high enough tax lowers the optimum's CO2 in {len(with_saving)} of the "
        f"{len(with_plan)} windows that have a plan, {paper.reading_label(reading)}."
    )
    if len(with_saving):
        largest = with_saving.loc[with_saving["saving_pct"].idxmax()]
        text += (
            f" The largest saving is {largest['saving_pct']:.2f}%, and needs a tax of "
            f"{results.money(largest['plateau_tax'], ',.2f')} per kg."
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
    for row in cases.quoted_optima(rows).to_dict("records"):
        text += (
            f" Its {row['printed_saving_pct']:.2f}% in {row['window']} h belongs to the true "
            "optimum of that window"
        )
        is_base_case = row["earliest_h"] == paper.paper_problem().shipments[0].earliest_h
        text += ", its base case." if is_base_case else "."
    return text
