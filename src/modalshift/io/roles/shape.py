"""Know a matrix by its shape: labels along the top that are places, over cells that are figures."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from modalshift.io.cells.sheet import (
    HEADER_SEARCH_ROWS,
    Row,
    Sheet,
    cell_at,
    filled_width,
    is_blank,
)
from modalshift.io.figures.numbers import is_figure, is_nothing
from modalshift.io.findings import Findings
from modalshift.io.roles.answers import ENDS, columns_named, header_answer
from modalshift.io.roles.header_row import SAMPLE_ROWS
from modalshift.io.vocabulary.headers import WEAK_NAME, has_mode_word, is_known_header
from modalshift.io.vocabulary.units import names_a_unit, words
from modalshift.model.names import name_key

#: The labels down the side stand in one of the first so many columns, or in the last.
_SIDE_COLUMNS = 5
#: A list without a header has at most so many columns.
_WIDEST_LIST = 10
#: What a corner may call the places below it.
_CORNER_WORDS = {
    *("from", "origin", "origins", "source", "city", "place", "node", "port", "terminal", "zone"),
    *("depot", "plant", "factory", "warehouse", "supplier", "site", "distance", "o", "d", "per"),
}


class Labels(Enum):
    """What stands along the top of a matrix. Each value is the evidence, in words."""

    SAME = "the same labels stand along its top and down its side, over figures"
    OTHER = "labels stand along its top and others down its side, over figures"
    NONE = "it is a square of figures"


class Shape(NamedTuple):
    """The row of a matrix's top labels and the column of its side labels, counted from 0.

    Without labels, ``top`` is the first row of figures.
    """

    labels: Labels
    top: int
    side: int = 0

    def titles(self, sheet: Sheet) -> list[str]:
        """The texts that may say what the figures are: those above them, and last the corner."""
        above = [cell for row in sheet.rows[: self.top] for cell in row if cell.strip()]
        corner = "" if self.labels is Labels.NONE else cell_at(sheet.rows[self.top], self.side)
        return [sheet.name, *sheet.other_names, *above, corner]


def matrix_shape(
    sheet: Sheet, table: str, findings: Findings, is_said: bool = False
) -> Shape | None:
    """Where the matrix in a sheet stands; None if the sheet is a list, or no table.

    A unit for the whole sheet is the user's word that it is a matrix, and so is ``is_said``.
    """
    names = [sheet.name, *sheet.other_names]
    is_said |= header_answer("unit", "matrix", names, Findings(findings.reading)) is not None
    rows = sheet.rows[: HEADER_SEARCH_ROWS + SAMPLE_ROWS]
    tops: list[int] = []
    for top, row in enumerate(rows[:HEADER_SEARCH_ROWS]):
        if is_blank(row):
            continue
        ranks = columns_named(sheet, table, row, findings)
        if ranks.keys() >= set(ENDS[table]):
            if all(ranks[end] != WEAK_NAME for end in ENDS[table]):
                return None
            # Places may be called A and B. If they are not, this row heads a list.
            return _square(rows, [*tops, top]) or _rectangle(rows, tops, is_said)
        tops.append(top)
    return _square(rows, tops) or _unlabelled(sheet) or _rectangle(rows, tops, is_said)


def _square(rows: Sequence[Row], tops: Sequence[int]) -> Shape | None:
    """The corner whose row and column share the most labels."""
    best = None
    most_shared = 0
    for top in tops:
        last = filled_width(rows[top]) - 1
        # The corner of a matrix with its origins on the right may be blank.
        for side in dict.fromkeys([*range(min(last + 1, _SIDE_COLUMNS)), last, last + 1]):
            shared = _shared_labels(rows, top, side, is_on_right=side >= last and side > 0)
            if shared > most_shared:
                best = Shape(Labels.SAME, top, side)
                most_shared = shared
    return best


def _shared_labels(rows: Sequence[Row], top: int, side: int, is_on_right: bool) -> int:
    """How many labels a corner's row and column share; 0 unless they frame a matrix."""
    header = rows[top]
    positions = range(side) if is_on_right else range(side + 1, len(header))
    across = {name_key(header[i]): i for i in positions[: SAMPLE_ROWS - 1]}
    across = {label: i for label, i in across.items() if label not in ("", "-")}
    body = [row for row in rows[top + 1 : top + SAMPLE_ROWS] if cell_at(row, side).strip()]
    down = {name_key(row[side]): row for row in body}
    shared = across.keys() & down.keys()
    if not shared or 2 * len(shared) < len(across):
        return 0
    cells = [cell_at(row, across[label]) for row in body[:20] for label in sorted(shared)[:20]]
    if 2 * sum(map(_may_be_entry, cells)) <= len(cells):
        return 0
    if is_figure(cell_at(header, side)):
        # So far this may be a row of a list whose places are numbered.
        is_first = all(filled_width(row) < filled_width(header) for row in rows[:top])
        diagonal = [cell_at(down[label], across[label]) for label in shared]
        is_whole = len(shared) == len(across) == len(body) > 1
        if not (is_first and is_whole and _is_a_diagonal(diagonal)):
            return 0
    return len(shared)


