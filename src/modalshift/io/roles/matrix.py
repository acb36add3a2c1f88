"""Read a matrix: of distances, of tons, or of the costs of transfers."""

import re
from collections.abc import Sequence
from dataclasses import replace

from modalshift.io.cells.sheet import MOST_CELLS, Sheet, cell_at, is_blank, listed, require_size
from modalshift.io.figures.names import name_fault
from modalshift.io.figures.numbers import is_nothing
from modalshift.io.figures.table import TOTALS, Claim, Table
from modalshift.io.findings import Findings
from modalshift.io.reading import flag_text
from modalshift.io.roles.answers import ENDS, header_answer
from modalshift.io.roles.column_units import claim
from modalshift.io.roles.columns import notice_unused
from modalshift.io.roles.shape import MARGINS, Labels, Shape
from modalshift.io.roles.signs import matrix_subject
from modalshift.io.vocabulary.headers import OTHER_NAME, Match, is_known_header
from modalshift.io.vocabulary.schema import COLUMNS, DISTANCE, FROM, TONS
from modalshift.io.vocabulary.units import words
from modalshift.model.names import name_key
from modalshift.model.times import ENDLESS

#: For each table that can be a matrix: its figure, and what titles call that.
_FIGURES = {
    "links": (DISTANCE, "distances"),
    "shipments": (TONS, "tons"),
    "transfers": (next(c for c in COLUMNS["transfers"] if c.name == "cost_per_t"), "costs"),
}
_ORIGIN_WORDS = {"from", "origin", "origins"}
_DESTINATION_WORDS = {"to", "destination", "destinations", "dest"}
_ZERO = re.compile(r"\s*0*[.,]?0*\s*")
_ZERO_OR_ONE = re.compile(r"\s*(0*[.,]?0*|1([.,]0+)?)\s*")


class Matrix(Table):
    """A table with the column ``from``, which is its side, and then one for each top label.

    If it ``is_transposed``, its side holds the destinations.
    """

    is_transposed = False


def find_matrix(
    sheet: Sheet, shape: Shape, name: str, labels: Sequence[str], findings: Findings
) -> Matrix | None:
    """The matrix of the named table; None after a fault.

    A matrix of figures alone gets the ``labels`` if they are as many, and otherwise numbers.
    """
    column, subject = _FIGURES[name]
    titles = shape.titles(sheet)
    findings.headers[sheet.name] = None
    names = [sheet.name, *sheet.other_names, column.name]
    has_unit = header_answer("unit", "matrix", names, findings) is not None
    said = matrix_subject(titles)
    if said not in (None, subject) and not has_unit:
        findings.fault(sheet.label, _other_subject(sheet, said, subject))
        return None

    table = Matrix("matrix", _framed(sheet, shape, labels, findings), shape.top, findings)
    table.titles = titles
    table.header += [""] * (shape.side + 1 - len(table.header))
    claim(table, shape.side, Match(column, OTHER_NAME))
    measure = table.columns.pop(column.name)
    table.columns["from"] = Claim(shape.side, FROM)
    faults = findings.count
    with findings.at(sheet.label):
        require_size("cells", len(table) * len(table.header), MOST_CELLS)
    if findings.count > faults:
        return None
    _claim_destinations(table, shape, measure)
    notice_unused(table)
    _settle_direction(table, shape, sheet, name)
    if name == "links" and not has_unit and _is_adjacency(table):
        findings.fault(
            sheet.label,
            "holds only 0 and 1, so it says which cities are adjacent and not how far; give the "
            f"distances, or if each link is 1 km long, add {flag_text('unit', sheet.name, 'km')}",
        )
        return None
    return table


def destinations(matrix: Table) -> list[str]:
    """The names of a matrix's columns of figures."""
    return [column for column in matrix.columns if column != "from"]


class Entries(Table):
    """The filled cells of a matrix, as a list with a row for each. A flow of 0 is no entry."""

    def __init__(self, matrix: Matrix, name: str) -> None:
        figure, _ = _FIGURES[name]
        rows = [[*ENDS[name], figure.name]]
        numbers = []
        columns = {column: matrix.cells(column) for column in destinations(matrix)}
        for row, origin in enumerate(matrix.cells("from")):
            for column, cells in columns.items():
                if _is_an_entry(cells[row], name):
                    rows.append([origin, matrix.header_of(column), cells[row]])
                    numbers.append(matrix.row_numbers[row])
        sheet = replace(matrix.sheet, rows=rows[:1], header_place=matrix.header_place)
        super().__init__(name, sheet, 0, matrix.findings)
        self.rows = list(rows[1:])
        self.row_numbers = numbers
        schema = {column.name: column for column in COLUMNS[name]}
        ends = reversed(ENDS[name]) if matrix.is_transposed else ENDS[name]
        self.columns = {end: Claim(i, schema[end]) for i, end in enumerate(ends)}
        measure = next((matrix.columns[column] for column in columns), Claim(0, figure))
        self.columns[figure.name] = measure._replace(position=2)
        if name == "transfers":
            self._report_single_directions()

    def _report_single_directions(self) -> None:
        """A transfer that is listed once holds both ways, which a full matrix may not mean."""
        pairs = [(name_key(before), name_key(after)) for before, after, _ in self.rows]
        single = [row for row, pair in enumerate(pairs) if pair[::-1] not in pairs]
        is_full = any(pair[0] != pair[1] and pair[::-1] in pairs for pair in pairs)
        if single and is_full:
            fault = "has no entry for the way back, and a transfer cannot be one-way; enter one"
            self.findings.fault(self.place(single[0]), fault)
        elif single:
            notice = "has no entry for the way back, so each transfer holds both ways"
            self.findings.notice(self.place(single[0]), notice)

    def place(self, row: int | None, column: str | None = None) -> str:
        """The cell of the matrix that a row came from."""
        if row is None:
            return self.label
        if row in self.edits.get(column or "", {}) or not self.rows[row]:
            return super().place(row, column)
        return f"{self.label}, row {self.row_numbers[row]}, column {self.rows[row][1]}"


