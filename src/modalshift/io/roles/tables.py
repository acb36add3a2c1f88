"""Find the columns of each table that has a role, and apply ``--set`` to its cells."""

from collections.abc import Sequence
from functools import cached_property

from modalshift.io.cells.sheet import Sheet, filled_width
from modalshift.io.figures.names import Names
from modalshift.io.figures.table import Table
from modalshift.io.findings import Findings
from modalshift.io.reading import flag_text
from modalshift.io.roles.candidate import Role
from modalshift.io.roles.columns import find_table, notice_unused
from modalshift.io.roles.edits import changes_to, edit_table, new_table
from modalshift.io.roles.link_tables import LinkTables
from modalshift.io.roles.matrix import Entries, find_matrix
from modalshift.io.roles.shape import Labels, Shape
from modalshift.io.roles.signs import fits
from modalshift.model.names import name_order, tidy


class Tables:
    """The tables of a network, each found when it is asked for."""

    def __init__(self, roles: Sequence[Role], findings: Findings) -> None:
        self.roles = roles
        self.findings = findings
        self._linked = Names("city")

    @cached_property
    def places(self) -> Table | None:
        """The cities table, which a matrix may need before its turn."""
        return self.table("cities")

    @property
    def endpoints_only(self) -> frozenset[str]:
        """The cities that the format of the links lets no route pass through."""
        return frozenset().union(*(role.sheet.endpoints_only for role in self.roles if role.sheet))

    def table(self, name: str) -> Table | None:
        """Any table but the links and the transfers; None if it is absent or has a fault."""
        table = self._find(name)
        if table is not None:
            edit_table(table)
        return table

    def transfers(self, modes: Names) -> Table | None:
        """The transfers, which ``--set`` can add to, or make."""
        faults = self.findings.count
        table = self._find("transfers")
        is_absent = table is None and self.findings.count == faults
        if is_absent and any(changes_to("transfers", self.findings)):
            table = new_table("transfers", ["from_mode", "to_mode"], [], self.findings)
        if table is not None:
            edit_table(table, modes.names)
        return table

    def links(self, modes: Names) -> LinkTables:
        """All the tables of links."""
        tables = LinkTables(modes, self.findings)
        self._linked = tables.cities
        roles = [role for role in self.roles if role.table == "links"]
        for role in roles:
            tables.add(role, self._labels(role))
        modes_failed = modes.open and any(role.table == "modes" for role in self.roles)
        if not roles or modes_failed:
            tables.complete = False
        return tables

    def _find(self, name: str) -> Table | None:
        role = next((role for role in self.roles if role.table == name), None)
        if role is None or role.sheet is None:
            return None
        if name != "modes" and role.sheet.is_empty:
            self.findings.notice(role.sheet.label, "is empty, and ignored")
            return None
        if role.shape:
            return self._entries(role, role.sheet, role.shape)
        table = find_table(role.sheet, name, self.findings)
        if table is None and name != "modes" and not fits(role.sheet, name, self.findings):
            flag = flag_text("table", role.sheet.name, "ignore")
            self.findings.notice(role.sheet.label, f"is read as {name}; if it is not, add {flag}")
        if table is not None and name != "cities":
            notice_unused(table)
        return table

    def _entries(self, role: Role, sheet: Sheet, shape: Shape) -> Table | None:
        """Without labels, a matrix needs a table of cities, or linked cities that are numbered."""
        labels = self._labels(role)
        size = filled_width(sheet.rows[shape.top])
        if shape.labels is Labels.NONE and len(labels) != size:
            labels = sorted(self._linked.names, key=name_order)
            if labels not in ([str(start + i) for i in range(size)] for start in (0, 1)):
                self.findings.fault(
                    sheet.label,
                    f"has no labels, and the linked cities are not {size} numbered ones; add "
                    "labels, or a table cities with a row for each",
                )
                return None
        matrix = find_matrix(sheet, shape, role.table, labels, self.findings)
        return None if matrix is None else Entries(matrix, role.table)

    def _labels(self, role: Role) -> list[str]:
        if role.shape is None or self.places is None:
            return []
        return [tidy(cell) for cell in self.places.cells("city")]
