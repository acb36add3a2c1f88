"""Find the links in a long table, a wide table or a matrix, and the names that they use."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from modalshift.io.cells.sheet import MOST_MODES, Sheet, listed, require_size
from modalshift.io.figures.names import Names
from modalshift.io.figures.table import Table
from modalshift.io.findings import Findings
from modalshift.io.reading import MODE_ROLE, flag_text
from modalshift.io.roles.candidate import Role
from modalshift.io.roles.column_units import claim
from modalshift.io.roles.columns import find_table, missing_column
from modalshift.io.roles.matrix import destinations, find_matrix
from modalshift.io.roles.shape import Shape
from modalshift.io.vocabulary.headers import OTHER_NAME, Match, has_mode_word, mode_named
from modalshift.io.vocabulary.schema import DISTANCE
from modalshift.io.vocabulary.units import words
from modalshift.model.errors import nearest, unknown
from modalshift.model.index import Ints
from modalshift.model.links import FIGURES
from modalshift.model.names import name_key

#: The mode of links that name none.
ONLY_MODE = "freight"


class Layout(Enum):
    """A row for each link; a column of distances for each mode; or one for each destination."""

    LONG = auto()
    WIDE = auto()
    MATRIX = auto()


@dataclass(eq=False)
class LinkColumn:
    """A column of distances. With the other cells of its row, each of its cells is one link.

    ``tail``, ``head`` and ``mode`` have a position for each row, or -1 after a fault. The columns
    of a wide table or a matrix share their ``table``, until ``--set`` gives one a copy.
    """

    table: Table
    name: str
    tail: Ints
    head: Ints
    mode: Ints


@dataclass
class LinkTable:
    """A table of links whose layout is known, and whose figures are still text."""

    layout: Layout
    table: Table
    columns: list[LinkColumn] = field(default_factory=list)


class LinkTables:
    """Gathers the tables of links, and the cities and any modes that they name."""

    def __init__(self, modes: Names, findings: Findings) -> None:
        self.modes = modes
        self.cities = Names("city")
        self.findings = findings
        self.found: list[LinkTable] = []
        #: False if some table could not be read, so that names may be missing.
        self.complete = True

    def add(self, role: Role, labels: Sequence[str]) -> None:
        """Add one table. ``labels`` are the names in the table of cities, for a bare matrix."""
        if role.sheet is None:
            self.complete = False
            return
        mode = None if role.mode is None else self.modes.find(role.mode)
        if role.shape is None:
            self._add_list(role.sheet, mode)
        else:
            self._add_matrix(role.sheet, role.shape, mode, labels)

    def _add_list(self, sheet: Sheet, mode: int | None) -> None:
        """Add a long or a wide table; with ``mode``, a list of that mode's links."""
        table = find_table(sheet, "links", self.findings)
        if table is None:
            self.complete = False
            return
        is_listed = any(column in table.columns for column in (DISTANCE.name, "cost_per_t"))
        may_be_wide = any(
            has_mode_word(text) or mode_named(text, self.modes.names) for text in table.header
        )
        if mode is None and "mode" not in table.columns and (is_listed or not may_be_wide):
            mode = self._only_mode(sheet)
        is_long = "mode" in table.columns or mode is not None
        wide = {} if is_long else self._claim_mode_columns(table)
        tail = table.names("from", self.cities, add=True)
        head = table.names("to", self.cities, add=True)
        if not is_long:
            columns = [
                LinkColumn(table, name, tail, head, _for_each_row(table, number))
                for name, number in wide.items()
            ]
            self.found.append(LinkTable(Layout.WIDE, table, columns))
            return
        if mode is None or "mode" in table.columns:
            modes = table.names("mode", self.modes)
        else:
            modes = _for_each_row(table, mode)
        with self.findings.at(table.label):
            require_size("modes", len(self.modes.names), MOST_MODES)
        column = LinkColumn(table, DISTANCE.name, tail, head, modes)
        self.found.append(LinkTable(Layout.LONG, table, [column]))

    def _add_matrix(
        self, sheet: Sheet, shape: Shape, mode: int | None, labels: Sequence[str]
    ) -> None:
        """Add distances with the origins down the side and the destinations along the top."""
        mode = self._only_mode(sheet) if mode is None else mode
        table = find_matrix(sheet, shape, "links", labels, self.findings)
        if table is not None and mode is None:
            flag = flag_text("table", sheet.name, f"{MODE_ROLE}MODE")
            self.findings.fault(
                sheet.label,
                f"is a matrix, and so holds one mode; add {flag}, with one of "
                f"{listed(self.modes.names)}",
            )
        if table is None or mode is None:
            self.complete = False
            return
        tail = table.names("from", self.cities, add=True)
        _, first = np.unique(tail, return_index=True)
        repeated = ~np.isin(np.arange(len(tail)), first) & (tail >= 0)
        table.fault(repeated, "from", "this city already has a row; remove one")
        matrix = LinkTable(Layout.MATRIX, table)
        for name in destinations(table):
            head = _for_each_row(table, self.cities.add(table.header_of(name)))
            ends = (head, tail) if table.is_transposed else (tail, head)
            matrix.columns.append(LinkColumn(table, name, *ends, _for_each_row(table, mode)))
        self.found.append(matrix)

    def _only_mode(self, sheet: Sheet) -> int | None:
        """The mode of a table that names none: its format's, or the only one there is."""
        if len(self.modes.names) == 1 and not self.modes.open:
            return 0
        name = sheet.mode or ONLY_MODE
        if self.modes.open or (sheet.mode and self.modes.find(name) >= 0):
            return self.modes.find(name)
        return None

    def _claim_mode_columns(self, table: Table) -> dict[str, int]:
        modes, wide = tuple(self.modes.names), {}
        for position, text in enumerate(table.header):
            if position not in table.ignored and (found := mode_named(text, modes)):
                if (column := f"mode {found[0]}") in wide:
                    self.findings.fault(
                        table.place(None, column), f"{modes[found[0]]} has two columns; remove one"
                    )
                claim(table, position, Match(DISTANCE, OTHER_NAME, found[1]), field=column)
                wide[column] = found[0]
        missing = [name_key(mode) for i, mode in enumerate(modes) if i not in wide.values()]
        for _, text in table.unused():
            if nearest((*words(text), "")[0], missing):
                self.findings.fault(
                    f"{table.header_place}, column {text}", unknown("mode", text, modes)
                )
        if not wide and not self.findings.count:
            self.findings.fault(table.header_place, self._no_distances(table))
        for column in (DISTANCE.name, *FIGURES):
            table.columns.pop(column, None)
        return wide

    def _no_distances(self, table: Table) -> str:
        """The fault of a list that has no column mode, and none named after a mode."""
        modes = self.modes.names
        if DISTANCE.name in table.columns or "cost_per_t" in table.columns:
            flag = flag_text("table", table.sheet.name, f"{MODE_ROLE}MODE")
            return (
                f"there is no column mode among {listed(table.header)}; add it, or name its "
                f"header with {flag_text('column', 'HEADER', 'mode')} or, if all are of one mode "
                f"({listed(modes)}), add {flag}"
            )
        if self.modes.open:
            return (
                f"there is no column distance_km or cost_per_t among {listed(table.header)}; "
                "columns named after modes need a table modes, with mode and cost_per_tkm"
            )
        return missing_column(table, DISTANCE, f"cost_per_t, nor one for a mode ({listed(modes)})")


def _for_each_row(table: Table, position: int) -> Ints:
    return np.broadcast_to(position, len(table))
