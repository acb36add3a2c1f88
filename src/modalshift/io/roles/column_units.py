"""Give a column its place in a table, and its unit."""

import re
from collections.abc import Sequence

from modalshift.io.figures.table import Claim, Table
from modalshift.io.reading import flag_text
from modalshift.io.roles.answers import header_answer
from modalshift.io.roles.header_units import (
    PERHAPS,
    refuse_stray_scale,
    unit_in_header,
    unit_in_titles,
    unit_within_titles,
)
from modalshift.io.vocabulary.headers import OWN_NAME, Match
from modalshift.io.vocabulary.schema import TONS, Column
from modalshift.io.vocabulary.units import (
    MONEY,
    AmbiguousUnit,
    Quantity,
    Unit,
    read_unit,
    without_period,
    words,
)

#: Their own names say no unit of load, so they suit tons and containers alike.
_ANY_LOAD = ("early_cost", "late_cost")
#: An answer such as "0.8 t", for a pallet.
_MULTIPLE = re.compile(r"\s*((?:[1-9]\d*|0(?=\.\d*[1-9]))(?:\.\d+)?)\s+(\D.*)")


def claim(
    table: Table, position: int, match: Match, below: Sequence[str] = (), field: str = ""
) -> None:
    """Record where a column stands. Its unit is the first of these that is given.

    1. The user's answer.
    2. What its format says.
    3. The words in its header, or those ``below`` it in a row of units.
    4. A title's.
    """
    column = match.column
    field = field or column.name
    table.columns[field] = Claim(position, column)
    if column.quantity is None:
        return
    header = table.header[position]
    names = [table.sheet.name, *table.sheet.other_names] if table.name == "matrix" else [header]
    place = table.label if table.name == "matrix" else f"{table.header_place}, column {header}"
    advice = f"a unit such as {column.quantity.examples} in {flag_text('unit', names[0], 'UNIT')}"

    answer = header_answer("unit", table.name, [*names, column.name], table.findings)
    if answer is None and table.sheet.units.get(header) == "?":
        table.findings.fault(place, f"this format does not say the unit; give {advice}")
        return
    multiple = _MULTIPLE.fullmatch(answer or "")
    try:
        if answer:
            stated = words(multiple[2] if multiple else answer)
        else:
            stated = _stated_in_file(table, header, match, below)
        unit = _unit_of(stated, match, table.findings.reading.tons_per_teu)
    except AmbiguousUnit as doubt:
        table.findings.fault(place, f"{doubt}; say which, with {advice}")
        return

    text = " ".join(stated).replace(" per ", "/")
    if unit is None:
        table.findings.fault(
            place,
            f"'{text}' is no unit of {column.quantity.words}; give the figures in "
            f"{column.quantity.words}, or {advice}",
        )
        return
    if multiple:
        unit = unit._replace(factor=unit.factor * float(multiple[1]))
        text = f"{multiple[1]} {text}"
    said = _conversion_notice(text, unit, column.quantity)
    if not stated and match.rank != OWN_NAME and column.quantity is not MONEY:
        said = f"names no unit, and is read as {column.quantity.words}; otherwise give {advice}"
    if column is TONS and without_period(stated) != stated:
        said = f"{said or f'is in {text}'}; the flow of that whole period is one shipment"
    if said and table.name == "matrix":
        table.findings.notice(table.label, said)
        said = ""
    table.columns[field] = Claim(position, column, unit, said)


def _stated_in_file(
    table: Table, header: str, match: Match, below: Sequence[str]
) -> tuple[str, ...]:
    column = match.column
    assert column.quantity
    stated = words(table.sheet.units.get(header, "")) or match.unit or tuple(below)
    if PERHAPS in stated:
        raise AmbiguousUnit(f"'{' '.join(stated[1:])}' in this header may be its unit, or not")
    if not stated and match.rank != OWN_NAME:
        subject = table.name
        if table.name == "matrix":
            subject = "shipments" if column is TONS else "links"
        stated = unit_in_titles(table.titles, subject, column.quantity)
    if not stated and table.name == "matrix":
        stated = unit_within_titles(table.titles, column.quantity)
    if not stated and table.name == "matrix" and column is TONS:
        corner = unit_in_header(header, column.quantity)
        stated = () if all(len(word) == 1 or word == "per" for word in corner) else corner
    if column is TONS or table.name == "matrix":
        refuse_stray_scale(table.titles, stated)
    return stated


def _unit_of(stated: Sequence[str], match: Match, tons_per_teu: float | None) -> Unit | None:
    column = match.column
    assert column.quantity
    if column is TONS:
        stated = without_period(stated)
    if stated:
        return read_unit(stated, column.quantity, tons_per_teu)
    return Unit(1.0, "t") if match.rank == OWN_NAME and _is_named_in_tons(column) else Unit()


def _is_named_in_tons(column: Column) -> bool:
    assert column.quantity
    return "load" in (column.quantity.top, *column.quantity.per) and column.name not in _ANY_LOAD


def _conversion_notice(text: str, unit: Unit, quantity: Quantity) -> str:
    if unit.factor == 1:
        return ""
    target = "TEU" if unit.load == "TEU" else quantity.words
    return f"converted from {text} to {target} (x {unit.factor:.6g})"
