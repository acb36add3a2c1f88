"""Fill frozen dataclasses from plain data, with a one-line message for a wrong type."""

import dataclasses
import types
from collections.abc import Mapping
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from modalshift.model import InputError
from modalshift.model.errors import unknown

T = TypeVar("T")
_WORDS = {int: "a whole number", float: "a number", bool: "true or false", str: "a word"}


def build(kind: type[T], tree: Any, key: str = "") -> T:
    """An instance of a dataclass, from a dictionary of its fields."""
    hints, prefix = get_type_hints(kind), f"{key}." if key else ""
    for name in _section(tree, key).keys() - hints.keys():
        raise InputError(unknown("key", f"{prefix}{name}", (prefix + known for known in hints)))
    for field in dataclasses.fields(kind):  # type: ignore[arg-type]
        if field.name not in tree and field.default is field.default_factory:  # Both are MISSING.
            raise InputError(f"{prefix}{field.name} is missing; give it a value")
    return kind(**{name: _convert(hints[name], v, prefix + name) for name, v in tree.items()})


def flat(tree: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """The value of each dotted key that is not itself a section."""
    found: dict[str, Any] = {}
    for key, value in tree.items():
        name = f"{prefix}{key}"
        found |= flat(value, f"{name}.") if isinstance(value, Mapping) else {name: value}
    return found


def _section(tree: Any, key: str) -> dict[str, Any]:
    if not isinstance(tree, dict):
        raise InputError(f"{key} is a section; set its keys one by one")
    return tree


def _convert(hint: Any, value: Any, key: str) -> Any:
    if hint is Any or (value is None and isinstance(hint, types.UnionType)):
        return value
    hint = get_args(hint)[0] if isinstance(hint, types.UnionType) else hint
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        return build(hint, value, key)
    if get_origin(hint) is dict:
        items = _section(value, key).items()
        return {str(name): _convert(get_args(hint)[1], v, f"{key}.{name}") for name, v in items}
    if get_origin(hint) is list:
        return list(_convert(tuple[get_args(hint)[0], ...], value, key))  # type: ignore[misc]
    if get_origin(hint) is tuple:
        item, rest = get_args(hint)
        if not isinstance(value, list) or (rest is not ... and len(value) != 2):
            form = "a list in brackets" if rest is ... else "pairs, as in [[20,30],[45,55]]"
            raise InputError(f"{key} takes {form}, not {value}")
        return tuple(_convert(item, each, key) for each in value)
    if type(value) is hint or (hint is float and type(value) is int):
        return hint(value)
    raise InputError(f"{key} takes {_WORDS.get(hint, hint)}, not {value}")
