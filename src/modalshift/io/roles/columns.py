"""Find the field that each column of a list holds, and its unit. Report the other columns."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from modalshift.io.cells.cell import NO, NOTHING, YES, Measured, is_nothing
from modalshift.io.cells.sheet import UNKNOWN_UNIT, Row, Sheet, cell_at, filled_width
from modalshift.io.findings import Findings, Understood, listed, shortened
from modalshift.io.limits import SAMPLE_COLUMNS
from modalshift.io.reading import flag_text
from modalshift.io.roles.header import find_header, first_full_row, has_figure, match_column
from modalshift.io.roles.table import Claim, Table
from modalshift.io.vocabulary import hazards, headers, units
from modalshift.io.vocabulary.headers import LONGEST_HEADER, OWN_NAME, WEAK_NAME, Match
from modalshift.io.vocabulary.schema import COLUMNS, TONS, InputColumn
from modalshift.io.vocabulary.units import AmbiguousUnit, Quantity, Unit, words

#: Only so many characters of a cell in a row of units, or in an unread column, are looked at.
_LONGEST_CELL = 40
_NUMBER = re.compile(r"(?<!co)\d", re.IGNORECASE)
#: The start of a text that ``--set`` takes.
_CHANGE = re.compile(r"(links|modes|transfers|terminals|shipments|policy)\.\S")

#: Their own names say no unit of load, so they suit tons and containers alike.
_ANY_LOAD = ("early_cost", "late_cost", "time_cost")
#: An answer such as "0.8 t" or "per 0.8 t", for a pallet.
_MULTIPLE = re.compile(r"(.*(?:per |/))?\s*((?:[1-9]\d*|0(?=\.\d*[1-9]))(?:\.\d+)?)\s+(\D.*)")

_MOST_IGNORED_SHOWN = 60


def find_table(sheet: Sheet, name: str, findings: Findings) -> Table | None:
    """The named table in a sheet, below any title rows; None if its header will not do."""
    required = [column for column in COLUMNS[name] if column.required]
    header_row = find_header(sheet, name, findings)
    if header_row is None:
        header_row = first_full_row(sheet)
        if header_row is None:
            needs = ", ".join(column.name for column in required)
            findings.fault(sheet.label, f"no header row found; it needs {needs}")
            return None
        if has_figure(sheet.rows[header_row]):
            findings.fault(sheet.label, _no_header(sheet, name, header_row))
            return None

    table = Table(name, sheet, header_row, findings)
    earlier_faults = findings.fault_count
    findings.headers |= dict.fromkeys(filter(None, table.header))
    claim_columns(table)
    for column in required:
        if column.name not in table.columns and column.unless not in table.columns:
            findings.fault(table.header_place, missing_column(table, column))
    if findings.fault_count > earlier_faults:
        report_unread_columns(table)
        return None
    return table


def claim_columns(table: Table) -> None:
    """Give each field its column. The user's header wins, then its own name, then another."""
    findings = table.findings
    below = _row_of_units(table)
    rivals: dict[InputColumn, dict[int, Match]] = {}
    for position, text in enumerate(table.header):
        if not text:
            continue
        if match := match_column(table.sheet, table.name, text, findings):
            if findings.header_answer("unit", table.name, [text]) is not None:
                match = match._replace(fits=True)
            rivals.setdefault(match.column, {})[position] = match
        elif "ignore" in (text, findings.header_answer("column", table.name, [text])):
            table.ignored.add(position)
    for match_at in rivals.values():
        best, *others = sorted(match_at, key=lambda i: (not match_at[i].fits, match_at[i].rank))
        match = match_at[best]
        if not match.fits and match.rank == WEAK_NAME:  # As "volume (m3)", it is something else.
            continue
        claim(table, best, match, words(cell_at(below, best)))
        # Cities often have both an id and a name, and the links show which is meant.
        if others and table.name != "cities" and match.fits:
            _refuse_tie(table, match, table.header[others[0]], match_at[others[0]])


def missing_column(table: Table, column: InputColumn, other_way: str = "") -> str:
    """The fault of a table that lacks a column. ``other_way`` is what would have done instead.

    No header is suggested, as the cells cannot show which one is meant.
    """
    fault = f"there is no column {column.name} among {listed(table.header)}"
    if other_way:
        fault += f", nor {other_way}"
    return f"{fault}; add it, or name its header with {flag_text('column', 'HEADER', column.name)}"


