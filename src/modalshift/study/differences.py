"""What differs between two results folders, apart from timings and details of the machine."""

import itertools
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.image import imread

from modalshift.study.saved import FIRST_ROW_LINE, is_timing

#: Sums differ in their last digits from one processor to another.
_FIGURE_TOLERANCE = 1e-9
#: Smoothing at the edge of a line changes a pixel by less than this share of its range.
_PIXEL_TOLERANCE = 0.5
_EMBEDDED_PICTURE = re.compile(r"data:image/png;base64,[\w+/=]*")


class Difference(NamedTuple):
    """Something in a file that is not as it was saved. The path starts at the study's folder."""

    file: str
    text: str


def table_differences(file: str, saved: pd.DataFrame, now: pd.DataFrame) -> Iterator[Difference]:
    """Each cell that differs, by its line in the CSV file. A new column is no difference."""
    if len(saved) != len(now):
        yield Difference(file, f"{len(saved):,} rows were saved, and there are now {len(now):,}")
    for column in saved.columns:
        if is_timing(column):
            continue
        if column not in now:
            yield Difference(file, f"the column {column} is no longer made")
            continue
        cell_pairs = zip(saved[column], now[column], strict=False)
        for line, (before, after) in enumerate(cell_pairs, FIRST_ROW_LINE):
            if not _is_same_cell(before, after):
                text = f"line {line}, {column}: saved {_cell_text(before)}, now {_cell_text(after)}"
                yield Difference(file, text)


def text_differences(file: str, saved: Path, drawn: Path) -> Iterator[Difference]:
    """The first line in which a saved page differs from the one drawn now, ignoring pictures."""
    saved_lines = _EMBEDDED_PICTURE.sub("", saved.read_text("utf-8", "replace")).splitlines()
    drawn_lines = _EMBEDDED_PICTURE.sub("", drawn.read_text("utf-8")).splitlines()
    for line, (before, after) in enumerate(itertools.zip_longest(saved_lines, drawn_lines), 1):
        if before != after:
            yield Difference(file, f"from line {line} on, it is not what the saved tables give")
            return


def picture_differences(file: str, saved: Path, drawn: Path) -> Iterator[Difference]:
    """One difference if a saved PNG file is damaged, or is not the picture that is drawn now."""
    try:
        before = imread(saved)
    except (OSError, SyntaxError, ValueError):  # Pillow raises each of these for a damaged file.
        yield Difference(file, "it is damaged")
        return
    after = imread(drawn)
    if before.shape != after.shape or np.abs(before - after).max() > _PIXEL_TOLERANCE:
        yield Difference(file, "it is not the picture that the saved tables give")


def _is_same_cell(before: Any, after: Any) -> bool:
    if pd.isna(before) or pd.isna(after):
        return bool(pd.isna(before) and pd.isna(after))
    try:  # One edited cell can turn a whole column of figures into text.
        return math.isclose(
            float(before), float(after), rel_tol=_FIGURE_TOLERANCE, abs_tol=_FIGURE_TOLERANCE
        )
    except ValueError:
        return str(before) == str(after)


def _cell_text(value: Any) -> str:
    if pd.isna(value):
        return "blank"
    if isinstance(value, float):
        return f"{value:.13g}"  # As many digits as the CSV file has.
    if isinstance(value, str):
        return repr(value)
    return str(value)
