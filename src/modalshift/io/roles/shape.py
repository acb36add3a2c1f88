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
from modalshift.io.figures.table import TOTALS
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
#: The labels of rows and columns that a matrix may have beside its places.
MARGINS = {*TOTALS, "supply", "demand", "capacity"}
#: What a corner may call the places below it.
_CORNER_WORDS = {
    *("from", "origin", "origins", "source", "city", "place", "node", "port", "terminal", "zone"),
    *("depot", "plant", "factory", "warehouse", "supplier", "site", "distance", "o", "d", "per"),
}


class Labels(Enum):
    """What stands along the top of a matrix. Each value is the evidence, in words."""

    SAME = "the same labels stand along its top and down its side, over figures"
    OTHER = "labels stand along its top and others down its side, over figures"
    TOP = "labels stand along its top, over a square of figures"
    NONE = "it is a square of figures"


class Shape(NamedTuple):
    """The row of a matrix's top labels and the column of its side labels, counted from 0.

    Without labels, ``top`` is the first row of figures.
    """

    labels: Labels
    top: int
    side: int = 0

    def corner(self, sheet: Sheet) -> str:
        """The text where the labels along the top meet those down the side."""
        if self.labels in (Labels.NONE, Labels.TOP):
            return ""
        return cell_at(sheet.rows[self.top], self.side).strip()

    def footnotes(self, sheet: Sheet) -> list[int]:
        """The rows below the figures that hold one text, with a unit in it."""
        found = []
        for number in reversed(range(self.top + 1, len(sheet.rows))):
            cells = [cell for cell in sheet.rows[number] if cell.strip()]
            if len(cells) > 1:
                break
            said = words(cells[0][:300]) if cells else ()
            if len(said) > 1 and any(names_a_unit(word) and len(word) > 1 for word in said):
                found.append(number)
        return found

    def titles(self, sheet: Sheet) -> list[str]:
        """The texts that may say what the figures are. The corner is the last."""
        rows = [*(sheet.rows[i] for i in self.footnotes(sheet)), *sheet.rows[: self.top]]
        around = [cell for row in rows for cell in row if cell.strip()]
        return [sheet.name, *sheet.other_names, *around, self.corner(sheet)]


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
            tops.append(top)
            return _square(rows, tops) or _without_side(sheet) or _rectangle(rows, tops, is_said)
        tops.append(top)
    return _square(rows, tops) or _without_side(sheet) or _rectangle(rows, tops, is_said)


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
    if len(shared) == 1 and all(map(is_figure, shared)):
        return 0
    cells = [cell_at(row, across[label]) for row in body[:20] for label in sorted(shared)[:20]]
    if 2 * sum(map(_may_be_entry, cells)) <= len(cells):
        return 0
    if is_figure(cell_at(header, side)) and all(map(is_figure, shared)):
        # A list of numbered places can look so, and any symmetric matrix without labels does.
        is_first = all(filled_width(row) < filled_width(header) for row in rows[:top])
        counts = [[str(start + i) for i in range(len(body))] for start in (0, 1)]
        is_counted = side == 0 and list(across) == list(down) and list(down) in counts
        diagonal = [cell_at(down[label], across[label]) for label in shared]
        if not (is_first and is_counted and len(body) > 1 and _is_a_diagonal(diagonal)):
            return 0
    return len(shared)


def _without_side(sheet: Sheet) -> Shape | None:
    """A square of figures, with labels along its top or with none.

    A list of as many rows as columns has no diagonal, and no symmetry.
    """
    first_rows = sheet.rows[:HEADER_SEARCH_ROWS]
    top = next((i for i, row in enumerate(first_rows) if sum(map(bool, row)) > 1), None)
    if top is None or not sheet.rows[top][0].strip():
        return None
    size = filled_width(sheet.rows[top])
    has_labels = not any(map(is_figure, sheet.rows[top])) and all(sheet.rows[top][:size])
    first = top + 1 if has_labels else top
    rows = [row for row in sheet.rows[first : first + 2 * size + 1] if not is_blank(row)]
    if len(rows) != size or len(rows[-1]) < size:
        return None
    if not all(map(_may_be_entry, [*rows[0], *(row[0] for row in rows)])):
        return None
    has_diagonal = _is_a_diagonal([cell_at(row, i) for i, row in enumerate(rows)])
    if has_labels:
        is_a_header = any(is_known_header(label.strip()) for label in sheet.rows[top])
        return Shape(Labels.TOP, top) if has_diagonal and not is_a_header else None
    if size <= _WIDEST_LIST and not has_diagonal:
        pairs = [(i, j) for i in range(size) for j in range(i)]
        if any(cell_at(rows[i], j) != cell_at(rows[j], i) for i, j in pairs):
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
    labels = [label for label in labels if name_key(label) not in MARGINS]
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
    """From a place to itself, a matrix has nothing, 0, or one large filler throughout."""
    figures = {name_key(cell) for cell in cells if not is_nothing(cell)} - {"0"}
    return len(figures) < 2 and all(len(figure) >= len("999") for figure in figures)


def _may_be_entry(cell: str) -> bool:
    return is_figure(cell) or is_nothing(cell)
