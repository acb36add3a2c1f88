"""Say why a table is not read, and which flag would read it. Ask about one that may be needed."""

from collections.abc import Sequence
from typing import NamedTuple

from modalshift.io.cells.sheet import Sheet, listed
from modalshift.io.cells.source import Kind
from modalshift.io.findings import Findings
from modalshift.io.reading import MODE_ROLE, flag_text
from modalshift.io.roles.by_name import is_a_report
from modalshift.io.roles.candidate import Candidate, Priority
from modalshift.io.roles.signs import likely_table, link_signs
from modalshift.io.roles.survey import Survey
from modalshift.io.vocabulary.hazards import COPIES
from modalshift.io.vocabulary.headers import has_mode_word, key_of, mode_named, table_named
from modalshift.io.vocabulary.units import words
from modalshift.model import InputError

#: A file that is not needed is looked into, for the sake of its notice, up to this size.
_LARGEST_GLANCE_BYTES = 5_000_000
#: More notices than this would bury the others. One more names some of the rest.
_MOST_NOTICES = 12
_MOST_OTHERS_NAMED = 30
_NO_TABLES_NAME = "its name is no table's"


class Unread(NamedTuple):
    """A file or a sheet that holds data, and is not read. With a ``question``, that is a fault."""

    label: str
    reason: str
    advice: str = ""
    question: str = ""


def explain_the_rest(survey: Survey) -> list[Unread]:
    """Each file or sheet that holds data, and for which no role has been proposed."""
    unread = []
    for file in survey.files:
        is_closed = file not in survey.opened
        if is_closed and file.size > _LARGEST_GLANCE_BYTES:
            advice = f"to read it, add {flag_text('table', file.label, 'ROLE')}"
            unread.append(Unread(file.label, _NO_TABLES_NAME, advice))
        elif is_closed and is_a_report(file):
            unread.append(Unread(file.label, "it is a saved report"))
        else:
            for candidate in survey.open(file):
                if candidate not in survey.proposals and (table := _explain(candidate, survey)):
                    unread.append(table)
    return unread


def notice_unread(place: str, unread: Sequence[Unread], findings: Findings) -> None:
    """Ask each question. Give a notice for each of the first few others, and one for the rest."""
    for table in unread:
        if table.question:
            findings.fault(table.label, table.question)
    unread = [table for table in unread if not table.question]
    for table in unread[:_MOST_NOTICES]:
        advice = f"; {table.advice}" if table.advice else ""
        findings.notice(table.label, f"ignored, as {table.reason}{advice}")
    if others := unread[_MOST_NOTICES:]:
        labels = listed([table.label for table in others], _MOST_OTHERS_NAMED)
        findings.notice(place, f"also ignored: {labels}; modalshift check says why")


def question_about(candidate: Candidate, role: str, survey: Survey) -> str:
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
        is_optional = table in ("terminals", "transfers", "scenarios")
        return f"looks like {table}; add {candidate.flag(role)}, or {ignore}" if is_optional else ""
    rival = min(rivals, key=lambda each: each.priority)
    if _is_hidden(rival.candidate) and not _is_hidden(candidate):
        return f"may replace the hidden {rival.candidate.label}; rename that, or add {ignore}"
    is_twin = any(key_of(each.candidate.name) == key_of(candidate.name) for each in rivals)
    file_has_links = any(table_named(each.name) == "links" for each in candidate.file.sources)
    is_twin &= candidate.is_main or file_has_links
    is_named_so = any(table_named(word) == table for word in names)
    is_named_so |= table == "links" and candidate.is_main and has_mode_word(candidate.name)
    if is_twin or _is_hidden(candidate) or rival.priority is Priority.ANSWER:
        return ""
    if table == "shipments" or is_named_so:
        advice = f"add {candidate.flag(role)}" if table == "links" else "join the two"
        return f"may be more {table}, beside {rival.candidate.label}; {advice}, or add {ignore}"
    return ""


def _is_hidden(candidate: Candidate) -> bool:
    return isinstance(candidate.content, Sheet) and candidate.content.is_hidden


def _explain(candidate: Candidate, survey: Survey) -> Unread | None:
    """Why a table without a role is not read; None if it holds no data."""
    label = candidate.label
    any_role = f"to read it, add {candidate.flag('ROLE')}"
    if table_named(candidate.name) == "about":
        return None
    sheet = candidate.content_as("links")
    if isinstance(sheet, InputError):
        return Unread(label, f"it {sheet}")
    if sheet.is_empty:
        return None
    if candidate.file.kind is Kind.UNKNOWN:
        return Unread(label, "its ending is no table's", any_role)

    is_named = table_named(candidate.name) or mode_named(candidate.name, survey.modes)
    reason = "the network is in other tables" if is_named else _NO_TABLES_NAME
    sign = likely_table(sheet, survey.modes, survey.findings.muted())
    if sign is None:
        return Unread(label, "it lacks some columns" if is_named else reason, any_role)
    if sign.table is None:
        return Unread(label, sign.evidence)
    role = sign.table
    if role == "links":
        signs = link_signs(sheet, survey.modes, survey.findings.muted())
        role = "links" if signs and signs.names_modes else f"{MODE_ROLE}MODE"
    advice = f"it looks like {sign.table} ({sign.evidence}); to read it, add {candidate.flag(role)}"
    return Unread(label, reason, advice, question_about(candidate, role, survey))
