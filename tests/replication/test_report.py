import html
import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from modalshift.pages.markup import Grid
from modalshift.plot import style
from modalshift.replication import paper
from modalshift.solvers import dispatch
from tests.files import clean, save_folder
from tests.studies import QUICK, files_in


@given(st.lists(st.sampled_from([*"a_*`|<>&$\\[]()!~#:", "<b>", "&amp;"]), min_size=1).map("".join))
def test_a_markdown_cell_shows_its_text(text):
    markdown = Grid.of(pd.DataFrame({"name": [text]})).markdown()
    page = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(markdown)
    (shown,) = re.findall(r"<td[^>]*>(.*)</td>", page)
    assert "<" not in shown and html.unescape(shown) == text


def test_latex_groups_headings_and_escapes_cells():
    frame = pd.DataFrame({"name": ["[a] $x$ & 5%"], "total_cost": [1234.5], "co2_kg": [None]})
    latex = Grid.of(frame, {"name": "Name", "total_cost": "Optimum: cost", "co2_kg": "CO2"}).latex()
    assert r"{[}a{]} \$x\$ \& 5\% & 1,234.50 \\" in latex
    assert r"\multicolumn{1}{c}{Optimum}" in latex and r"Name & cost \\" in latex


@pytest.fixture
def results(cli, committed):
    """The committed results, without anything that is drawn from them."""
    drawn = shutil.ignore_patterns("*.md", "*.tex", "*.html", "claims.csv", "benchmark.*")
    shutil.copytree(committed / "results", "results", ignore=drawn)


