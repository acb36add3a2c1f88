"""Problems and results in a notebook."""

import html
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

#: Columns by name. None is a blank.
Columns = Mapping[str, Sequence[Any]]


def html_table(title: str, facts: Iterable[tuple[str, str]]) -> str:
    """Named facts as a small table, which MathJax leaves alone."""
    cell = 'style="text-align: left"'
    rows = "".join(
        f"<tr><th {cell}>{html.escape(k)}</th><td {cell}>{html.escape(v)}</td></tr>"
        for k, v in facts
    )
    caption = f"<caption>{html.escape(title)}</caption>"
    return f'<table class="tex2jax_ignore mathjax_ignore">{caption}{rows}</table>'


def columns_of(rows: Sequence[Mapping[str, Any]], first: Iterable[str] = ()) -> Columns:
    """Rows turned into columns. The ``first`` ones are there even without a row."""
    keys = dict.fromkeys([*first, *(key for row in rows for key in row)])
    return {key: [row.get(key) for row in rows] for key in keys}


def rows_of(columns: Columns) -> list[dict[str, Any]]:
    """The inverse of `columns_of`."""
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]


def frames(tables: Mapping[str, Columns]) -> dict[str, "pd.DataFrame"]:
    """Tables as data frames. pandas is imported only now."""
    import pandas as pd

    return {name: pd.DataFrame(dict(columns)) for name, columns in tables.items()}
