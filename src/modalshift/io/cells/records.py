"""Sheets from data that has named fields: data frames, JSON, Parquet and the layers of maps."""

import importlib
import json
import math
import re
import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from modalshift.io.cells.cell import cell_text
from modalshift.io.cells.sheet import UNKNOWN_UNIT, Sheet, Source
from modalshift.io.cells.text import name_and_ending, read_text
from modalshift.io.findings import Findings, damage_refused, listed
from modalshift.io.limits import MOST_ROWS, require_room, require_size
from modalshift.io.vocabulary.headers import has_mode_word, table_named
from modalshift.model import InputError
from modalshift.model.errors import LARGEST_FIGURE

if TYPE_CHECKING:
    import pandas as pd


#: A feature's x and y, or None if it is no point.
Point = tuple[float, float] | None
#: Coordinates within these bounds can be degrees. Some maps count longitude from 0 to 360.
LARGEST_LATITUDE = 90
LARGEST_LONGITUDE = 360

Record = Mapping[str, Any]
#: The fields of objects within a record are read down to this depth, as in ``from.place.id``.
_DEEPEST_OBJECT = 2
_NO_TABLE = (
    'holds no list of records; write it as [{"from": "A", "to": "B", ...}, ...], '
    'as pandas does with orient="records"'
)

#: In well-known binary, a point in two, three or four dimensions. The last is PostGIS's code.
_POINT_CODES = (1, 1001, 2001, 3001, 0x80000001)
_GEOPACKAGE = "a GeoPackage"
_IF_DAMAGED = "export it again with all its parts, or as CSV"
#: A Shapefile cuts the names of its fields to so many letters.
_SHAPEFILE_NAME_LENGTH = 10
#: The whole name for each cut one that leaves no doubt.
_CUT_NAMES = {
    name[:_SHAPEFILE_NAME_LENGTH]: name
    for name in ("distance_km", "from_node_id", "allowed_uses", "travel_time", "destination")
}


def _fields_sheet(
    name: str, label: str, fields: Sequence[str], records: Iterable[Iterable[object]]
) -> Sheet:
    """A row for each record, counted from 1."""
    rows = [list(map(_field_text, record)) for record in records]
    return Sheet(name, label, [fields, *rows], first_row=0, header_place=label)


def _with_points(sheet: Sheet, points: Sequence[Point]) -> Sheet:
    """A sheet of features with their coordinates in front, if any of them is a point."""
    given = [point for point in points if point]
    if not given:
        return sheet
    in_degrees = all(abs(x) <= LARGEST_LONGITUDE and abs(y) <= LARGEST_LATITUDE for x, y in given)
    axes = ("longitude", "latitude") if in_degrees else ("easting", "northing")
    rows = [[*axes, *sheet.rows[0]]]
    for point, row in zip(points, sheet.rows[1:], strict=True):
        x, y = point or (None, None)
        rows.append([_field_text(x), _field_text(y), *row])
    return replace(sheet, rows=rows, has_points=True)


def frame_sheet(name: str, frame: "pd.DataFrame", may_be_a_matrix: bool) -> Sheet:
    """A data frame, with its rows counted from 0. Its index is kept where it holds places."""
    if not hasattr(frame, "columns"):
        raise InputError(f"is a {type(frame).__name__}; pass a pandas DataFrame")
    require_size("rows", len(frame), MOST_ROWS)
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif _index_holds_places(frame, may_be_a_matrix):
        frame = frame.reset_index(allow_duplicates=True, names=[""] * frame.index.nlevels)
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = [list(map(_field_text, row)) for row in [list(frame.columns), *cells]]
    return Sheet(name, name, rows, first_row=-1)


def _index_holds_places(frame: "pd.DataFrame", may_be_a_matrix: bool) -> bool:
    """Whether an index without a name is the side of a matrix, and not just a count of rows."""
    if not _is_numbered(frame.index):
        return True
    # pandas counts from 0, so other numbers along the top are the user's own.
    has_numbered_places = _is_numbered(frame.columns) and 0 not in frame.columns
    is_square = len(frame) == len(frame.columns)
    return has_numbered_places or (may_be_a_matrix and is_square)


