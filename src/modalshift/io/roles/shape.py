"""Know a matrix by its shape: labels along the top that are places, over cells that are figures."""

import itertools
from collections.abc import Iterable, Sequence
from enum import Enum
from typing import NamedTuple

from modalshift.io.cells.numbers import is_figure, is_nothing
from modalshift.io.cells.sheet import (
    HEADER_SEARCH_ROWS,
    SAMPLE_COLUMNS,
    SAMPLE_ROWS,
    Row,
    Sheet,
    cell_at,
    filled_width,
    is_blank,
)
from modalshift.io.findings import Findings
from modalshift.io.roles.answers import columns_named, header_answer
from modalshift.io.roles.header_units import LONGEST_TITLE
from modalshift.io.roles.table import TOTALS
from modalshift.io.vocabulary.headers import WEAK_NAME, has_mode_word, is_known_header
from modalshift.io.vocabulary.schema import ENDS
from modalshift.io.vocabulary.units import names_a_unit, word_set, words
from modalshift.model.names import name_key

#: The labels down the side stand in one of the first so many columns, or in the last.
_SIDE_COLUMNS = 5
#: A list without a header has at most so many columns.
_WIDEST_LIST = 10
#: Whether labels frame figures is judged by so many rows and columns.
_ENTRIES_SAMPLED = 20
#: A filler on a diagonal is a figure such as 999. A smaller one may be the figure of a list.
_FEWEST_DIGITS_OF_A_FILLER = 3
#: The labels of rows and columns that a matrix may have beside its places.
MARGINS = {*TOTALS, "supply", "demand", "capacity"}
#: What a corner may call the places below it.
_CORNER_WORDS = word_set(
    "from|origin|origins|source|city|place|node|port|terminal|zone|depot|plant|factory|warehouse|"
    "supplier|site|distance|o|d|per"
)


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
        numbers = []
        for number in reversed(range(self.top + 1, len(sheet.rows))):
            cells = [cell for cell in sheet.rows[number] if cell.strip()]
            if len(cells) > 1:
                break
            text = words("".join(cells)[:LONGEST_TITLE])
            if len(text) > 1 and _has_a_unit(text):
                numbers.append(number)
        return numbers

    def titles(self, sheet: Sheet) -> list[str]:
        """The texts that may say what the figures are. The corner is the last."""
        rows = [sheet.rows[number] for number in self.footnotes(sheet)]
        rows += sheet.rows[: self.top]
        around = [cell for row in rows for cell in row if cell.strip() and not is_figure(cell)]
        return [sheet.name, *sheet.other_names, *around, self.corner(sheet)]


def matrix_shape(sheet: Sheet, table: str, findings: Findings) -> Shape | None:
    """Where the matrix in a sheet stands; None if it has none that this table can be.

    A square with labels on both sides is tried first, then one with fewer labels, and then a
    rectangle. The last needs less evidence if it is declared to be a matrix, which the user
    does by giving a unit for the whole sheet.
    """
    if table not in ENDS:
        return None
    names = [sheet.name, *sheet.other_names]
    is_declared = header_answer("unit", "matrix", names, findings.muted()) is not None
    rows = sheet.rows[: HEADER_SEARCH_ROWS + SAMPLE_ROWS]
    tops: list[int] = []
    for top, row in enumerate(rows[:HEADER_SEARCH_ROWS]):
        if is_blank(row):
            continue
        tops.append(top)
        ranks = columns_named(sheet, table, row, findings)
        if ranks.keys() >= set(ENDS[table]):
            if all(ranks[end] != WEAK_NAME for end in ENDS[table]):
                return None
            break  # Weak names such as A and B may be places, or else head a list.
    shape = _square(rows, tops) or _without_side(sheet) or _rectangle(rows, tops, is_declared)
    if shape and table == "transfers" and shape.labels in (Labels.OTHER, Labels.NONE):
        return None  # Transfers need the same modes along the top and down the side.
    return shape


def are_counted(labels: list[str], count: int) -> bool:
    """Whether some labels are the first so many numbers, from 0 or from 1."""
    return any(labels == [str(start + i) for i in range(count)] for start in (0, 1))


def _square(rows: Sequence[Row], tops: Sequence[int]) -> Shape | None:
    """Of the corners in the rows ``tops``, that whose row and column share the most labels."""
    best = None
    most_shared = 0
    for top in tops:
        last = filled_width(rows[top]) - 1
        on_left = range(min(last + 1, _SIDE_COLUMNS))
        # With the origins on the right, the corner is the last cell or a blank after it.
        for side in dict.fromkeys([*on_left, last, last + 1]):
            shared = _shared_labels(rows, top, side, is_on_right=side >= last and side > 0)
            if shared > most_shared:
                best = Shape(Labels.SAME, top, side)
                most_shared = shared
    return best


