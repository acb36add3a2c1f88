"""What names, headers and titles say: which table, which column and which unit."""

import itertools
import re
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from modalshift.io.vocabulary import units
from modalshift.io.vocabulary.schema import COLUMNS, TABLE_NAMES, USUAL_NAMES, InputColumn, names_in
from modalshift.io.vocabulary.units import AmbiguousUnit, Quantity, words

#: The ranks of a header as a name for its column. The lowest wins. A header is ``ASKED`` if the
#: user, or the file's format, has said which column it is.
ASKED = -1
OWN_NAME = 0
OTHER_NAME = 1
WEAK_NAME = 2

#: Only so many characters of a header are looked at.
LONGEST_HEADER = 200
#: A cell of this length is a sentence, and no name of a column.
_SENTENCE_LENGTH = 80
#: Words that are dropped from a header. A currency's sign has become the word "money".
_SKIPPED = {"of", "in", "money"}
#: Words that may follow the name of a column without a unit, as in "lat (deg N)".
_HARMLESS = {"deg", "degrees", "n", "e", "yes", "no", "y", "per", "pct", "percent"}
#: As a header, each of these units is as clear as an alias.
_CLEAR_UNITS = ("km", "hours", "tonnes")
_LINK_WORDS = {"distance", "distances", "links", "link", "edges", "arcs", "network", "距离"}
#: Words that may stand beside a mode in the name of its table, as in "rail matrix".
_BESIDE_A_MODE = _LINK_WORDS | {"matrix", "矩阵"}
_KINDS_OF_TABLE = {"list", "table", "data", "sheet", "matrix"}
_MODE_WORD = re.compile(
    r"(road|truck|highway|motorway|lorry|rail|railroad|train|water|sea|ship|shipping|barge|river|"
    r"ocean|maritime|ferry|iww|air|plane|flight|pipeline)(way)?s?|公路|铁路|水路|水运|海运|航空"
)
#: In these tables, a figure may be one for each vehicle: "per train", "/truck-km" or "/vkm".
_WITH_VEHICLES = ("links", "modes")
_PER_VEHICLE = re.compile(
    r"(?:(?<![^\W_])per[\s_-]+|/\s*)"
    r"(?:(?:vehicle|veh|truck|lorry|train|vessel|ship|barge|trip|departure|sailing|voyage)"
    r"(?![^\W_])|v(?=km)|车)"
    r"(?P<length>[\s_./·-]*(?:per[\s_-]+)?(?=km|kilomet|mi|公里))?",
    re.IGNORECASE,
)
#: A name of so many letters is still known after one slip of the fingers, or after two.
_LETTERS_FOR_ONE_SLIP = 5
_LETTERS_FOR_TWO_SLIPS = 10

_PER_LINK = ("link", "leg", "lane", "arc", "edge", "route")
_CLAUSES = re.compile(r"[;,]\s|\band\b|(?<=[)\]])")
#: Only so many characters of a title are looked at.
LONGEST_TITLE = 300


class Match(NamedTuple):
    """The column that a header names, the header's rank, and the words of its unit.

    ``fits`` is False if those words are no unit of the column.
    """

    column: InputColumn
    rank: int
    unit: tuple[str, ...] = ()
    fits: bool = True


class ModeMatch(NamedTuple):
    """The position of the mode that a name stands for, and the words of any unit beside it."""

    mode: int
    unit: tuple[str, ...]


class _Spelling(NamedTuple):
    """One name of a column, as words."""

    words: tuple[str, ...]
    column: InputColumn
    rank: int
    needs_unit: bool = False


def key_of(text: str) -> str:
    """What all ways of typing a header have in common."""
    return "".join(words(text)) or text.strip()


def table_named(name: str) -> str | None:
    """The table that a file or sheet name stands for. A unit may follow, as in links (miles)."""
    name_words = list(words(name))
    while name_words:
        for table, names in TABLE_NAMES.items():
            if " ".join(name_words) in names:
                return table
        last_word = name_words.pop()
        if not units.is_unit_word(last_word) or last_word.isdecimal():
            break
    return None


def table_suggested(name: str) -> str | None:
    """The table that a name such as ``Lanes`` or ``Order list`` often stands for."""
    subject = " ".join(word for word in words(name) if word not in _KINDS_OF_TABLE)
    for table, names in USUAL_NAMES.items():
        if subject in names:
            return table
    named = table_named(subject)
    return None if named == "about" else named


def has_mode_word(name: str) -> bool:
    """Whether a name has a word such as rail or trucks in it."""
    return any(_MODE_WORD.fullmatch(word) for word in words(name))


def has_links_word(name: str) -> bool:
    """Whether a name has a word such as network or distances in it."""
    return not _LINK_WORDS.isdisjoint(words(name))


