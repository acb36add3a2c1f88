"""Decide what each table of a network is: once, on evidence, and before any cell is interpreted.

The user's word comes first, then a table's name, then its contents. A file whose name says
nothing is opened only while some links are missing. Whatever is left unread gets a notice.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from modalshift.io.cells.sheet import DataFile, FileKind, Sheet
from modalshift.io.findings import Decided, Findings, listed
from modalshift.io.limits import SAMPLE_COLUMNS, SAMPLE_ROWS
from modalshift.io.reading import MODE_ROLE, flag_text
from modalshift.io.roles import road_networks
from modalshift.io.roles.signs import LinkSigns, Sign, fits, likely_table, link_signs, matrix_shape
from modalshift.io.roles.survey import Candidate, Priority, Proposal, Role, Survey, is_a_report
from modalshift.io.vocabulary import headers
from modalshift.io.vocabulary.hazards import COPIES
from modalshift.io.vocabulary.schema import TABLES
from modalshift.io.vocabulary.units import words
from modalshift.model.errors import unknown
from modalshift.model.names import name_key

#: The role of one mode's links, for the user to fill in.
_ANY_MODE = f"{MODE_ROLE}MODE"
#: A map up to this size is searched for points.
_LARGEST_MAP_BYTES = 50_000_000

#: Tables of links with this evidence are read beside any others. Two with names conflict.
_ADDED_LINKS = (Priority.ANSWER, Priority.CONTENTS)

#: A file that is not needed is looked into, for the sake of its notice, up to this size.
_LARGEST_GLANCE_BYTES = 5_000_000
#: More notices than this would bury the others. One more names some of the rest.
_MOST_NOTICES = 12
_NO_TABLES_NAME = "its name is no table's"
#: In place of a table's name: the user has been asked about a sheet, or another has its role.
_UNDECIDED = "undecided"
_OUTRANKED = "outranked"


class _Unread(NamedTuple):
    """A file or a sheet that holds data, and is not read. With a ``question``, that is a fault."""

    label: str
    reason: str
    advice: str = ""
    question: str = ""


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
        _propose_links_by_contents(survey)

    # 3. Keep the best proposal for each role.
    unread = _settle_conflicts(survey, files_name_all_links)
    _propose_points_as_cities(survey)

    # 4. Take the chosen sheets, and say why each other one is not read.
    roles = _chosen_roles(survey)
    unread += _explain_the_rest(survey)
    _report(place, survey, unread)
    return roles


def _chosen_roles(survey: Survey) -> list[Role]:
    """The role of each proposal that is left, in the order in which the tables need each other."""
    roles = []
    for table in TABLES:
        proposals = survey.proposals_for(table)
        proposals.sort(key=lambda proposal: proposal.mode is not None)
        roles += [_role_of(proposal, survey) for proposal in proposals]
    if survey.proposals_for(_UNDECIDED):
        roles.append(Role("links", sheet=None))  # Some links may be missing.
    return road_networks.adapted(roles, partial(_gmns_table, survey), survey.findings)


def _role_of(proposal: Proposal, survey: Survey) -> Role:
    """Take a chosen sheet, see whether it is a matrix, and record the decision."""
    findings = survey.findings
    candidate = proposal.candidate
    sheet = candidate.content_as(proposal.table)
    if fault := sheet.fault:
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
        if file.name != name or file.kind is not FileKind.PLAIN:
            continue
        for candidate in survey.open(file):
            if candidate not in survey.proposals and not candidate.content.fault:
                evidence = "GMNS explains its links there"
                survey.propose(Proposal(candidate, "about", Priority.FILE_NAME, evidence))
                return candidate.content
    return None


def _report(place: str, survey: Survey, unread: Sequence[_Unread]) -> None:
    """Record what is not read. An answer that found no table is a fault, and so are no links."""
    findings = survey.findings
    for proposal in survey.proposals.values():
        if proposal.table in ("ignore", "about", _UNDECIDED):
            label = proposal.candidate.label
            findings.decided.append(Decided(label, proposal.role, proposal.evidence))
    findings.decided += [Decided(table.label, "ignore", table.reason) for table in unread]
    _notice_unread(place, unread, findings)
    if not findings.is_one_of_two:
        names = [candidate.name for candidate in survey.candidates()]
        for flag, key, value in survey.unanswered():
            findings.fault(flag_text(flag, key, value), unknown("file or sheet", key, names))
    if not survey.proposals_for("links") and not survey.proposals_for(_UNDECIDED):
        findings.fault(place, _no_links_fault(survey))


def _no_links_fault(survey: Survey) -> str:
    fault = "there is no table named links, and no list or matrix named after a mode"
    unused = [each for each in survey.without_role() if not each.source.content.is_empty]
    readable = [candidate for candidate in unused if not candidate.content.fault]
    if readable:
        labels = listed([candidate.label for candidate in readable], most=6)
        return f"{fault}; if they are in {labels}, add --table NAME=links"
    if unused:
        return f"{fault}; {unused[0].label} {unused[0].content.fault}"
    return f"{fault}; add one (modalshift init writes an example)"


# Propose roles for the tables whose names say nothing, and ask where that is in doubt.


def _propose_links_by_contents(survey: Survey) -> None:
    """Take each table that looks like links as those, if its mode is clear. Otherwise ask."""
    modes = survey.modes
    by_name = survey.proposals_for("links")
    signs_of = _possible_links(survey)
    if modes and by_name:  # Another table has the links of some mode, so a doubtful one can wait.
        signs_of = {c: signs for c, signs in signs_of.items() if not signs.objection}
    undoubted = [signs for signs in signs_of.values() if not signs.objection]
    is_only_table_of_only_mode = len(modes) == 1 and len(undoubted) == 1 and not by_name
    a_listed_mode_has_links = bool(modes) and any(proposal.mode for proposal in by_name)
    a_table_names_modes = any(signs.names_modes for signs in undoubted)
    a_table_names_modes |= any(not proposal.mode for proposal in by_name)

    for candidate, signs in signs_of.items():
        if signs.objection:
            proposal = _ask_about_objection(candidate, signs, signs.objection)
        elif not signs.names_figures and len(signs_of) > 1:
            doubt = "is one of several tables, and does not say that its figures are distances"
            proposal = _ask(candidate, doubt)
        elif signs.names_modes and a_listed_mode_has_links:
            proposal = _ask(candidate, "may be more links", "links")
        elif signs.names_modes or is_only_table_of_only_mode:
            proposal = _as_links(candidate, signs)
        elif modes:
            proposal = _ask(candidate, "looks like links, and is named after no listed mode")
        elif a_table_names_modes and not headers.has_mode_word(candidate.name):
            proposal = _ask(candidate, "looks like links, and names no mode")
        else:
            proposal = _as_links_of_a_new_mode(candidate, signs)
        survey.propose(proposal)


def _propose_points_as_cities(survey: Survey) -> None:
    """Without a table of cities, take the first points on a map that the links name."""
    if survey.proposals_for("cities"):
        return
    for file in survey.files:
        if file.kind is FileKind.OTHER and file.size <= _LARGEST_MAP_BYTES:
            survey.open(file)
    for candidate in survey.without_role():
        if candidate.file.size > _LARGEST_MAP_BYTES or not candidate.content.has_points:
            continue
        sheet = candidate.content
        if _links_name_any(sheet, survey) and fits(sheet, "cities", survey.findings):
            evidence = "its features are points that the links name"
            survey.propose(Proposal(candidate, "cities", Priority.CONTENTS, evidence))
            return


def _possible_links(survey: Survey) -> dict[Candidate, LinkSigns]:
    """The tables without a role that could be links."""
    signs_of = {}
    for candidate in survey.without_role():
        signs = link_signs(candidate.content_as("links"), survey.modes, survey.findings)
        if signs is None:
            continue
        # In a table that is called rail or network, a column of tons is a count of traffic.
        name = candidate.name
        is_called_links = headers.has_mode_word(name) or headers.has_links_word(name)
        if is_called_links and signs.objection and signs.objection.is_weak:
            signs = signs._replace(objection=None)
        signs_of[candidate] = signs
    return signs_of


def _links_name_any(points: Sheet, survey: Survey) -> bool:
    """Whether an attribute of some point is among the first cells of a table of links."""
    cells: set[str] = set()
    for proposal in survey.proposals_for("links"):
        for row in proposal.candidate.content.rows[1:SAMPLE_ROWS]:
            cells.update(map(name_key, row[:SAMPLE_COLUMNS]))
    attributes = (cell for _x, _y, *others in points.rows[1:] for cell in others)
    return not (cells - {""}).isdisjoint(map(name_key, attributes))


def _as_links(candidate: Candidate, signs: LinkSigns) -> Proposal:
    candidate.findings.notice(
        candidate.label,
        f"is read as links, as {signs.evidence}; if not, add {candidate.flag('ignore')}",
    )
    return Proposal(candidate, "links", Priority.CONTENTS, signs.evidence)


def _as_links_of_a_new_mode(candidate: Candidate, signs: LinkSigns) -> Proposal:
    mode = headers.mode_of_list(candidate.name)
    candidate.findings.notice(
        candidate.label,
        f"is read as the links of a mode '{mode}', which only its name gives; if it is something "
        f"else, add {candidate.flag('ROLE')}",
    )
    evidence = f"{signs.evidence}; only its name gives the mode"
    return Proposal(candidate, "links", Priority.CONTENTS, evidence, mode=mode)


def _ask(candidate: Candidate, doubt: str, role: str = _ANY_MODE) -> Proposal:
    """A fault that names the flag which reads a table, and the one which leaves it out."""
    advice = f"to read it, add {candidate.flag(role)}, or else {candidate.flag('ignore')}"
    return _undecided(candidate, doubt, advice)


def _ask_about_objection(candidate: Candidate, signs: LinkSigns, objection: Sign) -> Proposal:
    ignore = candidate.flag("ignore")
    if objection.table is None:
        doubt = f"cannot be read as links, as {objection.evidence}"
        advice = f"give the figures in km, or leave it out with {ignore}"
    else:
        links_role = "links" if signs.names_modes else _ANY_MODE
        doubt = f"looks like {objection.table}, as {objection.evidence}"
        roles = f"{candidate.flag(objection.table)}, {candidate.flag(links_role)}"
        advice = f"say which it is with {roles} or {ignore}"
    return _undecided(candidate, doubt, advice)


def _undecided(candidate: Candidate, doubt: str, advice: str) -> Proposal:
    candidate.findings.fault(candidate.label, f"{doubt}; {advice}")
    return Proposal(candidate, _UNDECIDED, Priority.CONTENTS, doubt)


# Choose among the tables that are proposed for one role.


def _settle_conflicts(survey: Survey, files_name_all_links: bool) -> list[_Unread]:
    """Keep the best proposal for each role, and return the tables that lose. A tie is a fault."""
    by_role: dict[str, list[Proposal]] = {}
    for proposal in sorted(survey.proposals.values(), key=lambda proposal: proposal.priority):
        if proposal.table in TABLES:
            by_role.setdefault(name_key(proposal.role), []).append(proposal)
    unread = []
    for proposals in by_role.values():
        rivals = proposals
        if proposals[0].table == "links":
            _notice_added_links(proposals, survey.findings)
            rivals = [proposal for proposal in proposals if proposal.priority not in _ADDED_LINKS]
        for proposal in rivals:
            best = rivals[0]
            if reason := _why_it_loses(proposal, best, files_name_all_links):
                unread.append(_as_unread(proposal, reason, survey))
                survey.propose(replace(proposal, table=_OUTRANKED))
            elif proposal is not best:
                _refuse_two_tables(best, proposal, survey.findings)
    return unread


def _why_it_loses(proposal: Proposal, best: Proposal, files_name_all_links: bool) -> str | None:
    is_links = proposal.table == "links"
    if is_links and files_name_all_links and proposal.priority > Priority.FILE_NAME:
        return "other tables hold the links"
    if proposal.priority > best.priority:
        return f"{best.candidate.label} is read as {proposal.role}"
    return None


def _as_unread(proposal: Proposal, reason: str, survey: Survey) -> _Unread:
    candidate = proposal.candidate
    purpose = "to read it too" if proposal.table == "links" else "to read this one instead"
    advice = f"{purpose}, add {candidate.flag(proposal.role)}"
    question = _question_about(candidate, proposal.role, survey)
    return _Unread(candidate.label, reason, advice, question)


def _notice_added_links(proposals: Sequence[Proposal], findings: Findings) -> None:
    """Say that links which the user has named do not replace a file that is named as links."""
    best = proposals[0]
    if best.priority is not Priority.ANSWER:
        return
    for proposal in proposals:
        if proposal.priority is Priority.FILE_NAME:
            findings.notice(
                proposal.candidate.label,
                f"is read as {proposal.role}, beside {best.candidate.label}; "
                f"to leave it out, add {proposal.candidate.flag('ignore')}",
            )


def _refuse_two_tables(first: Proposal, second: Proposal, findings: Findings) -> None:
    fault = f"{first.candidate.label} holds the {first.mode or first.table} table too"
    advice = f"leave one out with {flag_text('table', 'NAME', 'ignore')}"
    if first.table == "links":
        advice += f", or read both with {second.candidate.flag(second.role)}"
    findings.fault(second.candidate.label, f"{fault}; {advice}")


# Say why a table is not read, and which flag would read it. Ask about one that may be needed.


def _explain_the_rest(survey: Survey) -> list[_Unread]:
    """Each file or sheet that holds data, and for which no role has been proposed."""
    unread = []
    for file in survey.files:
        is_closed = file not in survey.opened
        if is_closed and file.size > _LARGEST_GLANCE_BYTES:
            advice = f"to read it, add {flag_text('table', file.label, 'ROLE')}"
            unread.append(_Unread(file.label, _NO_TABLES_NAME, advice))
        elif is_closed and is_a_report(file):
            unread.append(_Unread(file.label, "it is a saved report"))
        else:
            for candidate in survey.open(file):
                if candidate not in survey.proposals and (table := _explain(candidate, survey)):
                    unread.append(table)
    return unread


def _notice_unread(place: str, unread: Sequence[_Unread], findings: Findings) -> None:
    """Ask each question. Give a notice for each of the first few others, and one for the rest."""
    for table in unread:
        if table.question:
            findings.fault(table.label, table.question)
    unread = [table for table in unread if not table.question]
    for table in unread[:_MOST_NOTICES]:
        advice = f"; {table.advice}" if table.advice else ""
        findings.notice(table.label, f"ignored, as {table.reason}{advice}")
    if others := unread[_MOST_NOTICES:]:
        labels = listed([table.label for table in others], most=30)
        findings.notice(place, f"also ignored: {labels}; modalshift check says why")


def _question_about(candidate: Candidate, role: str, survey: Survey) -> str:
    """What to ask about an unread table that could have a role; empty if it cannot matter.

    It cannot if it is a copy of a rival, by its name or as part of another whole network, or is
    hidden behind a visible one.
    """
    table = "links" if role.startswith(MODE_ROLE) else role
    rivals = [each for each in survey.proposals_for(table) if each.candidate is not candidate]
    names = words(f"{candidate.file.name} {candidate.name}")
    if table == "cities" or (rivals and not COPIES.isdisjoint(names)):
        return ""
    ignore = candidate.flag("ignore")
    if not rivals:
        is_optional = table in ("terminals", "transfers", "scenarios", "periods")
        return f"looks like {table}; add {candidate.flag(role)}, or {ignore}" if is_optional else ""
    rival = min(rivals, key=lambda each: each.priority)
    if rival.candidate.content.is_hidden and not candidate.content.is_hidden:
        return f"may replace the hidden {rival.candidate.label}; rename that, or add {ignore}"
    rival_keys = {headers.key_of(each.candidate.name) for each in rivals}
    is_twin = headers.key_of(candidate.name) in rival_keys
    file_has_links = "links" in {headers.table_named(each.name) for each in candidate.file.sources}
    is_twin &= candidate.is_main or file_has_links
    is_named_so = any(headers.table_named(word) == table for word in names)
    is_named_so |= table == "links" and candidate.is_main and headers.has_mode_word(candidate.name)
    if is_twin or candidate.content.is_hidden or rival.priority is Priority.ANSWER:
        return ""
    if table == "shipments" or is_named_so:
        advice = f"add {candidate.flag(role)}" if table == "links" else "join the two"
        return f"may be more {table}, beside {rival.candidate.label}; {advice}, or add {ignore}"
    return ""


def _explain(candidate: Candidate, survey: Survey) -> _Unread | None:
    """Why a table without a role is not read; None if it holds no data."""
    label = candidate.label
    any_role = f"to read it, add {candidate.flag('ROLE')}"
    named_table = headers.table_named(candidate.name)
    if named_table == "about":
        return None
    sheet = candidate.content_as("links")
    if sheet.fault:
        return _Unread(label, f"it {sheet.fault}")
    if sheet.is_empty:
        return None
    if candidate.file.kind is FileKind.UNKNOWN:
        return _Unread(label, "its ending is no table's", any_role)

    is_named = named_table or headers.mode_named(candidate.name, survey.modes)
    reason = "the network is in other tables" if is_named else _NO_TABLES_NAME
    sign = likely_table(sheet, survey.modes, survey.findings.muted())
    if sign is None:
        return _Unread(label, "it lacks some columns" if is_named else reason, any_role)
    if sign.table is None:
        return _Unread(label, sign.evidence)
    role = sign.table
    if role == "links":
        signs = link_signs(sheet, survey.modes, survey.findings.muted())
        role = "links" if signs and signs.names_modes else _ANY_MODE
    advice = f"it looks like {sign.table} ({sign.evidence}); to read it, add {candidate.flag(role)}"
    return _Unread(label, reason, advice, _question_about(candidate, role, survey))
