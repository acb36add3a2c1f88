"""Decide what each table of a network is: once, on evidence, and before any cell is interpreted.

The user's word comes first, then a table's name, then its contents. A file whose name says
nothing is opened only while some links are missing. Whatever is left unread gets a notice.
"""

from collections import Counter
from collections.abc import Callable, Sequence

from modalshift.io.cells.sheet import Sheet, listed
from modalshift.io.cells.source import DataFile, Kind
from modalshift.io.figures.names import Names
from modalshift.io.figures.table import Table
from modalshift.io.findings import Decided, Findings
from modalshift.io.output.files import unguard
from modalshift.io.reading import MODE_ROLE, flag_text
from modalshift.io.roles import road_networks
from modalshift.io.roles.answers import ENDS
from modalshift.io.roles.by_contents import UNDECIDED, ask, bids_by_contents
from modalshift.io.roles.by_name import bid_by_name, file_role, is_a_report, main_source
from modalshift.io.roles.candidate import Bid, Candidate, Role, Strength
from modalshift.io.roles.columns import claim_columns
from modalshift.io.roles.edits import edit_table
from modalshift.io.roles.header_row import SAMPLE_ROWS, find_header
from modalshift.io.roles.shape import Labels, matrix_shape
from modalshift.io.roles.signs import as_links, fits
from modalshift.io.roles.unread import Unread, explain_unread, notice_unread
from modalshift.io.vocabulary.headers import table_named
from modalshift.io.vocabulary.schema import TABLES
from modalshift.model import InputError
from modalshift.model.errors import unknown
from modalshift.model.names import name_key, tidy

#: A file that is not needed is looked into, for the sake of its notice, up to this size.
_LARGEST_GLANCE_BYTES = 5_000_000
_MATRIX_UNITS = {"links": "km", "shipments": "t"}


def decide_roles(place: str, files: Sequence[DataFile], findings: Findings) -> list[Role]:
    """The tables to read. Each decision, with its evidence, is recorded in ``findings``."""
    return _Decision(place, files, findings).roles()