@lru_cache(maxsize=4096)
def match_header(table: str, header: str) -> Match | None:
    """The column of a table that a header names, if any.

    The first of these is taken: a column's own name; a name with a unit that suits it, or with
    none; a unit alone; a name with a unit that does not suit it.
    """
    header_words = _without_skipped(words(header))
    if column := _columns_by_key(table).get("".join(header_words)):
        return Match(column, OWN_NAME)
    if table in _WITH_VEHICLES and (match := _match_per_vehicle(table, header)):
        return match
    misfit = None
    for spelling in _spellings(table):
        if spelling.words[0] in header_words:
            match = _match_spelling(header, spelling)
            if match and match.fits:
                return match
            misfit = misfit or match
    return _match_unit_alone(table, header_words) or misfit


def is_known_header(header: str) -> bool:
    """Whether any table has a column of this name, other than a single letter."""
    return count_known_columns([header]) > 0


def count_known_columns(row: Sequence[str]) -> int:
    """The most columns of one table that a row names. Single letters do not count."""
    headers = [cell for cell in row if 1 < len(cell) < _SENTENCE_LENGTH]
    counts = []
    for table in COLUMNS:
        matches = [match_header(table, header) for header in headers]
        counts.append(len({match.column for match in matches if match}))
    return max(counts)


def near_miss(header: str, columns: Iterable[InputColumn]) -> InputColumn | None:
    """The column whose name a header misses by a slip of the fingers."""
    with_unit = "".join(words(header))
    without_unit = "".join(word for word in words(header) if not units.is_unit_word(word))
    for column in columns:
        for name in map(key_of, (column.name, *names_in(column.aliases))):
            for typed in (with_unit, without_unit):
                if typed != name and _is_within(typed, name, _slips_allowed(name)):
                    return column
    return None


def mode_named(name: str, modes: Sequence[str]) -> ModeMatch | None:
    """The mode whose links a header or a sheet holds, as ``Rail (km)`` does.

    Longer modes are tried first, so that "fast rail" is not taken for "rail".
    """
    name_words = words(name)
    idle_words = _BESIDE_A_MODE | _SKIPPED | {"by"}
    for mode in sorted(range(len(modes)), key=lambda mode: -len(words(modes[mode]))):
        mode_words = words(modes[mode])
        for start in _positions(mode_words, name_words):
            other_words = name_words[:start] + name_words[start + len(mode_words) :]
            unit = tuple(word for word in other_words if word not in idle_words)
            if all(map(units.is_unit_word, unit)):
                return ModeMatch(mode, unit)
    return None


def mode_of_list(name: str) -> str:
    """The mode that a list of links is named after, as in rail_links."""
    before_bracket = re.split(r"[(\[]", name)[0].strip()
    parts = re.split(r"[\s_]+", before_bracket)
    return " ".join(part for part in parts if part.casefold() not in _BESIDE_A_MODE) or name


def without_vehicle(header: str) -> str:
    """``Cost (EUR per km)`` for ``Cost (EUR per train-km)``."""
    return _PER_VEHICLE.sub(lambda found: " " if found["length"] is None else " per ", header, 1)


def _match_per_vehicle(table: str, header: str) -> Match | None:
    """The column that ``Cost (EUR per train-km)`` names, as ``vehicle Cost (EUR per km)``."""
    if not _PER_VEHICLE.search(header):
        return None
    match = match_header(table, f"vehicle {without_vehicle(header)}")
    return match if match and match.fits else None


def _match_spelling(header: str, spelling: _Spelling) -> Match | None:
    """How a header reads if it is this name of a column, and its other words are a unit."""
    column = spelling.column
    header_words = _without_skipped(words(header))
    starts = _positions(spelling.words, header_words)
    if not starts:
        return None
    before = header_words[: starts[0]]
    if before and not (column.quantity and all(map(units.is_unit_word, before))):
        return None
    unit = before + header_words[starts[0] + len(spelling.words) :]
    if spelling.needs_unit and not (unit and _is_unit_of_column(unit, column)):
        return None
    before_bracket = re.split(r"[(\[（]", header)[0]
    is_unit_in_brackets = _without_skipped(words(before_bracket)) == spelling.words

    if not column.quantity:
        is_harmless = spelling.rank < WEAK_NAME and set(unit) <= _HARMLESS
        if is_unit_in_brackets or not unit or is_harmless:
            return Match(column, spelling.rank)
        return None
    if not unit and "money" in words(header) and column.quantity.per:
        # "Cost ($)" is the price of a whole load, and not of a ton.
        return Match(column, spelling.rank, ("money",), fits=False)
    if not unit or _is_unit_of_column(unit, column):
        if len(before) == 1 and len(before[0]) > 1 and units.is_everyday_word(before[0]):
            unit = (units.PERHAPS, *unit)  # As in min_time.
        return Match(column, spelling.rank, unit)
    if not before and (is_unit_in_brackets or any(map(units.names_a_unit, unit))):
        return Match(column, spelling.rank, unit, fits=False)
    return None


