"""Write every table and figure that a results folder allows, and the reports on them."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import joblib
import pandas as pd

from modalshift.io.output.files import frame_csv, write_atomically
from modalshift.model import InputError
from modalshift.pages.article import Article, Block, Section
from modalshift.pages.columns import cell, listing
from modalshift.pages.markup import LATEX_HEADER, Grid, as_markdown
from modalshift.plot.style import save_figure
from modalshift.replication import paper
from modalshift.replication.audit.claims import judge
from modalshift.replication.experiment import Experiment, Results
from modalshift.replication.introduction import the_problem
from modalshift.study.saved import Saved, read_saved

_TITLE = (
    "[Re] A multimodal logistics service network design with time windows and environmental "
    "concerns"
)
_BEYOND = (
    "These experiments are ours, and no part of [the replication](report.md). They ask further "
    "questions of the same model."
)
_CITATION = (
    "A replication of Zhang, He, Li and Wang (2017), PLoS ONE 12(9): e0185001, "
    "[doi:10.1371/journal.pone.0185001](https://doi.org/10.1371/journal.pone.0185001). Values "
    "marked *printed* or *quoted* are the paper's (CC BY 4.0). All others are computed."
)


def render(out: Path, ran: Collection[str] = ()) -> Saved:
    """Draw from ``out`` without solving. Other experiments' figures are drawn only if missing.

    Returns the experiments that the report covers: those on the network of the latest run.
    """
    saved = read_saved(out)
    if not saved.meta:
        raise InputError(f"{out / 'results'} holds no results; run modalshift reproduce first")
    latest = max(ran or saved.meta, key=lambda n: (out / f"results/meta/{n}.json").stat().st_mtime)
    same = {n: r for n, r in saved.meta.items() if _network(r) == _network(saved.meta[latest])}
    if "audit" in saved.meta:
        claims = saved.tables["claims"] = judge(saved)
        write_atomically(out / "results/claims.csv", frame_csv(claims))
    experiments = sorted(_experiments(saved), key=lambda experiment: experiment.order)
    _write_tables_and_figures(out, saved, experiments, ran or saved.meta)

    covered = Saved(saved.tables, same)
    included = [experiment for experiment in experiments if experiment.name in same]
    left_out = [name for name in saved.meta if name not in {each.name for each in included}]
    _write_reports(out, covered, included, left_out)
    return covered


def _write_reports(
    out: Path, saved: Saved, experiments: list[Experiment], left_out: list[str]
) -> None:
    """The report. On the paper's corridor, what goes beyond the paper has a second one."""
    network = _network(next(iter(saved.meta.values())))
    main: dict[str, Section] = {}
    beyond: dict[str, Section] = {}
    opening: list[Section] = []
    for experiment in experiments:
        results = Results(experiment.name, saved)
        if section := experiment.section(results):
            (beyond if experiment.beyond and not network else main)[experiment.name] = section
        if found := experiment.opening(results):
            opening = [found]  # The last has the most to say.
    if not main and not beyond:
        return

    def write(
        name: str, title: str, lead: str, top: list[Section], parts: dict[str, Section]
    ) -> None:
        own = Saved(saved.tables, {each: saved.meta[each] for each in parts})
        closing = _about(own, bool(network), left_out)
        blocks: list[Block] = [*filter(None, [lead]), *_warnings(own)]
        article = Article(title, blocks, top, list(parts.values()), closing, out / "figures")
        write_atomically(out / f"results/{name}.md", article.markdown())
        write_atomically(out / f"results/{name}.html", article.html())

    if network:
        write("report", f"Time windows and carbon taxes on {network}", "", opening, main)
    else:
        lead = _CITATION
        if beyond:
            lead += " Our further experiments have [a report of their own](beyond.md)."
        write("report", _TITLE, lead, [the_problem(), *opening], main)
    if beyond:
        write("beyond", "Beyond the paper", _BEYOND, [], beyond)
    else:
        for suffix in ("md", "html"):  # They would show a run on another network.
            (out / f"results/beyond.{suffix}").unlink(missing_ok=True)


def _experiments(saved: Saved) -> Iterator[Experiment]:
    for name in saved.meta:
        try:
            yield Experiment(name)
        except InputError:  # A user's own, whose module is not in this folder.
            continue


