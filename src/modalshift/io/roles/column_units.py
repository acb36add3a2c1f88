"""Give a column its place in a table, and its unit."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from modalshift.io.cells.sheet import UNKNOWN_UNIT, Measured, cell_at
from modalshift.io.reading import flag_text
from modalshift.io.roles.answers import header_answer
from modalshift.io.roles.header_units import (
    refuse_stray_scale,
    unit_in_header,
    unit_in_titles,
    unit_within_titles,
)
from modalshift.io.roles.table import Claim, Table
from modalshift.io.vocabulary.headers import OWN_NAME, Match, match_header
from modalshift.io.vocabulary.schema import TONS, Column
from modalshift.io.vocabulary.units import (
    MONEY,
    PERHAPS,
    AmbiguousUnit,
    Quantity,
    Unit,
    is_money,
    is_scale,
    is_unit_word,
    looks_like_a_unit,
    names_a_unit,
    read_unit,
    without_period,
    words,
)

#: Their own names say no unit of load, so they suit tons and containers alike.
_ANY_LOAD = ("early_cost", "late_cost", "time_cost")
#: An answer such as "0.8 t" or "per 0.8 t", for a pallet.
_MULTIPLE = re.compile(r"(.*(?:per |/))?\s*((?:[1-9]\d*|0(?=\.\d*[1-9]))(?:\.\d+)?)\s+(\D.*)")


class _Stated(NamedTuple):
    """The words of a unit, and the size of any figure among them in the user's ``answer``."""

    words: tuple[str, ...]
    multiple: float = 1.0
    answer: str = ""

    @property
    def text(self) -> str:
        """The unit as a message shows it."""
        return self.answer or " ".join(self.words).replace(" per ", "/")


def claim(
    table: Table, position: int, match: Match, below: Sequence[str] = (), field: str = ""
) -> None:
    """Record that a position holds a column, under the column's name or another ``field``.

    Its unit is the first of these that is given.

    1. The user's answer.
    2. What its format says.
    3. The words in its header, or those ``below`` it in a row of units or in its cells' format.
    4. A title's.
    """
    column = match.column
    field = field or column.name
    table.columns[field] = Claim(position, column)
    quantity = column.quantity
    if quantity is None:
        return
    header = table.header[position]
    if table.name == "matrix":  # It has one unit, which goes by the name of its sheet.
        names = [table.sheet.name, *table.sheet.other_names]
        place = table.label
    else:
        names = [header]
        place = f"{table.header_place}, column {header}"
    advice = f"a unit such as {quantity.examples} in {flag_text('unit', names[0], 'UNIT')}"

    answer = header_answer("unit", table.name, [*names, column.name], table.findings)
    if answer is None and table.sheet.units.get(header) == UNKNOWN_UNIT:
        table.findings.fault(place, f"this format does not say the unit; give {advice}")
        return
    try:
        stated = _parse_answer(answer) if answer else _stated_in_file(table, position, match, below)
        unit = _unit_of(stated, match, table.findings.reading.tons_per_teu)
    except AmbiguousUnit as doubt:
        table.findings.fault(place, f"{doubt}; say which, with {advice}")
        return
    if unit is None:
        table.findings.fault(place, _no_such_unit(table, header, stated, quantity, advice))
        return

    notice = _unit_notice(stated, unit, match, advice)
    if notice and table.name == "matrix":
        table.findings.notice(table.label, notice)
        notice = ""
    said = answer or f"{header} {' '.join(stated.words)}"
    table.columns[field] = Claim(position, column, unit=unit, notice=notice, stated=said)


def _no_such_unit(
    table: Table, header: str, stated: _Stated, quantity: Quantity, advice: str
) -> str:
    """A unit of another dimension cannot be mended by naming one, so that is not suggested."""
    unit = quantity.model_unit
    fault = f"'{stated.text}' is no unit of {unit}; give the figures in {unit}"
    per_vehicle = match_header("modes", f"vehicle {header}")
    if table.name == "modes" and per_vehicle and per_vehicle.fits:
        flag = flag_text("column", header, per_vehicle.column.name)
        return f"{fault}, or if they are for a whole vehicle, add {flag}"
    measures = [word for word in stated.words if names_a_unit(word)]
    measures = [word for word in measures if not is_money(word) and not is_scale(word)]
    if measures and all(map(is_unit_word, stated.words)) and not stated.answer:
        return fault
    return f"{fault}, or {advice}"


