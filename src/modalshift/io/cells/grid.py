"""The cells of a worksheet, as each kind of workbook gives them."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from modalshift.io.cells.sheet import (
    MOST_CELLS,
    Broken,
    Covered,
    Exact,
    Measured,
    Midnight,
    Row,
    Sheet,
    cell_at,
    filled_width,
    is_blank,
    listed,
    require_size,
)

ERROR = Broken("#ERROR!")
UNCALCULATED = Broken("a formula that was never calculated")
#: The literal text in a number format, which is in quotes, escaped, or a currency as in [$EUR].
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)')
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


class Merge(NamedTuple):
    """A block of merged cells. Its sides are counted from 0, and belong to it."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Grid:
    """Rows of any length. A merged cell's value stands in its top left corner alone."""

    rows: list[Row] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    is_hidden: bool = False
    hidden_rows: list[int] = field(default_factory=list)

    def put(self, row: int, left: int, cells: Row) -> None:
        """Write some cells side by side, and make room for them."""
        self.rows += [()] * (row + 1 - len(self.rows))
        changed = self.rows[row]
        if not isinstance(changed, list):
            changed = list(changed)
            self.rows[row] = changed
        changed += [""] * (left - len(changed))
        changed[left : left + len(cells)] = cells

    def to_sheet(self, name: str, label: str) -> Sheet:
        """These cells, with each merged cell's value in all of its rows."""
        if self.merges:
            self._fill_merges()
        notices = []
        if self.is_hidden:
            notices.append("is hidden, and is read all the same; rename it to leave it out")
        hidden = [row for row in self.hidden_rows if row < len(self.rows)]
        if rows := listed(str(row + 1) for row in hidden if not is_blank(self.rows[row])):
            notices.append(f"the hidden row(s) {rows} are read too; delete any that do not count")
        return Sheet(
            name=name,
            label=label,
            rows=self.rows,
            has_merges=bool(self.merges),
            is_hidden=self.is_hidden,
            notices=tuple(notices),
        )

    def _fill_merges(self) -> None:
        """Fill each merged block, but only within the table: it may reach far beyond."""
        while self.rows and is_blank(self.rows[-1]):
            self.rows.pop()
        width = max(map(filled_width, self.rows), default=0)
        filled = 0
        for merge in self.merges:
            if merge.top >= len(self.rows):
                continue
            value = cell_at(self.rows[merge.top], merge.left)
            if not value:
                continue
            covered = [Covered()] * (min(merge.right, width - 1) - merge.left)
            rows = range(merge.top, min(merge.bottom + 1, len(self.rows)))
            filled += len(rows) * (merge.left + 1 + len(covered))
            require_size("merged cells", filled, MOST_CELLS)
            for row in rows:
                self.put(row, merge.left, [value, *covered])


def in_format(cell: str, code: str) -> str:
    """A cell with what its number format adds: a unit to a figure, or a time of day to a date."""
    if _DATE.fullmatch(cell):
        return Midnight(cell) if "h" in code.casefold() else str(cell)
    positive, _, _ = code.partition(";")
    if re.search(r"[0#],+[^0#,]", positive):  # A last comma shows the figure in thousands.
        return cell
    return with_unit(cell, "".join(map("".join, _LITERAL.findall(positive))))


def with_unit(cell: str, unit: str) -> str:
    """A stored number, with any text that is shown beside it."""
    if not isinstance(cell, Exact) or not unit.strip():
        return cell
    measured = Measured(cell)
    measured.unit = unit.strip()
    return measured
