"""Draw a results folder: its tables and figures, the verdicts, and the reports."""

from collections.abc import Collection, Mapping
from pathlib import Path

from modalshift.io.output.files import frame_csv, write_atomically
from modalshift.model import InputError
from modalshift.pages.article import Block, Section
from modalshift.pages.markup import Grid
from modalshift.replication import paper
from modalshift.replication.audit.claims import judge
from modalshift.replication.introduction import the_problem
from modalshift.replication.migration import migrated
from modalshift.study.experiment import Catalogue, Experiment, Results
from modalshift.study.report import (
    Report,
    changed_settings,
    network_name,
    on_latest_network,
    require_drawable,
    saved_experiments,
    write_figures,
    write_report,
    write_tables,
)
from modalshift.study.saved import Saved, read_saved, table_file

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
    "These experiments are ours, and no part of [the replication](report.md). They ask further "
    "questions of the same model."
)


def render(out: Path, catalogue: Catalogue, just_ran: Collection[str] = ()) -> Saved:
    """Write all that follows from the saved tables in ``out``, without solving.

    If some experiments ``just_ran``, a figure of any other is drawn only if it is missing.
    Returns the experiments that the reports cover: those on the network of the latest run.
    """
    saved = read_saved(out)
    if not saved.meta:
        raise InputError(f"{out / 'results'} holds no results; run modalshift reproduce first")
    experiments = saved_experiments(saved, catalogue)
    require_drawable(saved, experiments)
    saved = migrated(saved)
    if "audit" in saved.meta:
        saved.tables["claims"] = judge(saved)
        write_atomically(out / table_file("claims"), frame_csv(saved.tables["claims"]))

    changed = just_ran or list(saved.meta)
    results_of = {}
    for experiment in experiments:
        results_of[experiment] = Results(experiment.name, saved, catalogue.built_in)
        write_tables(out, experiment, results_of[experiment])
    write_figures(out, results_of, changed)

    reported = on_latest_network(out, saved, changed)
    reported_results = {}
    for experiment in experiments:
        if experiment.name in reported.meta:
            reported_results[experiment] = Results(experiment.name, reported, catalogue.built_in)
    reported_names = [experiment.name for experiment in reported_results]
    left_out = [name for name in saved.meta if name not in reported_names]
    reports = _reports(reported, reported_results)
    for report in reports:
        write_report(out, reported, report, left_out)
    if [report.name for report in reports] == ["report"]:
        for suffix in ("md", "html"):  # They would show a run on another network.
            (out / f"results/beyond.{suffix}").unlink(missing_ok=True)
    return reported


def _reports(saved: Saved, results_of: Mapping[Experiment, Results]) -> list[Report]:
    """The report. On the paper's corridor, what goes beyond the paper has a second one."""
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
    if not main_sections and not beyond_sections:
        return []
    if network:
        return [_own_network_report(saved, network, opening, main_sections)]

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
    if not beyond_sections:
        return [replication]
    beyond = Report(
        name="beyond",
        title="Beyond the paper",
        lead=[_BEYOND_LEAD],
        opening=[],
        sections=beyond_sections,
        about=_changes_from_the_paper(saved.only(beyond_sections)),
    )
    return [replication, beyond]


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
