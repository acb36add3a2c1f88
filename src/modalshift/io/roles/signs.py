"""What a table's own shape, headers and titles say that it holds.

A matrix is known by its shape: labels along the top that are places, over cells that are figures.
"""

import itertools
from collections.abc import Iterable, Sequence
from enum import Enum
from typing import NamedTuple

from modalshift.io.cells.cell import is_figure, is_nothing
from modalshift.io.cells.sheet import Row, Sheet, cell_at, filled_width, is_blank
from modalshift.io.findings import Findings, shortened
from modalshift.io.limits import HEADER_SEARCH_ROWS, SAMPLE_COLUMNS, SAMPLE_ROWS
from modalshift.io.roles.header import columns_named, find_header, header_columns, match_column
from modalshift.io.roles.table import TOTALS
from modalshift.io.vocabulary import headers, units
from modalshift.io.vocabulary.headers import LONGEST_HEADER, LONGEST_TITLE
from modalshift.io.vocabulary.schema import ENDS, TABLES, required_fields
from modalshift.io.vocabulary.units import Quantity, word_set, words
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

#: What the figures of a matrix may be, with their quantity and the words for them.
_SUBJECTS: dict[str, tuple[Quantity | None, set[str]]] = {
    "distances": (units.LENGTH, {"distance", "distances", "dist", "length", "lengths", "距离"}),
    "tons": (units.LOAD, {"tonnage", "运量", "货运量"}),
    "times": (units.TIME, {"time", "times", "duration", "durations", "时间"}),
    "costs": (None, {"cost", "costs", "price", "prices", "tariff", "tariffs", "成本", "运价"}),
    "emissions": (None, {"co2", "emission", "emissions", "碳排放"}),
}
_WORDS_FOR_FREIGHT = word_set(
    "shipment|shipments|order|orders|booking|bookings|demand|demands|flow|flows|volume|volumes|"
    "trips|od|trade|cargo|tonnage"
)
#: The headers of the files that ``--csv`` and ``--loads`` save, and that look like input.
_SAVED_HEADERS = (
    {"shipment", "leg", "transport_cost"},
    {"name", "investment", "break_even"},
    {"from", "to", "mode", "tons", "capacity_t"},
)
#: Whether the ends of a list are modes is judged by so many rows.
_ROWS_OF_ENDS = 20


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
    is_declared = findings.muted().header_answer("unit", "matrix", names) is not None
    rows = sheet.rows[: HEADER_SEARCH_ROWS + SAMPLE_ROWS]
    tops: list[int] = []
    for top, row in enumerate(rows[:HEADER_SEARCH_ROWS]):
        if is_blank(row):
            continue
        tops.append(top)
        ranks = columns_named(sheet, table, row, findings)
        if ranks.keys() >= set(ENDS[table]):
            if all(ranks[end] != headers.WEAK_NAME for end in ENDS[table]):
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
    cells = [cell_at(row, column) for row in body[:_ENTRIES_SAMPLED] for column in columns]
    if sum(map(_may_be_entry, cells)) <= len(cells) / 2:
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
        is_a_header = any(headers.is_known_header(label.strip()) for label in top_row)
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
    if any(headers.is_known_header(label) or headers.has_mode_word(label) for label in labels):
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
    return any(units.names_a_unit(word) and len(word) > 1 for word in text)


def _is_a_diagonal(cells: Sequence[str]) -> bool:
    """From a place to itself, a matrix has nothing, 0, or one large filler throughout."""
    fillers = {name_key(cell) for cell in cells if not is_nothing(cell)} - {"0"}
    return len(fillers) <= 1 and all(len(text) >= _FEWEST_DIGITS_OF_A_FILLER for text in fillers)


def _may_be_entry(cell: str) -> bool:
    return is_figure(cell) or is_nothing(cell)


# The signs for and against each role.


