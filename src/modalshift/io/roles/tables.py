"""Take each table that has a role from its sheet, and apply ``--set`` to its cells.

A list is taken as it stands. A matrix holds distances, tons or the costs of transfers, and one of
the last two is turned into a list.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from modalshift.io.cells.cell import is_nothing, name_fault
from modalshift.io.cells.sheet import Row, Sheet, cell_at, filled_width, is_blank
from modalshift.io.findings import Findings, listed
from modalshift.io.limits import MOST_CELLS, require_size
from modalshift.io.reading import flag_text
from modalshift.io.roles.columns import claim, find_table, report_unread_columns
from modalshift.io.roles.edits import absent_table, changes_to, edit_table
from modalshift.io.roles.signs import MARGINS, Labels, Shape, are_counted, fits, matrix_subject
from modalshift.io.roles.survey import Role
from modalshift.io.roles.table import TOTALS, Claim, Table
from modalshift.io.vocabulary.headers import OTHER_NAME, Match, is_known_header
from modalshift.io.vocabulary.schema import COLUMN_NAMED, DISTANCE, ENDS, FROM, TONS, TRANSFER_COST
from modalshift.io.vocabulary.units import words
from modalshift.model import InputError
from modalshift.model.names import name_key, name_order, tidy
from modalshift.model.times import ENDLESS

_MOST_LABELS_NAMED = 3
_ORIGIN_WORDS = {"from", "origin", "origins"}
_DESTINATION_WORDS = {"to", "destination", "destinations", "dest"}
_ZERO_OR_ONE = re.compile(r"\s*(0*[.,]?0*|1([.,]0+)?)\s*")

_ZERO = re.compile(r"\s*0*[.,]?0*\s*")
#: Where an entry's row has its label from the side, its label from the top, and its figure.
_SIDE = 0
_TOP = 1
_FIGURE = 2


class Tables:
    """The tables of a network, each found when it is asked for.

    ``linked_cities`` are the cities that the links name, once those have been read. ``read`` has
    the tables that have been asked for.
    """

    def __init__(self, roles: Sequence[Role], findings: Findings) -> None:
        self.roles = roles
        self.findings = findings
        self.linked_cities: Sequence[str] = ()
        self.read: dict[str, Table] = {}

    @cached_property
    def places(self) -> Table | None:
        """The cities table, which a matrix may need before its turn."""
        return self.table("cities")

    def table(self, name: str, modes: Sequence[str] = ()) -> Table | None:
        """Any table but the links, after its changes; None if it is absent or has a fault.

        ``--set`` can make the terminals or the transfers, and add transfers between ``modes``.
        """
        earlier_faults = self.findings.fault_count
        table = self._find(name)
        is_absent = table is None and self.findings.fault_count == earlier_faults
        if is_absent and name in ("terminals", "transfers") and changes_to(name, self.findings):
            table = absent_table(name, modes, self.findings)
        if table is not None:
            edit_table(table, modes)
            self.read[name] = table
        return table

    def _find(self, name: str) -> Table | None:
        """A table before any ``--set``; None if it is absent, is empty or has a fault."""
        role = next((role for role in self.roles if role.table == name), None)
        if role is None or role.sheet is None:
            return None
        if name != "modes" and role.sheet.is_empty:
            self.findings.notice(role.sheet.label, "is empty, and ignored")
            return None
        if role.shape:
            return self._entries(name, role.sheet, role.shape)
        table = find_table(role.sheet, name, self.findings)
        if table is None and name != "modes" and not fits(role.sheet, name, self.findings):
            flag = flag_text("table", role.sheet.name, "ignore")
            self.findings.notice(role.sheet.label, f"is read as {name}; if it is not, add {flag}")
        if table is not None and not table and name in ("periods", "scenarios"):
            self.findings.notice(role.sheet.label, "has no row, and is ignored")
        if table is not None and name != "cities":  # Which column names those is settled later.
            report_unread_columns(table)
        return table

    def _entries(self, name: str, sheet: Sheet, shape: Shape) -> Table | None:
        """A matrix as a list. Without labels, it needs a table of cities, or numbered cities."""
        labels = self.city_labels()
        size = filled_width(sheet.rows[shape.top])
        if shape.labels is Labels.NONE and len(labels) != size:
            labels = sorted(self.linked_cities, key=name_order)
            if not are_counted(labels, size):
                self.findings.fault(
                    sheet.label,
                    f"has no labels, and the linked cities are not {size} numbered ones; add "
                    "labels, or a table cities with a row for each",
                )
                return None
        matrix = find_matrix(sheet, shape, name, labels, self.findings)
        return None if matrix is None else _MatrixEntries(matrix, name)

    def city_labels(self) -> list[str]:
        """The names in the table of cities, which a matrix without labels may take."""
        return [tidy(cell) for cell in self.places.cells("city")] if self.places else []


# Read a matrix.


#: For each table that can be a matrix, the column that its figures fill.
_MATRIX_COLUMNS = {"links": DISTANCE, "shipments": TONS, "transfers": TRANSFER_COST}
#: What `matrix_subject` calls those figures.
_MATRIX_SUBJECTS = {"links": "distances", "shipments": "tons", "transfers": "costs"}


class Matrix(Table):
    """A table with the field ``from``, which is its side, and then one for each top label.

    If it ``is_transposed``, its side holds the destinations.
    """

    is_transposed = False

    def destinations(self) -> list[str]:
        """The fields of its columns of figures."""
        return [field for field in self.columns if field != "from"]


def find_matrix(
    sheet: Sheet, shape: Shape, name: str, labels: Sequence[str], findings: Findings
) -> Matrix | None:
    """The matrix of the named table; None after a fault.

    A matrix of figures alone gets the ``labels`` if they are as many, and otherwise numbers.
    """
    column = _MATRIX_COLUMNS[name]
    subject = _MATRIX_SUBJECTS[name]
    titles = shape.titles(sheet)
    findings.headers[sheet.name] = None
    names = [sheet.name, *sheet.other_names, column.name]
    has_unit = findings.header_answer("unit", "matrix", names) is not None
    titled_subject = matrix_subject(titles)
    if titled_subject and titled_subject != subject and not has_unit:
        flag = flag_text("table", sheet.name, "ROLE")
        advice = f"give the {subject}, or say what it is with {flag}"
        findings.fault(sheet.label, f"is a matrix of {titled_subject}; {advice}")
        return None

    table = Matrix("matrix", _framed(sheet, shape, labels, findings), shape.top, findings)
    table.titles = titles
    table.header += [""] * (shape.side + 1 - len(table.header))
    # The corner is the header of all the figures, so a claim there finds their unit.
    claim(table, shape.side, Match(column, OTHER_NAME))
    figures = table.columns.pop(column.name)
    table.columns["from"] = Claim(shape.side, FROM)
    try:
        require_size("cells", len(table) * len(table.header), MOST_CELLS)
    except InputError as error:
        findings.fault(sheet.label, str(error))
        return None
    _claim_destinations(table, shape, figures)
    report_unread_columns(table)
    _settle_direction(table, shape, sheet, name)
    if name == "links" and not has_unit and _is_adjacency(table):
        findings.fault(
            sheet.label,
            "holds only 0 and 1, so it says which cities are adjacent and not how far; give the "
            f"distances, or if each link is 1 km long, add {flag_text('unit', sheet.name, 'km')}",
        )
        return None
    return table


def _framed(sheet: Sheet, shape: Shape, labels: Sequence[str], findings: Findings) -> Sheet:
    """The sheet with labels on both sides, and without its footnotes and its rows of margins."""
    rows = list(sheet.rows)
    for number in shape.footnotes(sheet):
        rows[number] = ()
    if shape.labels in (Labels.TOP, Labels.NONE):
        return _with_labels(replace(sheet, rows=rows), shape, labels, findings)
    other_margins = MARGINS - TOTALS  # Any table skips its totals.
    for number in range(shape.top + 1, len(rows)):
        if name_key(cell_at(rows[number], shape.side)) in other_margins:
            findings.notice(f"{sheet.label}, row {number + sheet.first_row}", "skipped as a total")
            rows[number] = ()
    return replace(sheet, rows=rows)


def _with_labels(sheet: Sheet, shape: Shape, labels: Sequence[str], findings: Findings) -> Sheet:
    """A square of figures with the labels along its top, or else these, on both sides.

    Each row keeps its number. A row below the square would get no label, and is a fault.
    """
    top_row = sheet.rows[shape.top]
    first = shape.top + 1 if shape.labels is Labels.TOP else shape.top
    filled = [i for i in range(first, len(sheet.rows)) if not is_blank(sheet.rows[i])]
    size = min(filled_width(top_row), len(filled))
    if len(filled) > size:
        findings.fault(
            f"{sheet.label}, row {filled[size] + sheet.first_row}",
            f"stands below a matrix of {size} rows and columns; remove it, and all below it",
        )
    first_row = sheet.first_row
    if shape.labels is Labels.TOP:
        labels = top_row[:size]
    else:
        first_row -= 1  # The row of labels is new.
        if len(labels) != size:
            labels = [str(i + 1) for i in range(size)]
        findings.notice(
            sheet.label,
            "has no labels, so its rows and columns are read as "
            f"{', '.join(labels[:_MOST_LABELS_NAMED])} and so on; a table cities with one row "
            "for each names them",
        )
    body: list[Row] = [()] * (len(sheet.rows) - first)
    for label, number in zip(labels, filled[:size], strict=True):
        body[number - first] = [label, *sheet.rows[number][:size]]
    rows = [*sheet.rows[: shape.top], ["", *labels], *body]
    return replace(sheet, rows=rows, first_row=first_row)


def _settle_direction(table: Matrix, shape: Shape, sheet: Sheet, name: str) -> None:
    """Origins stand down the side. Where the corner or a heading says otherwise, ask."""
    findings = table.findings
    corner = shape.corner(sheet)
    if answer := findings.header_answer("column", name, [corner or sheet.name, sheet.name]):
        _, destination_field = ENDS[name]
        table.is_transposed = answer in ("to", destination_field)
        return
    if not _may_be_transposed(sheet, shape) or _is_symmetric(table):
        return
    as_origins = flag_text("column", sheet.name, "from")
    as_destinations = flag_text("column", sheet.name, "to")
    advice = f"say what its side holds, with {as_destinations} or {as_origins}"
    findings.fault(sheet.label, f"may have its origins along the top; {advice}")


def _may_be_transposed(sheet: Sheet, shape: Shape) -> bool:
    """Whether a heading over the top says "from", or the corner says "to" first."""
    headings = [cell for row in sheet.rows[: shape.top] for cell in row[shape.side + 1 :]]
    if any(name_key(cell) in _ORIGIN_WORDS for cell in headings):
        return True
    for word in words(shape.corner(sheet)):
        if word in _ORIGIN_WORDS | _DESTINATION_WORDS:
            return word in _DESTINATION_WORDS
    return False


def _is_symmetric(table: Matrix) -> bool:
    side = list(map(name_key, table.cells("from")))
    entries = {}
    for field in table.destinations():
        top = name_key(table.header_of(field))
        for label, cell in zip(side, table.cells(field), strict=True):
            entries[label, top] = cell
    return all(entries.get((top, label)) == cell for (label, top), cell in entries.items())


def _claim_destinations(table: Matrix, shape: Shape, figures: Claim) -> None:
    """Give the matrix a field for each label along its top, but for totals and remarks."""
    findings = table.findings
    origins = set(map(name_key, table.cells("from")))
    labels = table.unused()
    has_side_on_right = all(position < shape.side for position in labels)
    without_row = []
    for position, label in labels.items():
        place = f"{table.header_place}, column {position + 1}"
        field = f"to {name_key(label)}"
        if fault := name_fault(label, "city"):
            findings.fault(place, fault)
        elif field in table.columns:
            findings.fault(place, f"{label} already has a column; remove one")
        elif position > shape.side or has_side_on_right:
            table.columns[field] = figures._replace(position=position)
            if name_key(label) in origins:
                continue
            is_no_place = name_key(label) in MARGINS or is_known_header(label)
            if is_no_place or not re.search(r"\d", "".join(table.cells(field))):
                del table.columns[field]
            else:
                without_row.append(label)
    if shape.labels is Labels.OTHER:
        side = listed(table.cells("from"), _MOST_LABELS_NAMED)
        top = listed(without_row, _MOST_LABELS_NAMED)
        findings.notice(table.label, f"is read as a matrix from {side} to {top}")
    elif without_row:
        findings.notice(table.label, f"{listed(without_row)} has no row of its own")


def _is_adjacency(table: Matrix) -> bool:
    """Whether a matrix holds some 1, and otherwise only 0 and blanks."""
    has_one = False
    for field in table.destinations():
        for cell in set(table.cells(field)):
            if not is_nothing(cell) and not _ZERO_OR_ONE.fullmatch(cell):
                return False
            has_one |= "1" in cell
    return has_one


# A matrix of flows or of transfers, as the list that the later stages read.


class _MatrixEntries(Table):
    """The filled cells of a matrix, as a list with a row for each. A flow of 0 is no entry."""

    def __init__(self, matrix: Matrix, name: str) -> None:
        figure = _MATRIX_COLUMNS[name]
        header = [*ENDS[name], figure.name]
        sheet = replace(matrix.sheet, rows=[header], header_place=matrix.header_place)
        super().__init__(name, sheet, header_row=0, findings=matrix.findings)

        fields = matrix.destinations()
        cells_of = {field: matrix.cells(field) for field in fields}
        for row, label in enumerate(matrix.cells("from")):
            for field, cells in cells_of.items():
                if _is_an_entry(cells[row], name):
                    self.rows.append([label, matrix.header_of(field), cells[row]])
                    self.row_numbers.append(matrix.row_numbers[row])

        side_field, top_field = ENDS[name]
        if matrix.is_transposed:
            side_field, top_field = top_field, side_field
        self.columns[side_field] = Claim(_SIDE, COLUMN_NAMED[name][side_field])
        self.columns[top_field] = Claim(_TOP, COLUMN_NAMED[name][top_field])
        self.columns[figure.name] = Claim(_FIGURE, figure)
        if fields:  # All columns of a matrix have the same unit.
            self.columns[figure.name] = matrix.columns[fields[0]]._replace(position=_FIGURE)
        if name == "transfers":
            self._report_single_directions()

    def place(self, row: int | None, field: str | None = None) -> str:
        """The cell of the matrix that a row came from."""
        if row is None:
            return self.label
        if row in self.edits.get(field or "", {}) or row in self.added:
            return super().place(row, field)
        return f"{self.label}, row {self.row_numbers[row]}, column {self.rows[row][_TOP]}"

    def _report_single_directions(self) -> None:
        """A transfer that is listed once holds both ways, which a full matrix may not mean."""
        pairs = [(name_key(row[_SIDE]), name_key(row[_TOP])) for row in self.rows]
        listed = set(pairs)
        ways_back = [(after, before) for before, after in pairs]
        single_rows = [row for row, pair in enumerate(ways_back) if pair not in listed]
        has_both_ways = any(before != after for before, after in listed.intersection(ways_back))
        if single_rows and has_both_ways:
            fault = "has no entry for the way back, and a transfer cannot be one-way; enter one"
            self.findings.fault(self.place(single_rows[0]), fault)
        elif single_rows:
            notice = "has no entry for the way back, so each transfer holds both ways"
            self.findings.notice(self.place(single_rows[0]), notice)


def _is_an_entry(cell: str, table: str) -> bool:
    """An endless cost rules a transfer out. An endless flow is an entry, and then a fault."""
    if table != "shipments":
        return not is_nothing(cell)
    if name_key(cell) in ENDLESS:
        return True
    return not is_nothing(cell) and not _ZERO.fullmatch(cell)
