"""Write the tables and figures of saved experiments, and a report on them. Nothing is solved."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import joblib
import pandas as pd

from modalshift.analysis.wording import listing
from modalshift.io.output.files import write_atomically
from modalshift.model import InputError
from modalshift.pages.article import Article, Block, Section
from modalshift.pages.columns import cell
from modalshift.pages.markup import LATEX_HEADER, Grid, as_markdown
from modalshift.plot.style import save_figure
from modalshift.study.column_types import require_figures
from modalshift.study.experiment import Catalogue, Experiment, Results, grid_files, picture_files
from modalshift.study.ledger import Ledger
from modalshift.study.saved import CHANGED_SETTINGS, Saved, record_file

#: Drawing this many figures in this process takes less time than starting workers.
_MOST_FIGURES_DRAWN_HERE = 3


@dataclass(frozen=True)
class Report:
    """The content of one report.

    Attributes
    ----------
    name
        The name of its Markdown file and of its HTML file.
    title, lead, opening
        What stands above the table of contents.
    sections
        The section of each experiment, by the experiment's name.
    about
        The blocks that begin its last section, on how the results were made.
    """

    name: str
    title: str
    lead: Sequence[Block]
    opening: Sequence[Section]
    sections: Mapping[str, Section]
    about: Sequence[Block]


def saved_experiments(names: Collection[str], catalogue: Catalogue) -> list[Experiment]:
    """The saved experiments in the report's order. One whose module is missing is left out."""
    experiments = []
    for name in names:
        try:
            experiments.append(catalogue.experiment(name))
        except InputError:  # It is a user's own, whose module is not in the current folder.
            continue
    return sorted(experiments, key=lambda experiment: experiment.order)


def require_drawable(saved: Saved, experiments: Sequence[Experiment]) -> None:
    """Refuse text in a built-in table's columns of numbers. A user's own may hold anything."""
    for experiment in experiments:
        if experiment.is_built_in:
            for table in saved.meta[experiment.name]["tables"]:
                if table in saved.tables:
                    require_figures(table, saved.tables[table])


def network_name(record: Mapping[str, Any]) -> str:
    """The name of the user's network that an experiment ran on, or empty for the built-in one."""
    if "instance" not in record[CHANGED_SETTINGS]:
        return ""
    name, _default = record[CHANGED_SETTINGS]["instance"]
    return str(name)


def on_latest_network(out: Path, saved: Saved, candidates: Collection[str]) -> Saved:
    """The experiments that ran on the same network as the latest of the candidates."""
    latest = max(candidates, key=lambda name: (out / record_file(name)).stat().st_mtime)
    network = network_name(saved.meta[latest])
    return saved.only(name for name in saved.meta if network_name(saved.meta[name]) == network)


def drawn_files(experiment: Experiment, results: Results) -> list[str]:
    """The files that `write_tables` and `write_figures` make of an experiment."""
    files = []
    for name in experiment.grids(results):
        files += grid_files(name)
    for name, draw in experiment.figures(results).items():
        if draw is not None:
            files += picture_files(name)
    return files


def write_tables(out: Path, experiment: Experiment, results: Results) -> None:
    """Write an experiment's Markdown and LaTeX tables."""
    for name, grids in experiment.grids(results).items():
        markdown_file, latex_file = grid_files(name)
        markdown = "\n".join(grid.markdown() for grid in grids)
        write_atomically(out / markdown_file, markdown)
        latex = "\n".join(grid.latex() for grid in grids)
        write_atomically(out / latex_file, LATEX_HEADER + latex)


def write_figures(
    ledger: Ledger, results_of: Mapping[Experiment, Results], changed: Collection[str]
) -> None:
    """Draw the figures of the changed experiments, and any other figure that is missing."""
    for_workers = []
    for experiment, results in results_of.items():
        for name, draw in experiment.figures(results).items():
            paths = [ledger.out.resolve() / file for file in picture_files(name)]
            if draw is None:
                ledger.delete(picture_files(name))  # They would show an earlier run.
            elif experiment.name not in changed and all(path.exists() for path in paths):
                continue
            elif results.on_own_network or not experiment.is_built_in:
                # A user's names are drawn here, where a notice about their letters can be shown.
                save_figure(draw, paths)
            else:
                for_workers.append(joblib.delayed(save_figure)(draw, paths))
    # With None, joblib takes the number of workers from the caller's `workers`.
    n_jobs = None if len(for_workers) > _MOST_FIGURES_DRAWN_HERE else 1
    joblib.Parallel(n_jobs=n_jobs, batch_size=1)(for_workers)