def test_redraw_solves_nothing_and_gives_the_saved_report(cli, committed, results, monkeypatch):
    monkeypatch.setattr(dispatch, "Limits", None)
    assert cli("redraw").code == 0
    for name in ("README.md", "report.md", "claims.csv", "table6.tex", "table8.md"):
        assert Path("results", name).read_bytes() == (committed / "results" / name).read_bytes()
    page = Path("results/report.html").read_text("utf-8")
    sources = re.findall(r'src="([^"]{22})', page)
    assert sources == ["data:image/png;base64,"] * (len(files_in(Path("figures"))) // 2) != []
    assert "<script" not in page and "url(" not in page


def test_two_reports_in_one_folder_link_to_each_other(cli):
    cli("reproduce", "experiment=tradeoffs", *QUICK)
    assert not Path("results/report.md").exists()
    assert "report.md" not in Path("results/beyond.md").read_text("utf-8")
    cli("reproduce", "experiment=table7", *QUICK)
    assert 'href="beyond.html"' in Path("results/report.html").read_text("utf-8")
    assert 'href="report.html"' in Path("results/beyond.html").read_text("utf-8")


def test_the_index_leads_with_the_papers_results_and_reaches_every_file(committed):
    index = (committed / "results/README.md").read_text("utf-8")
    titles = re.findall(r"^\| \[(.*?):", index, re.MULTILINE)
    assert titles[:4] == ["Table 6", "Table 7", "Figs 11 and 12", "Table 8"]
    targets = re.findall(r"\]\(([^)#]+)", index)
    linked = {(committed / "results" / target).resolve() for target in targets}
    files = {*committed.glob("results/*.*"), *committed.glob("figures/*")}
    assert {path.resolve() for path in files if path.name != "README.md"} == linked


def test_table8_is_one_table_with_the_printed_row_below_the_base_case(committed):
    text = (committed / "results/table8.md").read_text("utf-8")
    assert text.count("| Instance |") == 1
    assert "| 1, printed | 6 | 3.65 | 131,732.28 | 1.50 | 131,732.28 | 1.96 | 131,732.28 |" in text
    assert "2, printed" not in text


def test_only_printed_figures_stand_under_a_heading_that_says_printed(committed):
    report = (committed / "results/report.md").read_text("utf-8")
    printed = {f"{cost:,}" for cost in paper.printed("table6")["total_cost"]}
    shown = set()
    for table in re.findall(r"(?:^\| Window.*\n)(?:\|.*\n)+", report, re.MULTILINE):
        header, _, *rows = (line.strip("| ").split(" | ") for line in table.splitlines())
        for place, heading in enumerate(header):
            if heading.startswith("Printed") and "cost" in heading:
                shown |= {row[place] for row in rows}
    assert shown == printed


def test_the_report_opens_with_the_problem_and_is_short(committed):
    report = (committed / "results/report.md").read_text("utf-8").partition("## Appendix")[0]
    assert re.findall("^## (.*)", report, re.MULTILINE)[:2] == ["The problem", "What we found"]
    assert len(report.split()) <= 2500


def test_each_section_beyond_the_paper_opens_with_its_finding(committed):
    report = (committed / "beyond/results/beyond.md").read_text("utf-8").partition("## Appendix")[0]
    _, *openings = re.findall("^## .*\n\n(..)", report, re.MULTILINE)
    assert openings == ["**"] * 8


def test_the_savings_from_the_papers_own_baseline(cli):
    assert cli("reproduce", "experiment=tax_sweep", *QUICK, "repeats=1").code == 0
    savings = pd.read_csv("results/fig12.csv")["saving_from_printed_pct"].dropna()
    assert savings.round(2).tolist() == [5.14, 13.31, 25.35, 31.24, 40.53, 56.73]
    report = Path("results/report.md").read_text("utf-8")
    assert re.findall(r"Its (\S+) in (.*?) h belongs to the true", report) == [
        ("22.86%", "[40, 50]")
    ]
    cli("reproduce", "experiment=tax_sweep", *QUICK, "windows=[[40,50]]", "tons=21")
    assert pd.read_csv("results/fig12.csv")["saving_from_printed_pct"].isna().all()


def test_the_reports_numbers_follow_the_tables(cli, committed, results):
    audit = pd.read_csv("results/audit.csv")
    audit.assign(co2_matches=False).to_csv("results/audit.csv", index=False)
    shutil.copytree(committed / "figures", "figures")
    cli("redraw")
    assert "we get 11 of its 24 figures" in " ".join(
        Path("results/report.md").read_text("utf-8").split()
    )


def test_results_that_cannot_be_read_get_a_message(cli, committed):
    assert "holds no results" in cli("redraw").err
    shutil.copytree(committed / "results", "results")
    Path("results/table7.csv").write_text("window\n1\n")
    run = cli("redraw")
    assert (run.code, "table7.csv" in run.err) == (2, True)
    Path("results/meta/audit.json").write_text(json.dumps({"format_version": 3}))
    assert "newer modalshift" in cli("redraw").err


@pytest.mark.parametrize(
    ("table", "column", "expected"),
    [
        ("table7", "total_cost", "a number"),
        ("convergence", "legs", "a number"),
        ("fig12", "plateau_tax", "a number"),
        ("audit", "cost_matches", "True or False"),
    ],
)
def test_text_typed_among_figures_is_named(cli, results, table, column, expected):
    path = f"results/{table}.csv"
    cells = pd.read_csv(path, dtype=str, keep_default_na=False)
    cells.loc[1, column] = "1,200"
    cells.to_csv(path, index=False)
    run = cli("redraw")
    assert (run.code, run.err) == (
        2,
        f"error: {path}: line 3, {column}: '1,200' is not {expected}; correct it, or run its "
        "experiment again\n",
    )


def test_latex_has_a_fallback_for_letters_that_pdflatex_lacks():
    latex = Grid.of(pd.DataFrame({"name": ["武汉 Köln Iași"]})).latex()
    assert r"\anyscript{武汉}{U+6B66 U+6C49} Köln Ia\anyscript{ș}{s}i" in latex


def test_a_name_that_no_font_can_draw_gets_a_notice(cli, monkeypatch):
    monkeypatch.setattr(style, "_other_fonts", list)
    run = cli("solve", save_folder(Path("net"), clean(Alba="กรุงเทพ")), "--plot", "route.png")
    assert run.code == 0 and "can draw 'กรุงเทพ'" in run.err and "Noto Sans Thai" in run.err
