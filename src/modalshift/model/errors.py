"""How bad and doubtful input is reported."""

import dataclasses
import difflib
import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

Record = TypeVar("Record")

LARGEST_FIGURE = 1e15
_NAMES_COMPARED = 20_000
_NAMES_LISTED = 8


class InputError(ValueError):
    """Input that cannot be used.

    Attributes
    ----------
    faults
        One message for each fault found, which names its cause and its place.
    """

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class InputNotice(UserWarning):
    """Input that was used, under a reading that its owner should know of."""


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that this one is probably a slip for, or the start of."""
    known = list(known)
    close = difflib.get_close_matches(name, known, n=1, cutoff=0.74)
    longer = (other for other in known if len(name) > 2 and other.startswith(name))
    return next(itertools.chain(close, longer), None)


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that a name is unknown, and suggest a known one if it is near."""
    names = {other.casefold(): other for other in itertools.islice(known, _NAMES_COMPARED)}
    near = nearest(name.casefold(), names)
    if near:
        return f"unknown {kind} '{name}'; did you mean '{names[near]}'?"
    listed = ", ".join(itertools.islice(names.values(), _NAMES_LISTED))
    if len(names) > _NAMES_LISTED:
        listed += ", ..."
    return f"unknown {kind} '{name}'; use one of: {listed}"


def require_figure(name: str, value: float, *, positive: bool = False) -> None:
    """Refuse a figure that is negative, not a number, or too large to compute with."""
    if isinstance(value, str):
        raise InputError(f"{name} must be a number, not the text '{value}'")
    if math.isnan(value) or value < 0 or (positive and value == 0):
        raise InputError(f"{name} must be {'above 0' if positive else '0 or more'}, not {value:g}")
    if value > LARGEST_FIGURE:
        raise InputError(f"{name} must be at most {LARGEST_FIGURE:g}, not {value:g}")


def require_within(name: str, values: Iterable[float], least: float, most: float) -> None:
    """Refuse a number outside a range."""
    for value in values:
        if not least <= value <= most:
            raise InputError(f"{name} must be from {least} to {most:,}, not {value}")


def require_choice(name: str, value: str, choices: Iterable[str]) -> None:
    """Refuse a value that is not among the choices."""
    if value not in choices:
        raise InputError(unknown(name, value, choices))


def changed(record: Record, kind: str, changes: Mapping[str, Any]) -> Record:
    """`dataclasses.replace`, with the nearest name for a field that does not exist."""
    for name in changes:
        require_choice(kind, name, vars(record))
    return dataclasses.replace(record, **changes)  # type: ignore[type-var]