def report_files(name: str) -> list[str]:
    """The Markdown and the HTML file of a report, from the folder that holds results/."""
    return [f"results/{name}.md", f"results/{name}.html"]


def changed_settings(saved: Saved) -> pd.DataFrame:
    """A row for each setting that is not at its default, with the experiments that have it."""
    experiments_with: dict[tuple[str, str, str], list[str]] = {}
    for name, record in saved.meta.items():
        for key, (value, default) in record[CHANGED_SETTINGS].items():
            if key != "instance":
                change = (key, _setting_text(value), _setting_text(default))
                experiments_with.setdefault(change, []).append(name)
    rows = []
    for (key, value, default), names in experiments_with.items():
        rows.append([key, value, default, ", ".join(names)])
    return pd.DataFrame(rows, columns=["setting", "here", "default", "experiments"])


def write_report(out: Path, saved: Saved, report: Report, left_out: Sequence[str]) -> None:
    """Write a report as Markdown and HTML. ``left_out`` names the experiments in no report."""
    saved = saved.only(report.sections)
    article = Article(
        title=report.title,
        lead=[*report.lead, *_warnings(saved)],
        opening=report.opening,
        sections=list(report.sections.values()),
        closing=Section("About this run", [*report.about, *_provenance(saved, left_out)]),
        figures=out / "figures",
    )
    markdown_file, html_file = report_files(report.name)
    write_atomically(out / markdown_file, article.markdown())
    write_atomically(out / html_file, article.html())


def _warnings(saved: Saved) -> list[Block]:
    """What a reader must know first: changed settings, and runs that disagree with each other."""
    blocks: list[Block] = []
    changed_keys = list(changed_settings(saved)["setting"].unique())
    if changed_keys:
        keys = as_markdown(listing(changed_keys))
        blocks.append(f"**Settings differ from the defaults:** {keys}. [Details](#about-this-run).")
    disagreements = saved.disagreements(saved.meta)
    if disagreements:
        topics = ["the input tables" if key == "input" else key for key in disagreements]
        blocks.append(
            f"**The sections come from runs that disagree** on {as_markdown(listing(topics))}. "
            "Do not compare one with another. No figure or verdict combines them."
        )
    return blocks


def _provenance(saved: Saved, left_out: Sequence[str]) -> list[Block]:
    """The inputs, source, machine and libraries behind each experiment."""
    blocks: list[Block] = []
    input_digests = saved.disagreements(saved.meta).get("input")
    if input_digests:
        frame = pd.DataFrame(input_digests.items(), columns=["experiment", "digest_of_the_input"])
        blocks.append(Grid.of(frame, caption="The input tables changed between these runs."))
    if left_out:
        blocks.append(
            f"This folder also holds {as_markdown(listing(left_out))}, which ran on another "
            "network or lack their module here, and are left out."
        )
    experiments_with: dict[str, list[str]] = {}
    for name, record in saved.meta.items():
        experiments_with.setdefault(_environment_text(record), []).append(name)
    lines = []
    for environment, names in experiments_with.items():
        lines.append(f"- {as_markdown(', '.join(names))}: {as_markdown(environment)}\n")
    blocks.append("".join(lines))
    blocks.append(
        "Beside this file, `meta/` holds each experiment's resolved config. `modalshift redraw` "
        "writes this page again from the saved tables, without solving. `modalshift verify` runs "
        "the experiments again, and compares."
    )
    return blocks


def _environment_text(record: Mapping[str, Any]) -> str:
    config = record["config"]
    machine = record["machine"]
    libraries = ", ".join(f"{name} {version}" for name, version in record["versions"].items())
    return (
        f"seed {config['seed']}, {config['repeats']} repeats, source digest "
        f"{record['code_digest']}, on {machine['system']} with {machine['cores']} cores "
        f"({machine['cpu']}); {libraries}."
    )


def _setting_text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_setting_text, value))}]"
    if value is None:
        return "not set"
    return cell("setting", value)
