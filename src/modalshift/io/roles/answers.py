"""Match the user's answers to the headers and tables that they name.

Looking an answer up marks it as answered. Any that is left unmarked at the end is a fault.
"""

from collections.abc import Mapping, Sequence

from modalshift.io.cells.sheet import SAMPLE_COLUMNS, Sheet
from modalshift.io.findings import Findings
from modalshift.io.roles.header_units import unit_in_header
from modalshift.io.vocabulary.headers import (
    ASKED,
    LONGEST_HEADER,
    WEAK_NAME,
    Match,
    key_of,
    match_header,
    without_vehicle,
)
from modalshift.io.vocabulary.schema import BOTH_ENDS, COLUMN_NAMED, ENDS, Column
from modalshift.model.errors import unknown


def table_answer(flag: str, names: Sequence[str], findings: Findings) -> str | None:
    """The user's ``--table`` or ``--header`` for a table with any of these names."""
    answers: Mapping[str, str] = getattr(findings.reading, flag)
    keys = {key_of(key): key for key in answers}
    given = [keys[key_of(name)] for name in names if key_of(name) in keys]
    findings.answered.update((flag, key) for key in given)
    return answers[given[0]] if given else None


def header_answer(flag: str, table: str, names: Sequence[str], findings: Findings) -> str | None:
    """The user's ``--column`` or ``--unit`` for a header, given alone or as TABLE.HEADER."""
    answers: Mapping[str, str] = getattr(findings.reading, flag)
    if not answers:
        return None
    keys = {key_of(key): key for key in answers}
    for name in names:
        for spelling in (f"{table}.{name}", name):
            key = keys.get(key_of(spelling))
            if key is None:
                continue
            answer = answers[key]
            if answer == BOTH_ENDS.name:  # It counts as answered once the cells are split.
                return answer
            if flag == "unit" or answer == "ignore" or _column_of(table, answer):
                findings.answered.add((flag, key))
                return answer
    return None


def match_column(sheet: Sheet, table: str, header: str, findings: Findings) -> Match | None:
    """The column that a header holds: by the user's word, by its format's, or by its name."""
    header = header[:LONGEST_HEADER]
    field = header_answer("column", table, [header], findings) or sheet.columns.get(header.strip())
    if field is None:
        return match_header(table, header)
    column = _column_of(table, field)
    if column is None:
        return None
    if column.quantity is None:
        return Match(column, ASKED)
    if "vehicle" in column.name:
        header = without_vehicle(header)
    return Match(column, ASKED, unit_in_header(header, column.quantity))


def columns_named(
    sheet: Sheet, table: str, row: Sequence[str], findings: Findings
) -> dict[str, int]:
    """The columns of a table that a row names, each with the rank of its best header."""
    ranks: dict[str, int] = {}
    for cell in row[:SAMPLE_COLUMNS]:
        if cell and (match := match_column(sheet, table, cell, findings)):
            ranks[match.column.name] = min(match.rank, ranks.get(match.column.name, WEAK_NAME))
    return ranks


def report_unanswered(findings: Findings, tables: Sequence[str]) -> None:
    """Refuse the first ``--column``, ``--unit`` or ``--set`` that has found nothing.

    After another fault, its table may not have been read, and so nothing is said.
    """
    if findings.fault_count:
        return
    for flag, key, value in _answers_about_cells(findings):
        if (flag, key) not in findings.answered:
            findings.fault(f"--{flag} {key}={value}", _why_unanswered(flag, key, findings, tables))
            return


def _answers_about_cells(findings: Findings) -> list[tuple[str, str, str]]:
    """The flag, the key and the value of each answer that must find something in this network."""
    reading = findings.reading
    answers = []
    if not findings.is_one_of_two:
        answers += [("column", key, value) for key, value in reading.column.items()]
        answers += [("unit", key, value) for key, value in reading.unit.items()]
    return answers + [("set", key, value) for key, value in reading.set]


def _why_unanswered(flag: str, key: str, findings: Findings, tables: Sequence[str]) -> str:
    if flag == "set":
        table, _, row_and_column = key.partition(".")
        if "." not in row_and_column:
            return "write it as TABLE.ROW.COLUMN=VALUE"
        return unknown("table", table, [*tables, "policy"])
    if key_of(key) not in map(key_of, findings.headers):
        return unknown("header", key, findings.headers)
    if flag == "column":
        return "its table has no such field"
    return "that column is not read as a measure"


def _column_of(table: str, field: str) -> Column | None:
    """A table's column with this name. From and to stand for the ends of any table."""
    if table in ENDS:
        start, end = ENDS[table]
        field = {"from": start, "to": end}.get(field, field)
    return COLUMN_NAMED.get(table, {}).get(field)
