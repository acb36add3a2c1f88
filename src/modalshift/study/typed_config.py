"""Fill frozen dataclasses from plain data, with a one-line message for a wrong type.

OmegaConf's structured configs would do this job, but in version 2.3 they cannot keep what the
config promises. They reject a tuple of pairs, which ``windows`` is, and they return lists for
other tuples. They convert a value of the wrong type instead of refusing it, so that
``elitism=2`` would mean true.
"""

import dataclasses
import types
from collections.abc import Mapping
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from modalshift.model import InputError
from modalshift.model.errors import unknown

T = TypeVar("T")
_TYPE_NAMES = {int: "a whole number", float: "a number", bool: "true or false", str: "a word"}


def build(dataclass_type: type[T], tree: Any, key: str = "") -> T:
    """An instance of a dataclass, from a dictionary of its fields.

    ``key`` is the dotted key of that dictionary, by which a message names it.
    """
    _require_section(tree, key)
    prefix = f"{key}." if key else ""
    hints = get_type_hints(dataclass_type)
    for name in tree:
        if name not in hints:
            known_keys = [prefix + known for known in hints]
            raise InputError(unknown("key", f"{prefix}{name}", known_keys))
    for field in dataclasses.fields(dataclass_type):  # type: ignore[arg-type]
        if field.name not in tree and _is_required(field):
            raise InputError(f"{prefix}{field.name} is missing; give it a value")
    values = {name: _convert(hints[name], value, prefix + name) for name, value in tree.items()}
    return dataclass_type(**values)


def flatten(tree: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested dictionaries as one dictionary with dotted keys."""
    flat: dict[str, Any] = {}
    for name, value in tree.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{name}.")
        else:
            flat[f"{prefix}{name}"] = value
    return flat


def _is_required(field: dataclasses.Field[Any]) -> bool:
    return field.default is dataclasses.MISSING and field.default_factory is dataclasses.MISSING


def _require_section(value: Any, key: str) -> None:
    if not isinstance(value, dict):
        raise InputError(f"{key} is a section; set its keys one by one")


def _convert(hint: Any, value: Any, key: str) -> Any:
    """Check a value against a type hint, and return it as that type."""
    if hint is Any:
        return value
    if isinstance(hint, types.UnionType):  # The only unions are of the form ``X | None``.
        if value is None:
            return None
        hint = get_args(hint)[0]
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        return build(hint, value, key)
    if get_origin(hint) is dict:
        _require_section(value, key)
        _, item_hint = get_args(hint)
        return {
            str(name): _convert(item_hint, item, f"{key}.{name}") for name, item in value.items()
        }
    if get_origin(hint) in (list, tuple):
        return _convert_sequence(hint, value, key)
    if type(value) is hint or (hint is float and type(value) is int):
        return hint(value)
    raise InputError(f"{key} takes {_TYPE_NAMES.get(hint, hint)}, not {value}")


def _convert_sequence(hint: Any, value: Any, key: str) -> Any:
    """Convert to ``list[X]``, ``tuple[X, ...]`` or the pair ``tuple[X, X]``."""
    sequence_type = get_origin(hint)
    item_hints = get_args(hint)
    is_pair = sequence_type is tuple and Ellipsis not in item_hints
    if is_pair and not (isinstance(value, list) and len(value) == 2):
        raise InputError(f"{key} takes pairs, as in [[20,30],[45,55]], not {value}")
    if not isinstance(value, list):
        raise InputError(f"{key} takes a list in brackets, not {value}")
    return sequence_type(_convert(item_hints[0], item, key) for item in value)