def _shared_labels(rows: Sequence[Row], top: int, side: int, is_on_right: bool) -> int:
    """How many labels a corner's row and column share; 0 unless they frame a matrix."""
    header = rows[top]
    positions = range(side) if is_on_right else range(side + 1, len(header))
    column_of = {name_key(header[i]): i for i in positions[: SAMPLE_ROWS - 1]}
    column_of = {label: i for label, i in column_of.items() if label not in ("", "-")}
    body = [row for row in rows[top + 1 : top + SAMPLE_ROWS] if cell_at(row, side).strip()]
    row_of = {name_key(row[side]): row for row in body}
    shared = column_of.keys() & row_of.keys()
    are_numbers = all(map(_may_be_entry, shared))
    if not shared or len(shared) < len(column_of) / 2:
        return 0
    if are_numbers and len(shared) == 1:  # Any two lists of numbers may share one.
        return 0
    columns = [column_of[label] for label in sorted(shared)[:_ENTRIES_SAMPLED]]
    if not _are_mostly_entries(body[:_ENTRIES_SAMPLED], columns):
        return 0
    if are_numbers and is_figure(cell_at(header, side)):
        # A list of numbered places can look so, and any symmetric matrix without labels does.
        # So the labels must count the rows and columns, and meet in a diagonal.
        is_first_full_row = all(filled_width(row) < filled_width(header) for row in rows[:top])
        labels = list(row_of)
        is_counted = side == 0 and list(column_of) == labels and are_counted(labels, len(body))
        diagonal = [cell_at(row_of[label], column_of[label]) for label in shared]
        if not (is_first_full_row and is_counted and _is_a_diagonal(diagonal)):
            return 0
    return len(shared)


def _are_mostly_entries(rows: Sequence[Row], columns: Sequence[int]) -> bool:
    cells = [cell_at(row, column) for row in rows for column in columns]
    return sum(map(_may_be_entry, cells)) > len(cells) / 2


def _without_side(sheet: Sheet) -> Shape | None:
    """A square of figures, with labels along its top or with none.

    A list of as many rows as columns has no diagonal, and no symmetry.
    """
    first_rows = sheet.rows[:HEADER_SEARCH_ROWS]
    top = next((i for i, row in enumerate(first_rows) if sum(map(bool, row)) > 1), None)
    if top is None or not sheet.rows[top][0].strip():
        return None
    top_row = sheet.rows[top]
    size = filled_width(top_row)
    has_labels = all(top_row[:size]) and not any(map(is_figure, top_row))
    first = top + 1 if has_labels else top
    # A blank row may follow each, and one row more is enough to tell that there are too many.
    rows = [row for row in sheet.rows[first : first + 2 * size + 1] if not is_blank(row)]
    if len(rows) != size or len(rows[-1]) < size:
        return None
    first_column = [row[0] for row in rows]
    if not all(map(_may_be_entry, [*rows[0], *first_column])):
        return None
    has_diagonal = _is_a_diagonal([cell_at(row, i) for i, row in enumerate(rows)])
    if has_labels:
        is_a_header = any(is_known_header(label.strip()) for label in top_row)
        return Shape(Labels.TOP, top) if has_diagonal and not is_a_header else None
    if size <= _WIDEST_LIST and not has_diagonal and not _is_symmetric(rows):
        return None
    return Shape(Labels.NONE, top)


def _is_symmetric(square: Sequence[Row]) -> bool:
    pairs = itertools.combinations(range(len(square)), 2)
    return all(cell_at(square[i], j) == cell_at(square[j], i) for i, j in pairs)


def _rectangle(rows: Sequence[Row], tops: Sequence[int], is_declared: bool) -> Shape | None:
    """A matrix from some places to others. Its top is the first row over figures alone."""
    for top in tops:
        body = [row for row in rows[top + 1 : top + SAMPLE_ROWS] if not is_blank(row)]
        if not body:
            return None
        side = next(i for i, cell in enumerate(body[0]) if cell.strip())
        labels = [cell.strip() for cell in rows[top][side + 1 : SAMPLE_COLUMNS] if cell.strip()]
        first_entries = body[0][side + 1 : SAMPLE_COLUMNS]
        if not labels or is_blank(first_entries) or not all(map(_may_be_entry, first_entries)):
            continue
        corner = cell_at(rows[top], side).strip()
        origins = [cell_at(row, side) for row in body]
        has_side = not is_figure(corner) and len(set(map(name_key, origins))) == len(origins)
        has_top = filled_width(first_entries) <= len(labels)
        if has_side and has_top and (is_declared or _are_places(labels, origins, corner)):
            return Shape(Labels.OTHER, top, side)
        if corner:  # This row is then the header of a list, and no heading above a matrix.
            return None
    return None


def _are_places(labels: list[str], origins: list[str], corner: str) -> bool:
    """Whether the labels over some figures are places, and not the headers of a list.

    A list whose places are numbered has only figures too, so the corner must be a matrix's.
    """
    labels = [label for label in labels if name_key(label) not in MARGINS]
    if any(is_known_header(label) or has_mode_word(label) for label in labels):
        return False
    corner_words = set(words(corner))
    if {"from", "to"} <= corner_words or {"origin", "destination"} <= corner_words:
        return True
    has_unit = _has_a_unit(corner_words)
    if all(map(is_figure, origins)) and not all(map(is_figure, labels)):
        counted = [str(number + 1) for number in range(len(origins))]
        return has_unit and len(origins) > 1 and list(map(name_key, origins)) == counted
    return has_unit or corner_words <= _CORNER_WORDS


def _has_a_unit(text: Iterable[str]) -> bool:
    """Whether some word is a unit. A single letter, as in O/D, does not count."""
    return any(names_a_unit(word) and len(word) > 1 for word in text)


def _is_a_diagonal(cells: Sequence[str]) -> bool:
    """From a place to itself, a matrix has nothing, 0, or one large filler throughout."""
    fillers = {name_key(cell) for cell in cells if not is_nothing(cell)} - {"0"}
    return len(fillers) <= 1 and all(len(text) >= _FEWEST_DIGITS_OF_A_FILLER for text in fillers)


def _may_be_entry(cell: str) -> bool:
    return is_figure(cell) or is_nothing(cell)
