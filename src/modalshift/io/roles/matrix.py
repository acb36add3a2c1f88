"""Read a matrix: of distances, of tons, or of the costs of transfers."""

import re
from collections.abc import Sequence
from dataclasses import replace

from modalshift.io.cells.sheet import MOST_CELLS, Sheet, is_blank, listed, require_size
from modalshift.io.figures.names import name_fault
from modalshift.io.figures.numbers import is_nothing
from modalshift.io.figures.table import TOTALS, Claim, Table
from modalshift.io.findings import Findings
from modalshift.io.reading import flag_text
from modalshift.io.roles.answers import ENDS, header_answer
from modalshift.io.roles.column_units import claim
from modalshift.io.roles.columns import notice_unused
from modalshift.io.roles.shape import Labels, Shape
from modalshift.io.roles.signs import matrix_subject
from modalshift.io.vocabulary.headers import OTHER_NAME, Match
from modalshift.io.vocabulary.schema import COLUMNS, DISTANCE, FROM, TONS
from modalshift.model.names import name_key

#: For each table that can be a matrix: its figure, and what titles call that.
_FIGURES = {
    "links": (DISTANCE, "distances"),
    "shipments": (TONS, "tons"),
    "transfers": (next(c for c in COLUMNS["transfers"] if c.name == "cost_per_t"), "costs"),
}
_ZERO = re.compile(r"\s*0*[.,]?0*\s*")
_ZERO_OR_ONE = re.compile(r"\s*(0*[.,]?0*|1([.,]0+)?)\s*")


def find_matrix(
    sheet: Sheet, shape: Shape, name: str, labels: Sequence[str], findings: Findings
) -> Table | None:
    """The matrix of the named table, with the column ``from`` and then one for each destination.

    A matrix of figures alone gets the ``labels`` if they are as many, and otherwise numbers.
    """
    column, subject = _FIGURES[name]
    names = [sheet.name, *sheet.other_names, column.name]
    findings.headers[sheet.name] = None
    has_unit = header_answer("unit", "matrix", names, findings) is not None
    said = matrix_subject(shape.titles(sheet))
    if said not in (None, subject) and not has_unit:
        findings.fault(sheet.label, _other_subject(sheet, said, subject))
        return None
    if shape.labels is Labels.NONE:
        sheet = _with_labels(sheet, shape.top, labels, findings)

    table = Table("matrix", sheet, shape.top, findings)
    table.titles.append(table.header[shape.side])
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

    def __init__(self, matrix: Table, name: str) -> None:
        figure, _ = _FIGURES[name]
        rows = [[*ENDS[name], figure.name]]
        numbers = []
        columns = {column: matrix.cells(column) for column in destinations(matrix)}
        for row, origin in enumerate(matrix.cells("from")):
            for column, cells in columns.items():
                is_no_flow = name == "shipments" and _ZERO.fullmatch(cells[row])
                if not is_nothing(cells[row]) and not is_no_flow:
                    rows.append([origin, matrix.header_of(column), cells[row]])
                    numbers.append(matrix.row_numbers[row])
        sheet = replace(matrix.sheet, rows=rows[:1], header_place=matrix.header_place)
        super().__init__(name, sheet, 0, matrix.findings)
        self.rows = list(rows[1:])
        self.row_numbers = numbers
        schema = {column.name: column for column in COLUMNS[name]}
        self.columns = {end: Claim(i, schema[end]) for i, end in enumerate(ENDS[name])}
        measure = next((matrix.columns[column] for column in columns), Claim(0, figure))
        self.columns[figure.name] = measure._replace(position=2)

    def place(self, row: int | None, column: str | None = None) -> str:
        """The cell of the matrix that a row came from."""
        if row is None:
            return self.label
        if row in self.edits.get(column or "", {}) or not self.rows[row]:
            return super().place(row, column)
        return f"{self.label}, row {self.row_numbers[row]}, column {self.rows[row][1]}"


def _other_subject(sheet: Sheet, said: str | None, subject: str) -> str:
    fault = f"is a matrix of {said}, and is read as {subject}"
    role = {"tons": "shipments", "distances": "links"}.get(said or "")
    if role:
        return f"{fault}; if it is {role}, add {flag_text('table', sheet.name, role)}"
    advice = "give the figures in km" if subject == "distances" else f"give the {subject}"
    return f"{fault}; {advice}, or leave it out with {flag_text('table', sheet.name, 'ignore')}"


def _with_labels(sheet: Sheet, top: int, labels: Sequence[str], findings: Findings) -> Sheet:
    rows = [row for row in sheet.rows[top:] if not is_blank(row)]
    names = labels if len(labels) == len(rows) else [str(i + 1) for i in range(len(rows))]
    findings.notice(
        sheet.label,
        f"has no labels, so its rows and columns are read as {', '.join(names[:3])} and so on; "
        "a table cities with one row for each names them",
    )
    body = [[name, *row[: len(rows)]] for name, row in zip(names, rows, strict=True)]
    labelled = [*sheet.rows[:top], ["", *names], *body]
    return replace(sheet, rows=labelled, first_row=sheet.first_row - 1)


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
            if name_key(label) in TOTALS or not re.search(r"\d", "".join(table.cells(column))):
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
