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

#: Sums differ in their last digits from one processor to another.
_CLOSE = 1e-9
#: Seconds, ratios of seconds, and sentences about them.
_TIMING = re.compile(r"(?!printed_).*_(s|ms)|slower(_low|_high)?|timing")
_EMBEDDED_PICTURE = re.compile(r"data:image/png;base64,[\w+/=]*")
#: Smoothing at the edge of a line changes a pixel by less than this share.
_PIXEL = 0.5


class Difference(NamedTuple):
    """One thing in a file, named from the results folder, that is not as it was saved."""

    file: str
    text: str


def is_timing(column: str) -> bool:
    """Whether a column differs from run to run."""
    return _TIMING.fullmatch(column) is not None


def table_differences(file: str, saved: pd.DataFrame, now: pd.DataFrame) -> Iterator[Difference]:
    """Each cell that differs, by its line in the CSV file. A new column is no difference."""
    if len(saved) != len(now):
        yield Difference(file, f"{len(saved):,} rows were saved, and there are now {len(now):,}")
    for column in itertools.filterfalse(is_timing, saved.columns):
        if column not in now:
            yield Difference(file, f"the column {column} is no longer made")
            continue
        for line, (before, after) in enumerate(zip(saved[column], now[column], strict=False), 2):
            if not _same(before, after):
                text = f"line {line}, {column}: saved {_shown(before)}, now {_shown(after)}"
                yield Difference(file, text)


def text_differences(file: str, saved: Path, drawn: Path) -> Iterator[Difference]:
    """The first line in which a page or table is not what its CSV files give."""
    before = _EMBEDDED_PICTURE.sub("", saved.read_text("utf-8", "replace")).splitlines()
    after = _EMBEDDED_PICTURE.sub("", drawn.read_text("utf-8")).splitlines()
    for line, (one, other) in enumerate(itertools.zip_longest(before, after), 1):
        if one != other:
            yield Difference(file, f"from line {line} on, it is not what the saved tables give")
            return


def picture_differences(file: str, saved: Path, drawn: Path) -> Iterator[Difference]:
    """Whether a PNG file shows something else than its CSV files give."""
    try:
        before = imread(saved)
    except (OSError, SyntaxError, ValueError):  # Pillow raises each of these for a damaged file.
        yield Difference(file, "it is damaged")
        return
    after = imread(drawn)
    if before.shape != after.shape or np.abs(before - after).max() > _PIXEL:
        yield Difference(file, "it is not the picture that the saved tables give")


def _same(before: Any, after: Any) -> bool:
    if pd.isna(before) or pd.isna(after):
        return bool(pd.isna(before) and pd.isna(after))
    try:  # One edited cell can turn a whole column of figures into text.
        return math.isclose(float(before), float(after), rel_tol=_CLOSE, abs_tol=_CLOSE)
    except ValueError:
        return str(before) == str(after)


def _shown(value: Any) -> str:
    if pd.isna(value):
        return "blank"
    if isinstance(value, float):
        return f"{value:.13g}"
    return repr(value) if isinstance(value, str) else str(value)
