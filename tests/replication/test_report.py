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
from modalshift.plot import fonts
from modalshift.solvers import dispatch
from tests.files import clean, save_folder
from tests.studies import files_in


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
    for name in ("report.md", "claims.csv", "table6.tex", "table8.md"):
        assert Path("results", name).read_bytes() == (committed / "results" / name).read_bytes()
    page, figures = (
        Path("results/report.html").read_text(encoding="utf-8"),
        files_in(Path("figures")),
    )
    sources = re.findall(r'src="([^"]{22})', page)
    assert sources == ["data:image/png;base64,"] * (len(figures) // 2) != []
    assert "<script" not in page and "url(" not in page


def test_the_reports_numbers_follow_the_tables(cli, committed, results):
    audit = pd.read_csv("results/audit.csv")
    audit.assign(co2_matches=False).to_csv("results/audit.csv", index=False)
    shutil.copytree(committed / "figures", "figures")
    cli("redraw")
    assert "in 11 of 24 cells" in " ".join(Path("results/report.md").read_text("utf-8").split())


def test_results_that_cannot_be_read_get_a_message(cli, committed):
    assert "holds no results" in cli("redraw").err
    shutil.copytree(committed / "results", "results")
    Path("results/table7.csv").write_text("window\n1\n")
    run = cli("redraw")
    assert (run.code, "table7.csv" in run.err) == (2, True)
    Path("results/meta/audit.json").write_text(json.dumps({"format_version": 2}))
    assert "newer modalshift" in cli("redraw").err


def test_latex_has_a_fallback_for_letters_that_pdflatex_lacks():
    latex = Grid.of(pd.DataFrame({"name": ["武汉 Köln Iași"]})).latex()
    assert r"\anyscript{武汉}{U+6B66 U+6C49} Köln Ia\anyscript{ș}{s}i" in latex


def test_a_name_that_no_font_can_draw_gets_a_notice(cli, monkeypatch):
    monkeypatch.setattr(fonts, "_other_fonts", list)
    run = cli("solve", save_folder(Path("net"), clean(Alba="กรุงเทพ")), "--plot", "route.png")
    assert run.code == 0 and "can draw 'กรุงเทพ'" in run.err and "Noto Sans Thai" in run.err
