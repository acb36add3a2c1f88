"""Collect the faults and notices of one reading, so that the user gets them all at once.

The user's answers are looked up here too. That marks one as answered, and any that is left
unmarked at the end is a fault.
"""

import math
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from modalshift.io.reading import Reading
from modalshift.io.vocabulary.headers import key_of
from modalshift.io.vocabulary.schema import BOTH_ENDS, column_of
from modalshift.model import InputError, InputNotice
from modalshift.model.times import Form

#: The most faults, and the most notices, that one reading shows.
_MOST_SHOWN = 100
#: A message quotes at most so many characters of a cell.
_LONGEST_QUOTE = 80


class Understood(NamedTuple):
    """How one column was read, for ``modalshift check``."""

    source: str
    table: str
    header: str
    field: str = "ignored"
    unit: str = ""
    filled: int = 0
    rows: int = 0
    values: str = ""


class Decided(NamedTuple):
    """What one file or sheet was taken for, and why, for ``modalshift check``."""

    source: str
    role: str
    evidence: str


class Findings:
    """What one reading has found so far. Its faults are raised together when it ends.

    Attributes
    ----------
    reading
        The user's answers.
    faults, fault_count
        The faults that will be shown, and the number of all faults.
    decided, understood
        How each sheet and each column was read. The second is an ordered set.
    has_decimal_commas
        Whether earlier files have them, which settles a doubt about a later one.
    load_units, time_forms
        The place of the first column in each unit of load, and of the first time in each form.
    currencies
        The place of the first column in each currency.
    periods
        The place of the first column of each field and period, such as ``("tons", "year")``.
    first_date_h
        The start of the first date, in hours since `EPOCH`.
    doubtful_links
        By the positions of from, to and mode, the fault that it is to use a link.
    saved_edits
        What the settings file changes, in words.
    names_door_mode
        Whether the user has named a door mode, or ``any``.
    undated
        The places of the times that would have no meaning among dates.
    headers
        Every header seen, as an ordered set.
    answered
        The flag and the key of each answer that has found its table, column or cell.
    is_one_of_two
        Whether an answer that finds nothing here may be meant for a network that is read later.
    """

    def __init__(self, reading: Reading | None = None) -> None:
        self.reading = reading or Reading()
        self.faults: list[str] = []
        self.fault_count = 0
        self.decided: list[Decided] = []
        self.understood: dict[Understood, None] = {}
        self.has_decimal_commas = False
        self.load_units: dict[str, str] = {}
        self.time_forms: dict[Form, str] = {}
        self.currencies: dict[str, str] = {}
        self.periods: dict[tuple[str, str], str] = {}
        self.first_date_h = math.inf
        self.doubtful_links: dict[tuple[int, int, int], str] = {}
        self.saved_edits = ""
        self.names_door_mode = False
        self.undated: list[str] = []
        self.headers: dict[str, None] = {}
        self.answered: set[tuple[str, str]] = set()
        self.is_one_of_two = False
        self._notices: dict[str, None] = {}

    def muted(self) -> "Findings":
        """New findings under the same answers, for a trial reading that must report nothing."""
        return Findings(self.reading)

    def table_answer(self, flag: str, names: Sequence[str]) -> str | None:
        """The user's ``--table`` or ``--header`` for a table with any of these names."""
        answers: Mapping[str, str] = getattr(self.reading, flag)
        keys = {key_of(key): key for key in answers}
        given = [keys[key_of(name)] for name in names if key_of(name) in keys]
        self.answered.update((flag, key) for key in given)
        return answers[given[0]] if given else None

    def header_answer(self, flag: str, table: str, names: Sequence[str]) -> str | None:
        """The user's ``--column`` or ``--unit`` for a header, given alone or as TABLE.HEADER."""
        answers: Mapping[str, str] = getattr(self.reading, flag)
        if not answers:
            return None
        keys = {key_of(key): key for key in answers}
        for name in names:
            for spelling in (f"{table}.{name}", name):
                key = keys.get(key_of(spelling))
                if key is None:
                    continue
                answer = answers[key]
                if answer == BOTH_ENDS.name:  # It counts as answered once the cells are split.
                    return answer
                if flag == "unit" or answer == "ignore" or column_of(table, answer):
                    self.answered.add((flag, key))
                    return answer
        return None

    def unanswered(self, *flags: str) -> list[tuple[str, str, str]]:
        """The flag, the key and the value of each such answer that has found nothing so far."""
        left = []
        for flag in flags:
            given = self.reading.set if flag == "set" else getattr(self.reading, flag).items()
            left += [(flag, key, value) for key, value in given if (flag, key) not in self.answered]
        return left

    def fault(self, place: str, message: str | Callable[[], str]) -> None:
        """Record a fault. A costly message can be a function, called only if it will be shown."""
        if self.fault_count < _MOST_SHOWN:
            text = f"{place}: {message() if callable(message) else message}"
            if text in self.faults:  # The links of a wide table share the cells of their row.
                return
            self.faults.append(text)
        self.fault_count += 1

    def notice(self, place: str, message: str) -> None:
        """Record how something doubtful was read."""
        if len(self._notices) < _MOST_SHOWN:
            self._notices[f"{place}: {message}"] = None

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Turn an `InputError` into faults at this place."""
        try:
            yield
        except InputError as error:
            for message in error.faults:
                self.fault(place, message)

    def close(self) -> None:
        """Issue the notices as `InputNotice` warnings, then raise the faults if there are any."""
        is_in_containers = list(self.load_units) == ["TEU"]
        for notice in self._notices:
            message = _in_containers(notice) if is_in_containers else notice
            warnings.warn(InputNotice(message), stacklevel=4)
        self._notices.clear()
        if self.fault_count > _MOST_SHOWN:
            raise InputError(*self.faults, f"and {self.fault_count - _MOST_SHOWN:,} more faults")
        if self.faults:
            raise InputError(*self.faults)


def unreadable(error: OSError) -> str:
    """The fault of a file that the system does not hand over."""
    return f"cannot be read: {error.strerror or error}"


@contextmanager
def damage_refused(kind: str, advice: str) -> Iterator[None]:
    """Refuse a file of some kind that its library cannot open."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # Damage surfaces as any exception, and from Rust as a panic.
        raise InputError(f"cannot be opened as {kind}; {advice}") from None


def shortened(text: str) -> str:
    """As much of a text as a message quotes."""
    return text[:_LONGEST_QUOTE]


def listed(names: Iterable[str], most: int = 12) -> str:
    """Some names for a message, with a count of those that would make it too long."""
    shown = [shortened(name.strip()) for name in names if name.strip()]
    if len(shown) > most:
        return f"{', '.join(shown[:most])} and {len(shown) - most:,} more"
    return ", ".join(shown)


def _in_containers(notice: str) -> str:
    """A bare header is read in the network's unit of load, which is known only at the end."""
    return re.sub(r"(is read as (?:\w+ per )?)tons?\b", r"\1TEU", notice)
