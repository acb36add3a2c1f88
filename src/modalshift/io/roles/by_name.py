"""The role that the user, or a table's name, gives it."""

from collections.abc import Sequence

from modalshift.io.cells.sheet import Sheet
from modalshift.io.cells.source import DataFile, Kind, Source
from modalshift.io.findings import Findings
from modalshift.io.reading import MODE_ROLE
from modalshift.io.roles.answers import table_answer
from modalshift.io.roles.candidate import Candidate, Priority, Proposal
from modalshift.io.roles.signs import fits
from modalshift.io.vocabulary.headers import (
    has_mode_word,
    mode_named,
    mode_of_list,
    table_named,
    table_suggested,
)
from modalshift.model.names import name_key, tidy

#: These sheets together mark a workbook that ``--report`` has saved.
_REPORT_SHEETS = {"summary", "settings", "notices"}


def file_role(file: DataFile, modes: Sequence[str], findings: Findings) -> str | None:
    """The table that a file is said to be, or is named after. It is not opened for this."""
    role = table_answer("table", [file.label, file.name], findings) or file.role
    if role:
        return "links" if role.startswith(MODE_ROLE) else role
    if file.kind is Kind.UNKNOWN:
        return None
    if table := table_named(file.name) or table_suggested(file.name):
        return table
    return "links" if mode_named(file.name, modes) else None


def is_a_report(file: DataFile) -> bool:
    """Whether a file is a workbook that ``--report`` has saved."""
    return {source.name for source in file.sources} >= _REPORT_SHEETS


def main_source(file: DataFile, modes: Sequence[str], findings: Findings) -> Source | None:
    """The table that goes by its file's name: the only one, or the first that suits that name."""
    table = file_role(file, modes, findings)
    if table is None and has_mode_word(file.name):
        table = "links"
    sources = _sources_with_data(file)
    if len(sources) == 1:
        (only,) = sources
        keeps_its_own_name = not table and only.name != file.name and _is_telling(only.name, modes)
        return None if keeps_its_own_name else only
    if table is None or table in ("about", "ignore") or not sources:
        return None
    suited = [source for source in sources if _source_fits(source, table, findings)]
    first = suited[0] if suited else sources[0]
    is_split_by_mode = table_named(file.name) == "links" and _is_a_mode(first.name, modes)
    return None if is_split_by_mode else first


def proposal_by_name(candidate: Candidate, modes: Sequence[str]) -> Proposal | None:
    """The role that the user, its format or its name gives a candidate, in that order."""
    file = candidate.file
    if proposal := _proposal_by_answer(candidate, modes):
        return proposal
    if file.role and not file.role.startswith(MODE_ROLE):
        return Proposal(candidate, file.role, Priority.FILE_NAME, file.reason)
    if file.kind is Kind.UNKNOWN:
        return None

    priority = _priority_of_name(candidate)
    if table_named(file.name) == "about":
        return Proposal(candidate, "about", priority, "its name")
    if table := table_named(candidate.name):
        # A map layer of nodes is often about something else, and only pictures need the cities.
        is_in_doubt = table == "cities" and priority is not Priority.FILE_NAME
        if is_in_doubt and not _suits(candidate, table):
            return None
        return Proposal(candidate, table, priority, "its name")
    if match := mode_named(candidate.name, modes):
        evidence = "it is named after a mode in the modes table"
        return Proposal(candidate, "links", priority, evidence, mode=modes[match.mode])
    if file.role and not modes:  # It is a data frame that was passed as one mode's links.
        mode = mode_of_list(candidate.name)
        return Proposal(candidate, "links", priority, file.reason, mode=mode)
    table = table_suggested(candidate.name)
    if table and _suits(candidate, table):
        return Proposal(candidate, table, Priority.USUAL_NAME, "its name, and its columns")
    return None


def _proposal_by_answer(candidate: Candidate, modes: Sequence[str]) -> Proposal | None:
    """The role that ``--table`` gives a candidate. To ignore a file is to ignore all its tables."""
    answer = candidate.answer("table")
    if answer is None:
        file_names = [candidate.file.label, candidate.file.name]
        if table_answer("table", file_names, candidate.findings) != "ignore":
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
    if candidate.file.kind is Kind.PLAIN:
        return Priority.FILE_NAME
    return Priority.OTHER_FILE_NAME


def _sources_with_data(file: DataFile) -> list[Source]:
    """A file's tables, without notes and empty ones. If that leaves none, it is the first."""
    if len(file.sources) <= 1:
        return file.sources
    with_data = []
    for source in file.sources:
        if table_named(source.name) != "about" and not source.is_empty:
            with_data.append(source)
    return with_data or file.sources[:1]


def _is_telling(name: str, modes: Sequence[str]) -> bool:
    """Whether a name says what its table is."""
    return bool(table_named(name) or table_suggested(name) or _is_a_mode(name, modes))


def _source_fits(source: Source, table: str, findings: Findings) -> bool:
    return isinstance(source.content, Sheet) and fits(source.content, table, findings)


def _suits(candidate: Candidate, table: str) -> bool:
    sheet = candidate.content_as(table)
    return isinstance(sheet, Sheet) and fits(sheet, table, candidate.findings)


def _is_a_mode(name: str, modes: Sequence[str]) -> bool:
    """Whether a name is that of a listed mode or, if none is listed, of any usual one."""
    if modes:
        return mode_named(name, modes) is not None
    return has_mode_word(name)
