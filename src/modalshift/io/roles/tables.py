"""Find the columns of each table that has a role, and apply ``--set`` to its cells."""

from collections.abc import Sequence
from functools import cached_property

from modalshift.io.cells.sheet import Sheet, filled_width
from modalshift.io.findings import Findings
from modalshift.io.reading import flag_text
from modalshift.io.roles.candidate import Role
from modalshift.io.roles.cell_edits import changes_to
from modalshift.io.roles.columns import find_table
from modalshift.io.roles.edits import edit_table, new_table
from modalshift.io.roles.entries import Entries
from modalshift.io.roles.matrix import find_matrix
from modalshift.io.roles.shape import Labels, Shape, are_counted
from modalshift.io.roles.signs import fits
from modalshift.io.roles.table import Table
from modalshift.io.roles.unread_columns import report_unread_columns
from modalshift.model.names import name_order, tidy


class Tables:
    """The tables of a network, each found when it is asked for.

    ``linked_cities`` are the cities that the links name, once those have been read.
    """

    def __init__(self, roles: Sequence[Role], findings: Findings) -> None:
        self.roles = roles
        self.findings = findings
        self.linked_cities: Sequence[str] = ()

    @cached_property
    def places(self) -> Table | None:
        """The cities table, which a matrix may need before its turn."""
        return self.table("cities")

    @property
    def endpoints_only(self) -> frozenset[str]:
        """The cities that the format of the links lets no route pass through."""
        cities: frozenset[str] = frozenset()
        for role in self.roles:
            if role.sheet:
                cities |= role.sheet.endpoints_only
        return cities

    def table(self, name: str) -> Table | None:
        """Any table but the links and the transfers; None if it is absent or has a fault."""
        return self._edited(name, fields_if_new=["city"] if name == "terminals" else [])

    def transfers(self, modes: Sequence[str]) -> Table | None:
        """The transfers, which ``--set`` can add to, or make."""
        return self._edited("transfers", ["from_mode", "to_mode"], modes)

    def _edited(
        self, name: str, fields_if_new: Sequence[str], modes: Sequence[str] = ()
    ) -> Table | None:
        """A table after its changes. Given some fields, they make it if it is absent."""
        earlier_faults = self.findings.fault_count
        table = self._find(name)
        is_absent = table is None and self.findings.fault_count == earlier_faults
        if is_absent and fields_if_new and changes_to(name, self.findings):
            table = new_table(name, fields_if_new, [], self.findings)
        if table is not None:
            edit_table(table, modes)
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
            return self._entries(role, role.sheet, role.shape)
        table = find_table(role.sheet, name, self.findings)
        if table is None and name != "modes" and not fits(role.sheet, name, self.findings):
            flag = flag_text("table", role.sheet.name, "ignore")
            self.findings.notice(role.sheet.label, f"is read as {name}; if it is not, add {flag}")
        if table is not None and name != "cities":  # Which column names those is settled later.
            report_unread_columns(table)
        return table

    def _entries(self, role: Role, sheet: Sheet, shape: Shape) -> Table | None:
        """A matrix as a list. Without labels, it needs a table of cities, or numbered cities."""
        labels = self.labels_for(role)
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
        matrix = find_matrix(sheet, shape, role.table, labels, self.findings)
        return None if matrix is None else Entries(matrix, role.table)

    def labels_for(self, role: Role) -> list[str]:
        """The names in the table of cities, which a matrix without labels may take."""
        if role.shape is None or self.places is None:
            return []
        return [tidy(cell) for cell in self.places.cells("city")]
