"""A matrix of flows or of transfers, as the list that the later stages read."""

import re
from dataclasses import replace

from modalshift.io.cells.numbers import is_nothing
from modalshift.io.roles.matrix import MATRIX_FIGURES, Matrix
from modalshift.io.roles.table import Claim, Table
from modalshift.io.vocabulary.schema import COLUMN_NAMED, ENDS
from modalshift.model.names import name_key
from modalshift.model.times import ENDLESS

_ZERO = re.compile(r"\s*0*[.,]?0*\s*")
#: Where an entry's row has its label from the side, its label from the top, and its figure.
_SIDE = 0
_TOP = 1
_FIGURE = 2


class Entries(Table):
    """The filled cells of a matrix, as a list with a row for each. A flow of 0 is no entry."""

    def __init__(self, matrix: Matrix, name: str) -> None:
        figure = MATRIX_FIGURES[name].column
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
        single_rows = []
        has_both_ways = False
        for row, (before, after) in enumerate(pairs):
            if (after, before) not in listed:
                single_rows.append(row)
            elif before != after:
                has_both_ways = True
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
