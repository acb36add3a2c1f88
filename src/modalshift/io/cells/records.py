"""Sheets from data that has named fields: records, features on a map and data frames."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from modalshift.io.cells.sheet import MOST_CELLS, MOST_ROWS, Row, Sheet, cell_text, require_size
from modalshift.model import InputError

if TYPE_CHECKING:
    import pandas as pd

#: A feature's x and y, or None if it is no point.
Point = tuple[float, float] | None


def fields_sheet(
    name: str, label: str, fields: Sequence[str], records: Iterable[Iterable[object]]
) -> Sheet:
    """A row for each record, counted from 1."""
    rows: list[Row] = [fields]
    rows += ([_field_text(value) for value in record] for record in records)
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
    in_degrees = all(abs(x) <= 360 and abs(y) <= 90 for x, y in given)
    axes = ("longitude", "latitude") if in_degrees else ("easting", "northing")
    rows = [[*axes, *sheet.rows[0]]]
    for point, row in zip(points, sheet.rows[1:], strict=True):
        rows.append([*map(_field_text, point or (None, None)), *row])
    return replace(sheet, rows=rows, has_points=True)


def frame_sheet(name: str, frame: "pd.DataFrame", is_of_one_mode: bool) -> Sheet:
    """A data frame, with its rows counted from 0. Its index is kept where it holds places."""
    if not hasattr(frame, "columns"):
        raise InputError(f"is a {type(frame).__name__}; pass a pandas DataFrame")
    require_size("rows", len(frame), MOST_ROWS)
    has_own_numbers = frame.columns.dtype.kind in "iu" and 0 not in frame.columns
    is_square = is_of_one_mode and len(frame) == len(frame.columns)
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif frame.index.dtype.kind not in "iu" or has_own_numbers or is_square:
        frame = frame.reset_index(allow_duplicates=True, names=[""] * frame.index.nlevels)
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = [list(map(cell_text, row)) for row in [list(frame.columns), *cells]]
    return Sheet(name, name, rows, first_row=-1)


def _field_text(value: object) -> str:
    if isinstance(value, float) and math.isnan(value):
        return ""
    if isinstance(value, list):
        return "; ".join(map(_field_text, value))
    return cell_text(value)
