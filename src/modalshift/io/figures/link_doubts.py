"""Rows of links that can be read, but may not mean what they say.

A doubt that matters only if a plan takes some link is recorded with that link. The fault is
raised if a plan does.
"""

import re

import numpy as np

from modalshift.io.roles.table import Table
from modalshift.model.index import Bools, Floats, Ints, Records
from modalshift.model.links import link_keys

#: A filler is a figure such as 999 or 10000, and at least so many times any real one.
_LIKE_A_FILLER = re.compile(r"[15]0{3,}|9{3,}")
_FILLER_OVER_REAL = 2
#: These are real too often for a plan that uses one to be refused.
_EVERYDAY_FIGURES = (1000, 5000)


def filler_among(typed: Floats) -> float | None:
    """The figure that may stand for "no link": round, repeated, and far above all others."""
    values = typed[np.isfinite(typed)]
    largest = values.max(initial=0.0)
    others = values[values < largest]
    stands_out = len(others) > 0 and largest >= _FILLER_OVER_REAL * others.max()
    is_repeated = len(values) - len(others) > 1
    if is_repeated and stands_out and _LIKE_A_FILLER.fullmatch(f"{largest:.15g}"):
        return float(largest)
    return None


def doubt_filler(table: Table, links: Records, is_filler: Bools, filler: float) -> None:
    """Doubt some links both ways, unless the user names the fillers or a real link is beside."""
    if table.findings.reading.no_link:
        return
    flag = f"--no-link {filler:.15g}"
    table.findings.notice(table.label, f"{filler:.15g} may mean no link; if so, add {flag}")
    if filler in _EVERYDAY_FIGURES:
        return
    doubt = (
        f"has the figure {filler:.15g} in {table.label}; if that means no link, add {flag}, and "
        "if it is real, --no-link inf"
    )
    real = set(_ends(links[~is_filler]))
    for tail, head, mode in set(_ends(links[is_filler])) - real:
        for ends in {(tail, head, mode), (head, tail, mode)} - real:
            table.findings.doubtful_links[ends] = doubt


def doubt_ways_back(table: Table, links: Records) -> None:
    """Doubt the way back of some two-way rows, in a table whose other rows are one direction."""
    doubt = (
        f"has no row in {table.label}, where most links have a row for each direction; add "
        "--one-way, or write no under one_way in the row that holds both"
    )
    for tail, head, mode in _ends(links):
        table.findings.doubtful_links[head, tail, mode] = doubt


def notice_parallel_rows(table: Table, links: Records, row_of: Ints) -> None:
    """Name the first two rows that join the same cities by the same mode.

    A link with a timetable or a service is meant to be one of several.
    """
    plain = np.flatnonzero(np.isnan(links["depart_from_h"]) & (links["service"] == 0))
    _, first, group = np.unique(link_keys(links)[plain], return_index=True, return_inverse=True)
    rows = row_of[plain]
    twins = rows[first[group]]
    if (is_repeat := rows != twins).any():
        row, later_row = sorted([rows[is_repeat][0], twins[is_repeat][0]])
        table.findings.notice(
            table.place(row),
            f"row {table.row_numbers[later_row]} joins the same cities by the same mode, so "
            "the two are parallel links",
        )


def _ends(links: Records) -> list[tuple[int, int, int]]:
    return list(links[["tail", "head", "mode"]].tolist())
