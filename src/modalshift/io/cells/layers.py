"""Parquet, GeoPackage and Shapefile, which need an optional extra each."""

import importlib
import json
import math
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from modalshift.io.cells.records import Point, fields_sheet, require_room, with_points
from modalshift.io.cells.sheet import Sheet
from modalshift.io.cells.source import Source
from modalshift.io.findings import Findings
from modalshift.model import InputError

#: In well-known binary, a point in two, three or four dimensions. The last is PostGIS's code.
_POINT_CODES = (1, 1001, 2001, 3001, 0x80000001)


def parquet_table(path: Path, findings: Findings) -> list[Source]:
    """The one table of a Parquet or GeoParquet file."""
    return [Source(path.stem, path.name, partial(_read_parquet, path))]


def map_layers(path: Path, findings: Findings) -> list[Source]:
    """The layers of a GeoPackage, or the one of a Shapefile."""
    is_shapefile = path.suffix.lower() == ".shp"
    kind = "a Shapefile" if is_shapefile else "a GeoPackage"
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
        about = file.schema_arrow.metadata or {}
        columns = file.read().to_pydict()
        geometry = json.loads(about[b"geo"])["primary_column"] if b"geo" in about else None
    shapes = columns.pop(geometry, None)
    # pandas stores an index without a name under this one, and last.
    index = columns.pop("__index_level_0__", None)
    if index and isinstance(index[0], str):
        columns = {"": index, **columns}
    sheet = fields_sheet(path.stem, path.name, list(columns), zip(*columns.values(), strict=True))
    return with_points(sheet, list(map(_point, shapes))) if shapes and columns else sheet


def _read_layer(path: Path, name: str, label: str, kind: str, encoding: str | None) -> Sheet:
    pyogrio = _library("pyogrio", "geo", kind)
    with _damage_refused(kind):
        about = pyogrio.read_info(path.absolute(), layer=name)
        require_room(about["features"], len(about["fields"]))
        _, _, shapes, columns = pyogrio.raw.read(
            path.absolute(), layer=name, encoding=encoding, datetime_as_string=True
        )
    if not len(columns):
        raise InputError("has shapes, and no attributes; a Shapefile needs its .dbf beside it")
    records = zip(*(column.tolist() for column in columns), strict=True)
    sheet = fields_sheet(name, label, about["fields"].tolist(), records)
    return sheet if shapes is None else with_points(sheet, list(map(_point, shapes)))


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
