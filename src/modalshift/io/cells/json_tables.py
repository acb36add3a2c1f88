"""The tables in a JSON file: lists of records, or the features of GeoJSON."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from modalshift.io.cells.records import Point, fields_sheet, require_room, with_points
from modalshift.io.cells.sheet import Sheet, listed
from modalshift.io.cells.source import Source
from modalshift.io.cells.text import name_and_ending, read_text
from modalshift.io.findings import Findings
from modalshift.io.vocabulary.headers import has_mode_word, table_named
from modalshift.model import InputError
from modalshift.model.errors import LARGEST_FIGURE

Record = Mapping[str, Any]
#: The fields of objects within a record are read down to this depth, as in ``from.place.id``.
_DEEPEST_OBJECT = 2
_NO_TABLE = (
    'holds no list of records; write it as [{"from": "A", "to": "B", ...}, ...], '
    'as pandas does with orient="records"'
)


def json_tables(path: Path, findings: Findings) -> list[Source]:
    """One table for a list of records, or one for each such list in an object.

    GeoJSON gives one for its points, and one for its other features.
    """
    name, _ = name_and_ending(path)
    text = read_text(path, findings)
    data = _parse(text.characters)
    if isinstance(data, dict) and _is_records(data.get("features")):
        data = data["features"]
    tables = _tables_in(data)
    if not tables:
        raise InputError(_NO_TABLE)
    others = _other_members(data, tables)
    misshapen = list(filter(_is_named_as_a_table, others))
    notices = text.notices
    if unread := [key for key in others if key not in misshapen]:
        notices += (f"the file's other member(s) are ignored: {listed(unread)}",)
    # networkx says so beside its lists of nodes and links.
    is_directed = isinstance(data, dict) and data.get("directed") is True

    def read(table_name: str, label: str, records: list[Record]) -> Sheet:
        sheet = _sheet(table_name, label, records)
        return replace(sheet, notices=notices, one_way=is_directed)

    sources = []
    for key, records in tables.items():
        table_name = key or name
        label = f"{path.name}, {key}" if key else path.name
        sources.append(Source(table_name, label, partial(read, table_name, label, records)))
    for key in misshapen:
        sources.append(Source(key, f"{path.name}, {key}", _refuse))
    return sources


def _is_named_as_a_table(key: str) -> bool:
    return table_named(key) not in (None, "about") or has_mode_word(key)


def _refuse() -> NoReturn:
    raise InputError(_NO_TABLE)


def _other_members(data: Any, tables: Mapping[str, list[Record]]) -> list[str]:
    """The keys of an object that hold something, and no list of records."""
    if not isinstance(data, dict) or "" in tables:
        return []
    known = {*tables, "directed", "multigraph"}
    return [key for key, value in data.items() if value and key not in known]


def _parse(text: str) -> Any:
    """One JSON value, or a list of those that stand one on each line."""
    try:
        return _parse_whole_or_lines(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"is not valid JSON at line {error.lineno}, character {error.colno}; correct it"
        ) from None
    except (RecursionError, ValueError):
        raise InputError("is nested too deeply, or holds a number too long to read") from None


def _parse_whole_or_lines(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return [_parse_line(line, row) for row, line in enumerate(text.split("\n")) if line.strip()]


def _parse_line(line: str, row: int) -> Any:
    try:
        return json.loads(line)
    except json.JSONDecodeError as error:
        error.lineno = row + 1
        raise


def _tables_in(data: Any) -> dict[str, list[Record]]:
    """The lists of records by their keys. The key of the file's main or only list is empty."""
    if _is_records(data) and all(map(_is_feature, data)):
        points = [feature for feature in data if _point(feature)]
        others = [feature for feature in data if not _point(feature)]
        if points and any(feature.get("geometry") for feature in others):
            return {"": others, "points": points}
    if _is_records(data):
        return {"": data}
    if not isinstance(data, dict):
        return {}
    lists = {key: value for key, value in data.items() if _is_records(value)}
    if not lists and data and all(map(_is_plain, data.values())):
        return {"": [data]}  # A file of one line.
    return lists


def _sheet(name: str, label: str, records: list[Record]) -> Sheet:
    are_features = all(map(_is_feature, records))
    if are_features:
        flat = [_properties(feature) for feature in records]
    else:
        flat = [dict(_flattened(record)) for record in records]
    fields = list(dict.fromkeys(key for record in flat for key in record))
    if not fields:
        raise InputError("has no named fields; a link needs the names of its two ends, from and to")
    require_room(len(flat), len(fields))
    sheet = fields_sheet(name, label, fields, (map(record.get, fields) for record in flat))
    return with_points(sheet, list(map(_point, records))) if are_features else sheet


def _flattened(record: Record, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The fields of a record. Those of an object within it are named as in ``from.id``."""
    for key, value in record.items():
        if isinstance(value, dict) and prefix.count(".") < _DEEPEST_OBJECT:
            yield from _flattened(value, f"{prefix}{key}.")
        elif _is_plain(value) or (isinstance(value, list) and all(map(_is_plain, value))):
            yield prefix + key, value
        else:
            yield prefix + key, "(nested data)"


def _properties(feature: Record) -> dict[str, Any]:
    given = feature.get("properties")
    properties = dict(_flattened(given)) if isinstance(given, dict) else {}
    if _point(feature) and "id" in feature and _is_plain(feature["id"]):
        properties.setdefault("id", feature["id"])
    return properties


def _point(feature: Record) -> Point:
    geometry = feature.get("geometry")
    if not isinstance(geometry, dict) or geometry.get("type") != "Point":
        return None
    match geometry.get("coordinates"):
        case [int() | float() as x, int() | float() as y, *_] if (
            max(abs(x), abs(y)) < LARGEST_FIGURE
        ):
            return float(x), float(y)
    return None


def _is_records(value: Any) -> bool:
    if not isinstance(value, list) or not value:
        return False
    return all(isinstance(item, dict) for item in value)


def _is_feature(record: Record) -> bool:
    return record.get("type") == "Feature" or record.keys() == {"properties", "geometry"}


def _is_plain(value: Any) -> bool:
    return not isinstance(value, dict | list)
