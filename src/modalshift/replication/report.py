"""Draw a results folder: its tables and figures, the verdicts, and the reports."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

from modalshift.io.output.files import frame_csv, write_atomically
from modalshift.model import InputError
from modalshift.pages.article import Block, Section
from modalshift.pages.markup import Grid
from modalshift.replication import paper
from modalshift.replication.audit.claims import judge
from modalshift.replication.introduction import the_problem
from modalshift.replication.migration import migrated
from modalshift.study.experiment import Catalogue, Experiment, Results
from modalshift.study.index import INDEX_FILE, index_text
from modalshift.study.ledger import Ledger
from modalshift.study.pipeline import Study
from modalshift.study.report import (
    Report,
    changed_settings,
    drawn_files,
    network_name,
    on_latest_network,
    report_files,
    require_drawable,
    saved_experiments,
    write_figures,
    write_report,
    write_tables,
)
from modalshift.study.saved import (
    Saved,
    read_saved,
    record_file,
    recorded_tables,
    runs_table,
    table_file,
)

_TITLE = (
    "[Re] A multimodal logistics service network design with time windows and environmental "
    "concerns"
)
_CITATION = (
    "A replication of Zhang, He, Li and Wang (2017), PLoS ONE 12(9): e0185001, "
    "[doi:10.1371/journal.pone.0185001](https://doi.org/10.1371/journal.pone.0185001). Values "
    "marked *printed* or *quoted* are the paper's (CC BY 4.0). All others are computed."
)
_BEYOND_LEAD = (
    "These experiments are ours, and no part of {} of Zhang, He, Li and Wang (2017). They ask "
    "further questions of the same model."
)
_REPORT_NAMES = ("report", "beyond")


class _Layout(NamedTuple):
    """What is drawn from a folder's saved tables.

    Attributes
    ----------
    results_of
        Every experiment in the folder.
    reported
        Those that the reports cover, which ran on the network of the latest run.
    files_of
        The files that are made of each experiment's tables, by the experiment's name.
    """

    results_of: dict[Experiment, Results]
    reported: Saved
    reports: list[Report]
    left_out: list[str]
    files_of: dict[str, list[str]]

    @property
    def files(self) -> list[str]:
        """All that is drawn, apart from the index."""
        files = [file for files in self.files_of.values() for file in files]
        return files + [file for report in self.reports for file in report_files(report.name)]


def open_ledger(out: Path, catalogue: Catalogue) -> Ledger:
    """A folder's ledger. A record that it does not list, as in format 1, owns what it draws."""
    tables_of = recorded_tables(out)
    recorded = []
    for name, tables in tables_of.items():
        recorded += [record_file(name), *map(table_file, tables)]
    if set(map(record_file, tables_of)) <= Ledger(out).files:
        return Ledger(out, recorded)
    try:
        layout = _lay_out(out, catalogue, just_ran=())
        recorded += layout.files
        has_report = bool(layout.reports)
    except InputError:  # A table is damaged, and can still be made again.
        experiments = saved_experiments(tables_of, catalogue)
        for experiment in experiments:
            recorded += experiment.files
            recorded += report_files("beyond") if experiment.beyond else []
        has_report = not all(experiment.timed for experiment in experiments)
    if has_report:  # Format 1 has this one even where all goes beyond the paper.
        recorded += report_files("report")
    return Ledger(out, recorded)


def planned_files(study: Study) -> list[str]:
    """What a study will write, as far as that is known before it runs."""
    files = []
    for part in study.parts.values():
        files += part.experiment.files
        if not part.experiment.timed:
            is_beyond = part.experiment.beyond and not study.context.config.instance.path
            files += [*report_files("beyond" if is_beyond else "report"), INDEX_FILE]
    return files