def _no_header(sheet: Sheet, name: str, first: int) -> str:
    cells = listed(sheet.rows[first], most=6)
    fault = f"no header row found, as row {first + sheet.first_row} ({cells}) looks like data"
    if name == "plan":
        return fault
    width = min(filled_width(sheet.rows[first]), SAMPLE_COLUMNS)
    flag = flag_text("header", sheet.name, ",".join(["FIELD"] * width))
    choices = listed([column.name for column in COLUMNS[name]], most=9)
    return f"{fault}; name its columns, with ignore or one of {choices} for each FIELD, in {flag}"


def _refuse_tie(table: Table, best: Match, other: str, second: Match) -> None:
    """Refuse an ``other`` header that names a column as well as the one that is claimed."""
    field = best.column.name
    chosen_key = headers.key_of(table.header_of(field))
    other_key = headers.key_of(other)
    # A column headed source may cite where the row comes from.
    if chosen_key == "source" and other_key.startswith(("from", "star", "orig")):
        advice = f"remove one, or choose as in {flag_text('column', other, field)}"
    elif not second.fits or second.rank != best.rank:
        return
    elif chosen_key == other_key:
        advice = "remove or rename one"
    else:
        advice = f"remove one, or name the right one with {flag_text('column', 'HEADER', field)}"
    table.findings.fault(table.place(None, field), f"column {other} is also {field}; {advice}")


def _row_of_units(table: Table) -> Sequence[str]:
    """Take a first row that holds only units out of the table, and return it.

    A unit such as 1000 t could be a figure, and so counts only in a row that names nothing.
    """
    row = table.rows[0] if table.rows else ()
    texts = []
    has_a_name = False
    for cell, text in zip(row, table.header, strict=False):
        match = headers.match_header(table.name, text[:LONGEST_HEADER])
        if match and match.column.quantity and cell:
            texts.append(cell[:_LONGEST_CELL])
        elif not is_nothing(cell):
            has_a_name = True
    for unit in texts:
        is_a_number = all(units.is_scale(word) for word in words(unit))
        if _NUMBER.search(unit) and (has_a_name or is_a_number):
            return ()
    all_words = [word for unit in texts for word in words(unit)]
    if not any(map(units.names_a_unit, all_words)) or not all(map(units.is_unit_word, all_words)):
        return ()
    del table.rows[0]
    del table.row_numbers[0]
    return row


# Give a column its place in a table, and its unit.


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

    answer = table.findings.header_answer("unit", table.name, [*names, column.name])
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
    per_vehicle = headers.match_header("modes", f"vehicle {header}")
    if table.name == "modes" and per_vehicle and per_vehicle.fits:
        flag = flag_text("column", header, per_vehicle.column.name)
        return f"{fault}, or if they are for a whole vehicle, add {flag}"
    measures = [word for word in stated.words if units.names_a_unit(word)]
    measures = [word for word in measures if not units.is_money(word) and not units.is_scale(word)]
    if measures and all(map(units.is_unit_word, stated.words)) and not stated.answer:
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
    if units.PERHAPS in unit:
        raise AmbiguousUnit(f"'{' '.join(unit[1:])}' in this header may be its unit, or not")
    shown = _unit_in_formats(table, position, match.column)
    if unit and shown and _size(shown, match.column) not in (None, _size(unit, match.column)):
        raise AmbiguousUnit(f"its cells show '{' '.join(shown)}', and its header another unit")
    unit = unit or shown
    if not unit and table.name == "matrix":
        unit = _unit_of_matrix(table.titles, header, match.column)
    elif not unit and match.rank != OWN_NAME:  # A column's own name, as distance_km, has its unit.
        unit = headers.unit_in_titles(table.titles, table.name, _quantity_of(match.column))
    if match.column is TONS or table.name == "matrix":
        headers.refuse_stray_scale(table.titles, unit)
    return _Stated(unit)


