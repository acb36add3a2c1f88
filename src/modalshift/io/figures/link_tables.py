"""Find the links in a long table, a wide table or a matrix, and the names that they use."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from modalshift.io.cells.limits import MOST_MODES, require_size
from modalshift.io.cells.sheet import Sheet
from modalshift.io.figures.values import NO_NAME, Names, is_repeated, read_names
from modalshift.io.findings import listed
from modalshift.io.reading import MODE_ROLE, flag_text
from modalshift.io.roles.columns import claim, find_table, missing_column
from modalshift.io.roles.signs import Shape
from modalshift.io.roles.survey import Role
from modalshift.io.roles.table import Table
from modalshift.io.roles.tables import Tables, find_matrix
from modalshift.io.vocabulary.headers import OTHER_NAME, Match, has_mode_word, mode_named
from modalshift.io.vocabulary.schema import DISTANCE
from modalshift.io.vocabulary.units import words
from modalshift.model.errors import nearest, unknown
from modalshift.model.index import Ints
from modalshift.model.links import DESIGN_FIGURES, FIGURES, RATE_OF
from modalshift.model.names import name_key

_PLAIN_FIGURES = (DISTANCE.name, "cost_per_t")
#: The mode of links that name none.
ONLY_MODE = "freight"


class Layout(Enum):
    """How a table holds its links."""

    #: A row for each link.
    LONG = auto()
    #: A row for each pair of cities, with a column of distances for each mode.
    WIDE = auto()
    #: A row for each origin, with a column of distances for each destination.
    MATRIX = auto()


@dataclass(eq=False)
class LinkColumn:
    """A column of distances. With the other cells of its row, each of its cells is one link.

    ``field`` is the column's in its ``table``. The columns of a wide table or a matrix share that
    table, until ``--set`` gives one a copy. ``tail``, ``head`` and ``mode`` have the position of
    a name for each row, or `NO_NAME` after a fault.
    """

    table: Table
    field: str
    tail: Ints
    head: Ints
    mode: Ints


@dataclass
class LinkTable:
    """A table of links whose layout is known, and whose figures are still text."""

    layout: Layout
    table: Table
    columns: list[LinkColumn]


class LinkTables:
    """Gathers the tables of links, and the cities and any modes that they name."""

    def __init__(self, tables: Tables, modes: Names) -> None:
        self.modes = modes
        self.cities = Names("city")
        self.findings = tables.findings
        self.tables: list[LinkTable] = []
        roles = [role for role in tables.roles if role.table == "links"]
        modes_failed = modes.is_open and any(role.table == "modes" for role in tables.roles)
        #: False if some table could not be read, so that names may be missing.
        self.is_complete = bool(roles) and not modes_failed
        for role in roles:
            self._add(role, tables.labels_for(role))

    def _add(self, role: Role, labels: Sequence[str]) -> None:
        """Add one table. ``labels`` are the names in the table of cities, for a bare matrix."""
        if role.sheet is None:
            self.is_complete = False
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
            self.is_complete = False
            return
        if mode is None and "mode" not in table.columns and not self._may_be_wide(table):
            mode = self._only_mode(sheet)
        if mode is None and "mode" not in table.columns:
            self._add_wide(table)
        else:
            self._add_long(table, mode)

    def _may_be_wide(self, table: Table) -> bool:
        """Whether a header names a mode, and none is a plain distance or cost."""
        modes = self.modes.names
        if "vehicle_cost" in table.columns and table.columns.keys().isdisjoint(_PLAIN_FIGURES):
            return any(mode_named(text, modes) for text in table.unused().values())
        if _has_distances_or_costs(table):
            return False
        return any(has_mode_word(text) or mode_named(text, modes) for text in table.header)

    def _add_wide(self, table: Table) -> None:
        mode_of_field = self._claim_mode_columns(table)
        tail = read_names(table, "from", self.cities, add=True)
        head = read_names(table, "to", self.cities, add=True)
        columns = [
            LinkColumn(table, field, tail=tail, head=head, mode=_for_each_row(table, mode))
            for field, mode in mode_of_field.items()
        ]
        self.tables.append(LinkTable(Layout.WIDE, table, columns))

    def _add_long(self, table: Table, mode: int | None) -> None:
        """Add a list of links. Its column mode, if it has one, comes before the ``mode`` given."""
        tail = read_names(table, "from", self.cities, add=True)
        head = read_names(table, "to", self.cities, add=True)
        if mode is None or "mode" in table.columns:
            modes = read_names(table, "mode", self.modes)
        else:
            modes = _for_each_row(table, mode)
        with self.findings.at(table.label):
            require_size("modes", len(self.modes.names), MOST_MODES)
        column = LinkColumn(table, DISTANCE.name, tail=tail, head=head, mode=modes)
        self.tables.append(LinkTable(Layout.LONG, table, [column]))

    def _add_matrix(
        self, sheet: Sheet, shape: Shape, mode: int | None, labels: Sequence[str]
    ) -> None:
        """Add distances with the origins down the side and the destinations along the top."""
        if mode is None:
            mode = self._only_mode(sheet)
        table = find_matrix(sheet, shape, "links", labels, self.findings)
        if table is not None and mode is None:
            flag = flag_text("table", sheet.name, f"{MODE_ROLE}MODE")
            self.findings.fault(
                sheet.label,
                f"is a matrix, and so holds one mode; add {flag}, with one of "
                f"{listed(self.modes.names)}",
            )
        if table is None or mode is None:
            self.is_complete = False
            return
        side = read_names(table, "from", self.cities, add=True)
        table.fault(is_repeated(side), "from", "this city already has a row; remove one")
        columns = []
        for field in table.destinations():
            tail = side
            head = _for_each_row(table, self.cities.add(table.header_of(field)))
            if table.is_transposed:
                tail, head = head, tail
            modes = _for_each_row(table, mode)
            columns.append(LinkColumn(table, field, tail=tail, head=head, mode=modes))
        self.tables.append(LinkTable(Layout.MATRIX, table, columns))

    def _only_mode(self, sheet: Sheet) -> int | None:
        """The mode of a table that names none: its format's, or the only one there is."""
        if len(self.modes.names) == 1 and not self.modes.is_open:
            return 0
        name = sheet.mode or ONLY_MODE
        if self.modes.is_open or (sheet.mode and self.modes.find(name) != NO_NAME):
            return self.modes.find(name)
        return None

    def _claim_mode_columns(self, table: Table) -> dict[str, int]:
        """Claim each column that is named after a mode. Returns the mode of each new field."""
        modes = self.modes.names
        mode_of_field = {}
        for position, text in enumerate(table.header):
            match = mode_named(text, modes)
            if match is None or position in table.ignored:
                continue
            field = f"mode {match.mode}"
            if field in mode_of_field:
                fault = f"{modes[match.mode]} has two columns; remove one"
                self.findings.fault(table.place(None, field), fault)
            claim(table, position, Match(DISTANCE, OTHER_NAME, match.unit), field=field)
            mode_of_field[field] = match.mode
        self._refuse_misspelt_modes(table, set(mode_of_field.values()))
        if mode_of_field:
            fields = (DISTANCE.name, *FIGURES, *RATE_OF.values(), "link_speed", *DESIGN_FIGURES)
            table.drop(fields, "the table has a column for each mode")
        elif not self.findings.fault_count:
            self.findings.fault(table.header_place, self._no_distances(table))
        return mode_of_field

    def _refuse_misspelt_modes(self, table: Table, claimed: set[int]) -> None:
        """Refuse a header whose first word is nearly a mode that has no column."""
        modes = self.modes.names
        missing = [name_key(name) for mode, name in enumerate(modes) if mode not in claimed]
        for text in table.unused().values():
            first_word = next(iter(words(text)), "")
            if nearest(first_word, missing):
                place = f"{table.header_place}, column {text}"
                self.findings.fault(place, unknown("mode", text, modes))

    def _no_distances(self, table: Table) -> str:
        """The fault of a list that has no column mode, and none named after a mode."""
        modes = self.modes.names
        if _has_distances_or_costs(table):
            flag = flag_text("table", table.sheet.name, f"{MODE_ROLE}MODE")
            return (
                f"there is no column mode among {listed(table.header)}; add it, or name its "
                f"header with {flag_text('column', 'HEADER', 'mode')} or, if all are of one mode "
                f"({listed(modes)}), add {flag}"
            )
        if self.modes.is_open:
            return (
                f"there is no column distance_km or cost_per_t among {listed(table.header)}; "
                "columns named after modes need a table modes, with mode and cost_per_tkm"
            )
        return missing_column(table, DISTANCE, f"cost_per_t, nor one for a mode ({listed(modes)})")


def _has_distances_or_costs(table: Table) -> bool:
    return not table.columns.keys().isdisjoint([*_PLAIN_FIGURES, "vehicle_cost"])


def _for_each_row(table: Table, position: int) -> Ints:
    return np.broadcast_to(position, len(table))
