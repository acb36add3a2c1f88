"""The files of a network that have been opened so far, and the role proposed for each table."""

from collections import Counter
from collections.abc import Callable, Sequence

from modalshift.io.cells.sheet import Sheet, unguard
from modalshift.io.cells.source import DataFile, Kind
from modalshift.io.findings import Findings
from modalshift.io.roles.by_name import file_role, is_a_report, main_source, proposal_by_name
from modalshift.io.roles.candidate import Candidate, Priority, Proposal
from modalshift.io.roles.columns import claim_columns
from modalshift.io.roles.edits import edit_table
from modalshift.io.roles.header_row import find_header
from modalshift.io.roles.table import Table
from modalshift.model.names import name_key, tidy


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
        self._open_and_propose(lambda file: self._role_of(file) == "modes")
        self._open_and_propose(self._has_a_role)
        self._open_and_propose(self._has_a_role)

    def open_files_with_answered_sheets(self) -> None:
        """Look in every other file for sheets that the user has named. Close those with none."""
        for file in self.files:
            if file in self.opened:
                continue
            for candidate in self.open(file):
                candidate.answer("header")  # This marks the answer as used.
                if candidate.answer("table"):
                    self._propose_by_name(candidate)
            if not any(candidate in self.proposals for candidate in self.opened[file]):
                del self.opened[file]
        self._open_and_propose(self._has_a_role)

    def open_other_files(self) -> None:
        """Open the files whose names say nothing, but for saved reports."""
        self._open_and_propose(lambda file: not is_a_report(file))

    def open(self, file: DataFile) -> list[Candidate]:
        """The tables in a file, which is opened if it is not yet."""
        if file not in self.opened:
            main = main_source(file, self.modes, self.findings)
            has_namesake = self._name_counts[file.name.casefold()] > 1
            self.opened[file] = [
                Candidate(
                    file=file,
                    source=source,
                    findings=self.findings,
                    is_main=source is main,
                    has_namesake=has_namesake,
                )
                for source in file.sources
            ]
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
            if file.kind is not Kind.UNKNOWN:
                candidates += self.opened.get(file, [])
        return [candidate for candidate in candidates if candidate not in self.proposals]

    def has_all_links(self, weakest: Priority) -> bool:
        """Whether evidence this good gives a table of all links, or one for each listed mode."""
        proposals = self.proposals_for("links")
        covered = {proposal.mode for proposal in proposals if proposal.priority <= weakest}
        return None in covered or (bool(self.modes) and covered >= set(self.modes))

    def unanswered(self) -> list[tuple[str, str]]:
        """The flag and the key of each ``--table`` and ``--header`` that has found no table."""
        for candidate in self.candidates():
            candidate.answer("header")  # This marks the answer as used.
        given = [("table", key) for key in self.findings.reading.table]
        given += [("header", key) for key in self.findings.reading.header]
        return [answer for answer in given if answer not in self.findings.answered]

    def _role_of(self, file: DataFile) -> str | None:
        return file_role(file, self.modes, self.findings)

    def _has_a_role(self, file: DataFile) -> bool:
        return self._role_of(file) is not None

    def _open_and_propose(self, is_wanted: Callable[[DataFile], bool]) -> None:
        """Open some more files, and propose a role for each opened table with a telling name."""
        for file in self.files:
            if file not in self.opened and is_wanted(file):
                self.open(file)
        for candidate in self.candidates():
            self._propose_by_name(candidate)
        if not self.modes and (modes := self._listed_modes()):
            self.modes = modes
            for candidate in self.candidates():  # Some may be named after those modes.
                self._propose_by_name(candidate)

    def _propose_by_name(self, candidate: Candidate) -> None:
        if proposal := proposal_by_name(candidate, self.modes):
            self.propose(proposal)

    def _listed_modes(self) -> list[str]:
        """The names in the modes table. Its faults are reported when it is read in its turn."""
        proposals = self.proposals_for("modes")
        if not proposals:
            return []
        sheet = min(proposals, key=lambda proposal: proposal.priority).candidate.content
        if not isinstance(sheet, Sheet):
            return []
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
