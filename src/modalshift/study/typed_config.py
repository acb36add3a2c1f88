"""Fill frozen dataclasses from plain data, with a one-line message for a wrong type."""

import dataclasses
import types
from collections.abc import Iterator
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from modalshift.model import InputError
from modalshift.model.errors import unknown

T = TypeVar("T")
_WORDS = {int: "a whole number", float: "a number", bool: "true or false", str: "a word"}


def build(kind: type[T], tree: Any, key: str = "") -> T:
    """An instance of a dataclass, from a dictionary of its fields."""
    if not isinstance(tree, dict):
        raise InputError(f"{key} is a section; set its keys one by one")
    hints, prefix = get_type_hints(kind), f"{key}." if key else ""
    for name in tree.keys() - hints.keys():
        raise InputError(unknown("key", prefix + name, (prefix + known for known in hints)))
    return kind(**{name: _convert(hints[name], v, prefix + name) for name, v in tree.items()})


def keys_of(kind: Any, prefix: str = "") -> Iterator[str]:
    """The dotted name of every field that is not itself a section."""
    for name, hint in get_type_hints(kind).items():
        if dataclasses.is_dataclass(section := _without_none(hint)):
            yield from keys_of(section, f"{prefix}{name}.")
        else:
            yield prefix + name


def _without_none(hint: Any) -> Any:
    return get_args(hint)[0] if isinstance(hint, types.UnionType) else hint


def _convert(hint: Any, value: Any, key: str) -> Any:
    if value is None and isinstance(hint, types.UnionType):
        return None
    hint = _without_none(hint)
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        return build(hint, value, key)
    if get_origin(hint) is tuple:
        item, rest = get_args(hint)
        if not isinstance(value, list) or (rest is not ... and len(value) != 2):
            form = "a list in brackets" if rest is ... else "pairs, as in [[20,30],[45,55]]"
            raise InputError(f"{key} takes {form}, not {value}")
        return tuple(_convert(item, each, key) for each in value)
    if type(value) is hint or (hint is float and type(value) is int):
        return hint(value)
    raise InputError(f"{key} takes {_WORDS[hint]}, not {value}")
