"""Sheets from data that has named fields: records, features on a map and data frames."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from modalshift.io.cells.sheet import MOST_CELLS, MOST_ROWS, Row, Sheet, cell_text, require_size
from modalshift.model import InputError

if TYPE_CHECKING:
    import pandas as pd


#: A feature's x and y, or None if it is no point.
Point = tuple[float, float] | None
#: Coordinates within these bounds can be degrees. Some maps count longitude from 0 to 360.
LARGEST_LATITUDE = 90
LARGEST_LONGITUDE = 360


def fields_sheet(
    name: str, label: str, fields: Sequence[str], records: Iterable[Iterable[object]]
) -> Sheet:
    """A row for each record, counted from 1."""
    rows: list[Row] = [fields]
    for record in records:
        rows.append([_field_text(value) for value in record])
    return Sheet(name, label, rows, first_row=0, header_place=label)


def require_room(records: int, fields: int) -> None:
    """Refuse records that would make too large a sheet."""
    require_size("rows", records, MOST_ROWS)
    require_size("cells", records * fields, MOST_CELLS)


def with_points(sheet: Sheet, points: Sequence[Point]) -> Sheet:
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
