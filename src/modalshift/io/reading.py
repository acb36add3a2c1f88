"""The answers that a user gives about their files: as flags, keywords or a settings file."""

import codecs
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from modalshift.io.vocabulary.schema import BOTH_ENDS, COLUMNS, TABLES
from modalshift.model import InputError
from modalshift.model.errors import require_choice, require_figure

Pairs = Mapping[str, Any] | Iterable[str] | None
_FIELDS = [*(c.name for table in TABLES for c in COLUMNS[table]), BOTH_ENDS.name, "ignore"]
#: As a role, this is followed by a mode's name.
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

    @classmethod
    def of(cls, **given: Any) -> "Reading":
        """Check some answers. Those that are None are left out."""
        given = {key: value for key, value in given.items() if value is not None}
        for key in given:
            require_choice("setting", key, [each.name for each in fields(cls)])
        numbers = given.get("no_link", ())
        closures = given.get("close", ())
        try:
            reading = cls(
                column=dict(_pairs("column", "HEADER=FIELD", given.get("column"))),
                unit=dict(_pairs("unit", "HEADER=UNIT", given.get("unit"))),
                tons_per_teu=float(given["tons_per_teu"]) if "tons_per_teu" in given else None,
                encoding=given.get("encoding"),
                one_way=given.get("one_way", False),
                no_link=tuple(
                    map(float, [numbers] if isinstance(numbers, int | float | str) else numbers)
                ),
                set=tuple(_pairs("set", "TABLE.ROW.COLUMN=VALUE", given.get("set"))),
                close=(closures,) if isinstance(closures, str) else tuple(map(str, closures)),
                table=dict(_pairs("table", "NAME=ROLE", given.get("table"))),
                header=dict(_pairs("header", "NAME=FIELD,FIELD,...", given.get("header"))),
            )
        except InputError:
            raise
        except (TypeError, ValueError):
            raise InputError(
                "tons_per_teu and no_link take numbers; "
                "column, unit, table, header and set take pairs"
            ) from None
        return reading

    def __post_init__(self) -> None:
        for name in self.column.values():
            require_choice("field", name, _FIELDS)
        for role in self.table.values():
            if not (role.startswith(MODE_ROLE) and role.removeprefix(MODE_ROLE).strip()):
                require_choice("role", role, [*TABLES, "ignore", f"{MODE_ROLE}NAME"])
        if self.tons_per_teu is not None:
            require_figure("the tons per TEU", self.tons_per_teu, positive=True)
        if not isinstance(self.one_way, bool):
            raise InputError(f"one_way takes true or false, not {self.one_way}")
        try:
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
        )


def flag_text(flag: str, key: str, value: str) -> str:
    """An answer as the user would type it in a shell."""
    text = shlex.quote(f"{key}={value}")
    # After a space, argparse would take a leading dash for another flag.
    return f"--{flag}={text}" if key.startswith("-") else f"--{flag} {text}"


def _pairs(flag: str, form: str, given: Pairs) -> list[tuple[str, str]]:
    if isinstance(given, Mapping):
        return [(str(key), _value_text(value)) for key, value in given.items()]
    pairs = []
    for text in [given] if isinstance(given, str) else given or ():
        key, _, value = str(text).rpartition("=")
        if not key:
            raise InputError(f"--{flag} {text}: write it as {form}")
        pairs.append((key.strip(), value.strip()))
    return pairs


def _value_text(value: object) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return "" if value is None else str(value).strip()