class Sign(NamedTuple):
    """The table that a sheet seems to be, or None if it is none of ours, and the evidence.

    A sign ``is_weak`` if a table of links may well show it.
    """

    table: str | None
    evidence: str
    is_weak: bool = False


class LinkSigns(NamedTuple):
    """How a sheet without a telling name could be read as links.

    ``names_modes`` is whether it has a column mode, or a column for each mode. An
    ``objection`` is a sign that it is something else. A matrix may not say what its figures
    are, and ``names_figures`` is then False.
    """

    evidence: str
    names_modes: bool
    objection: Sign | None
    names_figures: bool = True


def link_signs(sheet: Sheet, modes: Sequence[str], findings: Findings) -> LinkSigns | None:
    """What speaks for and against a sheet being links; None if it cannot be."""
    shape = matrix_shape(sheet, "links", findings)
    if shape:
        has_distances = matrix_subject(shape.titles(sheet)) == "distances"
        names_figures = has_distances or headers.has_mode_word(sheet.name)
        if shape.labels is Labels.OTHER and not names_figures:  # A rectangle could be anything.
            return None
        objection = _objection_to_matrix(sheet, shape, modes)
        return LinkSigns(
            shape.labels.value, names_modes=False, objection=objection, names_figures=names_figures
        )

    top = find_header(sheet, "links", findings)
    if top is None:
        return None
    header = sheet.rows[top]
    named = columns_named(sheet, "links", header, findings)
    if not named.keys() >= set(ENDS["links"]) or _is_saved_output(sheet):
        return None
    objection = _objection_to_list(sheet, top, modes, findings)
    if named.keys() & {"distance_km", "cost_per_t"}:
        evidence = "its headers name two ends, and a distance or a cost"
        return LinkSigns(evidence, names_modes="mode" in named, objection=objection)
    if any(headers.mode_named(cell[:LONGEST_HEADER], modes) for cell in header[:SAMPLE_COLUMNS]):
        evidence = "its headers name two ends, and a mode's distances"
        return LinkSigns(evidence, names_modes=True, objection=objection)
    return None


def likely_table(sheet: Sheet, modes: Sequence[str], findings: Findings) -> Sign | None:
    """The table that a sheet seems to be, by its contents alone."""
    if _is_saved_output(sheet):
        return Sign(None, "it is a saved plan")
    for table in map(headers.table_named, words(sheet.name)):
        if table in TABLES and table != "links" and fits(sheet, table, findings):
            return Sign(table, "its name, and its columns")
    if signs := link_signs(sheet, modes, findings):
        return signs.objection or Sign("links", signs.evidence)
    shape = matrix_shape(sheet, "links", findings)
    if shape and matrix_subject(shape.titles(sheet)) == "tons":
        return Sign("shipments", "it is a matrix of tons")
    for table in ("shipments", "terminals", "scenarios", "periods", "cities"):
        named = header_columns(sheet, table, findings)
        needed = {"city", "latitude", "longitude"} if table == "cities" else required_fields(table)
        # Many other tables have two such headers as name and cost.
        if named.keys() >= needed and (len(named) > 2 or headers.OWN_NAME in named.values()):
            return Sign(table, f"its headers name {', '.join(named)}")
    return None


def fits(sheet: Sheet, table: str, findings: Findings) -> bool:
    """Whether a sheet has the shape or the columns that a table needs."""
    if _is_saved_output(sheet):
        return False
    if matrix_shape(sheet, table, findings):
        return True
    return header_columns(sheet, table, findings).keys() >= required_fields(table)


def matrix_subject(titles: Sequence[str]) -> str | None:
    """What the figures of a matrix are, if its titles say so. The last title is its corner.

    The corner comes first, then any title about distances, and then the last other title.
    """
    corner = titles[-1]
    if subject := _subject(corner):
        return subject
    if any(map(units.is_money, words(corner))):
        return "costs"
    subjects = [_subject(title) for title in reversed(titles)]
    if "distances" in subjects:
        return "distances"
    return next(filter(None, subjects), None)