def _is_an_entry(cell: str, table: str) -> bool:
    """An endless cost rules a transfer out. An endless flow is an entry, and then a fault."""
    if table == "shipments" and name_key(cell) in ENDLESS:
        return True
    return not is_nothing(cell) and not (table == "shipments" and _ZERO.fullmatch(cell))


def _other_subject(sheet: Sheet, said: str | None, subject: str) -> str:
    fault = f"is a matrix of {said}, and is read as {subject}"
    role = {"tons": "shipments", "distances": "links"}.get(said or "")
    if role:
        return f"{fault}; if it is {role}, add {flag_text('table', sheet.name, role)}"
    advice = "give the figures in km" if subject == "distances" else f"give the {subject}"
    return f"{fault}; {advice}, or leave it out with {flag_text('table', sheet.name, 'ignore')}"


def _framed(sheet: Sheet, shape: Shape, labels: Sequence[str], findings: Findings) -> Sheet:
    """The sheet with labels on both sides, and without its footnotes and its rows of margins."""
    rows = list(sheet.rows)
    for number in shape.footnotes(sheet):
        rows[number] = ()
    if shape.labels in (Labels.SAME, Labels.OTHER):
        for number in range(shape.top + 1, len(rows)):
            if name_key(cell_at(rows[number], shape.side)) in MARGINS - TOTALS:
                findings.notice(
                    f"{sheet.label}, row {number + sheet.first_row}", "skipped as a total"
                )
                rows[number] = ()
        return replace(sheet, rows=rows)

    titles = rows[: shape.top]
    figures = [row for row in rows[shape.top :] if not is_blank(row)]
    first_row = sheet.first_row
    if shape.labels is Labels.TOP:
        labels = figures.pop(0)[: len(figures)]
    else:
        first_row -= 1
        if len(labels) != len(figures):
            labels = [str(i + 1) for i in range(len(figures))]
        findings.notice(
            sheet.label,
            f"has no labels, so its rows and columns are read as {', '.join(labels[:3])} and so "
            "on; a table cities with one row for each names them",
        )
    body = [[label, *row[: len(figures)]] for label, row in zip(labels, figures, strict=True)]
    return replace(sheet, rows=[*titles, ["", *labels], *body], first_row=first_row)


def _settle_direction(table: Matrix, shape: Shape, sheet: Sheet, name: str) -> None:
    """Origins stand down the side. Where the corner or a heading says otherwise, ask."""
    findings = table.findings
    corner = shape.corner(sheet)
    if answer := header_answer("column", name, [corner or sheet.name, sheet.name], findings):
        table.is_transposed = answer in ("to", ENDS[name][1])
        return
    ends = [word for word in words(corner) if word in _ORIGIN_WORDS | _DESTINATION_WORDS]
    headings = [cell for row in sheet.rows[: shape.top] for cell in row[shape.side + 1 :]]
    has_origins_on_top = any(name_key(cell) in _ORIGIN_WORDS for cell in headings)
    if not (has_origins_on_top or (ends and ends[0] in _DESTINATION_WORDS)) or _is_symmetric(table):
        return
    flags = {end: flag_text("column", sheet.name, end) for end in ("from", "to")}
    if name == "links":
        advice = (
            f"is read with its origins down the side; if those are destinations, add {flags['to']}"
        )
        findings.notice(sheet.label, advice)
    else:
        advice = f"say what its side holds, with {flags['to']} or {flags['from']}"
        findings.fault(sheet.label, f"may have its origins along the top; {advice}")


def _is_symmetric(table: Table) -> bool:
    side = list(map(name_key, table.cells("from")))
    entries: dict[tuple[str, str], str] = {}
    for column in destinations(table):
        top = name_key(table.header_of(column))
        entries |= {
            (label, top): cell for label, cell in zip(side, table.cells(column), strict=True)
        }
    return all(entries.get((top, label)) == cell for (label, top), cell in entries.items())


def _claim_destinations(table: Table, shape: Shape, measure: Claim) -> None:
    """Give the matrix a column for each label along its top, but for totals and remarks."""
    findings = table.findings
    origins = set(map(name_key, table.cells("from")))
    labels = table.unused()
    is_on_right = all(position < shape.side for position, _ in labels)
    without_row = []
    for position, label in labels:
        place = f"{table.header_place}, column {position + 1}"
        column = f"to {name_key(label)}"
        if problem := name_fault(label, "city"):
            findings.fault(place, problem)
        elif column in table.columns:
            findings.fault(place, f"{label} already has a column; remove one")
        elif position > shape.side or is_on_right:
            table.columns[column] = measure._replace(position=position)
            if name_key(label) in origins:
                continue
            is_no_place = name_key(label) in MARGINS or is_known_header(label)
            if is_no_place or not re.search(r"\d", "".join(table.cells(column))):
                del table.columns[column]
            else:
                without_row.append(label)
    if shape.labels is Labels.OTHER:
        sides = f"from {listed(table.cells('from'), 3)} to {listed(without_row, 3)}"
        findings.notice(table.label, f"is read as a matrix {sides}")
    elif without_row:
        findings.notice(table.label, f"{listed(without_row)} has no row of its own")


def _is_adjacency(table: Table) -> bool:
    has_one = False
    for column in destinations(table):
        for cell in set(table.cells(column)):
            if not is_nothing(cell) and not _ZERO_OR_ONE.fullmatch(cell):
                return False
            has_one |= "1" in cell
    return has_one
