"""What a table's own headers, titles and shape say that it holds."""

from collections.abc import Sequence
from typing import NamedTuple

from modalshift.io.cells.sheet import Sheet, cell_at
from modalshift.io.findings import Findings
from modalshift.io.roles.answers import ASKED, ENDS, columns_named, match_column
from modalshift.io.roles.header_row import find_header, header_columns
from modalshift.io.roles.shape import Labels, Shape, matrix_shape
from modalshift.io.vocabulary.headers import has_mode_word, mode_named
from modalshift.io.vocabulary.schema import COLUMNS
from modalshift.io.vocabulary.units import (
    LENGTH,
    LOAD,
    TIME,
    Quantity,
    is_money,
    is_unit_of,
    is_unit_word,
    words,
)
from modalshift.model.names import name_key

#: What the figures of a matrix may be, with their quantity and the words for them.
_SUBJECTS: dict[str, tuple[Quantity | None, set[str]]] = {
    "distances": (LENGTH, {"distance", "distances", "dist", "length", "lengths", "距离"}),
    "tons": (LOAD, {"tonnage", "运量", "货运量"}),
    "times": (TIME, {"time", "times", "duration", "durations", "时间"}),
    "costs": (None, {"cost", "costs", "price", "prices", "tariff", "tariffs", "成本", "运价"}),
    "emissions": (None, {"co2", "emission", "emissions", "碳排放"}),
}
_WORDS_FOR_FREIGHT = {
    *("shipment", "shipments", "order", "orders", "booking", "bookings", "demand", "demands"),
    *("flow", "flows", "volume", "volumes", "trips", "od", "trade", "cargo", "tonnage"),
}
#: What only a plan that ``solve --csv`` has saved has.
_PLAN_HEADERS = {"shipment", "leg", "transport_cost"}
_SAMPLE_ROWS = 20


class Sign(NamedTuple):
    """The table that a sheet seems to be, or None if it is none of ours, and the evidence.

    A sign ``is_weak`` if a table of links may well show it.
    """

    table: str | None
    evidence: str
    is_weak: bool = False


class AsLinks(NamedTuple):
    """How a sheet without a telling name could be read as links.

    ``names_modes`` is whether it has a column mode, or a column for each mode. ``rival`` is a
    sign that it is something else.
    """

    evidence: str
    names_modes: bool
    rival: Sign | None


def as_links(sheet: Sheet, modes: Sequence[str], findings: Findings) -> AsLinks | None:
    """What speaks for and against a sheet being links; None if it cannot be."""
    shape = matrix_shape(sheet, "links", findings)
    if shape and shape.labels is not Labels.OTHER:
        return AsLinks(shape.labels.value, False, _rival_of_matrix(sheet, shape, modes))
    if shape:
        has_distances = matrix_subject(shape.titles(sheet)) == "distances"
        if has_distances or has_mode_word(sheet.name):
            return AsLinks(shape.labels.value, False, _rival_of_matrix(sheet, shape, modes))
        return None

    top = find_header(sheet, "links", findings)
    if top is None:
        return None
    header = sheet.rows[top]
    named = columns_named(sheet, "links", header, findings)
    if not named.keys() >= set(ENDS["links"]) or _is_a_saved_plan(sheet):
        return None
    rival = _rival_of_list(sheet, top, modes, findings)
    if named.keys() & {"distance_km", "cost_per_t"}:
        evidence = "its headers name two ends, and a distance or a cost"
        return AsLinks(evidence, "mode" in named, rival)
    if any(mode_named(cell[:200], modes) for cell in header[:200]):
        return AsLinks("its headers name two ends, and a mode's distances", True, rival)
    return None


def likely_table(sheet: Sheet, modes: Sequence[str], findings: Findings) -> Sign | None:
    """The table that a sheet seems to be, by its contents alone."""
    if contents := as_links(sheet, modes, findings):
        return contents.rival or Sign("links", contents.evidence)
    if _is_a_saved_plan(sheet):
        return Sign(None, "it is a saved plan")
    shape = matrix_shape(sheet, "links", findings)
    if shape and matrix_subject(shape.titles(sheet)) == "tons":
        return Sign("shipments", "it is a matrix of tons")
    for table in ("shipments", "terminals", "scenarios", "modes", "cities"):
        named = header_columns(sheet, table, findings)
        needed = _required(table) | ({"latitude", "longitude"} if table == "cities" else set())
        if named.keys() >= needed and len(named) > 1:
            return Sign(table, f"its headers name {', '.join(named)}")
    return None


