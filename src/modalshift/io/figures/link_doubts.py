"""Notices on rows of links that can be read, but probably do not mean what they say."""

import re

import numpy as np

from modalshift.io.figures.table import Table
from modalshift.model.index import Floats, Ints, Records
from modalshift.model.links import link_keys

#: A filler is a figure such as 999, 5000 or 10000, and at least so many times any real one.
_ROUND_FIGURE = re.compile(r"[15]0+|9+")
_SMALLEST_FILLER = 999
_FILLER_OVER_REAL = 2


def notice_filler(table: Table, typed: Floats) -> None:
    """Give a notice for a round figure that is repeated, and far above all others."""
    values = typed[np.isfinite(typed)]
    largest = values.max(initial=0.0)
    if largest < _SMALLEST_FILLER:
        return
    others = values[values < largest]
    count = len(values) - len(others)
    stands_out = len(others) > 0 and largest >= _FILLER_OVER_REAL * others.max()
    text = f"{largest:.15g}"
    if count > 1 and stands_out and _ROUND_FIGURE.fullmatch(text):
        table.findings.notice(
            table.label,
            f"{text} stands {count:,} times, and is read as a real figure; if it means no "
            f"link, add --no-link {text}",
        )


def report_repeats(
    table: Table, links: Records, row_of: Ints, typed_count: int, wide_field: str | None
) -> None:
    """Report the rows that join the same cities by the same mode as an earlier one.

    Parameters
    ----------
    links
        The first ``typed_count`` are as their rows have them. The others are the ways back of
        the two-way rows.
    row_of
        The row of each link.
    wide_field
        The field of these links' distances, if the table is wide.
    """
    twin = _first_twins(links)
    repeats = np.flatnonzero(row_of != row_of[twin])
    # Of two opposite rows, one has the link as it is typed and the other as its way back.
    opposite = repeats[(repeats >= typed_count) != (twin[repeats] >= typed_count)]
    km = links["distance_km"]
    is_later_row = row_of[opposite] > row_of[twin[opposite]]
    clashes = opposite[is_later_row & (km[opposite] != km[twin[opposite]])]
    if wide_field and len(clashes):  # There, a row for the way back is no second link.
        for link in clashes.tolist():
            table.findings.fault(
                table.place(row_of[link], wide_field),
                f"contradicts row {table.row_numbers[row_of[twin[link]]]}, the way back; if "
                "each row is one direction, add --one-way",
            )
        return

    def rows_of_pair(link: int) -> list[int]:
        return sorted([int(row_of[link]), int(row_of[twin[link]])])

    if len(opposite):
        row, later_row = rows_of_pair(opposite[0])
        table.findings.notice(
            table.place(row),
            f"row {table.row_numbers[later_row]} is the way back, as for {len(opposite):,} of "
            f"{typed_count:,} rows, yet each row is read as two-way; if each is one direction, "
            "add --one-way",
        )
    parallel = np.setdiff1d(repeats, opposite)
    if len(parallel):
        row, later_row = rows_of_pair(parallel[0])
        table.findings.notice(
            table.place(row),
            f"row {table.row_numbers[later_row]} joins the same cities by the same mode, so "
            "the two are parallel links",
        )


def _first_twins(links: Records) -> Ints:
    """For each link, the first that has the same ends and mode.

    A link with a timetable or a service is meant to be one of several, and is its own twin.
    """
    plain = np.flatnonzero(np.isnan(links["depart_from_h"]) & (links["service"] == 0))
    _, first, group = np.unique(link_keys(links)[plain], return_index=True, return_inverse=True)
    twin = np.arange(len(links))
    twin[plain] = plain[first[group]]
    return twin
