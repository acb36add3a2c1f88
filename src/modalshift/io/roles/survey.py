"""The files of a network that have been opened so far, and the role proposed for each table."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from functools import cached_property, partial

from modalshift.io.cells.cell import unguard
from modalshift.io.cells.sheet import DataFile, FileKind, Sheet, Source
from modalshift.io.findings import Findings
from modalshift.io.reading import MODE_ROLE, flag_text
from modalshift.io.roles.columns import claim_columns
from modalshift.io.roles.edits import edit_table
from modalshift.io.roles.header import find_header, with_ends_apart, with_header
from modalshift.io.roles.signs import Shape, fits
from modalshift.io.roles.table import Table
from modalshift.io.vocabulary import headers
from modalshift.model.names import name_key, tidy

#: These sheets together mark a workbook that ``--report`` has saved.
_REPORT_SHEETS = {"summary", "settings", "notices"}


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
        return self.findings.table_answer(flag, [*names, sheet_name])

    def flag(self, role: str) -> str:
        """The ``--table`` that gives it a role."""
        if not self.is_main:
            return flag_text("table", f"{self.file.label}:{self.source.name}", role)
        return flag_text("table", self.file.label if self.has_namesake else self.name, role)

    @cached_property
    def content(self) -> Sheet:
        """Its cells, under its name and any header that the user gave."""
        fields = self.answer("header")
        sheet = self.source.content
        if sheet.name != self.name:
            sheet = replace(sheet, name=self.name, other_names=(sheet.name,))
        if fields is None or sheet.fault:
            return sheet
        return self.source.attempt(partial(with_header, sheet, fields))

    def content_as(self, table: str) -> Sheet:
        """`content`, with a column for each end if this table has ends and one cell holds both."""
        return self.source.attempt(partial(with_ends_apart, self.content, table, self.findings))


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


class Survey:
    """What is known of a network's files while their roles are decided.

    Attributes
    ----------
    opened
        The tables in each file that has been opened.
    proposals
        The role proposed for each table that has one.
    modes
        The modes that a modes table lists, once one has been found.
    """

    def __init__(self, files: Sequence[DataFile], findings: Findings) -> None:
        self.files = files
        self.findings = findings
        self.opened: dict[DataFile, list[Candidate]] = {}
        self.proposals: dict[Candidate, Proposal] = {}
        self.modes: list[str] = []
        self._name_counts = Counter(file.name.casefold() for file in files)

    def open_named_files(self) -> None:
        """Open each file whose name, or the user, says what it is.

        The modes go first, as a file may be named after one. They may also turn up in a sheet of
        another file, so the other files are gone through twice.
        """
        self._open_and_propose(lambda file: _file_role(file, self.modes, self.findings) == "modes")
        self._open_and_propose(self._has_a_role)
        self._open_and_propose(self._has_a_role)

    def open_files_with_answered_sheets(self) -> None:
        """Look in every other file for sheets that the user has named. Close those with none."""
        for file in self.files:
            if file in self.opened:
                continue
            for candidate in self.open(file):
                candidate.answer("header")  # This marks the answer as used.
            answered = [candidate for candidate in self.open(file) if candidate.answer("table")]
            self._propose_by_name(answered)
            if not answered:
                del self.opened[file]
        self._open_and_propose(self._has_a_role)

    def open_other_files(self) -> None:
        """Open the files whose names say nothing, but for saved reports."""
        self._open_and_propose(lambda file: not is_a_report(file))

    def open(self, file: DataFile) -> list[Candidate]:
        """The tables in a file, which is opened if it is not yet."""
        if file not in self.opened:
            main = _main_source(file, self.modes, self.findings)
            has_namesake = self._name_counts[file.name.casefold()] > 1
            of_file = partial(Candidate, file, findings=self.findings, has_namesake=has_namesake)
            self.opened[file] = [of_file(each, is_main=each is main) for each in file.sources]
        return self.opened[file]

    def propose(self, proposal: Proposal) -> None:
        """Record a table's role, in place of any that it had."""
        self.proposals[proposal.candidate] = proposal

    def proposals_for(self, table: str) -> list[Proposal]:
        """The proposals that some sheet is this table."""
        return [proposal for proposal in self.proposals.values() if proposal.table == table]

    def candidates(self) -> list[Candidate]:
        """The tables of all opened files."""
        return [candidate for of_file in self.opened.values() for candidate in of_file]

    def without_role(self) -> list[Candidate]:
        """The opened tables that have no proposal yet and may get one, in their files' order."""
        candidates = []
        for file in self.files:
            if file.kind is not FileKind.UNKNOWN:
                candidates += self.opened.get(file, [])
        return [candidate for candidate in candidates if candidate not in self.proposals]

    def has_all_links(self, weakest: Priority) -> bool:
        """Whether evidence this good gives a table of all links, or one for each listed mode."""
        proposals = self.proposals_for("links")
        covered = {proposal.mode for proposal in proposals if proposal.priority <= weakest}
        return None in covered or (bool(self.modes) and covered >= set(self.modes))

    def unanswered(self) -> list[tuple[str, str, str]]:
        """The flag, key and value of each ``--table`` and ``--header`` that has found no table."""
        for candidate in self.candidates():
            candidate.answer("header")  # This marks the answer as used.
        return self.findings.unanswered("table", "header")

    def _has_a_role(self, file: DataFile) -> bool:
        return _file_role(file, self.modes, self.findings) is not None

    def _open_and_propose(self, is_wanted: Callable[[DataFile], bool]) -> None:
        """Open some more files, and propose a role for each opened table with a telling name."""
        for file in self.files:
            if file not in self.opened and is_wanted(file):
                self.open(file)
        self._propose_by_name(self.candidates())
        if not self.modes and (modes := self._listed_modes()):
            self.modes = modes
            self._propose_by_name(self.candidates())  # Some may be named after those modes.

    def _propose_by_name(self, candidates: Sequence[Candidate]) -> None:
        for candidate in candidates:
            if proposal := _proposal_by_name(candidate, self.modes):
                self.propose(proposal)

    def _listed_modes(self) -> list[str]:
        """The names in the modes table. Its faults are reported when it is read in its turn."""
        proposals = self.proposals_for("modes")
        if not proposals:
            return []
        sheet = min(proposals, key=lambda proposal: proposal.priority).candidate.content
        muted = self.findings.muted()
        header_row = find_header(sheet, "modes", muted)
        if header_row is None:
            return []
        table = Table("modes", sheet, header_row, muted)
        claim_columns(table)
        edit_table(table)
        first_spellings: dict[str, str] = {}
        for name in map(unguard, filter(tidy, table.cells("mode"))):
            first_spellings.setdefault(name_key(name), tidy(name))
        return list(first_spellings.values())