def render(out: Path, catalogue: Catalogue, just_ran: Collection[str] = ()) -> Saved:
    """Write all that follows from the saved tables in ``out``, without solving.

    If some experiments ``just_ran``, a figure of any other is drawn only if it is missing.
    Returns the experiments that the reports cover: those on the network of the latest run.
    """
    layout = _lay_out(out, catalogue, just_ran)
    ledger = open_ledger(out, catalogue)
    ledger.claim([*layout.files, INDEX_FILE] if layout.reports else layout.files)

    if "audit" in layout.files_of:
        write_atomically(out / table_file("claims"), frame_csv(layout.reported.tables["claims"]))
    for experiment, results in layout.results_of.items():
        write_tables(out, experiment, results)
    write_figures(ledger, layout.results_of, changed=just_ran or list(layout.files_of))
    if not layout.reports:
        return layout.reported

    for report in layout.reports:
        write_report(out, layout.reported, report, layout.left_out)
    for name in set(_REPORT_NAMES) - {report.name for report in layout.reports}:
        ledger.delete(report_files(name))  # It would show a run on another network.
    files_of = {}
    for name, record in layout.reported.meta.items():
        tables = [table_file(table) for table in record["tables"] if table != runs_table(name)]
        files_of[name] = [*tables, *layout.files_of.get(name, [])]
    write_atomically(out / INDEX_FILE, index_text(layout.reports, files_of))
    return layout.reported


def _lay_out(out: Path, catalogue: Catalogue, just_ran: Collection[str]) -> _Layout:
    saved = read_saved(out)
    if not saved.meta:
        raise InputError(f"{out / 'results'} holds no results; run modalshift reproduce first")
    experiments = saved_experiments(saved.meta, catalogue)
    require_drawable(saved, experiments)
    saved = migrated(saved)
    if "audit" in saved.meta:
        saved.tables["claims"] = judge(saved)

    reported = on_latest_network(out, saved, just_ran or list(saved.meta))
    results_of = {}
    reported_results = {}
    files_of = {}
    for experiment in experiments:
        name = experiment.name
        results_of[experiment] = Results(name, saved, catalogue.built_in)
        files_of[name] = drawn_files(experiment, results_of[experiment])
        if name in reported.meta:
            reported_results[experiment] = Results(name, reported, catalogue.built_in)
    if "audit" in files_of:
        files_of["audit"].append(table_file("claims"))
    reported_names = [experiment.name for experiment in reported_results]
    left_out = [name for name in saved.meta if name not in reported_names]
    return _Layout(results_of, reported, _reports(reported, reported_results), left_out, files_of)


def _reports(saved: Saved, results_of: Mapping[Experiment, Results]) -> list[Report]:
    """The report. On the paper's corridor, what goes beyond the paper has one of its own."""
    network = network_name(next(iter(saved.meta.values())))
    main_sections: dict[str, Section] = {}
    beyond_sections: dict[str, Section] = {}
    opening: list[Section] = []
    for experiment, results in results_of.items():
        section = experiment.section(results)
        if section and experiment.beyond and not network:
            beyond_sections[experiment.name] = section
        elif section:
            main_sections[experiment.name] = section
        if findings := experiment.opening(results):
            opening = [findings]  # The last experiment that has one sums up the most.

    reports = []
    if main_sections and network:
        reports.append(_own_network_report(saved, network, opening, main_sections))
    elif main_sections:
        lead = _CITATION
        if beyond_sections:
            lead += " Our further experiments have [a report of their own](beyond.md)."
        replication = Report(
            name="report",
            title=_TITLE,
            lead=[lead],
            opening=[the_problem(), *opening],
            sections=main_sections,
            about=_changes_from_the_paper(saved.only(main_sections)),
        )
        reports.append(replication)
    if beyond_sections:
        subject = "[the replication](report.md)" if main_sections else "the replication"
        beyond = Report(
            name="beyond",
            title="Beyond the paper",
            lead=[_BEYOND_LEAD.format(subject)],
            opening=[],
            sections=beyond_sections,
            about=_changes_from_the_paper(saved.only(beyond_sections)),
        )
        reports.append(beyond)
    return reports


def _own_network_report(
    saved: Saved, network: str, opening: list[Section], sections: Mapping[str, Section]
) -> Report:
    about = []
    changes = changed_settings(saved.only(sections))
    if len(changes):
        about.append(Grid.of(changes, caption="Settings that are not the defaults."))
    return Report(
        name="report",
        title=f"Time windows and carbon taxes on {network}",
        lead=[],
        opening=opening,
        sections=sections,
        about=about,
    )


def _changes_from_the_paper(saved: Saved) -> list[Block]:
    """The settings that are not the defaults, and whether the paper states each default."""
    changes = changed_settings(saved)
    if changes.empty:
        return []
    is_stated = changes["setting"].str.startswith(paper.STATED_KEYS)
    changes["default_is"] = is_stated.map({True: "stated in the paper", False: "our choice"})
    return [
        "Printed values are shown only where they still compare.",
        Grid.of(changes, caption="Settings that are not the defaults."),
    ]
