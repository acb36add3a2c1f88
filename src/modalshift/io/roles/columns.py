"""Find a table's header in a sheet, and give each column its place and its unit."""

import re
import shlex
from collections.abc import Mapping, Sequence

from modalshift.io.cells.sheet import HEADER_SEARCH_ROWS, Sheet
from modalshift.io.figures.table import Claim, Table
from modalshift.io.findings import Findings, Understood
from modalshift.io.vocabulary.headers import (
    OWN_NAME,
    WEAK_NAME,
    Match,
    key_of,
    match_header,
    near_miss,
)
from modalshift.io.vocabulary.schema import COLUMNS, Column
from modalshift.io.vocabulary.units import (
    MONEY,
    AmbiguousUnit,
    Unit,
    is_unit_word,
    names_a_unit,
    read_unit,
    words,
)

_ASKED = -1
#: Their own names say no unit of load, so they suit tons and containers alike.
_ANY_LOAD = ("early_cost", "late_cost")
_CLAUSES = re.compile(r"[;,]\s|\band\b|(?<=[)\]])")


def find_table(sheet: Sheet, name: str, findings: Findings) -> Table | None:
    """The named table in a sheet, below any title rows; None if its header will not do."""
    scores = [header_score(sheet, row, name, findings) for row in sheet.rows[:HEADER_SEARCH_ROWS]]
    required = [column.name for column in COLUMNS[name] if column.required]
    if not any(scores):
        hint = "; if it is a matrix, name it after its mode" * (name == "links")
        first = next(
            (row for row in sheet.rows[:HEADER_SEARCH_ROWS] if sum(map(bool, row)) > 1), ()
        )
        if first:
            hint += (
                f". The first row has {', '.join(c[:40] for c in first[:12])}; "
                f"{_column_flag(first[0], required[0])} would read one as {required[0]}"
            )
        findings.fault(sheet.label, f"no header row found; it needs {', '.join(required)}{hint}")
        return None
    table, faults = Table(name, sheet, scores.index(max(scores)), findings), findings.count
    findings.headers |= dict.fromkeys(filter(None, table.header))
    _claim_columns(table, _row_of_units(table))
    for column in required:
        if column not in table.columns:
            free = [text for _, text in table.unused()]
            likely = [
                text
                for text in free
                if near_miss(text, [c for c in COLUMNS[name] if c.name == column])
            ]
            flag = (
                f", or name the right header as in {_column_flag((likely or free)[0], column)}"
                if free
                else ""
            )
            found = ", ".join(text[:40] for text in table.header if text)
            findings.fault(
                table.header_place, f"there is no column {column} among {found}; add it{flag}"
            )
    if findings.count > faults:
        notice_unused(table)
        return None
    return table


def header_score(sheet: Sheet, row: Sequence[str], name: str, findings: Findings) -> float:
    """How many of a table's columns a row names. A weak name counts less, as data can be one."""
    found = {
        m.column: m.rank for cell in row[:200] if (m := _match(sheet, name, cell[:200], findings))
    }
    return sum(0.4 if rank == WEAK_NAME else 1 for rank in found.values())


def named_columns(sheet: Sheet, name: str, findings: Findings, weak: bool = True) -> set[str]:
    """The columns that the likeliest header row of a sheet names."""
    rows = sheet.rows[:HEADER_SEARCH_ROWS]
    best = max(rows, key=lambda row: header_score(sheet, row[:30], name, findings), default=())
    matches = (_match(sheet, name, cell[:200], findings) for cell in best[:30])
    return {m.column.name for m in matches if m and (weak or m.rank != WEAK_NAME)}