# The role that the user, or a table's name, gives it.


def _file_role(file: DataFile, modes: Sequence[str], findings: Findings) -> str | None:
    """The table that a file is said to be, or is named after. It is not opened for this."""
    role = findings.table_answer("table", [file.label, file.name]) or file.role
    if role:
        return "links" if role.startswith(MODE_ROLE) else role
    if file.kind is FileKind.UNKNOWN:
        return None
    if table := headers.table_named(file.name) or headers.table_suggested(file.name):
        return table
    return "links" if headers.mode_named(file.name, modes) else None


def is_a_report(file: DataFile) -> bool:
    """Whether a file is a workbook that ``--report`` has saved."""
    return {source.name for source in file.sources} >= _REPORT_SHEETS


def _main_source(file: DataFile, modes: Sequence[str], findings: Findings) -> Source | None:
    """The table that goes by its file's name: the only one, or the first that suits that name."""
    table = _file_role(file, modes, findings)
    if table is None and headers.has_mode_word(file.name):
        table = "links"
    sources = _sources_with_data(file)
    if len(sources) == 1:
        (only,) = sources
        keeps_its_own_name = not table and only.name != file.name and _is_telling(only.name, modes)
        return None if keeps_its_own_name else only
    if table is None or table in ("about", "ignore") or not sources:
        return None
    suited = [source for source in sources if fits(source.content, table, findings)]
    first = suited[0] if suited else sources[0]
    is_split_by_mode = headers.table_named(file.name) == "links" and _is_a_mode(first.name, modes)
    return None if is_split_by_mode else first


