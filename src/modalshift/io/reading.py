"""The answers that a user gives about their files: as flags, keywords or a settings file."""

import codecs
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from modalshift.io.vocabulary.schema import BOTH_ENDS, COLUMNS, TABLES
from modalshift.model import InputError
from modalshift.model.errors import require_choice, require_figure

Pairs = Mapping[str, Any] | Iterable[str] | None
#: What ``--column`` can say that a header holds.
_FIELDS = [column.name for table in TABLES for column in COLUMNS[table]]
_FIELDS += [BOTH_ENDS.name, "ignore"]
#: The start of a role such as ``mode:rail``.
MODE_ROLE = "mode:"


@dataclass(frozen=True)
class Reading:
    """Each field is a flag, a keyword of `load` and a key of the settings file."""

    column: dict[str, str] = field(default_factory=dict)
    unit: dict[str, str] = field(default_factory=dict)
    tons_per_teu: float | None = None
    encoding: str | None = None
    one_way: bool = False
    no_link: tuple[float, ...] = ()
    set: tuple[tuple[str, str], ...] = ()
    close: tuple[str, ...] = ()
    table: dict[str, str] = field(default_factory=dict)
    header: dict[str, str] = field(default_factory=dict)
    close_terminal: tuple[str, ...] = ()

    @classmethod
    def of(cls, **given: Any) -> "Reading":
        """Parse and check answers in any form that `load` takes. None is no answer."""
        given = {key: value for key, value in given.items() if value is not None}
        for key in given:
            require_choice("setting", key, [setting.name for setting in fields(cls)])
        try:
            return cls(
                column=dict(_pairs("column", "HEADER=FIELD", given.get("column", ()))),
                unit=dict(_pairs("unit", "HEADER=UNIT", given.get("unit", ()))),
                tons_per_teu=float(given["tons_per_teu"]) if "tons_per_teu" in given else None,
                encoding=given.get("encoding"),
                one_way=given.get("one_way", False),
                no_link=tuple(map(float, _as_list(given.get("no_link", ())))),
                set=tuple(_pairs("set", "TABLE.ROW.COLUMN=VALUE", given.get("set", ()))),
                close=_texts(given.get("close", ())),
                table=dict(_pairs("table", "NAME=ROLE", given.get("table", ()))),
                header=dict(_pairs("header", "NAME=FIELD,FIELD,...", given.get("header", ()))),
                close_terminal=_texts(given.get("close_terminal", ())),
            )
        except InputError:
            raise
        except (TypeError, ValueError):
            raise InputError(
                "tons_per_teu and no_link take numbers; "
                "column, unit, table, header and set take pairs"
            ) from None

    def __post_init__(self) -> None:
        for name in self.column.values():
            require_choice("field", name, _FIELDS)
        for role in self.table.values():
            names_a_mode = role.startswith(MODE_ROLE) and role.removeprefix(MODE_ROLE).strip()
            if not names_a_mode:
                require_choice("role", role, [*TABLES, "ignore", f"{MODE_ROLE}NAME"])
        if self.tons_per_teu is not None:
            require_figure("the tons per TEU", self.tons_per_teu, positive=True)
        if not isinstance(self.one_way, bool):
            raise InputError(f"one_way takes true or false, not {self.one_way}")
        try:  # Encoding a text also rules out a codec such as base64, which is for bytes.
            "".encode(codecs.lookup(self.encoding or "utf-8").name)
        except (LookupError, TypeError, ValueError):
            raise InputError(
                f"unknown encoding '{self.encoding}'; name a codec such as cp1251 or shift_jis"
            ) from None

    def then(self, later: "Reading") -> "Reading":
        """These answers, with later ones on top."""
        return Reading(
            column=self.column | later.column,
            unit=self.unit | later.unit,
            tons_per_teu=later.tons_per_teu or self.tons_per_teu,
            encoding=later.encoding or self.encoding,
            one_way=later.one_way or self.one_way,
            no_link=tuple(dict.fromkeys(self.no_link + later.no_link)),
            set=self.set + later.set,
            close=tuple(dict.fromkeys(self.close + later.close)),
            table=self.table | later.table,
            header=self.header | later.header,
            close_terminal=tuple(dict.fromkeys(self.close_terminal + later.close_terminal)),
        )

    def without_changes(self, keys: Iterable[str]) -> "Reading":
        """These answers, without any ``--set`` of some keys."""
        dropped = {key.casefold() for key in keys}
        kept = tuple(change for change in self.set if change[0].casefold() not in dropped)
        return replace(self, set=kept)

    @property
    def edits(self) -> list[str]:
        """The flags among them that change the network or the policy."""
        flags = [flag_text("set", key, value) for key, value in self.set]
        flags += [f"--close {shlex.quote(link)}" for link in self.close]
        return flags + [f"--close-terminal {shlex.quote(city)}" for city in self.close_terminal]


def flag_text(flag: str, key: str, value: str) -> str:
    """An answer as the user would type it in a shell."""
    text = shlex.quote(f"{key}={value}")
    # After a space, argparse would take a leading dash for another flag.
    return f"--{flag}={text}" if key.startswith("-") else f"--{flag} {text}"


def _as_list(numbers: Any) -> list[Any]:
    if isinstance(numbers, int | float | str):
        return [numbers]
    return list(numbers)


def _texts(given: Iterable[object]) -> tuple[str, ...]:
    """One text, or several, as a tuple."""
    if isinstance(given, str):
        return (given,)
    return tuple(map(str, given))


def _pairs(flag: str, form: str, given: Iterable[Any]) -> list[tuple[str, str]]:
    """The keys and values of a mapping, or of texts in the ``form`` KEY=VALUE."""
    if isinstance(given, Mapping):
        return [(str(key), _value_text(value)) for key, value in given.items()]
    pairs = []
    for text in _texts(given):
        key, _, value = text.rpartition("=")
        if not key:
            raise InputError(f"--{flag} {text}: write it as {form}")
        pairs.append((key.strip(), value.strip()))
    return pairs


def _value_text(value: object) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return "" if value is None else str(value).strip()