def fits(sheet: Sheet, table: str, findings: Findings) -> bool:
    """Whether a sheet has the shape or the columns that a table needs."""
    if _is_a_saved_plan(sheet):
        return False
    if table in ENDS:
        shape = matrix_shape(sheet, table, findings)
        if shape and (table != "transfers" or shape.labels in (Labels.SAME, Labels.TOP)):
            return True
    return header_columns(sheet, table, findings).keys() >= _required(table)


def matrix_subject(titles: Sequence[str]) -> str | None:
    """What the figures of a matrix are, if its titles say so. The last, its corner, comes first."""
    subjects = [_subject(title) for title in reversed(titles)]
    if subjects[0] is None and any(map(is_money, words(titles[-1]))):
        return "costs"
    if subjects[0] is None and "distances" in subjects:
        return "distances"
    return next(filter(None, subjects), None)


def _subject(title: str) -> str | None:
    """A title about km is about distances, unless it is about something per km."""
    found = words(title[:300])
    before_per = found[: found.index("per")] if "per" in found[1:] and "to" not in found else found
    units = [word for word in before_per if len(word) > 1]
    if found == ("t",) or (len(found) > 1 and is_unit_word(found[-2]) and found[-2] != "per"):
        units.append(found[-1])  # A single letter, as in "in t".
    for subject, (quantity, names) in _SUBJECTS.items():
        if names & set(before_per) or (quantity and any(is_unit_of([w], quantity) for w in units)):
            return subject
    return None


def _rival_of_matrix(sheet: Sheet, shape: Shape, modes: Sequence[str]) -> Sign | None:
    titles = shape.titles(sheet)
    labels = [cell for cell in sheet.rows[shape.top][shape.side + 1 : 200] if cell.strip()]
    if shape.labels is not Labels.NONE and _are_modes(labels, modes):
        return Sign("transfers", "its labels are modes")
    subject = matrix_subject(titles)
    if subject == "tons":
        return Sign("shipments", "it is a matrix of tons")
    if subject not in (None, "distances"):
        return Sign(None, f"it is a matrix of {subject}")
    return None if subject else _word_for_freight(titles)


def _rival_of_list(sheet: Sheet, top: int, modes: Sequence[str], findings: Findings) -> Sign | None:
    ends = []
    freight = None
    for position, header in enumerate(sheet.rows[top][:200]):
        as_link = match_column(sheet, "links", header, findings)
        as_shipment = match_column(sheet, "shipments", header, findings)
        if as_link and as_link.column.name in ENDS["links"]:
            ends += [cell_at(row, position) for row in sheet.rows[top + 1 : top + _SAMPLE_ROWS]]
        elif as_shipment and as_shipment.column.quantity and as_shipment.fits:
            is_link_column = as_link and (as_link.fits or as_link.rank == ASKED)
            if not is_link_column:
                freight = freight or header.strip()
    if _are_modes([cell for cell in ends if cell.strip()], modes):
        return Sign("transfers", "its ends are modes")
    by_name = _word_for_freight([sheet.name])
    if freight:
        return Sign("shipments", f"it has a column {freight[:80]}", is_weak=by_name is None)
    return by_name


def _word_for_freight(titles: Sequence[str]) -> Sign | None:
    for title in titles:
        if _WORDS_FOR_FREIGHT & set(words(title[:300])):
            return Sign("shipments", f"it is called '{title.strip()[:80]}'")
    return None


def _are_modes(names: Sequence[str], modes: Sequence[str]) -> bool:
    listed = set(map(name_key, modes))
    return bool(names) and all(
        name_key(name) in listed or (len(words(name)) == 1 and has_mode_word(name))
        for name in names
    )


def _is_a_saved_plan(sheet: Sheet) -> bool:
    return bool(sheet.rows) and set(sheet.rows[0]) >= _PLAN_HEADERS


def _required(table: str) -> set[str]:
    return {column.name for column in COLUMNS[table] if column.required}