def claim(
    table: Table, position: int, match: Match, below: Sequence[str] = (), field: str = ""
) -> None:
    """Give a column its place and unit: the user's, or that of header, row of units or title."""
    column, header, findings = match.column, table.header[position], table.findings
    place, quantity = f"{table.header_place}, column {header}", column.quantity
    table.columns[field or column.name] = Claim(position, column)
    if quantity is None:
        return
    names = (table.sheet.name, column.name) if table.name == "matrix" else (header, column.name)
    flag = f"--unit {shlex.quote(f'{names[0]}={quantity.example}')}"
    asked = _answer("unit", table.name, names, findings)
    of_format = table.sheet.units.get(header)
    if asked is None and of_format == "?":
        findings.fault(place, f"this format does not say the unit; give it, as in {flag}")
        return
    stated = words(asked or of_format or "") or match.unit or tuple(below)
    try:
        if match.rank == OWN_NAME and not stated:
            load = "t" * ("load" in (quantity.top, *quantity.per) and column.name not in _ANY_LOAD)
            table.columns[field or column.name] = Claim(position, column, Unit(1.0, load))
            return
        stated = stated or _unit_in_titles(table, column)
        unit = read_unit(stated, quantity, findings.reading.tons_per_teu) if stated else Unit()
    except AmbiguousUnit as doubt:
        findings.fault(place, f"{doubt}; say which, as in {flag}")
        return
    text, said = " ".join(stated).replace(" per ", "/"), ""
    if unit is None:
        findings.fault(
            place,
            f"'{text}' is no unit of {quantity.words}; give the figures in "
            f"{quantity.words}, or their unit as in {flag}",
        )
        return
    if unit.factor != 1:
        said = (
            f"converted from {text} to {quantity.words if unit.load != 'TEU' else 'TEU'} (x "
            f"{unit.factor:.6g})"
        )
    elif not stated and quantity is not MONEY:
        said = (
            f"names no unit, and is read as {quantity.words}; for another, add for example {flag}"
        )
    if table.name == "matrix" and said:
        findings.notice(table.label, said)
    table.columns[field or column.name] = Claim(
        position, column, unit, said * (table.name != "matrix")
    )


def notice_unused(table: Table) -> None:
    """Name every column that was not read. One that just misses an absent column is a fault."""
    absent = [
        c for c in COLUMNS.get(table.name, ()) if c.name not in table.columns and not c.required
    ]
    unused = [text[:80] for _, text in table.unused()]
    for text in unused if table.name != "cities" else ():
        if text not in table.sheet.columns and (column := near_miss(text, absent)):
            table.findings.fault(
                f"{table.header_place}, column {text}",
                f"did you mean {column.name}? Correct it, or add {_column_flag(text, column.name)} "
                f"or {_column_flag(text, 'ignore')}",
            )
    for text in [*unused, *(table.header[position] for position in sorted(table.ignored))]:
        ignored = Understood(table.label, table.name, text, "ignored", "", 0, len(table), "")
        table.findings.understood[ignored] = None
    if unused:
        table.findings.notice(
            table.label, f"ignored column(s): {', '.join(unused)}; --column HEADER=FIELD reads one"
        )


def _column_flag(header: str, field: str) -> str:
    return f"--column {shlex.quote(f'{header[:80]}={field}')}"


def _answer(flag: str, table: str, names: Sequence[str], findings: Findings) -> str | None:
    """The user's answer for a header, given alone or as TABLE.HEADER."""
    answers: Mapping[str, str] = getattr(findings.reading, flag)
    if not answers:
        return None
    wanted = [key_of(prefix + name) for name in names for prefix in (f"{table}.", "")]
    keys = {key_of(key): key for key in answers}
    fields = {column.name for column in COLUMNS.get(table, ())} | {"ignore"}
    for key in (keys[each] for each in wanted if each in keys):
        if flag == "unit" or answers[key] in fields or _same_end(table, answers[key]):
            findings.answered.add((flag, key))
            return answers[key]
    return None


def _same_end(table: str, field: str) -> str:
    """from and to name a shipment's ends too."""
    return {"from": "origin", "to": "destination"}.get(field, "") * (table == "shipments")


