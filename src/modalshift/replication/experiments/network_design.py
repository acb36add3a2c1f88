"""Beyond the paper: which terminals many flows justify, at each carbon tax."""

from dataclasses import dataclass

import pandas as pd

from modalshift.analysis.summary import split_names, terminal_ranges
from modalshift.analysis.taxes import require_one_tax
from modalshift.model.errors import require_figure
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.columns import heading, with_safe_limits
from modalshift.pages.markup import Grid
from modalshift.plot.curves import draw_curve
from modalshift.replication import cases
from modalshift.replication.experiment import Figures, Results, Tables
from modalshift.replication.setting import Setting
from modalshift.study.runner.job import Job
from modalshift.study.runner.work import compute_curve

ORDER = 90
BEYOND = True


@dataclass(frozen=True)
class Settings:
    """The end of the tax curve."""

    max_tax: float

    def __post_init__(self) -> None:
        require_figure("max_tax", self.max_tax, positive=True)


def jobs(setting: Setting, own: Settings) -> list[Job]:
    """One exact tax curve."""
    require_one_tax(setting.problem)
    options = {
        **setting.config.solver.optimum_options,
        "curve": "tax_curve",
        "max_tax": own.max_tax,
    }
    return [Job(compute_curve, cases.many_flows(setting), options)]


def tables(setting: Setting, own: Settings, runs: pd.DataFrame) -> Tables:
    """network_design, and the taxes at which each terminal is built."""
    curve = runs.drop(columns=["repeat", "seed"])
    ranges = terminal_ranges(curve.reindex(columns=["tax_from", "tax_to", "investments"]))
    return {"network_design": curve, "network_design_terminals": ranges}


def figures(results: Results) -> Figures:
    """CO2, modal split and terminals against the tax."""
    return {"network_design": results.drawn(draw_curve, "network_design", "co2_kg")}


def section(results: Results) -> Section:
    """The tax at which each terminal pays."""
    curve, terminals = results["network_design"], results["network_design_terminals"]
    text = f"{_finding(curve)} Routes and terminals are chosen together, and each is paid for once."
    if results.on_paper:
        text += f" {cases.EXAMPLE_NOTE}"
    if "investments" in curve:
        curve = with_safe_limits(curve).assign(
            terminals=curve["investments"].map(split_names).map(len)
        )
    columns = {
        name: heading(name)
        for name in curve.columns
        if name not in ("investments", "time_h", "proven")
    }
    blocks: list[Block] = [
        text,
        Picture(
            "network_design", "The optimal design against the tax. The modal split is by ton-km."
        ),
        Grid.of(with_safe_limits(terminals), caption="The taxes at which each terminal pays."),
    ]
    appendix = [Grid.of(curve, columns, "The optimal design at each tax.")]
    return Section("Terminals against the tax", blocks, appendix)


def _finding(curve: pd.DataFrame) -> str:
    if "co2_kg" not in curve:
        return "**There is no design at any tax.**"
    first, last = curve.iloc[0], curve.iloc[-1]
    if len(curve) == 1:
        return f"**No tax up to {last['tax_to']:g} per kg changes the design.**"
    before, after = (len(split_names(row["investments"])) for row in (first, last))
    return (
        f"**A tax of {last['tax_to']:g} per kg cuts CO2 by "
        f"{1 - last['co2_kg'] / first['co2_kg']:.0%}, and takes the terminals built from {before} "
        f"to {after}.** Nothing changes below a tax of {first['tax_to']:.2f}."
    )