class _Decision:
    def __init__(self, place: str, files: Sequence[DataFile], findings: Findings) -> None:
        self._place = place
        self._findings = findings
        self._files = files
        self._opened: dict[DataFile, list[Candidate]] = {}
        self._bids: dict[Candidate, Bid] = {}
        #: The modes that a modes table lists.
        self._modes: list[str] = []
        self._name_counts = Counter(file.name.casefold() for file in files)

    def roles(self) -> list[Role]:
        """Gather the bids, settle those that compete, and report on the rest."""
        self._bid_by_names(lambda file: self._role_of(file) == "modes")
        self._bid_by_names(lambda file: self._role_of(file) is not None)
        self._bid_by_names(lambda file: self._role_of(file) is not None)  # A sheet may list modes.
        if self._unanswered():
            self._bid_by_answers()
        links_were_named = self._has_all_links(Strength.FILE_NAME)
        if not links_were_named:
            self._bid_by_names(lambda file: not is_a_report(file))
        if not self._has_all_links(Strength.SHEET_NAME):
            named = [bid for bid in self._bids.values() if bid.table == "links"]
            for bid in bids_by_contents(self._undecided(), named, self._modes):
                self._bids[bid.candidate] = bid
        self._ask_about_second_sheets()
        unread = self._settle(links_were_named)
        self._bid_for_points()
        roles = self._read_bids()
        unread += self._explain_the_rest()
        self._report(unread)
        return roles

    def _role_of(self, file: DataFile) -> str | None:
        return file_role(file, self._modes, self._findings)

    def _candidates(self, file: DataFile) -> list[Candidate]:
        if file not in self._opened:
            main = main_source(file, self._modes, self._findings)
            has_namesake = self._name_counts[file.name.casefold()] > 1
            self._opened[file] = [
                Candidate(file, source, self._findings, source is main, has_namesake)
                for source in file.sources
            ]
        return self._opened[file]

    def _undecided(self) -> list[Candidate]:
        """The opened candidates without a bid, in the order of their files."""
        return [
            candidate
            for file in self._files
            for candidate in self._opened.get(file, ())
            if candidate not in self._bids and file.kind is not Kind.UNKNOWN
        ]

    def _bid_by_names(self, is_wanted: Callable[[DataFile], bool]) -> None:
        """Open some more files, and take the bid of each open table that has a telling name."""
        for file in self._files:
            if file not in self._opened and is_wanted(file):
                self._candidates(file)
        for _ in range(2):  # Once the modes are known, more names tell.
            for candidates in self._opened.values():
                for candidate in candidates:
                    if bid := bid_by_name(candidate, self._modes):
                        self._bids[candidate] = bid
            self._modes = self._modes or self._listed_modes()

    def _bid_by_answers(self) -> None:
        """Look in every other file for the sheets that the user has named."""
        for file in self._files:
            if file in self._opened:
                continue
            for candidate in self._candidates(file):
                candidate.answer("header")
                if candidate.answer("table") and (bid := bid_by_name(candidate, self._modes)):
                    self._bids[candidate] = bid
            if not any(candidate in self._bids for candidate in self._opened[file]):
                del self._opened[file]
        self._bid_by_names(lambda file: self._role_of(file) is not None)

    def _listed_modes(self) -> list[str]:
        """The names in the modes table. Its faults are reported when it is read in its turn."""
        bids = [bid for bid in self._bids.values() if bid.table == "modes"]
        sheet = min(bids, key=lambda bid: bid.strength).candidate.content if bids else None
        if not isinstance(sheet, Sheet):
            return []
        scratch = Findings(self._findings.reading)
        top = find_header(sheet, "modes", scratch)
        if top is None:
            return []
        table = Table("modes", sheet, top, scratch)
        claim_columns(table)
        edit_table(table)
        modes = Names("mode")
        for cell in filter(tidy, table.cells("mode")):
            modes.add(unguard(cell))
        return modes.names

    def _has_all_links(self, weakest: Strength) -> bool:
        """Whether evidence of this strength gives a table of links, or one for each listed mode."""
        bids = [b for b in self._bids.values() if b.table == "links" and b.strength <= weakest]
        covered = {bid.mode for bid in bids}
        return None in covered or (bool(self._modes) and covered >= set(self._modes))

    def _ask_about_second_sheets(self) -> None:
        """A workbook named links may go on over several sheets, or may hold an older copy."""
        for candidate in self._undecided():
            if table_named(candidate.file.name) != "links":
                continue
            sheet = candidate.content_as("links")
            contents = isinstance(sheet, Sheet) and as_links(sheet, self._modes, self._findings)
            if contents and not contents.rival:
                role = (
                    "links" if contents.names_modes or len(self._modes) < 2 else f"{MODE_ROLE}MODE"
                )
                self._bids[candidate] = ask(candidate, "may be more links", role)

    def _settle(self, links_were_named: bool) -> list[Unread]:
        """Keep the best bid for each role. Links may come from several tables, but not by name."""
        by_role: dict[str, list[Bid]] = {}
        for bid in sorted(self._bids.values(), key=lambda bid: bid.strength):
            if bid.table in TABLES:
                by_role.setdefault(name_key(bid.role), []).append(bid)
        unread = []
        for bids in by_role.values():
            is_links = bids[0].table == "links"
            if is_links:
                self._notice_added_links(bids)
                bids = [b for b in bids if b.strength not in (Strength.ANSWER, Strength.CONTENTS)]
            for bid in bids:
                if is_links and links_were_named and bid.strength > Strength.FILE_NAME:
                    reason = "other tables hold the links"
                elif bid.strength > bids[0].strength:
                    reason = f"{bids[0].candidate.label} is read as {bid.role}"
                else:
                    if bid is not bids[0]:
                        self._refuse_tie(bids[0], bid)
                    continue
                purpose = "to read it too" if is_links else "to read this one instead"
                advice = f"{purpose}, add {bid.candidate.flag(bid.role)}"
                unread.append(Unread(bid.candidate.label, reason, advice))
                self._bids[bid.candidate] = Bid(bid.candidate, "unread", bid.strength, reason)
        return unread

    def _notice_added_links(self, bids: Sequence[Bid]) -> None:
        if bids[0].strength is not Strength.ANSWER:
            return
        for bid in bids:
            if bid.strength is Strength.FILE_NAME:
                self._findings.notice(
                    bid.candidate.label,
                    f"is read as {bid.role}, beside {bids[0].candidate.label}; "
                    f"to leave it out, add {bid.candidate.flag('ignore')}",
                )

    def _refuse_tie(self, first: Bid, second: Bid) -> None:
        fault = f"{first.candidate.label} holds the {first.mode or first.table} table too"
        advice = f"leave one out with {flag_text('table', 'NAME', 'ignore')}"
        if first.table == "links":
            advice += f", or read both with {second.candidate.flag(second.role)}"
        self._findings.fault(second.candidate.label, f"{fault}; {advice}")

    def _bid_for_points(self) -> None:
        """Without a table of cities, points on a map that the links name give the coordinates."""
        if any(bid.table == "cities" for bid in self._bids.values()):
            return
        for file in self._files:
            if file.kind is Kind.OTHER and file.size <= 10 * _LARGEST_GLANCE_BYTES:
                self._candidates(file)
        sheets = [bid.candidate.content for bid in self._bids.values() if bid.table == "links"]
        rows = [row for s in sheets if isinstance(s, Sheet) for row in s.rows[1:SAMPLE_ROWS]]
        for candidate in self._undecided():
            sheet = candidate.content if candidate.file.size <= 10 * _LARGEST_GLANCE_BYTES else None
            if not isinstance(sheet, Sheet) or not sheet.has_points:
                continue
            linked = {name_key(cell) for row in rows for cell in row[:SAMPLE_ROWS]} - {""}
            is_linked = any(name_key(cell) in linked for row in sheet.rows[1:] for cell in row[2:])
            if is_linked and fits(sheet, "cities", self._findings):
                evidence = "its features are points that the links name"
                self._bids[candidate] = Bid(candidate, "cities", Strength.CONTENTS, evidence)
                return

    def _read_bids(self) -> list[Role]:
        """Read the chosen tables, in the order in which they need each other."""
        bids = [bid for table in TABLES for bid in self._bids.values() if bid.table == table]
        bids.sort(key=lambda bid: (TABLES.index(bid.table), bid.mode is not None))
        roles = [self._read(bid) for bid in bids]
        if any(bid.table == UNDECIDED for bid in self._bids.values()):
            roles.append(Role("links", None))
        return road_networks.adapted(roles, self._gmns_table, self._findings)

    def _read(self, bid: Bid) -> Role:
        findings = self._findings
        sheet = bid.candidate.content_as(bid.table)
        if isinstance(sheet, InputError):
            may_be_unrelated = bid.strength > Strength.FILE_NAME and bid.table != "links"
            way_out = f"; or add {bid.candidate.flag('ignore')}" if may_be_unrelated else ""
            findings.fault(bid.candidate.label, f"{sheet}{way_out}")
            findings.decided.append(Decided(bid.candidate.label, bid.role, bid.evidence))
            return Role(bid.table, None)
        for notice in sheet.notices:
            findings.notice(sheet.label, notice)
        if bid.mode and self._modes and bid.mode not in self._modes:
            findings.fault(bid.candidate.flag(bid.role), unknown("mode", bid.mode, self._modes))
            return Role(bid.table, None)
        shape = matrix_shape(sheet, bid.table, findings) if bid.table in ENDS else None
        if shape and bid.table == "transfers" and shape.labels in (Labels.OTHER, Labels.NONE):
            shape = None
        if shape is None and bid.table in _MATRIX_UNITS:
            self._notice_possible_matrix(sheet, bid.table)
        evidence = bid.evidence
        if shape and shape.labels.value not in evidence:
            evidence += f"; a matrix, as {shape.labels.value}"
        findings.decided.append(Decided(sheet.label, bid.role, evidence))
        return Role(bid.table, sheet, bid.mode, shape)

    def _notice_possible_matrix(self, sheet: Sheet, table: str) -> None:
        findings = self._findings
        if not fits(sheet, table, findings) and matrix_shape(sheet, table, findings, is_said=True):
            flag = flag_text("unit", sheet.name, _MATRIX_UNITS[table])
            findings.notice(
                sheet.label,
                f"is read as a list; if it is a matrix with places along its top, add {flag}",
            )

    def _gmns_table(self, name: str) -> Sheet | None:
        """One of the tables in which GMNS explains its links."""
        for file in self._files:
            if file.name != name or file.kind is not Kind.PLAIN:
                continue
            for candidate in self._candidates(file):
                if candidate not in self._bids and isinstance(candidate.content, Sheet):
                    evidence = "GMNS explains its links there"
                    self._bids[candidate] = Bid(candidate, "about", Strength.FILE_NAME, evidence)
                    return candidate.content
        return None

    def _explain_the_rest(self) -> list[Unread]:
        taken = {bid.table for bid in self._bids.values()}
        unread = []
        for file in self._files:
            is_small = file.size <= _LARGEST_GLANCE_BYTES
            if file not in self._opened and not is_small:
                advice = f"to read it, add {flag_text('table', file.label, 'ROLE')}"
                unread.append(Unread(file.label, "its name is no table's", advice))
            elif is_a_report(file) and file not in self._opened:
                unread.append(Unread(file.label, "it is a saved report"))
            else:
                rest = [c for c in self._candidates(file) if c not in self._bids]
                found = [explain_unread(candidate, self._modes, taken) for candidate in rest]
                unread += filter(None, found)
        return unread

    def _unanswered(self) -> list[tuple[str, str]]:
        """The user's ``--table`` and ``--header`` that have found no table."""
        for candidates in self._opened.values():
            for candidate in candidates:
                candidate.answer("header")
        reading = self._findings.reading
        given = [("table", key) for key in reading.table] + [("header", k) for k in reading.header]
        return [answer for answer in given if answer not in self._findings.answered]

    def _report(self, unread: Sequence[Unread]) -> None:
        findings = self._findings
        for bid in self._bids.values():
            if bid.table in ("ignore", "about", UNDECIDED):
                findings.decided.append(Decided(bid.candidate.label, bid.role, bid.evidence))
        findings.decided += [Decided(each.label, "ignore", each.reason) for each in unread]
        notice_unread(self._place, unread, findings)
        if not findings.is_one_of_two:
            names = [c.name for candidates in self._opened.values() for c in candidates]
            for flag, key in self._unanswered():
                answer = flag_text(flag, key, getattr(findings.reading, flag)[key])
                findings.fault(answer, unknown("file or sheet", key, names))
        if not any(bid.table in ("links", UNDECIDED) for bid in self._bids.values()):
            findings.fault(self._place, self._no_links())

    def _no_links(self) -> str:
        fault = "there is no table named links, and no list or matrix named after a mode"
        rest = [candidate for candidate in self._undecided() if not candidate.source.is_empty]
        readable = [candidate for candidate in rest if isinstance(candidate.content, Sheet)]
        if len(readable) == 1:
            (only,) = readable
            return f"{fault}; if {only.label} holds the links, add {only.flag('links')}"
        if readable:
            labels = listed([candidate.label for candidate in readable], 6)
            return f"{fault}; if one of {labels} holds the links, add --table NAME=links"
        if rest:
            return f"{fault}; {rest[0].label} {rest[0].content}"
        return f"{fault}; add one (modalshift init writes an example)"
