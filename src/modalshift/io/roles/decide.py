"""Decide what each table of a network is: once, on evidence, and before any cell is interpreted.

The user's word comes first, then a table's name, then its contents. A file whose name says
nothing is opened only while some links are missing. Whatever is left unread gets a notice.
"""

from collections.abc import Sequence
from functools import partial

from modalshift.io.cells.sheet import Sheet, listed
from modalshift.io.cells.source import DataFile, Kind
from modalshift.io.findings import Decided, Findings
from modalshift.io.reading import flag_text
from modalshift.io.roles import road_networks
from modalshift.io.roles.by_contents import propose_links_by_contents, propose_points_as_cities
from modalshift.io.roles.candidate import UNDECIDED, Priority, Proposal, Role
from modalshift.io.roles.conflicts import settle_conflicts
from modalshift.io.roles.shape import matrix_shape
from modalshift.io.roles.survey import Survey
from modalshift.io.roles.unread import Unread, explain_the_rest, notice_unread
from modalshift.io.vocabulary.schema import TABLES
from modalshift.model import InputError
from modalshift.model.errors import unknown

_MOST_CANDIDATES_NAMED = 6


def decide_roles(place: str, files: Sequence[DataFile], findings: Findings) -> list[Role]:
    """The tables to read. Each decision, with its evidence, is recorded in ``findings``."""
    survey = Survey(files, findings)

    # 1. Propose roles by the user's word, and by the names of files.
    survey.open_named_files()
    if survey.unanswered():
        survey.open_files_with_answered_sheets()
    files_name_all_links = survey.has_all_links(Priority.FILE_NAME)

    # 2. While links are missing, go on to the names of sheets, and then to contents.
    if not files_name_all_links:
        survey.open_other_files()
    if not survey.has_all_links(Priority.SHEET_NAME):
        propose_links_by_contents(survey)

    # 3. Keep the best proposal for each role.
    unread = settle_conflicts(survey, files_name_all_links)
    propose_points_as_cities(survey)

    # 4. Take the chosen sheets, and say why each other one is not read.
    roles = _chosen_roles(survey)
    unread += explain_the_rest(survey)
    _report(place, survey, unread)
    return roles


def _chosen_roles(survey: Survey) -> list[Role]:
    """The role of each proposal that is left, in the order in which the tables need each other."""
    roles = []
    for table in TABLES:
        proposals = survey.proposals_for(table)
        proposals.sort(key=lambda proposal: proposal.mode is not None)
        roles += [_role_of(proposal, survey) for proposal in proposals]
    if survey.proposals_for(UNDECIDED):
        roles.append(Role("links", sheet=None))  # Some links may be missing.
    return road_networks.adapted(roles, partial(_gmns_table, survey), survey.findings)


def _role_of(proposal: Proposal, survey: Survey) -> Role:
    """Take a chosen sheet, see whether it is a matrix, and record the decision."""
    findings = survey.findings
    candidate = proposal.candidate
    sheet = candidate.content_as(proposal.table)
    if isinstance(sheet, InputError):
        fault = str(sheet)
        may_be_unrelated = proposal.priority > Priority.FILE_NAME and proposal.table != "links"
        if may_be_unrelated:
            fault += f"; or add {candidate.flag('ignore')}"
        findings.fault(candidate.label, fault)
        findings.decided.append(Decided(candidate.label, proposal.role, proposal.evidence))
        return Role(proposal.table, sheet=None)
    for notice in sheet.notices:
        findings.notice(sheet.label, notice)
    if proposal.mode and survey.modes and proposal.mode not in survey.modes:
        findings.fault(candidate.flag(proposal.role), unknown("mode", proposal.mode, survey.modes))
        return Role(proposal.table, sheet=None)

    shape = matrix_shape(sheet, proposal.table, findings)
    evidence = proposal.evidence
    if shape and shape.labels.value not in evidence:
        evidence += f"; a matrix, as {shape.labels.value}"
    findings.decided.append(Decided(sheet.label, proposal.role, evidence))
    return Role(proposal.table, sheet=sheet, mode=proposal.mode, shape=shape)


def _gmns_table(survey: Survey, name: str) -> Sheet | None:
    """Take one of the tables in which GMNS explains its links, such as config."""
    for file in survey.files:
        if file.name != name or file.kind is not Kind.PLAIN:
            continue
        for candidate in survey.open(file):
            if candidate not in survey.proposals and isinstance(candidate.content, Sheet):
                evidence = "GMNS explains its links there"
                survey.propose(Proposal(candidate, "about", Priority.FILE_NAME, evidence))
                return candidate.content
    return None


def _report(place: str, survey: Survey, unread: Sequence[Unread]) -> None:
    """Record what is not read. An answer that found no table is a fault, and so are no links."""
    findings = survey.findings
    for proposal in survey.proposals.values():
        if proposal.table in ("ignore", "about", UNDECIDED):
            label = proposal.candidate.label
            findings.decided.append(Decided(label, proposal.role, proposal.evidence))
    findings.decided += [Decided(table.label, "ignore", table.reason) for table in unread]
    notice_unread(place, unread, findings)
    if not findings.is_one_of_two:
        names = [candidate.name for candidate in survey.candidates()]
        for flag, key in survey.unanswered():
            answer = flag_text(flag, key, getattr(findings.reading, flag)[key])
            findings.fault(answer, unknown("file or sheet", key, names))
    if not survey.proposals_for("links") and not survey.proposals_for(UNDECIDED):
        findings.fault(place, _no_links_fault(survey))


def _no_links_fault(survey: Survey) -> str:
    fault = "there is no table named links, and no list or matrix named after a mode"
    unused = [candidate for candidate in survey.without_role() if not candidate.source.is_empty]
    readable = [candidate for candidate in unused if isinstance(candidate.content, Sheet)]
    if readable:
        labels = listed([candidate.label for candidate in readable], _MOST_CANDIDATES_NAMED)
        return f"{fault}; if they are in {labels}, add --table NAME=links"
    if unused:
        return f"{fault}; {unused[0].label} {unused[0].content}"
    return f"{fault}; add one (modalshift init writes an example)"
