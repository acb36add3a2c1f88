"""The role that the user, or a table's name, gives it."""

from collections.abc import Sequence

from modalshift.io.cells.sheet import Sheet
from modalshift.io.cells.source import DataFile, Kind, Source
from modalshift.io.findings import Findings
from modalshift.io.reading import MODE_ROLE
from modalshift.io.roles.answers import table_answer
from modalshift.io.roles.candidate import Bid, Candidate, Strength
from modalshift.io.roles.signs import fits
from modalshift.io.vocabulary.headers import (
    has_mode_word,
    mode_named,
    mode_of_list,
    table_named,
    table_suggested,
)
from modalshift.model.names import name_key, tidy

#: What only a workbook that ``--report`` has saved has.
_REPORT_SHEETS = {"summary", "settings", "notices"}


def file_role(file: DataFile, modes: Sequence[str], findings: Findings) -> str | None:
    """The table that a file is said to be, or is named after. It is not opened for this."""
    role = table_answer("table", [file.label, file.name], findings) or file.role
    if role:
        return "links" if role.startswith(MODE_ROLE) else role
    if file.kind is Kind.UNKNOWN:
        return None
    table = table_named(file.name) or table_suggested(file.name)
    return table or ("links" if mode_named(file.name, modes) else None)


def is_a_report(file: DataFile) -> bool:
    """Whether a file is a workbook that ``--report`` has saved."""
    return {source.name for source in file.sources} >= _REPORT_SHEETS


def main_source(file: DataFile, modes: Sequence[str], findings: Findings) -> Source | None:
    """The table that goes by its file's name: the only one, or the first that suits that name."""
    table = file_role(file, modes, findings)
    if table is None and has_mode_word(file.name):
        table = "links"
    sources = file.sources
    if len(sources) > 1:
        filled = [s for s in sources if table_named(s.name) != "about" and not s.is_empty]
        sources = filled or sources[:1]
    if len(sources) == 1:
        own = sources[0].name
        has_telling_name = table_named(own) or table_suggested(own) or _is_a_mode(own, modes)
        return None if has_telling_name and not table and own != file.name else sources[0]
    if table in (None, "about", "ignore") or not sources:
        return None
    assert table
    suited = [
        s for s in sources if isinstance(s.content, Sheet) and fits(s.content, table, findings)
    ]
    first = (suited or sources)[0]
    is_split_by_mode = table_named(file.name) == "links" and _is_a_mode(first.name, modes)
    return None if is_split_by_mode else first


def bid_by_name(candidate: Candidate, modes: Sequence[str]) -> Bid | None:
    """The role that the user, its format or its name gives a candidate."""
    file = candidate.file
    findings = candidate.findings
    answer = candidate.answer("table")
    if answer is None and table_answer("table", [file.label, file.name], findings) == "ignore":
        answer = "ignore"
    if answer and answer.startswith(MODE_ROLE):
        mode = tidy(answer.removeprefix(MODE_ROLE))
        mode = next((known for known in modes if name_key(known) == name_key(mode)), mode)
        return Bid(candidate, "links", Strength.ANSWER, "--table says so", mode)
    if answer:
        return Bid(candidate, answer, Strength.ANSWER, "--table says so")
    if file.kind is Kind.UNKNOWN and not file.role:
        return None
    if file.role and not file.role.startswith(MODE_ROLE):
        return Bid(candidate, file.role, Strength.FILE_NAME, file.reason)

    strength = Strength.FILE_NAME if file.kind is Kind.PLAIN else Strength.OTHER_FILE_NAME
    if not candidate.is_main:
        strength = Strength.SHEET_NAME
    if table_named(file.name) == "about":
        return Bid(candidate, "about", strength, "its name")
    if table := table_named(candidate.name):
        # A map layer of nodes is often about something else, and only pictures need the cities.
        if table != "cities" or strength is Strength.FILE_NAME or _suits(candidate, table):
            return Bid(candidate, table, strength, "its name")
        return None
    if found := mode_named(candidate.name, modes):
        evidence = "it is named after a mode in the modes table"
        return Bid(candidate, "links", strength, evidence, modes[found[0]])
    if file.role and not modes:
        return Bid(candidate, "links", strength, file.reason, mode_of_list(candidate.name))
    table = table_suggested(candidate.name)
    if table and _suits(candidate, table):
        return Bid(candidate, table, Strength.USUAL_NAME, "its name, and its columns")
    return None


def _suits(candidate: Candidate, table: str) -> bool:
    sheet = candidate.content_as(table)
    return isinstance(sheet, Sheet) and fits(sheet, table, candidate.findings)


def _is_a_mode(name: str, modes: Sequence[str]) -> bool:
    return mode_named(name, modes) is not None if modes else has_mode_word(name)
