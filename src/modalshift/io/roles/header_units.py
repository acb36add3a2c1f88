"""Find the words of a unit in a header or a title that is written freely."""

import re
from collections.abc import Sequence

from modalshift.io.vocabulary.headers import match_header
from modalshift.io.vocabulary.units import (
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

#: Stands before a word that may be a unit or not. No unit has it, so the user is asked.
PERHAPS = "perhaps"
_CLAUSES = re.compile(r"[;,]\s|\band\b|(?<=[)\]])")
_LONGEST_TITLE = 300


def unit_in_header(header: str, quantity: Quantity) -> tuple[str, ...]:
    """All the words of a header that look like a unit or a scale, wherever they stand."""
    outside, bracket = [*re.split(r"[(\[（]", with_capitals_apart(header), maxsplit=1), ""][:2]
    in_bracket = words(bracket)
    if not _unit_words(in_bracket, _start_of_ending(in_bracket)):
        return _unit_in_phrase(words(outside), quantity)
    in_phrase = _unit_in_phrase(words(outside), quantity)
    if is_unit_of(without_period(in_bracket), quantity):
        in_phrase = tuple(word for word in in_phrase if is_scale(word) and word not in in_bracket)
    return (*in_phrase, *in_bracket)


def unit_in_titles(titles: Sequence[str], table: str, quantity: Quantity) -> tuple[str, ...]:
    """A unit of this quantity that ends a clause of a title, unless that is about another."""
    for title in reversed(titles):
        for clause in _CLAUSES.split(title[:_LONGEST_TITLE]):
            found = words(clause)
            ending = found[_start_of_ending(found) :]
            unit = tuple(word for word in ending if word not in ("in", "unit", "units"))
            is_named = any(names_a_unit(w) and w != "money" and not w.isdecimal() for w in unit)
            if is_named and _is_about(found, table, quantity) and read_unit(unit, quantity):
                return unit
    return ()


def unit_within_titles(titles: Sequence[str], quantity: Quantity) -> tuple[str, ...]:
    """A unit of this quantity anywhere in a title, for a table that holds nothing else."""
    for title in reversed(titles):
        found = words(title[:_LONGEST_TITLE])
        unit = _unit_words(found, len(found))
        if unit and is_unit_of(without_period(unit), quantity):
            return unit
    return ()


def refuse_stray_scale(titles: Sequence[str], unit: Sequence[str]) -> None:
    """Raise `AmbiguousUnit` if a title has a scale such as thousands, and the unit has none."""
    if any(map(is_scale, unit)):
        return
    for title in titles:
        for clause in _CLAUSES.split(title[:_LONGEST_TITLE]):
            found = words(clause)
            scales = [word for word in found if is_scale(word) and not is_everyday_word(word)]
            if scales and not any(map(is_money, found)) and not scales[0].startswith("cent"):
                raise AmbiguousUnit(f"a title says '{scales[0]}', which may apply to these figures")


def _unit_in_phrase(found: Sequence[str], quantity: Quantity) -> tuple[str, ...]:
    """An everyday word such as min counts at the end. Elsewhere it is doubted if it matters."""
    ending = _start_of_ending(found)
    certain = _unit_words(found, ending)
    if all(map(is_money, certain)) and not any(map(is_money, found[ending:])):
        certain = ()  # A currency is never converted.
    possible = _unit_words(found, 0)
    doubtful = [word for word in possible if is_everyday_word(word) and word not in certain]
    if not doubtful:
        return certain
    if any(map(is_scale, doubtful)) or _changes_the_unit(possible, certain, quantity):
        return (PERHAPS, *possible)
    return certain


def _unit_words(found: Sequence[str], ending: int) -> tuple[str, ...]:
    """The words that look like units.

    An everyday word counts only after "per", in a pair such as 1000 t, and from ``ending`` on.
    """
    picked: list[str] = []
    after_per = False
    for position, word in enumerate(found):
        if word == "per":
            after_per = True
        elif looks_like_a_unit(word, after_per):
            neighbours = found[max(position - 1, 0) : position + 2]
            is_scaled = any(map(is_scale, neighbours)) and sum(map(names_a_unit, neighbours)) > 1
            if after_per or is_scaled or position >= ending or not is_everyday_word(word):
                picked += ["per", word] if after_per else [word]
            after_per = False
        elif word == "metric":
            picked.append(word)
        else:
            after_per = False
    return tuple(picked) if picked != ["metric"] else ()


def _changes_the_unit(possible: Sequence[str], certain: Sequence[str], quantity: Quantity) -> bool:
    try:
        with_them = read_unit(possible, quantity)
        without = read_unit(certain, quantity)
    except AmbiguousUnit:
        return True
    return with_them is not None and with_them.factor != (without.factor if without else 1)


def _start_of_ending(found: Sequence[str]) -> int:
    """The position from which all words can be part of a unit."""
    start = len(found)
    while start and is_unit_word(found[start - 1]):
        start -= 1
    return start


def _is_about(found: Sequence[str], table: str, quantity: Quantity) -> bool:
    """Whether a clause names a column of this quantity. One that names none suits all but money."""
    quantities = set()
    for word in found:
        if not names_a_unit(word):
            matches = (match_header(table, form) for form in (word, word.rstrip("s")))
            quantities |= {match.column.quantity for match in matches if match}
    quantities.discard(None)
    return quantity in quantities or (not quantities and quantity.top != "money")
