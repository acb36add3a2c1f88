"""Parquet, GeoPackage and Shapefile, which need an optional extra each."""

import importlib
import json
import math
import re
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from modalshift.io.cells.records import Point, fields_sheet, frame_sheet, require_room, with_points
from modalshift.io.cells.sheet import UNKNOWN_UNIT, Sheet
from modalshift.io.cells.source import Source
from modalshift.io.findings import Findings
from modalshift.model import InputError

#: In well-known binary, a point in two, three or four dimensions. The last is PostGIS's code.
_POINT_CODES = (1, 1001, 2001, 3001, 0x80000001)
_GEOPACKAGE = "a GeoPackage"
#: A Shapefile cuts the names of its fields to so many letters.
_SHAPEFILE_NAME_LENGTH = 10
#: The whole name for each cut one that leaves no doubt.
_CUT_NAMES = {
    name[:_SHAPEFILE_NAME_LENGTH]: name
    for name in ("distance_km", "from_node_id", "allowed_uses", "travel_time", "destination")
}


def parquet_table(path: Path, findings: Findings) -> list[Source]:
    """The one table of a Parquet or GeoParquet file."""
    return [Source(path.stem, path.name, partial(_read_parquet, path))]


def map_layers(path: Path, findings: Findings) -> list[Source]:
    """The layers of a GeoPackage, or the one of a Shapefile."""
    is_shapefile = path.suffix.lower() == ".shp"
    kind = "a Shapefile" if is_shapefile else _GEOPACKAGE
    pyogrio = _library("pyogrio", "geo", kind)
    with _damage_refused(kind):
        names = [str(name) for name, _ in pyogrio.list_layers(path.absolute())]
    encoding = findings.reading.encoding if is_shapefile else None
    sources = []
    for name in names:
        label = path.name if is_shapefile else f"{path.name}, layer {name}"
        sources.append(Source(name, label, partial(_read_layer, path, name, label, kind, encoding)))
    return sources


def _read_parquet(path: Path) -> Sheet:
    parquet = _library("pyarrow.parquet", "parquet", "Parquet")
    with _damage_refused("Parquet"), path.open("rb") as stream:
        file = parquet.ParquetFile(stream)
        require_room(file.metadata.num_rows, file.metadata.num_columns)
        metadata = file.schema_arrow.metadata or {}
        frame = file.read().to_pandas(integer_object_nulls=True)
        geometry = json.loads(metadata[b"geo"])["primary_column"] if b"geo" in metadata else None
        points = list(map(_point, frame.pop(geometry))) if geometry else []
    has_numbered_places = all(str(name).isdecimal() for name in frame.columns)
    sheet = frame_sheet(path.stem, frame, may_be_a_matrix=has_numbered_places)
    return with_points(replace(sheet, label=path.name, first_row=0, header_place=path.name), points)


def _read_layer(path: Path, name: str, label: str, kind: str, encoding: str | None) -> Sheet:
    pyogrio = _library("pyogrio", "geo", kind)
    with _damage_refused(kind):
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
    points = [] if shapes is None else list(map(_point, shapes))
    if kind == _GEOPACKAGE and any(points):  # Its key is no attribute, but links may name it.
        fields.setdefault(layer["fid_column"], ids.tolist())
    if not fields:
        raise InputError("has shapes, and no attributes; a Shapefile needs its .dbf beside it")
    sheet = fields_sheet(name, label, list(fields), zip(*fields.values(), strict=True))
    if kind == _GEOPACKAGE:
        return with_points(replace(sheet, used=frozenset({layer["fid_column"]})), points)
    return with_points(_with_whole_names(sheet), points)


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


def _point(shape: object) -> Point:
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


@contextmanager
def _damage_refused(kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception:  # Each library has many exceptions for a damaged file.
        raise InputError(
            f"cannot be opened as {kind}; export it again with all its parts, or as CSV"
        ) from None