def _match_unit_alone(table: str, header_words: tuple[str, ...]) -> Match | None:
    """The column that a header such as ``miles`` names. A single letter names none."""
    text = "".join(header_words)
    for column in COLUMNS[table]:
        if column.by_unit and len(text) > 1 and _is_unit_of_column(header_words, column):
            rank = OTHER_NAME if text in _CLEAR_UNITS else WEAK_NAME
            return Match(column, rank, header_words)
    return None


def _is_unit_of_column(unit: Sequence[str], column: InputColumn) -> bool:
    if column.may_be_per_period:
        unit = units.without_period(unit)
    return column.quantity is not None and units.is_unit_of(unit, column.quantity)


def _without_skipped(header_words: Sequence[str]) -> tuple[str, ...]:
    return tuple(word for word in header_words if word not in _SKIPPED)


def _positions(part: tuple[str, ...], whole: tuple[str, ...]) -> list[int]:
    """Each position at which some words stand in a row among others."""
    if not part:
        return []
    return [start for start in range(len(whole)) if whole[start : start + len(part)] == part]


def _slips_allowed(name: str) -> int:
    if len(name) < _LETTERS_FOR_ONE_SLIP or not name.isascii():
        return 0
    return 1 if len(name) < _LETTERS_FOR_TWO_SLIPS else 2


def _is_within(typed: str, name: str, slips: int) -> bool:
    """Whether the Damerau-Levenshtein distance between two texts is at most ``slips``."""
    if typed == name:
        return True
    if slips == 0 or abs(len(typed) - len(name)) > slips:
        return False
    while typed[:1] == name[:1]:  # Go on to the first letter that differs.
        typed = typed[1:]
        name = name[1:]
    swapped = typed[1:2] + typed[:1] + typed[2:]
    return (
        _is_within(typed[1:], name, slips - 1)  # A letter was added,
        or _is_within(typed, name[1:], slips - 1)  # or dropped,
        or _is_within(typed[1:], name[1:], slips - 1)  # or changed,
        or _is_within(swapped, name, slips - 1)  # or swapped with the next.
    )


@cache
def _columns_by_key(table: str) -> dict[str, InputColumn]:
    return {key_of(column.name): column for column in COLUMNS[table]}


@cache
def _spellings(table: str) -> list[_Spelling]:
    """Every name of every column, longest first, so that ``from mode`` wins over ``from``."""
    spellings = []
    for column in COLUMNS[table]:
        for name in (*names_in(column.aliases), column.name):
            spellings.append(_Spelling(words(name), column, OTHER_NAME))
        for name in names_in(column.aliases_with_unit):
            spellings.append(_Spelling(words(name), column, OTHER_NAME, needs_unit=True))
        for name in names_in(column.weak_aliases):
            spellings.append(_Spelling(words(name), column, WEAK_NAME))
    return sorted(spellings, key=lambda spelling: (-len(spelling.words), spelling.rank))


# The words of a unit in a header or a title that is written freely.


def unit_in_header(header: str, quantity: Quantity) -> tuple[str, ...]:
    """All the words of a header that look like a unit or a scale, wherever they stand."""
    for before, word in itertools.pairwise(words(header)):
        is_per_thing = before == "per" and not units.is_unit_word(word) and word not in _PER_LINK
        if quantity.per and is_per_thing:
            return before, word  # It is the price of something that has no known size.
    phrase, *after_bracket = re.split(r"[(\[（]", units.with_capitals_apart(header), maxsplit=1)
    in_phrase = _unit_in_phrase(words(phrase), quantity)
    in_bracket = words("".join(after_bracket))
    if not _unit_words(in_bracket, _start_of_ending(in_bracket)):
        return in_phrase
    # A whole unit in brackets needs only a scale from outside, as in "thousands (t)".
    if units.is_unit_of(units.without_period(in_bracket), quantity):
        scales = filter(units.is_scale, in_phrase)
        in_phrase = tuple(word for word in scales if word not in in_bracket)
    return (*in_phrase, *in_bracket)


def unit_in_titles(titles: Sequence[str], table: str, quantity: Quantity) -> tuple[str, ...]:
    """A unit of this quantity that ends a clause of a title, as in "Distances in miles".

    A clause that names a column of this quantity comes first, and then one that names no column,
    as "All in kg", which is about anything but money. Of those, the nearest to the header counts.
    """
    general: tuple[str, ...] = ()
    for title in reversed(titles):
        for clause in _clauses(title):
            ending = clause[_start_of_ending(clause) :]
            unit = tuple(word for word in ending if word not in ("in", "unit", "units"))
            if not any(map(_is_a_units_name, unit)):
                continue
            is_set_apart = "(" in title or "[" in title or {"in", "unit", "units"} & set(clause)
            if unit[0].isdecimal() and not is_set_apart:  # It is a figure, as in "Budget 1000 EUR".
                continue
            named = _quantities_named(clause, table)
            if quantity in named and units.read_unit(unit, quantity):
                return unit
            may_be_general = not (general or named) and quantity.top != "money"
            if may_be_general and units.read_unit(unit, quantity):
                general = unit
    return general


