"""The manual must stay true."""

import re
import shlex

import pytest

import modalshift
from modalshift.cli.hydra_config import conf_folder
from tests.studies import config_of
from tests.support import ROOT

PAGES = [
    *(ROOT / name for name in ("README.md", "CHANGELOG.md", "experiments/README.md")),
    *sorted((ROOT / "docs").glob("*.md")),
]


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(f"```{language}\n(.*?)```", page(name), re.DOTALL)


def test_the_python_example(capsys):
    (code,) = blocks("docs/walkthrough.md", "python")
    exec(code, {})
    out = capsys.readouterr().out
    assert len(code.splitlines()) <= 10
    assert "falls by 60.00" in out


@pytest.mark.parametrize("name", ["docs/networks.md", "docs/walkthrough.md", "docs/decisions.md"])
def test_the_commands_run_and_print_what_is_shown(cli, name):
    commands = re.findall("^modalshift (.*)", "".join(blocks(name, "sh")), re.MULTILINE)
    assert commands
    for command in commands:
        assert cli(*shlex.split(command), *["n_jobs=1"] * ("reproduce" in command)).code == 0, (
            command
        )
    for session in blocks(name, "console"):
        command, _, shown = session.partition("\n")
        assert cli(*shlex.split(command)[2:]).out == shown


def test_the_first_example_does_what_it_says(flows):
    problem = modalshift.load(flows).with_policy(door_mode="road")
    comparison = modalshift.compare(problem, problem.with_policy(carbon_tax=1.2))
    totals = comparison.to_frames()["totals"].set_index("figure")
    assert totals.loc["road (%)", "base"] == 100
    built = len(comparison.changed.evaluation.investments)
    words = f"builds {built} terminals and moves {totals.loc['rail (%)', 'changed']:.0f}% of the"
    assert words in page("docs/networks.md")


def test_every_config_key_and_public_name_is_documented():
    names = ",".join(path.stem for path in conf_folder().glob("experiment/*.yaml"))
    defaults = config_of(f"experiment=[{names}]").defaults
    keys = {".".join(key.split(".")[:3]) for key in defaults}
    general = {key for key in keys if not key.startswith(("modes.", "transfers.", "experiments."))}
    set_by_groups = {"instance.name", "instance.path", "runner.name"}
    assert {k for k in general if f"`{k}`" not in page("docs/configuration.md")} == set_by_groups
    for path in conf_folder().glob("experiment/*.yaml"):
        assert not re.findall(r"^    \w+:[^#\n]*$", path.read_text("utf-8"), re.MULTILINE), path
    assert [n for n in modalshift.__all__ if f"`{n}`" not in page("docs/commands.md")] == []


def test_the_readmes_verdicts_are_the_committed_ones(committed):
    row = r"^\| (.*?) \| (holds|partly holds|does not hold|not reproduced) \| (.*?) ?\|$"
    report = (committed / "results/report.md").read_text(encoding="utf-8")
    judged = re.findall(row, report.partition("## Contents")[0], re.MULTILINE)
    assert re.findall(row, page("README.md"), re.MULTILINE) == judged
    assert len(judged) == 8


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_between_pages_resolve(path):
    for target, anchor in re.findall(r"\]\(([^):#]+)(?:#([^)]*))?\)", page(path)):
        if "figures/" in target:  # A user's own run may find nothing to draw.
            continue
        linked = path.parent / target
        assert linked.exists(), target
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in page(linked).lower(), anchor
