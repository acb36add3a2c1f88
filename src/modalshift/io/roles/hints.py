"""The flag that mends a table whose columns are not understood.

A hint names a header only where the table shows which one is meant. Otherwise it has HEADER or
FIELD in its place, for the user to fill in.
"""

import itertools
from collections.abc import Sequence

from modalshift.io.cells.sheet import (
    SAMPLE_ROWS,
    Row,
    Sheet,
    cell_at,
    filled_width,
    is_blank,
    listed,
    shortened,
)
from modalshift.io.figures.numbers import is_figure, is_nothing
from modalshift.io.figures.table import Table
from modalshift.io.reading import flag_text
from modalshift.io.roles.both_ends import holds_both_ends
from modalshift.io.roles.header_units import unit_in_header
from modalshift.io.vocabulary.headers import has_mode_word, near_miss
from modalshift.io.vocabulary.schema import BOTH_ENDS, COLUMNS, ENDS, Column
from modalshift.io.vocabulary.units import is_unit_of, with_capitals_apart, without_period, words
from modalshift.model.names import name_key

#: Words in the header of each end.
_END_WORDS = (
    {"from", "origin", "source", "start", "departure", "sender", "shipper", "pickup", "pol", "von"},
    {"to", "destination", "target", "end", "arrival", "receiver", "consignee", "pod", "nach"},
)
#: What the one column of figures in each table is likely to be.
_MAIN_FIGURE = {
    "links": "distance_km",
    "shipments": "tons",
    "transfers": "cost_per_t",
    "modes": "cost_per_tkm",
    "terminals": "investment",
    "scenarios": "probability",
}
_MOST_COLUMNS_COMPARED = 40
_MOST_FIELDS_NAMED = 9

#: The first cells of each column that are not blank, by its position.
Samples = dict[int, list[str]]


def column_hint(table: Table, column: Column) -> str:
    """How to name the header that holds a column, as the end of a sentence."""
    free = dict(itertools.islice(table.unused().items(), _MOST_COLUMNS_COMPARED))
    samples = _samples(table.rows, list(free))
    ends = ENDS.get(table.name, ())
    if column.name in ends and not table.columns.keys() & set(ends):
        paired = [i for i in free if holds_both_ends(samples[i])]
        if len(paired) == 1 and not _likely_ends(table, free, samples):
            header = free[paired[0]]
            flag = flag_text("column", header, BOTH_ENDS.name)
            return f"if '{shortened(header)}' holds both ends, add {flag}"
    position = _likely_position(table, column, free, samples)
    if position is None or list(free.values()).count(free[position]) > 1:
        return f"add it, or name its header with {flag_text('column', 'HEADER', column.name)}"
    flag = flag_text("column", free[position], column.name)
    return f"if '{shortened(free[position])}' holds it, add {flag}"


def header_hint(sheet: Sheet, table: str, first: int) -> str:
    """How to name the columns of a table whose ``first`` row is data."""
    rows = sheet.rows[first : first + SAMPLE_ROWS]
    width = min(filled_width(rows[0]), _MOST_COLUMNS_COMPARED)
    samples = _samples(rows, range(width))
    fields = {position: "ignore" for position, cells in samples.items() if not cells}
    if table == "links":
        modes = [i for i, cells in samples.items() if cells and all(map(has_mode_word, cells))]
        if modes:
            fields[modes[0]] = "mode"
    unnamed = {position: cells for position, cells in samples.items() if position not in fields}
    if table in ENDS:
        pair = _pair_of_places(unnamed, figures_missing=1)
        fields |= dict(zip(pair, ENDS[table], strict=False))
    elif unnamed:
        fields[min(unnamed)] = COLUMNS[table][0].name
    remaining = [position for position in unnamed if position not in fields]
    if len(remaining) == 1 and _are_figures(samples[remaining[0]]) and table in _MAIN_FIGURE:
        fields[remaining[0]] = _MAIN_FIGURE[table]

    names = [fields.get(position, "FIELD") for position in range(width)]
    flag = flag_text("header", sheet.name, ",".join(names))
    if "FIELD" not in names:
        return f"if its columns are {', '.join(names)}, add {flag}"
    choices = listed([column.name for column in COLUMNS[table]], _MOST_FIELDS_NAMED)
    return f"name its columns, with ignore or one of {choices} for each FIELD, in {flag}"


