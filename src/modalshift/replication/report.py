"""Draw a results folder: its tables and figures, the verdicts, and the reports."""

from collections.abc import Collection, Iterator
from pathlib import Path

from modalshift.io.output.files import frame_csv
from modalshift.model import InputError
from modalshift.pages.article import Block, Picture, Section
from modalshift.pages.markup import Grid
from modalshift.replication import paper
from modalshift.replication.audit.claims import judge
from modalshift.replication.figures import leg_lengths_km
from modalshift.replication.migration import migrated
from modalshift.study.experiment import Catalogue
from modalshift.study.report import (
    FolderLayout,
    StudyReport,
    changed_settings,
    read_drawable,
    report_files,
)
from modalshift.study.saved import Ledger, Saved, record_file, recorded_tables, table_file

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
        experiments = catalogue.find(tables_of)
        for experiment in experiments:
            recorded += experiment.files
            recorded += report_files("beyond") if experiment.beyond else []
        has_report = not all(experiment.timed for experiment in experiments)
    if has_report:  # Format 1 has this one even where all goes beyond the paper.
        recorded += report_files("report")
    return Ledger(out, recorded)


def render(out: Path, catalogue: Catalogue, just_ran: Collection[str] = ()) -> Saved:
    """Write all that follows from the saved tables in ``out``, without solving.

    If some experiments ``just_ran``, a figure of any other is drawn only if it is missing.
    Returns the experiments that the reports cover: those on the network of the latest run.
    """
    layout = _lay_out(out, catalogue, just_ran)
    ledger = open_ledger(out, catalogue)
    layout.write(ledger)
    if layout.reports:
        for name in set(_REPORT_NAMES) - {report.name for report in layout.reports}:
            ledger.delete(report_files(name))  # It would show a run on another network.
    return layout.reported


def _lay_out(out: Path, catalogue: Catalogue, just_ran: Collection[str]) -> FolderLayout:
    saved = migrated(read_drawable(out, catalogue))
    if "audit" in saved.meta:
        saved.tables["claims"] = judge(saved)
    layout = FolderLayout(out, saved, catalogue, just_ran)
    if "audit" in saved.meta:
        layout.texts["audit"][table_file("claims")] = frame_csv(saved.tables["claims"])
    layout.reports += _reports(layout)
    return layout


def _reports(layout: FolderLayout) -> Iterator[StudyReport]:
    """The report. On the paper's corridor, what goes beyond the paper has one of its own."""
    main: dict[str, Section] = {}
    beyond: dict[str, Section] = {}
    opening: list[Section] = []
    for experiment, results in layout.reported_results.items():
        if section := experiment.section(results):
            sections = beyond if experiment.beyond and not layout.network else main
            sections[experiment.name] = section
        if findings := experiment.opening(results):
            opening = [findings]  # The last experiment that has one sums up the most.

    if main and layout.network:
        title = f"Time windows and carbon taxes on {layout.network}"
        yield StudyReport("report", title, main, _changes(layout, main), opening=opening)
    elif list(main) == ["comparison"] and _compares_files(layout):
        yield StudyReport("report", "Algorithms compared", main, _changes(layout, main))
    elif main:
        lead = _CITATION
        if beyond:
            lead += " Our further experiments have [a report of their own](beyond.md)."
        opening.insert(0, _the_problem())
        yield StudyReport("report", _TITLE, main, _changes(layout, main), [lead], opening)
    if beyond:
        lead = _BEYOND_LEAD.format("[the replication](report.md)" if main else "the replication")
        yield StudyReport("beyond", "Beyond the paper", beyond, _changes(layout, beyond), [lead])


def _compares_files(layout: FolderLayout) -> bool:
    config = layout.reported.meta["comparison"]["config"]
    return bool(config["experiments"]["comparison"].get("files"))


def _changes(layout: FolderLayout, experiments: Collection[str]) -> list[Block]:
    """The settings that are not the defaults, and whether the paper states each default."""
    changes = changed_settings(layout.reported.only(experiments))
    if changes.empty:
        return []
    blocks: list[Block] = []
    if not layout.network:
        is_stated = changes["setting"].str.startswith(paper.STATED_KEYS)
        changes["default_is"] = is_stated.map({True: "stated in the paper", False: "our choice"})
        blocks.append("Printed values are shown only where they still compare.")
    return [*blocks, Grid.of(changes, caption="Settings that are not the defaults.")]


def _the_problem() -> Section:
    """The section that opens the report: what is to be chosen, and at what cost."""
    problem = paper.paper_problem()
    network = problem.network
    shipment = problem.shipments[0]
    text = (
        f"A shipment of {shipment.tons:g} t crosses a line of {len(network.cities)} cities, "
        f"{leg_lengths_km(network).sum():,.0f} km in all. Each leg goes by air (1), highway (2), "
        "rail (3) or water (4), so a plan is a sequence such as 2-2-1-1-2-2. Changing mode takes "
        f"time and money, and needs an investment of ${network.terminals['2'].investment:,.0f} in "
        "that city. The shipment must arrive inside a time window, neither early nor late. The "
        "task is to find the plan of least cost, including a carbon tax of "
        f"${paper.PAPER_TAX:g} per kg of CO2. Air is fast but dear and dirty, so the window "
        f"decides much. The *base case* has the window [{shipment.earliest_h:g}, "
        f"{shipment.latest_h:g}] h."
    )
    methods = (
        "The paper solves this with a genetic algorithm (GA). It compares the GA with a heuristic, "
        "and with an exact method: a solver for its mixed-integer linear program (MILP)."
    )
    caption = "The corridor, with the printed base plan."
    blocks: list[Block] = [text.replace("$", r"\$"), Picture("corridor", caption), methods]
    return Section("The problem", blocks)
