"""Collect the faults and notices of one reading, so that the user gets them all at once."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from modalshift.io.reading import Reading
from modalshift.model import InputError, InputNotice
from modalshift.model.times import Form

MOST_SHOWN = 100


class Understood(NamedTuple):
    """How one column was read, for ``modalshift check``."""

    source: str
    table: str
    header: str
    field: str
    unit: str
    filled: int
    rows: int
    values: str


class Decided(NamedTuple):
    """What one file or sheet was taken for, and why, for ``modalshift check``."""

    source: str
    role: str
    evidence: str


class Findings:
    """Faults stop the reading when it ends. Notices become `InputNotice` warnings."""

    def __init__(self, reading: Reading | None = None) -> None:
        self.reading = reading or Reading()
        self.faults: list[str] = []
        self.count = 0
        self.decided: list[Decided] = []
        self.understood: dict[Understood, None] = {}
        #: Clues for the tables still to be read: an inferred encoding, and decimal commas.
        self.encoding: str | None = None
        self.commas = False
        #: The first column in each unit of load, and in each form of time.
        self.loads: dict[str, str] = {}
        self.time_forms: dict[Form, str] = {}
        #: The places of the times that have no meaning among dates.
        self.undated: list[str] = []
        #: Every header seen, and the user's answers that have found their column or cell.
        self.headers: dict[str, None] = {}
        self.answered: set[tuple[str, str]] = set()
        #: Whether an answer may be meant for a network that is read later.
        self.is_one_of_two = False
        self._notices: dict[str, None] = {}

    def fault(self, place: str, message: str | Callable[[], str]) -> None:
        """Record a fault. A costly message can be a function, called only if it will be shown."""
        if self.count < MOST_SHOWN:
            text = f"{place}: {message() if callable(message) else message}"
            if text in self.faults:  # The links of a wide table share the cells of their row.
                return
            self.faults.append(text)
        self.count += 1

    def notice(self, place: str, message: str) -> None:
        """Record how something doubtful was read."""
        if len(self._notices) < MOST_SHOWN:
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
        """Issue the notices, then raise the faults if there are any."""
        for message in self._notices:
            if list(self.loads) == ["TEU"]:
                message = re.sub(r"(is read as (?:\w+ per )?)tons?\b", r"\1TEU", message)
            warnings.warn(InputNotice(message), stacklevel=4)
        self._notices.clear()
        if self.count > MOST_SHOWN:
            raise InputError(*self.faults, f"and {self.count - MOST_SHOWN:,} more faults")
        if self.faults:
            raise InputError(*self.faults)