def unit_within_titles(titles: Sequence[str], quantity: Quantity) -> tuple[str, ...]:
    """A unit of this quantity anywhere in a title, for a table that holds nothing else."""
    for title in reversed(titles):
        phrase = words(title[:LONGEST_TITLE])
        unit = _unit_words(phrase, ending=len(phrase))
        if unit and units.is_unit_of(units.without_period(unit), quantity):
            return unit
    return ()


def refuse_stray_scale(titles: Sequence[str], unit: Sequence[str]) -> None:
    """Raise `AmbiguousUnit` if a title has a scale such as thousands, and the unit has none."""
    if any(map(units.is_scale, unit)):
        return
    for title in titles:
        for clause in _clauses(title):
            telling_words = itertools.filterfalse(units.is_everyday_word, clause)
            scales = list(filter(units.is_scale, telling_words))
            if not scales:
                continue
            is_about_money = any(map(units.is_money, clause)) or scales[0].startswith("cent")
            if not is_about_money:
                raise AmbiguousUnit(f"a title says '{scales[0]}', which may apply to these figures")


def _clauses(title: str) -> list[tuple[str, ...]]:
    """The words of each clause of a title."""
    return [words(clause) for clause in _CLAUSES.split(title[:LONGEST_TITLE])]


def _is_a_units_name(word: str) -> bool:
    """A currency's sign and a number such as 1000 are parts of units, but name none."""
    return units.names_a_unit(word) and word != "money" and not word.isdecimal()


def _unit_in_phrase(phrase: Sequence[str], quantity: Quantity) -> tuple[str, ...]:
    """The words of a unit in a phrase.

    An everyday word such as min counts at the phrase's end. Elsewhere it is left out, unless it
    would change the figures: then the words start with `PERHAPS`.
    """
    ending = _start_of_ending(phrase)
    certain = _unit_words(phrase, ending)
    if all(map(units.is_money, certain)) and not any(map(units.is_money, phrase[ending:])):
        certain = ()  # A currency is never converted.
    possible = _unit_words(phrase, ending=0)
    doubtful = [word for word in possible if units.is_everyday_word(word) and word not in certain]
    if not doubtful:
        return certain
    if any(map(units.is_scale, doubtful)) or _changes_the_unit(possible, certain, quantity):
        return (units.PERHAPS, *possible)
    return certain


def _unit_words(phrase: Sequence[str], ending: int) -> tuple[str, ...]:
    """The words that look like units.

    An everyday word counts only after "per", in a pair such as 1000 t, and from ``ending`` on.
    """
    picked: list[str] = []
    after_per = False
    for position, word in enumerate(phrase):
        if word == "per":
            after_per = True
        elif units.looks_like_a_unit(word, after_per):
            is_clear = not units.is_everyday_word(word) or position >= ending
            if after_per:
                picked += ["per", word]
            elif is_clear or _is_paired(phrase, position):
                picked.append(word)
            after_per = False
        elif word == "metric":
            picked.append(word)
        else:
            after_per = False
    return tuple(picked) if picked != ["metric"] else ()


def _is_paired(phrase: Sequence[str], position: int) -> bool:
    """Whether a word and a neighbour are a scale and a unit, as in 1000 t."""
    around = phrase[max(position - 1, 0) : position + 2]
    return any(map(units.is_scale, around)) and sum(map(units.names_a_unit, around)) > 1


def _changes_the_unit(possible: Sequence[str], certain: Sequence[str], quantity: Quantity) -> bool:
    """Whether the possible words spell a unit of another size than the certain ones."""
    try:
        with_them = units.read_unit(possible, quantity)
        without = units.read_unit(certain, quantity)
    except AmbiguousUnit:
        return True
    factor_without = without.factor if without else 1
    return with_them is not None and with_them.factor != factor_without


def _start_of_ending(phrase: Sequence[str]) -> int:
    """The position from which all words can be part of a unit."""
    start = len(phrase)
    while start and units.is_unit_word(phrase[start - 1]):
        start -= 1
    return start


def _quantities_named(phrase: Sequence[str], table: str) -> set[Quantity]:
    """The quantities of the columns that a clause names."""
    quantities = set()
    for word in phrase:
        if not units.names_a_unit(word):
            for form in (word, word.rstrip("s")):
                match = match_header(table, form)
                if match and match.column.quantity:
                    quantities.add(match.column.quantity)
    return quantities
