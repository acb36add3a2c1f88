"""Which table a file's name stands for, and which column a header names."""

import re
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from modalshift.io.vocabulary.schema import COLUMNS, TABLE_NAMES, TONS, USUAL_NAMES, Column
from modalshift.io.vocabulary.units import (
    is_unit_of,
    is_unit_word,
    names_a_unit,
    without_period,
    words,
)

OWN_NAME, OTHER_NAME, WEAK_NAME = range(3)
_SKIPPED = {"of", "in", "money"}
_HARMLESS = {"deg", "degrees", "n", "e", "yes", "no", "y", "per", "pct", "percent"}
_ABOUT_LINKS = {
    "distance",
    "distances",
    "matrix",
    "links",
    "link",
    "edges",
    "arcs",
    "network",
    "距离",
    "矩阵",
}
_KINDS_OF_TABLE = {"list", "table", "data", "sheet", "matrix"}
_MODE_WORD = re.compile(
    r"(road|truck|highway|motorway|lorry|rail|railroad|train|water|sea|ship|shipping|barge|river|"
    r"ocean|maritime|ferry|iww|air|plane|flight|pipeline)(way)?s?|公路|铁路|水路|水运|海运|航空"
)


class Match(NamedTuple):
    """A header's column, how good a name it is, and the words of its unit.

    ``fits`` is False if those words are no unit of the column.
    """

    column: Column
    rank: int
    unit: tuple[str, ...] = ()
    fits: bool = True


def key_of(text: str) -> str:
    """What all ways of typing a header have in common."""
    return "".join(words(text)) or text.strip()


def table_named(name: str) -> str | None:
    """The table that a file or sheet name stands for. A unit may follow, as in links (miles)."""
    found = words(name)
    for end in range(len(found), 0, -1):
        for table, names in TABLE_NAMES.items():
            if " ".join(found[:end]) in names.split("|"):
                return table
        if not is_unit_word(found[end - 1]) or found[end - 1].isdecimal():
            break
    return None


def table_suggested(name: str) -> str | None:
    """The table that a name such as ``Lanes`` or ``Order list`` often stands for."""
    subject = " ".join(word for word in words(name) if word not in _KINDS_OF_TABLE)
    for table, names in USUAL_NAMES.items():
        if subject in names.split("|"):
            return table
    named = table_named(subject)
    return None if named == "about" else named


def has_mode_word(name: str) -> bool:
    """Whether a name has a word such as rail or trucks in it."""
    return any(_MODE_WORD.fullmatch(word) for word in words(name))


def has_links_word(name: str) -> bool:
    """Whether a name has a word such as network or distances in it."""
    return bool(set(words(name)) & _ABOUT_LINKS - {"matrix", "矩阵"})


@lru_cache(maxsize=4096)
def match_header(table: str, header: str) -> Match | None:
    """The column that a header names, if any."""
    found, before_bracket = words(header), words(re.split(r"[(\[（]", header)[0])
    plain = tuple(word for word in found if word not in _SKIPPED)
    if own := _own_names(table).get("".join(plain)):
        return Match(own, OWN_NAME)
    misfits = []
    for name, column, rank in _spellings(table):
        if name[0] not in plain:
            continue
        start = next((i for i in range(len(plain)) if plain[i : i + len(name)] == name), -1)
        if start < 0 or (start and not (column.quantity and all(map(is_unit_word, plain[:start])))):
            continue
        unit = plain[:start] + plain[start + len(name) :]
        bracketed = tuple(w for w in before_bracket if w not in _SKIPPED) == name
        if not column.quantity:
            if bracketed or not unit or (rank < WEAK_NAME and set(unit) <= _HARMLESS):
                return Match(column, rank)
        elif not unit and "money" in found and column.quantity.per:
            misfits.append(Match(column, rank, ("money",), fits=False))
        elif not unit or _fits(unit, column):
            return Match(column, rank, unit)
        elif not start and (bracketed or any(map(names_a_unit, unit))):
            misfits.append(Match(column, rank, unit, fits=False))
    for column in COLUMNS[table]:
        if column.by_unit and len("".join(plain)) > 1 and _fits(plain, column):
            return Match(
                column,
                WEAK_NAME if "".join(plain) not in ("km", "hours", "tonnes") else OTHER_NAME,
                plain,
            )
    return misfits[0] if misfits else None


