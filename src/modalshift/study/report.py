"""Write the tables and figures of saved experiments, reports, and an index. Nothing is solved."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import quote

import joblib
import pandas as pd

from modalshift.analysis.wording import listing
from modalshift.io.output.files import write_atomically
from modalshift.model import InputError
from modalshift.pages.article import Article, Block, Section
from modalshift.pages.markup import LATEX_HEADER, Grid, as_markdown, cell
from modalshift.plot.style import save_figure
from modalshift.study.experiment import (
    Catalogue,
    Experiment,
    Figures,
    Grids,
    Results,
    grid_files,
    picture_files,
)
from modalshift.study.pipeline import Study
from modalshift.study.saved import (
    CHANGED_SETTINGS,
    Ledger,
    Saved,
    read_saved,
    record_file,
    require_figures,
    runs_table,
    table_file,
)

#: Drawing this many figures in this process takes less time than starting workers.
_MOST_FIGURES_DRAWN_HERE = 3
INDEX_FILE = "results/README.md"
#: The kinds of file in each column of the index.
_INDEX_COLUMNS = {"To read": (".md", ".png"), "Data": (".csv",), "For LaTeX": (".tex", ".pdf")}
_INDEX_CLOSING = (
    "`meta/` has each experiment's resolved config. A run also writes a row for every single run "
    "into `runs/`. Measured times differ from one run to the next, and `modalshift verify` "
    "compares all else."
)


@dataclass(frozen=True)
class StudyReport:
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
    sections: Mapping[str, Section]
    about: Sequence[Block]
    lead: Sequence[Block] = ()
    opening: Sequence[Section] = ()


class FolderLayout:
    """What is drawn from the saved tables in ``out``. Nothing is written until `write`.

    Attributes
    ----------
    network
        The name of the user's network in the latest run, or empty for the built-in instance.
    reported
        The experiments that ran on that network, which are those that the reports cover.
    texts, figures
        By experiment: the content of each Markdown and LaTeX file, and what draws each figure.
    reports
        The caller adds these, and chooses their sections from `reported_results`.
    """

    def __init__(
        self, out: Path, saved: Saved, catalogue: Catalogue, just_ran: Collection[str]
    ) -> None:
        self._just_ran = just_ran or list(saved.meta)
        latest = max(self._just_ran, key=lambda name: (out / record_file(name)).stat().st_mtime)
        self.network = _network_name(saved, latest)
        self.reported = saved.only(n for n in saved.meta if _network_name(saved, n) == self.network)
        self.reported_results: dict[Experiment, Results] = {}
        self.texts: dict[str, dict[str, str]] = {}
        self.figures: dict[str, Figures] = {}
        self.reports: list[StudyReport] = []
        self._left_out = list(saved.meta)
        self._has_users_names = set()
        for experiment in catalogue.find(saved.meta):
            name = experiment.name
            results = Results(name, saved, catalogue.built_in)
            self.texts[name] = _table_texts(experiment.grids(results))
            self.figures[name] = experiment.figures(results)
            if results.on_own_network or not experiment.is_built_in:
                self._has_users_names.add(name)
            if name in self.reported.meta:
                self.reported_results[experiment] = replace(results, saved=self.reported)
                self._left_out.remove(name)

    @property
    def files(self) -> list[str]:
        """All that is drawn, apart from the index."""
        files = [file for name in self.texts for file in self._files_of(name)]
        return files + [file for report in self.reports for file in report_files(report.name)]

    def write(self, ledger: Ledger) -> None:
        """Write it all. An experiment that did not just run gets only the figures that it lacks."""
        ledger.claim([*self.files, INDEX_FILE] if self.reports else self.files)
        for texts in self.texts.values():
            for file, text in texts.items():
                write_atomically(ledger.out / file, text)
        self._write_figures(ledger)
        for report in self.reports:
            self._write_report(ledger.out, report)
        if self.reports:
            write_atomically(ledger.out / INDEX_FILE, self._index_text())

    def _files_of(self, experiment: str) -> list[str]:
        drawn = [name for name, draw in self.figures[experiment].items() if draw is not None]
        return [*self.texts[experiment], *(file for name in drawn for file in picture_files(name))]

    def _write_figures(self, ledger: Ledger) -> None:
        for_workers = []
        for experiment, figures in self.figures.items():
            for name, draw in figures.items():
                paths = [ledger.out.resolve() / file for file in picture_files(name)]
                if draw is None:
                    ledger.delete(picture_files(name))  # They would show an earlier run.
                elif experiment not in self._just_ran and all(path.exists() for path in paths):
                    continue
                elif experiment in self._has_users_names:
                    # These are drawn here, where a notice about their letters can be shown.
                    save_figure(draw, paths)
                else:
                    for_workers.append(joblib.delayed(save_figure)(draw, paths))
        # With None, joblib takes the number of workers from the caller's `workers`.
        n_jobs = None if len(for_workers) > _MOST_FIGURES_DRAWN_HERE else 1
        joblib.Parallel(n_jobs=n_jobs, batch_size=1)(for_workers)

    def _write_report(self, out: Path, report: StudyReport) -> None:
        saved = self.reported.only(report.sections)
        article = Article(
            title=report.title,
            lead=[*report.lead, *_warnings(saved)],
            opening=report.opening,
            sections=list(report.sections.values()),
            closing=Section("About this run", [*report.about, *_provenance(saved, self._left_out)]),
            figures=out / "figures",
        )
        markdown_file, html_file = report_files(report.name)
        write_atomically(out / markdown_file, article.markdown())
        write_atomically(out / html_file, article.html())

    def _index_text(self) -> str:
        """results/README.md, which leads from each section of the reports to its files."""
        lines = ["# Results", "", f"| Result | {' | '.join(_INDEX_COLUMNS)} |"]
        lines.append("| :-- " * (1 + len(_INDEX_COLUMNS)) + "|")
        whole_reports = []
        for report in self.reports:
            for name, section in report.sections.items():
                tables = [t for t in self.reported.meta[name]["tables"] if t != runs_table(name)]
                files = [*map(table_file, tables), *self._files_of(name)]
                cells = [f"[{as_markdown(section.title)}]({report.name}.md#{section.anchor})"]
                for suffixes in _INDEX_COLUMNS.values():
                    links = [_link(file) for file in files if file.endswith(suffixes)]
                    cells.append(", ".join(links))
                lines.append(f"| {' | '.join(cells)} |")
            link = f"[{as_markdown(report.title)}]({report.name}.md)"
            page = _link(f"results/{report.name}.html")
            whole_reports.append(f"The whole report: {link}, also as {page}.")
        return "\n\n".join(["\n".join(lines), *whole_reports, _INDEX_CLOSING]) + "\n"


def read_drawable(out: Path, catalogue: Catalogue) -> Saved:
    """A folder's results. Text in a built-in table's columns of numbers is refused."""
    saved = read_saved(out)
    if not saved.meta:
        raise InputError(f"{out / 'results'} holds no results; run modalshift reproduce first")
    for experiment in catalogue.find(saved.meta):
        for table in saved.meta[experiment.name]["tables"]:
            if experiment.is_built_in and table in saved.tables:
                require_figures(table, saved.tables[table])
    return saved


def report_files(name: str) -> list[str]:
    """The Markdown and the HTML file of a report, from the folder that holds results/."""
    return [f"results/{name}.md", f"results/{name}.html"]


def planned_files(study: Study) -> list[str]:
    """What a study will write, as far as that is known before it runs."""
    files = []
    for part in study.parts.values():
        files += part.experiment.files
        if not part.experiment.timed:
            is_beyond = part.experiment.beyond and not study.context.config.instance.path
            files += [*report_files("beyond" if is_beyond else "report"), INDEX_FILE]
    return files


def changed_settings(saved: Saved) -> pd.DataFrame:
    """A row for each setting that is not at its default, with the experiments that have it."""
    experiments_with: dict[tuple[str, str, str], list[str]] = {}
    for name, record in saved.meta.items():
        for key, (value, default) in record[CHANGED_SETTINGS].items():
            if key != "instance":
                change = (key, _setting_text(value), _setting_text(default))
                experiments_with.setdefault(change, []).append(name)
    rows = [[*change, ", ".join(names)] for change, names in experiments_with.items()]
    return pd.DataFrame(rows, columns=["setting", "here", "default", "experiments"])


def _network_name(saved: Saved, experiment: str) -> str:
    name, _default = saved.meta[experiment][CHANGED_SETTINGS].get("instance", ("", ""))
    return str(name)


def _table_texts(grids_by_name: Grids) -> dict[str, str]:
    """By file, the Markdown and the LaTeX of an experiment's tables."""
    texts = {}
    for name, grids in grids_by_name.items():
        markdown_file, latex_file = grid_files(name)
        texts[markdown_file] = "\n".join(grid.markdown() for grid in grids)
        texts[latex_file] = LATEX_HEADER + "\n".join(grid.latex() for grid in grids)
    return texts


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


def _link(file: str) -> str:
    target = f"../{file}".removeprefix("../results/")
    return f"[{as_markdown(PurePosixPath(file).name)}]({quote(target)})"