def _parse_answer(answer: str) -> _Stated:
    match = _MULTIPLE.fullmatch(answer)
    if match is None:
        return _Stated(words(answer), answer=answer)
    above, figure, unit = match.groups("")
    multiple = 1 / float(figure) if above else float(figure)
    return _Stated(words(f"{above} {unit}"), multiple, answer)


def _stated_in_file(table: Table, position: int, match: Match, below: Sequence[str]) -> _Stated:
    """The unit that a column's format, its header or the titles give it; no words if none does."""
    header = table.header[position]
    unit = words(table.sheet.units.get(header, "")) or match.unit or tuple(below)
    if PERHAPS in unit:
        raise AmbiguousUnit(f"'{' '.join(unit[1:])}' in this header may be its unit, or not")
    shown = _unit_in_formats(table, position, match.column)
    if unit and shown and _size(shown, match.column) not in (None, _size(unit, match.column)):
        raise AmbiguousUnit(f"its cells show '{' '.join(shown)}', and its header another unit")
    unit = unit or shown
    if not unit and table.name == "matrix":
        unit = _unit_of_matrix(table.titles, header, match.column)
    elif not unit and match.rank != OWN_NAME:  # A column's own name, as distance_km, has its unit.
        unit = unit_in_titles(table.titles, table.name, _quantity_of(match.column))
    if match.column is TONS or table.name == "matrix":
        refuse_stray_scale(table.titles, unit)
    return _Stated(unit)


def _unit_in_formats(table: Table, position: int, column: Column) -> tuple[str, ...]:
    """The unit that a workbook shows beside a column's figures. A currency alone is none."""
    if table.sheet.delimiter:
        return ()
    cells = [cell_at(row, position) for row in table.rows]
    if table.name == "matrix":
        cells = [cell for row in table.rows for cell in row]
    units = []
    for unit in dict.fromkeys(words(cell.unit) for cell in cells if isinstance(cell, Measured)):
        if any(looks_like_a_unit(word, after_per=False) and not is_money(word) for word in unit):
            units.append(unit)
    if len({_size(unit, column) for unit in units}) > 1:
        raise AmbiguousUnit(f"its cells show both '{' '.join(units[0])}' and other units")
    return units[0] if units else ()


def _size(unit: Sequence[str], column: Column, tons_per_teu: float | None = None) -> Unit | None:
    if column.may_be_per_period:
        unit = without_period(unit)
    return read_unit(unit, _quantity_of(column), tons_per_teu) if unit else Unit()


def _unit_of_matrix(titles: Sequence[str], corner: str, column: Column) -> tuple[str, ...]:
    quantity = _quantity_of(column)
    table = "shipments" if column is TONS else "links"
    unit = unit_in_titles(titles, table, quantity) or unit_within_titles(titles, quantity)
    if unit or column is not TONS:
        return unit
    # A corner such as "pallets" must be asked about, but one such as O/D is no unit.
    in_corner = unit_in_header(corner, quantity)
    if all(len(word) == 1 or word == "per" for word in in_corner):
        return ()
    return in_corner


def _unit_of(stated: _Stated, match: Match, tons_per_teu: float | None) -> Unit | None:
    """The size of a stated unit; None if it does not suit the column."""
    if not stated.words and match.rank == OWN_NAME and _is_named_in_tons(match.column):
        return Unit(load="t")
    unit = _size(stated.words, match.column, tons_per_teu)
    return unit and unit._replace(factor=unit.factor * stated.multiple)


def _is_named_in_tons(column: Column) -> bool:
    quantity = _quantity_of(column)
    return "load" in (quantity.top, *quantity.per) and column.name not in _ANY_LOAD


def _unit_notice(stated: _Stated, unit: Unit, match: Match, advice: str) -> str:
    """What the user is told of a column's unit; empty if it is stated, and is the model's."""
    quantity = _quantity_of(match.column)
    notice = ""
    if not stated.words and match.rank != OWN_NAME and quantity is not MONEY:
        notice = f"names no unit, and is read as {quantity.model_unit}; otherwise give {advice}"
    elif unit.factor != 1:
        target = quantity.model_unit_with(unit.load)
        notice = f"converted from {stated.text} to {target} (x {unit.factor:.6g})"
    if match.column is TONS and without_period(stated.words) != stated.words:
        notice = notice or f"is in {stated.text}"
        notice += "; the flow of that whole period is one shipment"
    return notice


def _quantity_of(column: Column) -> Quantity:
    """What a column measures. Only columns that measure something get this far."""
    assert column.quantity
    return column.quantity
