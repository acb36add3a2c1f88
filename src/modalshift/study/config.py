"""The typed configuration of a study. pydantic fills it, and checks each value against its type."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, Field, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails, PydanticCustomError

from modalshift.model import InputError, Policy
from modalshift.model.errors import LARGEST_FIGURE, unknown
from modalshift.model.shipment import check_window
from modalshift.study.contenders import Solvers
from modalshift.study.runner.execute import Runner

MOST_REPEATS = 100_000
#: The value of ``instance.name`` for a user's own network.
OWN_NETWORK = "own"
_MOST_WORKERS = 1024
#: What a key must be, for each type of pydantic's errors. Braces hold the limit that was passed.
_DEMANDS = {
    "int_type": "takes a whole number",
    "float_type": "takes a number",
    "finite_number": "takes a finite number",
    "bool_type": "takes true or false",
    "string_type": "takes a word",
    "list_type": "takes a list in brackets",
    "tuple_type": "takes a list in brackets",
    "greater_than": "must be above {gt:g}",
    "greater_than_equal": "must be {ge:g} or more",
    "less_than_equal": "must be at most {le:g}",
    "range": "must be from {least} to {most:,}",
    "too_short": "needs at least {min_length} entry",
    "too_long": "takes at most {max_length} entries",
}

T = TypeVar("T")
#: Types for the fields of a config, or of an experiment's ``Settings``.
Amount = Annotated[float, Field(ge=0, le=LARGEST_FIGURE, allow_inf_nan=False)]
PositiveAmount = Annotated[float, Field(gt=0, le=LARGEST_FIGURE, allow_inf_nan=False)]


def between(least: int, most: int) -> AfterValidator:
    """The range of a field, as in ``points: Annotated[int, between(2, 100)]``."""

    def check(value: float) -> float:
        if not least <= value <= most:
            raise PydanticCustomError("range", "out of range", {"least": least, "most": most})
        return value

    return AfterValidator(check)


@dataclass(frozen=True)
class Instance:
    """The config group ``instance``: the built-in instance by name, or ``own`` with a path."""

    name: str
    path: str | None

    def __post_init__(self) -> None:
        if (self.name == OWN_NETWORK) != bool(self.path):
            raise InputError("name a network of your own as instance=PATH")


@dataclass(frozen=True)
class Config:
    """conf/config.yaml with its groups. docs/configuration.md explains each key.

    Attributes
    ----------
    experiments
        The settings of each selected experiment, which its module checks. None is no settings.
    policy
        The policy in force. Its tax is ignored, and ``carbon_tax`` is used instead.
    modes, transfers
        The rates and transfers that the user has set. All others are each network's own.
    extra
        The keys that the user added with ``+KEY=VALUE``.
    defaults
        The value that each dotted key has without any override.
    """

    out: str
    seed: Annotated[int, between(0, 2**63)]
    repeats: Annotated[int, between(1, MOST_REPEATS)]
    n_jobs: int
    carbon_tax: Amount
    tons: PositiveAmount | None
    investment: Amount | None
    readings: tuple[str, ...]
    windows: tuple[tuple[float, float], ...] | None
    instance: Instance
    solver: Solvers
    runner: Runner
    experiments: dict[str, dict[str, Any] | None]
    policy: Policy = field(default_factory=Policy)
    modes: dict[str, dict[str, float | None]] = field(default_factory=dict)
    transfers: dict[str, dict[str, dict[str, float]]] = field(default_factory=dict)
    extra: dict[str, Any] = field(default_factory=dict)
    defaults: dict[str, Any] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        if not self.out:
            raise InputError("out names no folder; the current one is out=.")
        if not (self.n_jobs == -1 or 1 <= self.n_jobs <= _MOST_WORKERS):
            raise InputError(
                f"n_jobs must be from 1 to {_MOST_WORKERS}, or -1 for all cores, not {self.n_jobs}"
            )
        _require_distinct_entries("readings", self.readings)
        if self.windows is not None:
            for earliest_h, latest_h in self.windows:
                check_window(earliest_h, latest_h)
            _require_distinct_entries("windows", self.windows)


def _require_distinct_entries(key: str, entries: Sequence[object]) -> None:
    if not entries or len(set(entries)) < len(entries):
        raise InputError(f"{key} needs at least one entry, and none twice")


def build(dataclass_type: type[T], tree: dict[str, Any], section: str = "") -> T:
    """An instance of a dataclass, from a dictionary of its fields.

    ``section`` is the dotted key of that dictionary, by which a message names it.
    """
    adapter = TypeAdapter(dataclass_type)
    try:
        # A strict check refuses ``late_cost=false``, which would otherwise become a price of 0.
        # Only in JSON does it take a list for a tuple, and a dictionary for a dataclass.
        adapter.validate_json(json.dumps(tree, default=str), strict=True, extra="forbid")
        return adapter.validate_python(tree)
    except ValidationError as error:
        raise InputError(_message(error.errors()[0], tree, section)) from None


def _message(error: ErrorDetails, tree: dict[str, Any], section: str) -> str:
    """One of pydantic's errors in one line, which names the key as the user types it."""
    kind = error["type"]
    details = error.get("ctx", {})
    prefix = f"{section}." if section else ""
    key = prefix + ".".join(name for name in error["loc"] if isinstance(name, str))
    is_in_a_list = any(isinstance(place, int) for place in error["loc"])
    if kind == "value_error":  # A dataclass has refused its values, in its own words.
        return str(details["error"])
    if kind == "unexpected_keyword_argument":
        parent, _, _ = key.rpartition(".")
        siblings = [name for name in flatten(tree, prefix) if name.startswith(parent)]
        others = [name for name in siblings if name != key and not name.startswith(f"{key}.")]
        return unknown("key", key, others)
    if is_in_a_list and kind in ("tuple_type", "too_long", "missing"):
        return f"{key} takes pairs, as in [[20,30],[45,55]], not {error['input']}"
    if kind == "missing":
        return f"{key} is missing; give it a value"
    if kind in ("dict_type", "dataclass_type"):
        return f"{key} is a section; set its keys one by one"
    if kind in _DEMANDS:
        return f"{key} {_DEMANDS[kind].format(**details)}, not {error['input']}"
    return f"{key}: {error['msg']}"


def flatten(tree: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested dictionaries as one dictionary with dotted keys."""
    flat: dict[str, Any] = {}
    for name, value in tree.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{name}.")
        else:
            flat[f"{prefix}{name}"] = value
    return flat
