"""The answers that a user gives about their files: as flags, keywords or a settings file."""

import codecs
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from modalshift.io.vocabulary.schema import COLUMNS
from modalshift.model import InputError
from modalshift.model.errors import require_choice, require_figure

Pairs = Mapping[str, Any] | Iterable[str] | None
_FIELDS = [*(c.name for name, table in COLUMNS.items() if name != "plan" for c in table), "ignore"]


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
            )
        except InputError:
            raise
        except (TypeError, ValueError):
            raise InputError(
                "tons_per_teu and no_link take numbers; column, unit and set take pairs"
            ) from None
        return reading

    def __post_init__(self) -> None:
        for name in self.column.values():
            require_choice("field", name, _FIELDS)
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
            self.column | later.column,
            self.unit | later.unit,
            later.tons_per_teu or self.tons_per_teu,
            later.encoding or self.encoding,
            later.one_way or self.one_way,
            tuple(dict.fromkeys(self.no_link + later.no_link)),
            self.set + later.set,
            tuple(dict.fromkeys(self.close + later.close)),
        )


def _pairs(flag: str, form: str, given: Pairs) -> list[tuple[str, str]]:
    if isinstance(given, Mapping):
        return [
            (str(key), "" if value is None else str(value).strip()) for key, value in given.items()
        ]
    pairs = []
    for text in [given] if isinstance(given, str) else given or ():
        key, _, value = str(text).rpartition("=")
        if not key:
            raise InputError(f"--{flag} {text}: write it as {form}")
        pairs.append((key.strip(), value.strip()))
    return pairs