def _likely_position(
    table: Table, column: Column, free: dict[int, str], samples: Samples
) -> int | None:
    """The free header that probably holds a column: a slip for its name, or the only one apt."""
    slips = [position for position, text in free.items() if near_miss(text, [column])]
    if column.quantity:
        slips = [position for position in slips if not _are_names(samples[position])]
    if slips:
        return slips[0]
    if column.name in ENDS.get(table.name, ()):
        return _likely_ends(table, free, samples).get(column.name)
    if not column.holds_figures:
        return _the_only([position for position in free if _are_names(samples[position])])
    figures = [position for position in free if _are_figures(samples[position])]
    if column.quantity is None:
        return _the_only(figures)
    units = {i: without_period(unit_in_header(free[i], column.quantity)) for i in figures}
    in_its_unit = [i for i in figures if units[i] and is_unit_of(units[i], column.quantity)]
    if in_its_unit:
        return _the_only(in_its_unit)
    ends = _likely_ends(table, free, samples).values()
    return _the_only([i for i in figures if not units[i] and i not in ends])


def _likely_ends(table: Table, free: dict[int, str], samples: Samples) -> dict[str, int]:
    """The position of each missing end: by a word in its header, or else by its cells."""
    ends = ENDS.get(table.name, ())
    missing = [end for end in ends if end not in table.columns]
    by_word = {}
    for end, end_words in zip(ends, _END_WORDS, strict=False):
        positions = _places_with_a_word(end_words, free, samples)
        if end in missing and len(positions) == 1:
            by_word[end] = positions[0]
    if len(set(by_word.values())) == len(missing):
        return by_word

    has_figures = any(claim.column.quantity for claim in table.columns.values())
    known = [table.columns[end].position for end in ends if end not in missing]
    with_known = _samples(table.rows, sorted([*free, *known]))
    pair = _pair_of_places(with_known, figures_missing=0 if has_figures else 1)
    if not set(known) <= set(pair):
        return {}
    if by_word:  # Both ends are missing, and the word in one header says which comes first.
        end, position = next(iter(by_word.items()))
        if position not in pair:
            return {}
        if pair.index(position) != ends.index(end):
            pair.reverse()
    unknown = [position for position in pair if position not in known]
    return dict(zip(missing, unknown, strict=False))


def _places_with_a_word(end_words: set[str], free: dict[int, str], samples: Samples) -> list[int]:
    """The positions of the columns that may hold places, and have one of these in their header."""
    positions = []
    for position, header in free.items():
        has_word = not end_words.isdisjoint(words(with_capitals_apart(header)))
        if has_word and _may_be_places(samples[position]):
            positions.append(position)
    return positions


def _pair_of_places(samples: Samples, figures_missing: int) -> list[int]:
    """The only two columns that share names, or else the only two that can hold any.

    ``figures_missing`` is how many columns of numbers are expected to be no places. Numbered
    places count only if the two columns share several numbers, and half of the fewer.
    """
    names = {i: set(map(name_key, cells)) for i, cells in samples.items() if _may_be_places(cells)}
    sharing = [(i, j) for i, j in itertools.combinations(names, 2) if names[i] & names[j]]
    worded = [i for i in names if _are_names(samples[i])]
    sharing_words = [pair for pair in sharing if set(pair) <= set(worded)]
    if len(sharing_words) == 1:
        return list(sharing_words[0])
    figures = [i for i, cells in samples.items() if _are_figures(cells)]
    if len(worded) == 2 and len(figures) <= figures_missing:
        return worded
    if len(worded) < 2 and len(sharing) == 1 and len(figures) == 2 + figures_missing:
        one, other = (names[i] for i in sharing[0])
        if len(one & other) > 1 and len(one & other) >= min(len(one), len(other)) / 2:
            return list(sharing[0])
    return []


def _samples(rows: Sequence[Row], positions: Sequence[int]) -> Samples:
    first_rows = [row for row in rows[:SAMPLE_ROWS] if not is_blank(row)]
    samples = {}
    for position in positions:
        cells = [cell_at(row, position) for row in first_rows]
        samples[position] = [cell for cell in cells if cell.strip()]
    return samples


def _are_figures(cells: Sequence[str]) -> bool:
    return any(map(is_figure, cells)) and all(is_figure(c) or is_nothing(c) for c in cells)


def _are_names(cells: Sequence[str]) -> bool:
    return bool(cells) and not _are_figures(cells)


def _may_be_places(cells: Sequence[str]) -> bool:
    """Places are names or whole numbers. Times and dates are neither."""
    if _are_figures(cells):
        return all(name_key(cell).isdecimal() for cell in cells)
    return any(char.isalpha() for cell in cells for char in cell) and ":" not in cells[0]


def _the_only(positions: Sequence[int]) -> int | None:
    return positions[0] if len(positions) == 1 else None
