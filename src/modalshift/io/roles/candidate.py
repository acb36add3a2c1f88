"""A table whose role is still to be decided, and the role that it gets."""

from dataclasses import dataclass, replace
from enum import IntEnum, auto
from functools import cached_property

from modalshift.io.cells.sheet import Sheet
from modalshift.io.cells.source import DataFile, Source
from modalshift.io.findings import Findings
from modalshift.io.reading import MODE_ROLE, flag_text
from modalshift.io.roles.answers import table_answer
from modalshift.io.roles.both_ends import with_ends_apart
from modalshift.io.roles.header_row import with_header
from modalshift.io.roles.shape import Shape
from modalshift.model import InputError

#: In place of a table's name: the user has been asked about a sheet, or another has its role.
UNDECIDED = "undecided"
OUTRANKED = "outranked"


@dataclass(eq=False)
class Candidate:
    """One table of a file.

    The ``is_main`` table of a file goes by the file's name, and any other by its own.
    ``has_namesake`` is whether another file differs from this one only in its ending.
    """

    file: DataFile
    source: Source
    findings: Findings
    is_main: bool
    has_namesake: bool = False

    @property
    def name(self) -> str:
        """The name that may say what it holds."""
        return self.file.name if self.is_main else self.source.name

    @property
    def label(self) -> str:
        """How messages refer to it."""
        return self.source.label

    def answer(self, flag: str) -> str | None:
        """The user's ``--table`` or ``--header`` for it. The most exact name comes first."""
        sheet_name = self.source.name
        names = [f"{self.file.label}:{sheet_name}", f"{self.file.name}:{sheet_name}"]
        if self.is_main:
            names += [self.file.label, self.file.name]
        return table_answer(flag, [*names, sheet_name], self.findings)

    def flag(self, role: str) -> str:
        """The ``--table`` that gives it a role."""
        if not self.is_main:
            return flag_text("table", f"{self.file.label}:{self.source.name}", role)
        return flag_text("table", self.file.label if self.has_namesake else self.name, role)

    @cached_property
    def content(self) -> Sheet | InputError:
        """Its cells, under its name and any header that the user gave; or why there are none."""
        fields = self.answer("header")
        sheet = self.source.content
        if isinstance(sheet, InputError):
            return sheet
        if sheet.name != self.name:
            sheet = replace(sheet, name=self.name, other_names=(sheet.name,))
        try:
            return sheet if fields is None else with_header(sheet, fields)
        except InputError as error:
            return error

    def content_as(self, table: str) -> Sheet | InputError:
        """`content`, with a column for each end if this table has ends and one cell holds both."""
        if isinstance(self.content, InputError):
            return self.content
        try:
            return with_ends_apart(self.content, table, self.findings)
        except InputError as error:
            return error


class Priority(IntEnum):
    """How good the evidence for a role is. Of two candidates, the earlier kind wins."""

    #: The user said so.
    ANSWER = auto()
    #: The name of a text file or a workbook, or of a sheet in the workbook that is the network.
    FILE_NAME = auto()
    #: The name of a file in another format.
    OTHER_FILE_NAME = auto()
    #: The name of a sheet or a layer, in a file among others.
    SHEET_NAME = auto()
    #: A name that other tables have too, over the right columns.
    USUAL_NAME = auto()
    #: Its headers or its shape alone.
    CONTENTS = auto()


@dataclass(frozen=True)
class Proposal:
    """That a candidate is some table, or the links of one ``mode``, and the evidence in words."""

    candidate: Candidate
    table: str
    priority: Priority
    evidence: str
    mode: str | None = None

    @property
    def role(self) -> str:
        """The role as ``--table`` takes it."""
        return self.table if self.mode is None else MODE_ROLE + self.mode


@dataclass(frozen=True)
class Role:
    """What a sheet is to be read as.

    ``sheet`` is None after a fault. ``mode`` is given for the links of one mode, and ``shape``
    for a matrix.
    """

    table: str
    sheet: Sheet | None
    mode: str | None = None
    shape: Shape | None = None
