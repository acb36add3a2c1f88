"""Find a square distance matrix in a sheet."""

import re
from collections.abc import Sequence
from dataclasses import replace

from modalshift.io.cells.sheet import HEADER_SEARCH_ROWS, Sheet
from modalshift.io.figures.numbers import NOTHING
from modalshift.io.figures.table import TOTALS, Claim, Table, name_fault
from modalshift.io.findings import Findings
from modalshift.io.roles.columns import claim, notice_unused
from modalshift.io.vocabulary.headers import OTHER_NAME, Match
from modalshift.io.vocabulary.schema import DISTANCE, FROM
from modalshift.io.vocabulary.units import TIME, read_unit, words
from modalshift.model.names import name_key

_NUMBER = re.compile(r"\s*[+-]?[\d.,]+(e[+-]?\d+)?\s*", re.IGNORECASE)
_OTHER_FIGURES = {"time", "times", "cost", "costs"}


def is_matrix(sheet: Sheet) -> bool:
    """Whether a sheet holds a matrix, with labels or without."""
    return _unlabelled(sheet) is not None or _matrix_corner(sheet)[0] >= 0


def find_matrix(sheet: Sheet, labels: Sequence[str], findings: Findings) -> Table | None:
    """A table with the column ``from``, then one for each destination; None if there is none.

    A matrix of figures alone gets the ``labels`` if they are as many, and otherwise numbers.
    """
    if (top := _unlabelled(sheet)) is not None:
        rows = [row for row in sheet.rows[top:] if "".join(row).strip()]
        names = labels if len(labels) == len(rows) else [str(i + 1) for i in range(len(rows))]
        findings.notice(
            sheet.label,
            f"has no labels, so its rows and columns are read as {', '.join(names[:3])} and so on; "
            "a table cities with one row for each names them",
        )
        body = [
            ["", *names],
            *([name, *row[: len(rows)]] for name, row in zip(names, rows, strict=True)),
        ]
        sheet = replace(sheet, rows=[*sheet.rows[:top], *body], first_row=sheet.first_row - 1)
    header_row, side = _matrix_corner(sheet) if top is None else (top, 0)
    if header_row < 0:
        findings.fault(
            sheet.label, "is no matrix; it needs the same cities along the top and down the side"
        )
        return None
    table = Table("matrix", sheet, header_row, findings)
    table.titles.append(table.header[side])
    findings.headers[sheet.name] = None
    said = [word for title in table.titles for word in words(title[:300])]
    is_other = _OTHER_FIGURES & set(said) or any(len(w) > 1 and read_unit([w], TIME) for w in said)
    if is_other and not any(len(w) > 1 and read_unit([w], DISTANCE.quantity or TIME) for w in said):
        findings.fault(sheet.label, "holds something other than distances; give the figures in km")
    claim(table, side, Match(DISTANCE, OTHER_NAME))
    measured = table.columns.pop(DISTANCE.name)
    table.columns["from"] = Claim(side, FROM)
    for position, name in table.unused():
        place, column = f"{table.header_place}, column {position + 1}", f"to {name_key(name)}"
        if problem := name_fault(name, "city"):
            findings.fault(place, problem)
        elif column in table.columns:
            findings.fault(place, f"{name} already has a column; remove one")
        elif position > side or side == len(table.header) - 1:
            table.columns[column] = measured._replace(position=position)
    down_the_side = set(map(name_key, table.cells("from")))
    for column in list(table.columns)[1:]:
        if column[3:] in down_the_side:
            continue
        if column[3:] not in TOTALS and any(map(str.isdigit, "".join(table.cells(column)))):
            findings.notice(table.label, f"{table.header_of(column)} has no row of its own")
        else:
            del table.columns[column]
    notice_unused(table)
    return table


def _unlabelled(sheet: Sheet) -> int | None:
    """The first row of a square of figures whose first row is no list of numbered cities."""
    top = next(
        (i for i, row in enumerate(sheet.rows[:HEADER_SEARCH_ROWS]) if sum(map(bool, row)) > 1),
        None,
    )
    if top is None:
        return None
    rows = [row for row in sheet.rows[top:] if "".join(row).strip()]
    first = [name_key(cell) for cell in rows[0] if cell.strip()] if rows else []
    if len(first) != len(rows) or not rows[0][0].strip() or len(rows[-1]) < len(rows):
        return None
    edge = [*first, *(name_key(row[0]) for row in rows)]
    counted = [[str(i + start) for i in range(len(rows) - 1)] for start in (0, 1)]
    is_labelled = first[1:] in counted and edge[len(rows) + 1 :] == first[1:]
    return (
        top if not is_labelled and all(c in NOTHING or _NUMBER.fullmatch(c) for c in edge) else None
    )


def _matrix_corner(sheet: Sheet) -> tuple[int, int]:
    """Row and column of the corner whose row and column share the most names."""
    best = (0, 1, 0)
    for top, header in enumerate(sheet.rows[:HEADER_SEARCH_ROWS]):
        last = len(header) - 1
        for side in {*range(min(len(header), 5)), max(last, 0)}:
            beside = header[: min(last, 200)] if side == last else header[side + 1 : side + 200]
            across = {name_key(cell) for cell in beside} - {"", "-"}
            below = sheet.rows[top + 1 : top + 200]
            down = {name_key(row[side]) for row in below if len(row) > side}
            shared = len(across & down)
            if shared and 2 * shared >= len(across):
                best = max(best, (shared, -top, -side))
    return -best[1], -best[2]
