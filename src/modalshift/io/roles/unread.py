"""Say why a table is not read, and which flag would read it."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from modalshift.io.cells.sheet import listed
from modalshift.io.cells.source import Kind
from modalshift.io.findings import Findings
from modalshift.io.reading import MODE_ROLE
from modalshift.io.roles.by_contents import likely_mode
from modalshift.io.roles.candidate import Candidate
from modalshift.io.roles.signs import as_links, fits, likely_table
from modalshift.io.vocabulary.headers import has_mode_word, mode_named, mode_of_list, table_named
from modalshift.model import InputError

#: More notices than this would bury the others.
_MOST_NOTICES = 12


class Unread(NamedTuple):
    """A file or a sheet that holds data, and is not read."""

    label: str
    reason: str
    advice: str = ""


def explain_unread(
    candidate: Candidate, modes: Sequence[str], taken: Collection[str]
) -> Unread | None:
    """Why a table without a role is not read; None if it holds no data.

    ``taken`` are the tables that are read from elsewhere.
    """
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

    reason = "its name is no table's"
    if table := table_named(candidate.name):
        is_suited = fits(sheet, table, Findings(candidate.findings.reading))
        reason = (
            "the network is in other files" if is_suited else f"it lacks the columns of {table}"
        )
    elif mode_named(candidate.name, modes):
        reason = "the network is in other files"
    sign = likely_table(sheet, modes, Findings(candidate.findings.reading))
    if sign is None:
        return Unread(label, reason, any_role)
    if sign.table is None:
        return Unread(label, sign.evidence)
    flag = candidate.flag(_links_role(candidate, modes) if sign.table == "links" else sign.table)
    purpose = "to read it"
    if sign.table != "links" and sign.table in taken:
        purpose = "to read it in place of the other"
    advice = f"it looks like {sign.table} ({sign.evidence}), so {purpose}, add {flag}"
    return Unread(label, reason, advice)


def notice_unread(place: str, unread: Sequence[Unread], findings: Findings) -> None:
    """A notice for each of the first few, and one for all the others."""
    for each in unread[:_MOST_NOTICES]:
        advice = f"; {each.advice}" if each.advice else ""
        findings.notice(each.label, f"ignored, as {each.reason}{advice}")
    if others := unread[_MOST_NOTICES:]:
        labels = listed([each.label for each in others], 30)
        findings.notice(place, f"also ignored: {labels}; modalshift check says why")


def _links_role(candidate: Candidate, modes: Sequence[str]) -> str:
    sheet = candidate.content_as("links")
    assert not isinstance(sheet, InputError)
    contents = as_links(sheet, modes, Findings(candidate.findings.reading))
    if contents and contents.names_modes:
        return "links"
    if not modes and has_mode_word(candidate.name):
        return MODE_ROLE + mode_of_list(candidate.name)
    return MODE_ROLE + likely_mode(candidate.name, modes)