def is_known_header(header: str) -> bool:
    """Whether any table has a column of this name, other than a single letter."""
    return count_known_columns([header]) > 0


def count_known_columns(row: Sequence[str]) -> int:
    """The most columns of one table that a row names. Single letters do not count."""
    headers = [cell for cell in row if 1 < len(cell) < 80]
    counts = []
    for table in COLUMNS:
        matches = [match_header(table, header) for header in headers]
        counts.append(len({match.column for match in matches if match}))
    return max(counts)


def near_miss(header: str, columns: Iterable[Column]) -> Column | None:
    """The column whose name a header misses by a slip of the fingers."""
    found = words(header)
    typed = {"".join(found), "".join(word for word in found if not is_unit_word(word))}
    for column in columns:
        for name in map(key_of, (column.name, *column.aliases.split("|"))):
            slips = 0 if len(name) < 5 or not name.isascii() else 1 if len(name) < 10 else 2
            if any(text != name and _within(text, name, slips) for text in typed):
                return column
    return None


def mode_named(name: str, modes: Sequence[str]) -> tuple[int, tuple[str, ...]] | None:
    """The mode whose links a header or sheet holds (``Rail (km)``), and the words of its unit."""
    found = words(name)
    for number, mode in sorted(enumerate(map(words, modes)), key=lambda pair: -len(pair[1])):
        for start in range(len(found) - len(mode) + 1) if mode else ():
            if found[start : start + len(mode)] == mode:
                rest = [
                    w
                    for w in found[:start] + found[start + len(mode) :]
                    if w not in _ABOUT_LINKS | _SKIPPED | {"by"}
                ]
                if all(map(is_unit_word, rest)):
                    return number, tuple(rest)
    return None


def mode_of_list(name: str) -> str:
    """The mode that a list of links is named after, as in rail_links."""
    parts = re.split(r"[\s_]+", re.split(r"[(\[]", name)[0].strip())
    return " ".join(part for part in parts if part.casefold() not in _ABOUT_LINKS) or name


def _fits(unit: Sequence[str], column: Column) -> bool:
    if column is TONS:
        unit = without_period(unit)
    return column.quantity is not None and is_unit_of(unit, column.quantity)


def _within(one: str, other: str, slips: int) -> bool:
    """Whether so many letters added, dropped, changed or swapped turn one text into the other."""
    if one == other or slips == 0 or abs(len(one) - len(other)) > slips:
        return one == other
    same = next(
        (i for i, (a, b) in enumerate(zip(one, other, strict=False)) if a != b),
        min(len(one), len(other)),
    )
    one, other = one[same:], other[same:]
    tries = [
        (one[1:], other),
        (one, other[1:]),
        (one[1:], other[1:]),
        (one[1:2] + one[:1] + one[2:], other),
    ]
    return any(_within(a, b, slips - 1) for a, b in tries)


@cache
def _own_names(table: str) -> dict[str, Column]:
    return {key_of(column.name): column for column in COLUMNS[table]}


@cache
def _spellings(table: str) -> list[tuple[tuple[str, ...], Column, int]]:
    """Every name of every column, longest first, so that ``from mode`` wins over ``from``."""
    names = [
        (words(name), column, rank)
        for column in COLUMNS[table]
        for rank, text in (
            (OTHER_NAME, f"{column.aliases}|{column.name}"),
            (WEAK_NAME, column.weak),
        )
        for name in text.split("|")
        if name
    ]
    return sorted(names, key=lambda entry: (-len(entry[0]), entry[2]))
