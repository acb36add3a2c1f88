"""Beyond the paper: which terminals many flows justify, at each carbon tax."""

from dataclasses import dataclass

import pandas as pd

from modalshift.analysis.summary import split_names, terminal_ranges
from modalshift.analysis.taxes import require_one_tax
from modalshift.extensions.problems import own_or_example
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.markup import Grid, heading, with_safe_limits
from modalshift.plot.curves import draw_curve
from modalshift.study.config import PositiveAmount
from modalshift.study.experiment import Context, Figures, Results, Tables
from modalshift.study.runner.job import Job
from modalshift.study.runner.work import compute_curve

FILES = ("network_design.csv", "network_design_terminals.csv", "network_design.png")
ORDER = 90
BEYOND = True
_COLUMNS_NOT_SHOWN = ("investments", "time_h", "proven")


@dataclass(frozen=True)
class Settings:
    """The tax at which the curve ends."""

    max_tax: PositiveAmount


def jobs(context: Context, settings: Settings) -> list[Job]:
    """One exact tax curve."""
    require_one_tax(context.problem)
    options = context.config.solver.optimum_options
    options |= {"curve": "tax_curve", "max_tax": settings.max_tax}
    return [Job(compute_curve, own_or_example(context, "flows"), options)]


def tables(context: Context, settings: Settings, runs: pd.DataFrame) -> Tables:
    """The curve, and the ranges of taxes over which each terminal is built."""
    curve = runs.drop(columns=["repeat", "seed"])
    ranges = terminal_ranges(curve.reindex(columns=["tax_from", "tax_to", "investments"]))
    return {"network_design": curve, "network_design_terminals": ranges}


def figures(results: Results) -> Figures:
    """CO2, modal split and terminals against the tax."""
    return {"network_design": results.drawing(draw_curve, "network_design", needs="co2_kg")}


def section(results: Results) -> Section:
    """The tax at which each terminal pays."""
    curve = results["network_design"]
    text = f"{_finding(curve)} Routes and terminals are chosen together, and each is paid for once."
    if not results.on_own_network:
        text += (
            " The network is the one that `modalshift init --flows` writes. Its places are real, "
            "and its other figures are illustrative, in no stated currency."
        )
    caption = "The optimal design against the tax. The modal split is by ton-km."
    terminals = with_safe_limits(results["network_design_terminals"])
    blocks: list[Block] = [
        text,
        Picture("network_design", caption),
        Grid.of(terminals, caption="The taxes at which each terminal pays."),
    ]
    return Section("Terminals against the tax", blocks, appendix=[_designs_grid(curve)])


def _finding(curve: pd.DataFrame) -> str:
    if "co2_kg" not in curve:
        return "**There is no design at any tax.**"
    first = curve.iloc[0]
    last = curve.iloc[-1]
    if len(curve) == 1:
        return f"**No tax up to {last['tax_to']:g} per kg changes the design.**"
    cut = 1 - last["co2_kg"] / first["co2_kg"]
    return (
        f"**A tax of {last['tax_to']:g} per kg cuts CO2 by {cut:.0%}, and takes the terminals "
        f"built from {_terminal_count(first['investments'])} to "
        f"{_terminal_count(last['investments'])}.** Nothing changes below a tax of "
        f"{first['tax_to']:.2f}."
    )


def _designs_grid(curve: pd.DataFrame) -> Grid:
    if "investments" in curve:
        curve = with_safe_limits(curve).assign(terminals=curve["investments"].map(_terminal_count))
    headings = {name: heading(name) for name in curve.columns if name not in _COLUMNS_NOT_SHOWN}
    return Grid.of(curve, headings, "The optimal design at each tax.")


def _terminal_count(investments: str) -> int:
    return len(split_names(investments))
