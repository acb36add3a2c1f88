import pandas as pd
import pytest

from modalshift.pages.article import Article, Picture, Section
from modalshift.pages.markup import Grid


@pytest.fixture
def article(tmp_path):
    (tmp_path / "map.png").write_bytes(b"PNG")
    pictures = [Picture("map", "A [small] map. Of roads."), Picture("absent", "Not drawn.")]
    table = Grid.of(pd.DataFrame({"cost": [5]}))
    sections = [Section("Costs, in all", pictures), Section("Details", [], [table])]
    opening = [Section("Summary", ["See [more](beyond.md) <b>."])]
    return Article("Report", ["Lead."], opening, sections, Section("End", ["Fin."]), tmp_path)


def test_an_article_as_markdown(article):
    assert article.markdown().split("\n\n") == [
        "# Report",
        "Lead.",
        "## Summary",
        "See [more](beyond.md) <b>.",
        "## Contents",
        "- [Costs, in all](#costs-in-all)\n"
        "- [Appendix 1. Details](#appendix-1-details)\n"
        "- [End](#end)",
        "## Costs, in all",
        "![A small map](../figures/map.png)",
        "A [small] map. Of roads.",
        "## Appendix 1. Details",
        "| Cost |\n| --: |\n| 5.00 |",
        "## End",
        "Fin.\n",
    ]


def test_an_article_as_one_page(article):
    page = article.html()
    assert '<p>See <a href="beyond.html">more</a> &lt;b&gt;.</p>' in page
    assert '<h2 id="appendix-1-details">' in page
    assert "<tr><td>5.00</td></tr>" in page
    assert 'src="data:image/png;base64,UE5H"' in page
    assert "Not drawn" not in page
