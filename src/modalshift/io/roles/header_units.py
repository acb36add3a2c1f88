"""Find the words of a unit in a header or a title that is written freely."""

import itertools
import re
from collections.abc import Sequence

from modalshift.io.vocabulary.headers import match_header
from modalshift.io.vocabulary.units import (
    PERHAPS,
    AmbiguousUnit,
    Quantity,
    is_everyday_word,
    is_money,
    is_scale,
    is_unit_of,
    is_unit_word,
    looks_like_a_unit,
    names_a_unit,
    read_unit,
    with_capitals_apart,
    without_period,
    words,
)

_PER_LINK = ("link", "leg", "lane", "arc", "edge", "route")
_CLAUSES = re.compile(r"[;,]\s|\band\b|(?<=[)\]])")
#: Only so many characters of a title are looked at.
LONGEST_TITLE = 300


def unit_in_header(header: str, quantity: Quantity) -> tuple[str, ...]:
    """All the words of a header that look like a unit or a scale, wherever they stand."""
    for before, word in itertools.pairwise(words(header)):
        if quantity.per and before == "per" and not is_unit_word(word) and word not in _PER_LINK:
            return before, word  # It is the price of something that has no known size.
    phrase, *after_bracket = re.split(r"[(\[（]", with_capitals_apart(header), maxsplit=1)
    in_phrase = _unit_in_phrase(words(phrase), quantity)
    in_bracket = words("".join(after_bracket))
    if not _unit_words(in_bracket, _start_of_ending(in_bracket)):
        return in_phrase
    # A whole unit in brackets needs only a scale from outside, as in "thousands (t)".
    if is_unit_of(without_period(in_bracket), quantity):
        in_phrase = tuple(word for word in in_phrase if is_scale(word) and word not in in_bracket)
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
            if quantity in named and read_unit(unit, quantity):
                return unit
            if not (general or named) and quantity.top != "money" and read_unit(unit, quantity):
                general = unit
    return general


def unit_within_titles(titles: Sequence[str], quantity: Quantity) -> tuple[str, ...]:
    """A unit of this quantity anywhere in a title, for a table that holds nothing else."""
    for title in reversed(titles):
        phrase = words(title[:LONGEST_TITLE])
        unit = _unit_words(phrase, ending=len(phrase))
        if unit and is_unit_of(without_period(unit), quantity):
            return unit
    return ()


def refuse_stray_scale(titles: Sequence[str], unit: Sequence[str]) -> None:
    """Raise `AmbiguousUnit` if a title has a scale such as thousands, and the unit has none."""
    if any(map(is_scale, unit)):
        return
    for title in titles:
        for clause in _clauses(title):
            scales = [word for word in clause if is_scale(word) and not is_everyday_word(word)]
            if not scales:
                continue
            is_about_money = any(map(is_money, clause)) or scales[0].startswith("cent")
            if not is_about_money:
                raise AmbiguousUnit(f"a title says '{scales[0]}', which may apply to these figures")


def _clauses(title: str) -> list[tuple[str, ...]]:
    """The words of each clause of a title."""
    return [words(clause) for clause in _CLAUSES.split(title[:LONGEST_TITLE])]


def _is_a_units_name(word: str) -> bool:
    """A currency's sign and a number such as 1000 are parts of units, but name none."""
    return names_a_unit(word) and word != "money" and not word.isdecimal()


def _unit_in_phrase(phrase: Sequence[str], quantity: Quantity) -> tuple[str, ...]:
    """The words of a unit in a phrase.

    An everyday word such as min counts at the phrase's end. Elsewhere it is left out, unless it
    would change the figures: then the words start with `PERHAPS`.
    """
    ending = _start_of_ending(phrase)
    certain = _unit_words(phrase, ending)
    if all(map(is_money, certain)) and not any(map(is_money, phrase[ending:])):
        certain = ()  # A currency is never converted.
    possible = _unit_words(phrase, ending=0)
    doubtful = [word for word in possible if is_everyday_word(word) and word not in certain]
    if not doubtful:
        return certain
    if any(map(is_scale, doubtful)) or _changes_the_unit(possible, certain, quantity):
        return (PERHAPS, *possible)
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
        elif looks_like_a_unit(word, after_per):
            if after_per:
                picked += ["per", word]
            elif not is_everyday_word(word) or position >= ending or _is_paired(phrase, position):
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
    return any(map(is_scale, around)) and sum(map(names_a_unit, around)) > 1


def _changes_the_unit(possible: Sequence[str], certain: Sequence[str], quantity: Quantity) -> bool:
    """Whether the possible words spell a unit of another size than the certain ones."""
    try:
        with_them = read_unit(possible, quantity)
        without = read_unit(certain, quantity)
    except AmbiguousUnit:
        return True
    factor_without = without.factor if without else 1
    return with_them is not None and with_them.factor != factor_without


def _start_of_ending(phrase: Sequence[str]) -> int:
    """The position from which all words can be part of a unit."""
    start = len(phrase)
    while start and is_unit_word(phrase[start - 1]):
        start -= 1
    return start


def _quantities_named(phrase: Sequence[str], table: str) -> set[Quantity]:
    """The quantities of the columns that a clause names."""
    quantities = set()
    for word in phrase:
        if not names_a_unit(word):
            for form in (word, word.rstrip("s")):
                match = match_header(table, form)
                if match and match.column.quantity:
                    quantities.add(match.column.quantity)
    return quantities