def _unit_in_formats(table: Table, position: int, column: InputColumn) -> tuple[str, ...]:
    """The unit that a workbook shows beside a column's figures. A currency alone is none."""
    if table.sheet.delimiter:
        return ()
    cells = [cell_at(row, position) for row in table.rows]
    if table.name == "matrix":
        cells = [cell for row in table.rows for cell in row]
    shown = []
    for unit in dict.fromkeys(words(cell.unit) for cell in cells if isinstance(cell, Measured)):
        measures = [word for word in unit if not units.is_money(word)]
        if any(units.looks_like_a_unit(word, after_per=False) for word in measures):
            shown.append(unit)
    if len({_size(unit, column) for unit in shown}) > 1:
        raise AmbiguousUnit(f"its cells show both '{' '.join(shown[0])}' and other units")
    return shown[0] if shown else ()


def _size(
    unit: Sequence[str], column: InputColumn, tons_per_teu: float | None = None
) -> Unit | None:
    if column.may_be_per_period:
        unit = units.without_period(unit)
    return units.read_unit(unit, _quantity_of(column), tons_per_teu) if unit else Unit()


def _unit_of_matrix(titles: Sequence[str], corner: str, column: InputColumn) -> tuple[str, ...]:
    quantity = _quantity_of(column)
    table = "shipments" if column is TONS else "links"
    unit = headers.unit_in_titles(titles, table, quantity)
    unit = unit or headers.unit_within_titles(titles, quantity)
    if unit or column is not TONS:
        return unit
    # A corner such as "pallets" must be asked about, but one such as O/D is no unit.
    in_corner = headers.unit_in_header(corner, quantity)
    has_a_word = any(len(word) > 1 and word != "per" for word in in_corner)
    return in_corner if has_a_word else ()


def _unit_of(stated: _Stated, match: Match, tons_per_teu: float | None) -> Unit | None:
    """The size of a stated unit; None if it does not suit the column."""
    if not stated.words and match.rank == OWN_NAME and _is_named_in_tons(match.column):
        return Unit(load="t")
    unit = _size(stated.words, match.column, tons_per_teu)
    return unit and unit._replace(factor=unit.factor * stated.multiple)


def _is_named_in_tons(column: InputColumn) -> bool:
    quantity = _quantity_of(column)
    return "load" in (quantity.top, *quantity.per) and column.name not in _ANY_LOAD


def _unit_notice(stated: _Stated, unit: Unit, match: Match, advice: str) -> str:
    """What the user is told of a column's unit; empty if it is stated, and is the model's."""
    quantity = _quantity_of(match.column)
    notice = ""
    if not stated.words and match.rank != OWN_NAME and quantity is not units.MONEY:
        notice = f"names no unit, and is read as {quantity.model_unit}; otherwise give {advice}"
    elif unit.factor != 1:
        target = quantity.model_unit_with(unit.load)
        notice = f"converted from {stated.text} to {target} (x {unit.factor:.6g})"
    if match.column is TONS and units.without_period(stated.words) != stated.words:
        notice = notice or f"is in {stated.text}"
        notice += "; the flow of that whole period is one shipment"
    return notice


def _quantity_of(column: InputColumn) -> Quantity:
    """What a column measures. Only columns that measure something get this far."""
    assert column.quantity
    return column.quantity


# Ask about each column that is not read and could change the answer. Name the others.


def report_unread_columns(table: Table) -> None:
    """Give a fault for each unread column that may matter, and one notice for them all."""
    findings = table.findings
    unread = table.unread()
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
    slip = headers.near_miss(header, absent)
    match = headers.match_header(table.name, header)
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
    cells = {cell_at(row, position)[:_LONGEST_CELL].strip().casefold() for row in rows}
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
        # The rows with an investment are to be built.
        cells = zip(table.rows, table.cells("investment"), strict=True)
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
    is_of_cases = table.name in ("periods", "scenarios")
    if is_of_cases and any(map(_CHANGE.match, values)):
        return "holds changes, and is not read; head it set"
    if table.name == "shipments" or not any(re.match(r"\W*\d", value) for value in values):
        return None
    named = set(words(header))
    if is_of_cases:
        advice = "give it as a flag, or as demand_factor, carbon_tax, a period's budget or a set"
        return f"is not read; {advice}" if named & hazards.OF_A_CASE else None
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