def _subject(title: str) -> str | None:
    """What one title is about, by a word such as "distances" or a unit such as km."""
    all_words = words(title[:LONGEST_TITLE])
    topic = all_words
    # "Cost per km" is not about km. But in "from/to", the slash is no "per".
    if "per" in all_words[1:] and "to" not in all_words:
        topic = all_words[: all_words.index("per")]
    unit_words = [word for word in topic if len(word) > 1]
    if _ends_in_a_unit(all_words):
        unit_words.append(all_words[-1])
    for subject, (quantity, names) in _SUBJECTS.items():
        if not names.isdisjoint(topic):
            return subject
        if quantity and any(units.is_unit_of([word], quantity) for word in unit_words):
            return subject
    return None


def _ends_in_a_unit(title: tuple[str, ...]) -> bool:
    """Whether the last word counts as a unit even if it is a single letter, as in "in t"."""
    if len(title) <= 1:
        return title == ("t",)
    return units.is_unit_word(title[-2]) and title[-2] != "per"


def _objection_to_matrix(sheet: Sheet, shape: Shape, modes: Sequence[str]) -> Sign | None:
    titles = shape.titles(sheet)
    along_top = sheet.rows[shape.top][shape.side + 1 : SAMPLE_COLUMNS]
    labels = [cell for cell in along_top if cell.strip()]
    if shape.labels is not Labels.NONE and _are_modes(labels, modes):
        return Sign("transfers", "its labels are modes")
    subject = matrix_subject(titles)
    if subject == "tons":
        return Sign("shipments", "it is a matrix of tons")
    if subject == "distances":
        return None
    if subject:
        return Sign(None, f"it is a matrix of {subject}")
    return _word_for_freight(titles)


def _objection_to_list(
    sheet: Sheet, top: int, modes: Sequence[str], findings: Findings
) -> Sign | None:
    """A sign that a list with two ends is transfers, or has a figure that only shipments have."""
    ends = []
    freight_header = None
    for position, header in enumerate(sheet.rows[top][:SAMPLE_COLUMNS]):
        as_link = match_column(sheet, "links", header, findings)
        as_shipment = match_column(sheet, "shipments", header, findings)
        if as_link and as_link.column.name in ENDS["links"]:
            ends += [cell_at(row, position) for row in sheet.rows[top + 1 : top + _ROWS_OF_ENDS]]
        elif as_shipment and as_shipment.column.quantity and as_shipment.fits:
            is_link_column = as_link and (as_link.fits or as_link.rank == headers.ASKED)
            if not is_link_column:
                freight_header = freight_header or header.strip()
    if _are_modes([cell for cell in ends if cell.strip()], modes):
        return Sign("transfers", "its ends are modes")
    by_name = _word_for_freight([sheet.name])
    if freight_header:
        evidence = f"it has a column {shortened(freight_header)}"
        return Sign("shipments", evidence, is_weak=by_name is None)
    return by_name


def _word_for_freight(titles: Sequence[str]) -> Sign | None:
    for title in titles:
        if _WORDS_FOR_FREIGHT & set(words(title[:LONGEST_TITLE])):
            return Sign("shipments", f"it is called '{shortened(title.strip())}'")
    return None


def _are_modes(names: Sequence[str], modes: Sequence[str]) -> bool:
    listed = set(map(name_key, modes))

    def is_a_mode(name: str) -> bool:
        return name_key(name) in listed or (len(words(name)) == 1 and headers.has_mode_word(name))

    return bool(names) and all(map(is_a_mode, names))


def _is_saved_output(sheet: Sheet) -> bool:
    header = set(sheet.rows[0]) if sheet.rows else set()
    has_figures_of_links = "cost_per_t" in header or (
        "distance_km" in header and "leg" not in header
    )
    return not has_figures_of_links and any(header >= saved for saved in _SAVED_HEADERS)
