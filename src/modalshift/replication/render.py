"""Write every table, figure and page that a results folder allows."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from modalshift.io.files import write_atomically
from modalshift.plot import curves
from modalshift.plot.canvas import save_figure
from modalshift.replication import solver_figures as solvers
from modalshift.replication import tax_figures as taxes
from modalshift.replication.benchmark_tables import benchmark_grids
from modalshift.replication.document import report_html, report_markdown
from modalshift.replication.paper_tables import TABLES
from modalshift.study.saved import Saved

_LATEX_NOTE = "% Needs the packages booktabs and graphicx.\n"


def render(saved: Saved, out: Path, changed: Collection[str]) -> None:
    """Write into ``out``. Figures of the experiments not ``changed`` are drawn only if missing."""
    results, drawn, tables = out / "results", [], {}
    for name, experiment, draw in _figures(saved):
        paths = [out / "figures" / f"{name}.{suffix}" for suffix in ("png", "pdf")]
        if draw is None:
            for path in paths:  # They would show an earlier run.
                path.unlink(missing_ok=True)
            continue
        if experiment in changed or not all(path.exists() for path in paths):
            save_figure(draw, paths)
        drawn.append(name)
    for name, (experiment, build) in TABLES.items():
        if experiment in saved.meta:
            grids = build(saved)
            tables[name] = "\n".join(grid.markdown() for grid in grids)
            write_atomically(results / f"{name}.md", tables[name])
            latex = "\n".join(grid.latex() for grid in grids)
            write_atomically(results / f"{name}.tex", _LATEX_NOTE + latex)
    if "benchmark" in saved.meta:
        grids = benchmark_grids(saved.tables["benchmark"])
        write_atomically(results / "benchmark.md", "\n".join(grid.markdown() for grid in grids))
    if saved.meta.keys() - {"benchmark"}:
        markdown = report_markdown(saved, tables, drawn)
        write_atomically(results / "report.md", markdown)
        write_atomically(results / "report.html", report_html(markdown, results))


def _figures(saved: Saved) -> Iterator[tuple[str, str, Callable[[Figure], None] | None]]:
    """Each figure's name, its experiment, and what draws it; None if its table has no plan."""
    is_paper = (
        "tax_sweep" in saved.meta and not saved.meta["tax_sweep"]["config"]["instance"]["path"]
    )
    fig11 = partial(taxes.draw_fig11, currency="$" if is_paper else "")
    figures: tuple[tuple[str, str, str, Callable[[Figure, pd.DataFrame], None]], ...] = (
        ("fig11", "fig11", "co2_kg", fig11),
        ("fig12", "fig12", "saving_pct", taxes.draw_fig12),
        ("convergence", "convergence", "median_gap_pct", solvers.draw_convergence),
        ("algorithms", "table8", "legs", solvers.draw_algorithms),
        ("frontier", "frontier", "co2_kg", curves.draw_frontier),
        ("deadline_curve", "deadline_curve", "co2_kg", curves.draw_deadline_curve),
        ("network_design", "network_design", "co2_kg", curves.draw_tax_curve),
        ("benchmark", "benchmark", "median_s", solvers.draw_benchmark),
    )
    source = {table: name for name, record in saved.meta.items() for table in record["tables"]}
    for name, table, needed, draw in figures:
        if table in source:
            frame = saved.tables[table]
            has_data = needed in frame and frame[needed].notna().any()
            yield name, source[table], partial(_draw, draw, frame) if has_data else None


def _draw(draw: Callable[[Figure, pd.DataFrame], None], frame: pd.DataFrame, on: Figure) -> None:
    draw(on, frame)
