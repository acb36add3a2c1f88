"""Find the columns of each table that has a role, and apply ``--set`` to its cells."""

from collections.abc import Sequence
from functools import cached_property

from modalshift.io.figures.names import Names
from modalshift.io.figures.table import Table
from modalshift.io.findings import Findings
from modalshift.io.roles.candidate import Role
from modalshift.io.roles.columns import find_table, notice_unused
from modalshift.io.roles.edits import changes_to, edit_table, new_table
from modalshift.io.roles.link_tables import LinkTables
from modalshift.io.roles.matrix import Entries, find_matrix
from modalshift.model.names import tidy


class Tables:
    """The tables of a network, each found when it is asked for."""

    def __init__(self, roles: Sequence[Role], findings: Findings) -> None:
        self.roles = roles
        self.findings = findings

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
            matrix = find_matrix(role.sheet, role.shape, name, self._labels(role), self.findings)
            return None if matrix is None else Entries(matrix, name)
        table = find_table(role.sheet, name, self.findings)
        if table is not None and name != "cities":
            notice_unused(table)
        return table

    def _labels(self, role: Role) -> list[str]:
        if role.shape is None or self.places is None:
            return []
        return [tidy(cell) for cell in self.places.cells("city")]