def _proposal_by_name(candidate: Candidate, modes: Sequence[str]) -> Proposal | None:
    """The role that the user, its format or its name gives a candidate, in that order."""
    file = candidate.file
    if proposal := _proposal_by_answer(candidate, modes):
        return proposal
    if file.role and not file.role.startswith(MODE_ROLE):
        return Proposal(candidate, file.role, Priority.FILE_NAME, file.reason)
    if file.kind is FileKind.UNKNOWN:
        return None

    priority = _priority_of_name(candidate)
    if headers.table_named(file.name) == "about":
        return Proposal(candidate, "about", priority, "its name")
    if table := headers.table_named(candidate.name):
        # A map layer of nodes is often about something else, and only pictures need the cities.
        is_in_doubt = table == "cities" and priority is not Priority.FILE_NAME
        if is_in_doubt and not fits(candidate.content_as(table), table, candidate.findings):
            return None
        return Proposal(candidate, table, priority, "its name")
    if match := headers.mode_named(candidate.name, modes):
        evidence = "it is named after a mode in the modes table"
        return Proposal(candidate, "links", priority, evidence, mode=modes[match.mode])
    if file.role and not modes:  # It is a data frame that was passed as one mode's links.
        mode = headers.mode_of_list(candidate.name)
        return Proposal(candidate, "links", priority, file.reason, mode=mode)
    table = headers.table_suggested(candidate.name)
    if table and fits(candidate.content_as(table), table, candidate.findings):
        return Proposal(candidate, table, Priority.USUAL_NAME, "its name, and its columns")
    return None


def _proposal_by_answer(candidate: Candidate, modes: Sequence[str]) -> Proposal | None:
    """The role that ``--table`` gives a candidate. To ignore a file is to ignore all its tables."""
    answer = candidate.answer("table")
    if answer is None:
        file_names = [candidate.file.label, candidate.file.name]
        if candidate.findings.table_answer("table", file_names) != "ignore":
            return None
        answer = "ignore"
    if not answer.startswith(MODE_ROLE):
        return Proposal(candidate, answer, Priority.ANSWER, "--table says so")
    typed = tidy(answer.removeprefix(MODE_ROLE))
    mode = next((listed for listed in modes if name_key(listed) == name_key(typed)), typed)
    return Proposal(candidate, "links", Priority.ANSWER, "--table says so", mode=mode)


def _priority_of_name(candidate: Candidate) -> Priority:
    if not candidate.is_main:
        return Priority.SHEET_NAME
    if candidate.file.kind is FileKind.PLAIN:
        return Priority.FILE_NAME
    return Priority.OTHER_FILE_NAME


def _sources_with_data(file: DataFile) -> list[Source]:
    """A file's tables, without notes and empty ones. If that leaves none, it is the first."""
    if len(file.sources) <= 1:
        return file.sources
    tables = [source for source in file.sources if headers.table_named(source.name) != "about"]
    return [source for source in tables if not source.content.is_empty] or file.sources[:1]


def _is_telling(name: str, modes: Sequence[str]) -> bool:
    """Whether a name says what its table is."""
    table = headers.table_named(name) or headers.table_suggested(name)
    return table is not None or _is_a_mode(name, modes)


def _is_a_mode(name: str, modes: Sequence[str]) -> bool:
    """Whether a name is that of a listed mode or, if none is listed, of any usual one."""
    if modes:
        return headers.mode_named(name, modes) is not None
    return headers.has_mode_word(name)