def _match(sheet: Sheet, name: str, header: str, findings: Findings) -> Match | None:
    field = _answer("column", name, [header], findings) or sheet.columns.get(header.strip())
    if field is None:
        return match_header(name, header)
    column = next((c for c in COLUMNS[name] if c.name in (field, _same_end(name, field))), None)
    if column is None or column.quantity is None:
        return Match(column, _ASKED) if column else None
    # Whatever the header is called, a unit in brackets or at its end still counts.
    bracket, found = re.search(r"[(\[（](.*)", header), words(header)
    ending = next((found[i:] for i in range(len(found)) if all(map(is_unit_word, found[i:]))), ())
    unit = words(bracket[1]) if bracket else ending
    return Match(column, _ASKED, unit if any(map(names_a_unit, unit)) else ())


def _claim_columns(table: Table, below: Sequence[str]) -> None:
    """Of several headers for a column, the user's wins, then its own name, then another."""
    findings = table.findings
    rivals: dict[Column, list[tuple[bool, int, int, Match]]] = {}
    for position, text in enumerate(table.header):
        if match := _match(table.sheet, table.name, text[:200], findings):
            misfit = not match.fits and _answer("unit", table.name, [text], findings) is None
            rivals.setdefault(match.column, []).append((misfit, match.rank, position, match))
        elif _answer("column", table.name, [text], findings) == "ignore":
            table.ignored.add(position)
    for column, found in rivals.items():
        (misfit, rank, position, match), *others = sorted(found)
        if misfit and rank == WEAK_NAME:
            continue
        claim(table, position, match, words(below[position]) if below else ())
        rival = table.header[others[0][2]] if others else ""
        is_citation = key_of(table.header[position]) == "source" and key_of(rival)[:4] in (
            "from",
            "star",
            "orig",
        )
        if (
            others
            and table.name != "cities"
            and not misfit
            and (others[0][:2] == (False, rank) or is_citation)
        ):
            flag = _column_flag(rival, column.name)
            findings.fault(
                table.place(None, column.name),
                f"column {rival} is also {column.name}; remove one, or choose as in {flag}",
            )


def _row_of_units(table: Table) -> Sequence[str]:
    """Take a first row that holds only units out of the table, and return it."""
    row = table.rows[0] if table.rows else ()
    matches = [match_header(table.name, text[:200]) for text in table.header]
    measured = [
        words(cell[:40]) for cell, m in zip(row, matches, strict=False) if m and m.column.quantity
    ]
    found = [word for each in measured for word in each]
    has_figure = any(
        each and each[0].isdecimal() and (each[0] != "1000" or len(each) == 1) for each in measured
    )
    if has_figure or not any(map(names_a_unit, found)) or not all(map(is_unit_word, found)):
        return ()
    del table.rows[0], table.row_numbers[0]
    return row


def _unit_in_titles(table: Table, column: Column) -> tuple[str, ...]:
    """A unit of this column that ends a clause of a title, unless that is about another column."""
    assert column.quantity
    for clause in (
        part for title in reversed(table.titles) for part in _CLAUSES.split(title[:300])
    ):
        found = words(clause)
        start = next(
            (i for i in range(len(found)) if all(map(is_unit_word, found[i:]))), len(found)
        )
        unit = tuple(word for word in found[start:] if word not in ("in", "unit", "units"))
        if not any(
            names_a_unit(word) and word != "money" and not word.isdecimal() for word in unit
        ):
            continue
        subjects = [
            form for word in found if not names_a_unit(word) for form in (word, word.rstrip("s"))
        ]
        kind = table.name.replace("matrix", "links")
        about = {m.column.quantity for word in subjects if (m := match_header(kind, word))} - {None}
        is_ours = column.quantity in about or (not about and column.quantity.top != "money")
        if is_ours and read_unit(unit, column.quantity):
            return unit
    return ()
