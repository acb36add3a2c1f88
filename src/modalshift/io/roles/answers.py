"""Match the user's answers to the headers and tables that they name."""

from collections.abc import Mapping, Sequence

from modalshift.io.cells.sheet import Sheet
from modalshift.io.findings import Findings
from modalshift.io.roles.header_units import unit_in_header
from modalshift.io.vocabulary.headers import WEAK_NAME, Match, key_of, match_header
from modalshift.io.vocabulary.schema import BOTH_ENDS, COLUMNS, Column

#: The rank of a header that the user or a format has named. It comes before all others.
ASKED = -1
#: What each table calls its two ends. The fields from and to name them in all.
ENDS = {
    "links": ("from", "to"),
    "shipments": ("origin", "destination"),
    "transfers": ("from_mode", "to_mode"),
    "plan": ("from", "to"),
}
_LONGEST_HEADER = 200
_MOST_HEADERS_SEARCHED = 200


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
    wanted = [key_of(prefix + name) for name in names for prefix in (f"{table}.", "")]
    keys = {key_of(key): key for key in answers}
    for key in (keys[each] for each in wanted if each in keys):
        is_for_any_table = flag == "unit" or answers[key] in ("ignore", BOTH_ENDS.name)
        if is_for_any_table or _column_of(table, answers[key]):
            if answers[key] != BOTH_ENDS.name:  # That one is answered once its cells are split.
                findings.answered.add((flag, key))
            return answers[key]
    return None


def match_column(sheet: Sheet, table: str, header: str, findings: Findings) -> Match | None:
    """The column that a header holds: by the user's word, by its format's, or by its name."""
    header = header[:_LONGEST_HEADER]
    field = header_answer("column", table, [header], findings) or sheet.columns.get(header.strip())
    if field is None:
        return match_header(table, header)
    column = _column_of(table, field)
    if column is None:
        return None
    if column.quantity is None:
        return Match(column, ASKED)
    return Match(column, ASKED, unit_in_header(header, column.quantity))


def columns_named(
    sheet: Sheet, table: str, row: Sequence[str], findings: Findings
) -> dict[str, int]:
    """The columns of a table that a row names, each with the rank of its best header."""
    ranks: dict[str, int] = {}
    for cell in row[:_MOST_HEADERS_SEARCHED]:
        if cell and (match := match_column(sheet, table, cell, findings)):
            ranks[match.column.name] = min(match.rank, ranks.get(match.column.name, WEAK_NAME))
    return ranks


def _column_of(table: str, field: str) -> Column | None:
    if table in ENDS and field in ENDS["links"]:
        field = ENDS[table][ENDS["links"].index(field)]
    return next((column for column in COLUMNS.get(table, ()) if column.name == field), None)
