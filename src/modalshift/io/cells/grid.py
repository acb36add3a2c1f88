"""The cells of a worksheet, as each kind of workbook gives them."""

from dataclasses import dataclass, field
from typing import NamedTuple

from modalshift.io.cells.sheet import (
    MOST_CELLS,
    Broken,
    Covered,
    Row,
    Sheet,
    cell_at,
    filled_width,
    is_blank,
    require_size,
)

ERROR = Broken("#ERROR!")
UNCALCULATED = Broken("a formula that was never calculated")
_HIDDEN = "is hidden, and is read all the same; rename it to leave it out"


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
        return Sheet(
            name=name,
            label=label,
            rows=self.rows,
            has_merges=bool(self.merges),
            notices=(_HIDDEN,) if self.is_hidden else (),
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


def cell_name(row: int, column: int) -> str:
    """A cell's name in a spreadsheet, such as C7, from its row and column counted from 0."""
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters = chr(ord("A") + letter) + letters
        column -= 1
    return f"{letters}{row + 1}"