def _write_tables_and_figures(
    out: Path, saved: Saved, experiments: list[Experiment], changed: Collection[str]
) -> None:
    ours = []
    for experiment in experiments:
        results = Results(experiment.name, saved)
        for name, grids in experiment.grids(results).items():
            write_atomically(out / f"results/{name}.md", "\n".join(g.markdown() for g in grids))
            latex = "\n".join(grid.latex() for grid in grids)
            write_atomically(out / f"results/{name}.tex", LATEX_HEADER + latex)
        for name, draw in experiment.figures(results).items():
            paths = [out.resolve() / f"figures/{name}.{suffix}" for suffix in ("png", "pdf")]
            if draw is None:
                for path in paths:  # They would show an earlier run.
                    path.unlink(missing_ok=True)
            elif experiment.name in changed or not all(path.exists() for path in paths):
                # A user's names are drawn here, where a notice on their letters can be shown.
                if experiment.is_ours and results.on_paper:
                    ours.append(joblib.delayed(save_figure)(draw, paths))
                else:
                    save_figure(draw, paths)
    joblib.Parallel(n_jobs=None if len(ours) > 3 else 1, batch_size=1)(ours)


def _network(record: dict[str, Any]) -> str:
    """The name of the user's network that an experiment ran on; empty for the paper's."""
    return str(record["differs_from_paper"].get("instance", [""])[0])


def _changes(saved: Saved) -> pd.DataFrame:
    found: dict[tuple[str, ...], list[str]] = {}
    for name, record in saved.meta.items():
        for key, values in record["differs_from_paper"].items():
            if key != "instance":
                found.setdefault((key, *map(_setting_text, values)), []).append(name)
    rows = [(*setting, ", ".join(names)) for setting, names in found.items()]
    return pd.DataFrame(rows, columns=["setting", "here", "default", "experiments"])


def _warnings(saved: Saved) -> list[Block]:
    blocks: list[Block] = []
    if keys := list(dict.fromkeys(_changes(saved)["setting"])):
        named = as_markdown(listing(keys))
        blocks.append(
            f"**Settings differ from the defaults:** {named}. [Details](#about-this-run)."
        )
    if keys := list(saved.disagreements(saved.meta)):
        named = as_markdown(listing("the input tables" if key == "input" else key for key in keys))
        blocks.append(
            f"**The sections come from runs that disagree** on {named}. Do not compare one with "
            "another. No figure or verdict combines them."
        )
    return blocks


def _about(saved: Saved, is_own: bool, left_out: list[str]) -> Section:
    blocks: list[Block] = []
    if len(changes := _changes(saved)):
        if not is_own:
            stated = changes["setting"].str.startswith(paper.STATED_KEYS)
            changes["default_is"] = stated.map({True: "stated in the paper", False: "our choice"})
            blocks.append("Printed values are shown only where they still compare.")
        blocks.append(Grid.of(changes, caption="Settings that are not the defaults."))
    if digests := saved.disagreements(saved.meta).get("input"):
        frame = pd.DataFrame(digests.items(), columns=["experiment", "digest_of_the_input"])
        blocks.append(Grid.of(frame, caption="The input tables changed between these runs."))
    if left_out:
        blocks.append(
            f"This folder also holds {as_markdown(listing(left_out))}, which ran on another "
            "network or lack their module here, and are left out."
        )
    runs: dict[str, list[str]] = {}
    for name, record in saved.meta.items():
        config, machine = record["config"], record["machine"]
        libraries = ", ".join(map(" ".join, record["versions"].items()))
        text = (
            f"seed {config['seed']}, {config['repeats']} repeats, source digest "
            f"{record['code_digest']}, on {machine['system']} with {machine['cores']} cores "
            f"({machine['cpu']}); {libraries}."
        )
        runs.setdefault(text, []).append(name)
    blocks.append(
        "".join(f"- {as_markdown(', '.join(n))}: {as_markdown(t)}\n" for t, n in runs.items())
    )
    blocks.append(
        "Beside this file, `meta/` holds each experiment's resolved config, and `runs/` a row for "
        "every run. `modalshift redraw` writes this page again from them, without solving. "
        "`modalshift verify` runs them again, and compares."
    )
    return Section("About this run", blocks)


def _setting_text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_setting_text, value))}]"
    return "not set" if value is None else cell("setting", value)
