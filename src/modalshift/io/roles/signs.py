"""What a table's own headers, titles and shape say that it holds."""

from collections.abc import Sequence
from typing import NamedTuple

from modalshift.io.cells.sheet import SAMPLE_COLUMNS, Sheet, cell_at, shortened
from modalshift.io.findings import Findings
from modalshift.io.roles.answers import columns_named, match_column
from modalshift.io.roles.header_row import find_header, header_columns
from modalshift.io.roles.header_units import LONGEST_TITLE
from modalshift.io.roles.shape import Labels, Shape, matrix_shape
from modalshift.io.vocabulary.headers import (
    ASKED,
    LONGEST_HEADER,
    OWN_NAME,
    has_mode_word,
    mode_named,
    table_named,
)
from modalshift.io.vocabulary.schema import ENDS, TABLES, required_columns
from modalshift.io.vocabulary.units import (
    LENGTH,
    LOAD,
    TIME,
    Quantity,
    is_money,
    is_unit_of,
    is_unit_word,
    word_set,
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
_WORDS_FOR_FREIGHT = word_set(
    "shipment|shipments|order|orders|booking|bookings|demand|demands|flow|flows|volume|volumes|"
    "trips|od|trade|cargo|tonnage"
)
#: The headers of the files that ``--csv`` and ``--loads`` save, and that look like input.
_SAVED_HEADERS = (
    {"shipment", "leg", "transport_cost"},
    {"name", "investment", "break_even"},
    {"from", "to", "mode", "tons", "capacity_t"},
)
#: Whether the ends of a list are modes is judged by so many rows.
_ROWS_OF_ENDS = 20


class Sign(NamedTuple):
    """The table that a sheet seems to be, or None if it is none of ours, and the evidence.

    A sign ``is_weak`` if a table of links may well show it.
    """

    table: str | None
    evidence: str
    is_weak: bool = False


class LinkSigns(NamedTuple):
    """How a sheet without a telling name could be read as links.

    ``names_modes`` is whether it has a column mode, or a column for each mode. An
    ``objection`` is a sign that it is something else. A matrix may not say what its figures
    are, and ``names_figures`` is then False.
    """

    evidence: str
    names_modes: bool
    objection: Sign | None
    names_figures: bool = True


def link_signs(sheet: Sheet, modes: Sequence[str], findings: Findings) -> LinkSigns | None:
    """What speaks for and against a sheet being links; None if it cannot be."""
    shape = matrix_shape(sheet, "links", findings)
    if shape:
        has_distances = matrix_subject(shape.titles(sheet)) == "distances"
        names_figures = has_distances or has_mode_word(sheet.name)
        if shape.labels is Labels.OTHER and not names_figures:  # A rectangle could be anything.
            return None
        objection = _objection_to_matrix(sheet, shape, modes)
        return LinkSigns(
            shape.labels.value, names_modes=False, objection=objection, names_figures=names_figures
        )

    top = find_header(sheet, "links", findings)
    if top is None:
        return None
    header = sheet.rows[top]
    named = columns_named(sheet, "links", header, findings)
    if not named.keys() >= set(ENDS["links"]) or _is_saved_output(sheet):
        return None
    objection = _objection_to_list(sheet, top, modes, findings)
    if named.keys() & {"distance_km", "cost_per_t"}:
        evidence = "its headers name two ends, and a distance or a cost"
        return LinkSigns(evidence, names_modes="mode" in named, objection=objection)
    if any(mode_named(cell[:LONGEST_HEADER], modes) for cell in header[:SAMPLE_COLUMNS]):
        evidence = "its headers name two ends, and a mode's distances"
        return LinkSigns(evidence, names_modes=True, objection=objection)
    return None


def likely_table(sheet: Sheet, modes: Sequence[str], findings: Findings) -> Sign | None:
    """The table that a sheet seems to be, by its contents alone."""
    if _is_saved_output(sheet):
        return Sign(None, "it is a saved plan")
    for table in map(table_named, words(sheet.name)):
        if table in TABLES and table != "links" and fits(sheet, table, findings):
            return Sign(table, "its name, and its columns")
    if signs := link_signs(sheet, modes, findings):
        return signs.objection or Sign("links", signs.evidence)
    shape = matrix_shape(sheet, "links", findings)
    if shape and matrix_subject(shape.titles(sheet)) == "tons":
        return Sign("shipments", "it is a matrix of tons")
    for table in ("shipments", "terminals", "scenarios", "cities"):
        named = header_columns(sheet, table, findings)
        needed = _required(table) | ({"latitude", "longitude"} if table == "cities" else set())
        # Many other tables have two such headers as name and cost.
        if named.keys() >= needed and (len(named) > 2 or OWN_NAME in named.values()):
            return Sign(table, f"its headers name {', '.join(named)}")
    return None


def fits(sheet: Sheet, table: str, findings: Findings) -> bool:
    """Whether a sheet has the shape or the columns that a table needs."""
    if _is_saved_output(sheet):
        return False
    if matrix_shape(sheet, table, findings):
        return True
    return header_columns(sheet, table, findings).keys() >= _required(table)


def matrix_subject(titles: Sequence[str]) -> str | None:
    """What the figures of a matrix are, if its titles say so. The last title is its corner.

    The corner comes first, then any title about distances, and then the last other title.
    """
    corner = titles[-1]
    if subject := _subject(corner):
        return subject
    if any(map(is_money, words(corner))):
        return "costs"
    subjects = [_subject(title) for title in reversed(titles)]
    if "distances" in subjects:
        return "distances"
    return next(filter(None, subjects), None)


def _subject(title: str) -> str | None:
    """What one title is about, by a word such as "distances" or a unit such as km."""
    all_words = words(title[:LONGEST_TITLE])
    topic = all_words
    # "Cost per km" is not about km. But in "from/to", the slash is no "per".
    if "per" in all_words[1:] and "to" not in all_words:
        topic = all_words[: all_words.index("per")]
    units = [word for word in topic if len(word) > 1]
    if _ends_in_a_unit(all_words):
        units.append(all_words[-1])
    for subject, (quantity, names) in _SUBJECTS.items():
        if not names.isdisjoint(topic):
            return subject
        if quantity and any(is_unit_of([word], quantity) for word in units):
            return subject
    return None


def _ends_in_a_unit(title: tuple[str, ...]) -> bool:
    """Whether the last word counts as a unit even if it is a single letter, as in "in t"."""
    if len(title) <= 1:
        return title == ("t",)
    return is_unit_word(title[-2]) and title[-2] != "per"


def _objection_to_matrix(sheet: Sheet, shape: Shape, modes: Sequence[str]) -> Sign | None:
    titles = shape.titles(sheet)
    along_top = sheet.rows[shape.top][shape.side + 1 : SAMPLE_COLUMNS]
    labels = [cell for cell in along_top if cell.strip()]
    if shape.labels is not Labels.NONE and _are_modes(labels, modes):
        return Sign("transfers", "its labels are modes")
    subject = matrix_subject(titles)
    if subject == "tons":
        return Sign("shipments", "it is a matrix of tons")
    if subject == "distances":
        return None
    if subject:
        return Sign(None, f"it is a matrix of {subject}")
    return _word_for_freight(titles)


def _objection_to_list(
    sheet: Sheet, top: int, modes: Sequence[str], findings: Findings
) -> Sign | None:
    """A sign that a list with two ends is transfers, or has a figure that only shipments have."""
    ends = []
    freight_header = None
    for position, header in enumerate(sheet.rows[top][:SAMPLE_COLUMNS]):
        as_link = match_column(sheet, "links", header, findings)
        as_shipment = match_column(sheet, "shipments", header, findings)
        if as_link and as_link.column.name in ENDS["links"]:
            ends += [cell_at(row, position) for row in sheet.rows[top + 1 : top + _ROWS_OF_ENDS]]
        elif as_shipment and as_shipment.column.quantity and as_shipment.fits:
            is_link_column = as_link and (as_link.fits or as_link.rank == ASKED)
            if not is_link_column:
                freight_header = freight_header or header.strip()
    if _are_modes([cell for cell in ends if cell.strip()], modes):
        return Sign("transfers", "its ends are modes")
    by_name = _word_for_freight([sheet.name])
    if freight_header:
        evidence = f"it has a column {shortened(freight_header)}"
        return Sign("shipments", evidence, is_weak=by_name is None)
    return by_name


def _word_for_freight(titles: Sequence[str]) -> Sign | None:
    for title in titles:
        if _WORDS_FOR_FREIGHT & set(words(title[:LONGEST_TITLE])):
            return Sign("shipments", f"it is called '{shortened(title.strip())}'")
    return None


def _are_modes(names: Sequence[str], modes: Sequence[str]) -> bool:
    listed = set(map(name_key, modes))

    def is_a_mode(name: str) -> bool:
        return name_key(name) in listed or (len(words(name)) == 1 and has_mode_word(name))

    return bool(names) and all(map(is_a_mode, names))


def _is_saved_output(sheet: Sheet) -> bool:
    header = set(sheet.rows[0]) if sheet.rows else set()
    has_figures_of_links = "cost_per_t" in header or (
        "distance_km" in header and "leg" not in header
    )
    return not has_figures_of_links and any(header >= saved for saved in _SAVED_HEADERS)


def _required(table: str) -> set[str]:
    return {column.name for column in required_columns(table)}
