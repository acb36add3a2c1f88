"""Say why a table is not read, and which flag would read it."""

from collections.abc import Sequence
from typing import NamedTuple

from modalshift.io.cells.sheet import Sheet, listed
from modalshift.io.cells.source import Kind
from modalshift.io.findings import Findings
from modalshift.io.reading import MODE_ROLE, flag_text
from modalshift.io.roles.by_contents import likely_mode
from modalshift.io.roles.by_name import is_a_report
from modalshift.io.roles.candidate import Candidate
from modalshift.io.roles.signs import fits, likely_table, link_signs
from modalshift.io.roles.survey import Survey
from modalshift.io.vocabulary.headers import has_mode_word, mode_named, mode_of_list, table_named
from modalshift.model import InputError

#: A file that is not needed is looked into, for the sake of its notice, up to this size.
_LARGEST_GLANCE_BYTES = 5_000_000
#: More notices than this would bury the others. One more names some of the rest.
_MOST_NOTICES = 12
_MOST_OTHERS_NAMED = 30
_NO_TABLES_NAME = "its name is no table's"


class Unread(NamedTuple):
    """A file or a sheet that holds data, and is not read."""

    label: str
    reason: str
    advice: str = ""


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
    """Give a notice for each of the first few, and one for all the others."""
    for table in unread[:_MOST_NOTICES]:
        advice = f"; {table.advice}" if table.advice else ""
        findings.notice(table.label, f"ignored, as {table.reason}{advice}")
    if others := unread[_MOST_NOTICES:]:
        labels = listed([table.label for table in others], _MOST_OTHERS_NAMED)
        findings.notice(place, f"also ignored: {labels}; modalshift check says why")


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

    reason = _why_its_name_does_not_count(candidate.name, sheet, survey)
    sign = likely_table(sheet, survey.modes, survey.findings.muted())
    if sign is None:
        return Unread(label, reason, any_role)
    if sign.table is None:
        return Unread(label, sign.evidence)
    role = sign.table
    purpose = "to read it"
    if sign.table == "links":
        role = _links_role(candidate.name, sheet, survey)
    elif survey.proposals_for(sign.table):
        purpose = "to read it in place of the other"
    looks = f"it looks like {sign.table} ({sign.evidence})"
    return Unread(label, reason, f"{looks}, so {purpose}, add {candidate.flag(role)}")


def _why_its_name_does_not_count(name: str, sheet: Sheet, survey: Survey) -> str:
    table = table_named(name)
    if table and not fits(sheet, table, survey.findings.muted()):
        return f"it lacks the columns of {table}"
    if table or mode_named(name, survey.modes):
        return "the network is in other files"
    return _NO_TABLES_NAME


def _links_role(name: str, sheet: Sheet, survey: Survey) -> str:
    """The role under which a table that looks like links could be read."""
    signs = link_signs(sheet, survey.modes, survey.findings.muted())
    if signs and signs.names_modes:
        return "links"
    if not survey.modes and has_mode_word(name):
        return MODE_ROLE + mode_of_list(name)
    return MODE_ROLE + likely_mode(name, survey.modes)
