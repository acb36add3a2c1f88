"""Ask about each column that is not read and could change the answer. Name the others."""

import re
from collections.abc import Iterable

from modalshift.io.cells.numbers import NO, NOTHING, YES
from modalshift.io.cells.sheet import Row, cell_at, listed, shortened
from modalshift.io.findings import Understood
from modalshift.io.reading import flag_text
from modalshift.io.roles.table import Table
from modalshift.io.vocabulary import hazards
from modalshift.io.vocabulary.headers import match_header, near_miss
from modalshift.io.vocabulary.schema import COLUMNS
from modalshift.io.vocabulary.units import words

_MOST_IGNORED_SHOWN = 60
_LONGEST_VALUE = 40


def report_unread_columns(table: Table) -> None:
    """Give a fault for each unread column that may matter, and one notice for them all."""
    findings = table.findings
    unread = {i: text for i, text in table.unused().items() if text not in table.sheet.used}
    for position, text in unread.items():
        header = shortened(text)
        may_matter = table.name not in ("cities", "matrix") and text not in table.sheet.columns
        if may_matter and (doubt := _doubt_about(table, position, header)):
            ignore = flag_text("column", text, "ignore")
            findings.fault(f"{table.header_place}, column {header}", f"{doubt}, or add {ignore}")
    unheaded = [f"column {position + 1} (no header)" for position in table.unheaded()]
    ignored = [table.header[position] for position in sorted(table.ignored)]
    for text in [*unread.values(), *unheaded, *ignored][:_MOST_IGNORED_SHOWN]:
        understood = Understood(table.label, table.name, shortened(text), rows=len(table))
        findings.understood[understood] = None
    if unread or unheaded:
        names = listed([*unread.values(), *unheaded], _MOST_IGNORED_SHOWN)
        advice = "--column HEADER=FIELD reads one" if unread else "give one a header to read it"
        findings.notice(table.label, f"ignored column(s): {names}; {advice}")


def _doubt_about(table: Table, position: int, header: str) -> str | None:
    """Why a column may change the answer, and what to do; None if it cannot."""
    absent = [column for column in COLUMNS[table.name] if column.name not in table.columns]
    slip = near_miss(header, absent)
    match = match_header(table.name, header)
    if slip and not match and slip.name not in table.dropped:
        read = flag_text("column", header, slip.name)
        return f"did you mean {slip.name}? Correct it, add {read}"
    values = _values(table.rows, position)
    if values <= {""}:
        return None
    column = match.column if match else slip
    if column and column.name in table.dropped and column.name != "distance_km":
        return f"cannot be read, as {table.dropped[column.name]}; remove it"
    # A better header has the same figure, or this is its total.
    if match and match.column.name in table.columns and (match.fits or "per" not in match.unit):
        return None
    return _doubt_about_use(table, position, values) or _doubt_about_meaning(table, header, values)


def _values(rows: Iterable[Row], position: int) -> set[str]:
    cells = {cell_at(row, position)[:_LONGEST_VALUE].strip().casefold() for row in rows}
    return {"" if cell in NOTHING and cell not in YES else cell for cell in cells}


def _subject(header: str) -> str:
    return " ".join(word for word in words(header) if word not in hazards.IDLE_WORDS)


def _doubt_about_use(table: Table, position: int, values: set[str]) -> str | None:
    """The doubt about a column that says whether, when or which way its rows can be used."""
    subject = _subject(shortened(table.header[position]))
    if table.name == "links" and subject in hazards.WEEKDAYS and not values <= YES:
        return "says on which days a link runs, and is not read; give depart_from_h and days"
    if values & hazards.ONE_WAY or (subject in ("bidirectional", "two way") and values & NO):
        return "says that some rows are one direction, and is not read; give a column one_way"
    if table.has_header("investment") and (subject in hazards.BUILDING or values & hazards.UNBUILT):
        cells = zip(
            table.rows, table.cells("investment"), strict=True
        )  # The others are to be built.
        values = _values((row for row, price in cells if not price.strip("0. ")), position)
    states = hazards.OUT_OF_USE | (set() if table.name == "shipments" else hazards.UNBUILT)
    some_are_off = subject in hazards.IN_USE and (len(values) > 1 or values & NO)
    some_are_out = subject in states | {"new"} and not values <= {"", *NO}
    if some_are_off or some_are_out or values & states:
        return "may say that some rows are not in use, and is not read; delete or price those rows"
    return None


def _doubt_about_meaning(table: Table, header: str, values: set[str]) -> str | None:
    """The doubt about a column of alternatives, of units, of further costs or of limits."""
    subject = _subject(header)
    if subject in ("unit", "uom") and values & hazards.OTHER_UNITS:
        return "gives units, and is not read; give each column of figures one, in its header"
    has_times = not table.columns.keys().isdisjoint(["release_h", "latest_h"])
    is_a_period = subject in hazards.PERIODS and not has_times
    is_of_links = table.name != "shipments" and subject in hazards.CONDITIONS_OF_LINKS
    if len(values) > 1 and (is_a_period or is_of_links or subject in hazards.CASES):
        return f"is not read, so the rows of every {subject} would count alike; keep those of one"
    if table.name in ("shipments", "scenarios") or not any(re.match(r"\W*\d", v) for v in values):
        return None
    named = set(words(header))
    is_charged = any(re.search("[1-9]", value) for value in values)
    if is_charged and named & hazards.CHARGES and not re.search(r"(?i)total|\d{4}", header):
        return "is a cost, and is not read; include it in a cost or an investment that is read"
    is_a_limit = "capacity" in named or ("max" in named and named & {"t", "tons", "tonnes"})
    if is_a_limit and "capacity_t" not in table.columns:
        if table.name == "modes":
            flag = flag_text("column", header, "vehicle_t")
            return f"is not read; if one vehicle carries that, add {flag}"
        return "is a limit, and is not read; give it in a column capacity_t of links or terminals"
    return None