def _is_numbered(labels: "pd.Index[Any]") -> bool:
    return labels.dtype.kind in "iu"


def _field_text(value: object) -> str:
    if isinstance(value, float) and math.isnan(value):
        return ""
    if isinstance(value, list | np.ndarray):
        return "; ".join(map(_field_text, value))
    return cell_text(value)


# The tables in a JSON file: lists of records, or the features of GeoJSON.


def json_tables(path: Path, findings: Findings) -> list[Source]:
    """One table for a list of records, or one for each such list in an object.

    GeoJSON gives one for its points, and one for its other features.
    """
    name, _ = name_and_ending(path)
    text, notices = read_text(path, findings)
    data = _parse_json(text)
    if isinstance(data, dict) and _is_records(data.get("features")):
        data = data["features"]
    tables = _tables_in(data)
    if not tables:
        raise InputError(_NO_TABLE)
    others = _other_members(data, tables)
    misshapen = list(filter(_is_named_as_a_table, others))
    if unread := [key for key in others if key not in misshapen]:
        notices += (f"the file's other member(s) are ignored: {listed(unread)}",)
    # networkx says so beside its lists of nodes and links.
    is_directed = isinstance(data, dict) and data.get("directed") is True

    def read(table_name: str, label: str, records: list[Record]) -> Sheet:
        sheet = _json_sheet(table_name, label, records)
        return replace(sheet, notices=notices, one_way=is_directed)

    sources = []
    for key, records in tables.items():
        table_name = key or name
        label = f"{path.name}, {key}" if key else path.name
        sources.append(Source(table_name, label, partial(read, table_name, label, records)))
    for key in misshapen:
        label = f"{path.name}, {key}"
        sources.append(Source(key, label, partial(Sheet, key, label, rows=[], fault=_NO_TABLE)))
    return sources


def _is_named_as_a_table(key: str) -> bool:
    return table_named(key) not in (None, "about") or has_mode_word(key)


def _other_members(data: Any, tables: Mapping[str, list[Record]]) -> list[str]:
    """The keys of an object that hold something, and no list of records."""
    if not isinstance(data, dict) or "" in tables:
        return []
    known = {*tables, "directed", "multigraph"}
    return [key for key, value in data.items() if value and key not in known]


def _parse_json(text: str, line: int | None = None) -> Any:
    """One JSON value, or a list of those that stand one on each line.

    ``line`` is the number of the text, if it is one such line.
    """
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if line or error.msg != "Extra data":
            place = f"line {line or error.lineno}, character {error.colno}"
            raise InputError(f"is not valid JSON at {place}; correct it") from None
    except (RecursionError, ValueError):
        raise InputError("is nested too deeply, or holds a number too long to read") from None
    lines = enumerate(text.split("\n"), 1)
    return [_parse_json(part, number) for number, part in lines if part.strip()]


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


def _json_sheet(name: str, label: str, records: list[Record]) -> Sheet:
    are_features = all(map(_is_feature, records))
    if are_features:
        flat = [_properties(feature) for feature in records]
    else:
        flat = [dict(_flattened(record)) for record in records]
    fields = list(dict.fromkeys(key for record in flat for key in record))
    if not fields:
        raise InputError("has no named fields; a link needs the names of its two ends, from and to")
    require_room(len(flat), len(fields))
    sheet = _fields_sheet(name, label, fields, (map(record.get, fields) for record in flat))
    return _with_points(sheet, list(map(_point, records))) if are_features else sheet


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
        case [int() | float() as x, int() | float() as y, *_]:
            return (float(x), float(y)) if max(abs(x), abs(y)) < LARGEST_FIGURE else None
    return None


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)


def _is_feature(record: Record) -> bool:
    return record.get("type") == "Feature" or record.keys() == {"properties", "geometry"}


def _is_plain(value: Any) -> bool:
    return not isinstance(value, dict | list)


# Parquet, GeoPackage and Shapefile, which need an optional extra each.


def parquet_table(path: Path, findings: Findings) -> list[Source]:
    """The one table of a Parquet or GeoParquet file."""
    return [Source(path.stem, path.name, partial(_read_parquet, path))]