def _unlabelled(sheet: Sheet) -> Shape | None:
    """A square of figures. A list of as many rows as columns has no diagonal, and no symmetry."""
    first_rows = sheet.rows[:HEADER_SEARCH_ROWS]
    top = next((i for i, row in enumerate(first_rows) if sum(map(bool, row)) > 1), None)
    if top is None or not all(map(_may_be_entry, sheet.rows[top])):
        return None
    size = filled_width(sheet.rows[top])
    rows = [row for row in sheet.rows[top : top + 2 * size + 1] if not is_blank(row)]
    if len(rows) != size or not rows[0][0].strip() or len(rows[-1]) < size:
        return None
    if not all(_may_be_entry(row[0]) for row in rows):
        return None
    if size <= _WIDEST_LIST:
        pairs = [(i, j) for i in range(size) for j in range(i)]
        is_symmetric = all(cell_at(rows[i], j) == cell_at(rows[j], i) for i, j in pairs)
        diagonal = [cell_at(row, i) for i, row in enumerate(rows)]
        if not (is_symmetric or _is_a_diagonal(diagonal)):
            return None
    return Shape(Labels.NONE, top)


def _rectangle(rows: Sequence[Row], tops: Sequence[int], is_said: bool) -> Shape | None:
    """A matrix from some places to others. It is the first row that stands over figures alone."""
    for top in tops:
        body = [row for row in rows[top + 1 : top + SAMPLE_ROWS] if not is_blank(row)]
        if not body:
            return None
        side = next(i for i, cell in enumerate(body[0]) if cell.strip())
        labels = [cell.strip() for cell in rows[top][side + 1 : SAMPLE_ROWS] if cell.strip()]
        first_entries = body[0][side + 1 : SAMPLE_ROWS]
        if not labels or is_blank(first_entries) or not all(map(_may_be_entry, first_entries)):
            continue
        corner = cell_at(rows[top], side).strip()
        origins = [cell_at(row, side) for row in body]
        has_labels = not is_figure(corner) and len(set(map(name_key, origins))) == len(origins)
        is_covered = filled_width(first_entries) <= len(labels)
        if has_labels and is_covered and (is_said or _are_places(labels, origins, corner)):
            return Shape(Labels.OTHER, top, side)
        if corner:
            return None
    return None


def _are_places(labels: list[str], origins: list[str], corner: str) -> bool:
    """Whether the labels over some figures are places, and not the headers of a list.

    A list whose places are numbered has only figures too, so the corner must be a matrix's.
    """
    if any(is_known_header(label) or has_mode_word(label) for label in labels):
        return False
    said = set(words(corner))
    if {"from", "to"} <= said or {"origin", "destination"} <= said:
        return True
    has_unit = any(names_a_unit(word) and len(word) > 1 for word in said)
    if all(map(is_figure, origins)) and not all(map(is_figure, labels)):
        counted = [str(number + 1) for number in range(len(origins))]
        return has_unit and len(origins) > 1 and list(map(name_key, origins)) == counted
    return has_unit or said <= _CORNER_WORDS


def _is_a_diagonal(cells: Sequence[str]) -> bool:
    """From a place to itself, a matrix has nothing, or the same figure throughout."""
    return len({name_key(cell) for cell in cells if not is_nothing(cell)}) <= 1


def _may_be_entry(cell: str) -> bool:
    return is_figure(cell) or is_nothing(cell)