def map_layers(path: Path, findings: Findings) -> list[Source]:
    """The layers of a GeoPackage, or the one of a Shapefile."""
    is_shapefile = path.suffix.lower() == ".shp"
    kind = "a Shapefile" if is_shapefile else _GEOPACKAGE
    pyogrio = _library("pyogrio", "geo", kind)
    with damage_refused(kind, _IF_DAMAGED):
        names = [str(name) for name, _ in pyogrio.list_layers(path.absolute())]
    encoding = findings.reading.encoding if is_shapefile else None
    sources = []
    for name in names:
        label = path.name if is_shapefile else f"{path.name}, layer {name}"
        sources.append(Source(name, label, partial(_read_layer, path, name, label, kind, encoding)))
    return sources


def _read_parquet(path: Path) -> Sheet:
    parquet = _library("pyarrow.parquet", "parquet", "Parquet")
    with damage_refused("Parquet", _IF_DAMAGED), path.open("rb") as stream:
        file = parquet.ParquetFile(stream)
        require_room(file.metadata.num_rows, file.metadata.num_columns)
        metadata = file.schema_arrow.metadata or {}
        frame = file.read().to_pandas(integer_object_nulls=True)
        geometry = json.loads(metadata[b"geo"])["primary_column"] if b"geo" in metadata else None
        points = list(map(_point_of_shape, frame.pop(geometry))) if geometry else []
    has_numbered_places = all(str(name).isdecimal() for name in frame.columns)
    sheet = frame_sheet(path.stem, frame, may_be_a_matrix=has_numbered_places)
    sheet = replace(sheet, label=path.name, first_row=0, header_place=path.name)
    return _with_points(sheet, points)


def _read_layer(path: Path, name: str, label: str, kind: str, encoding: str | None) -> Sheet:
    pyogrio = _library("pyogrio", "geo", kind)
    with damage_refused(kind, _IF_DAMAGED):
        layer = pyogrio.read_info(path.absolute(), layer=name, encoding=encoding)
        require_room(layer["features"], len(layer["fields"]))
        _, ids, shapes, columns = pyogrio.raw.read(
            path.absolute(),
            layer=name,
            encoding=encoding,
            datetime_as_string=True,
            return_fids=True,
        )
    fields = {field: cells.tolist() for field, cells in zip(layer["fields"], columns, strict=True)}
    points = [] if shapes is None else list(map(_point_of_shape, shapes))
    if kind == _GEOPACKAGE and any(points):  # Its key is no attribute, but links may name it.
        fields.setdefault(layer["fid_column"], ids.tolist())
    if not fields:
        raise InputError("has shapes, and no attributes; a Shapefile needs its .dbf beside it")
    sheet = _fields_sheet(name, label, list(fields), zip(*fields.values(), strict=True))
    if kind == _GEOPACKAGE:
        return _with_points(replace(sheet, used=frozenset({layer["fid_column"]})), points)
    return _with_points(_with_whole_names(sheet), points)


def _with_whole_names(sheet: Sheet) -> Sheet:
    """Restore the names that a Shapefile has cut, and doubt a unit that may have been cut.

    So distance_m may have been distance_mi. A last t is taken as it stands, as in cost_per_t.
    """
    header = [_CUT_NAMES.get(name.casefold(), name) for name in sheet.rows[0]]
    units = {}
    for name in header:
        ends_in_a_letter = re.search("_[a-z]$", name, re.IGNORECASE) and not name.endswith("_t")
        if len(name) == _SHAPEFILE_NAME_LENGTH and ends_in_a_letter:
            units[name] = UNKNOWN_UNIT
    return replace(sheet, rows=[header, *sheet.rows[1:]], units=units)


def _point_of_shape(shape: object) -> Point:
    """The x and y of a shape in well-known binary, if it is a point."""
    if not isinstance(shape, bytes) or len(shape) < struct.calcsize("<BIdd"):
        return None
    byte_order = "<" if shape[0] else ">"
    _, code, x, y = struct.unpack_from(f"{byte_order}BIdd", shape)
    is_empty = math.isnan(x)
    return (x, y) if code in _POINT_CODES and not is_empty else None


def _library(module: str, extra: str, kind: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise InputError(
            f"is {kind}, which needs the extra '{extra}'; run pip install {package}, "
            "or export it as CSV"
        ) from None
