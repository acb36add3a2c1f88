"""The text of one cell: how it was stored, and whether it is a number, a name or nothing.

Numbers are read as people type them, and one that can be read two ways is refused.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, time, timedelta
from functools import cached_property

import numpy as np

from modalshift.model.index import Floats
from modalshift.model.names import CONTROL, tidy
from modalshift.model.times import ENDLESS

#: What people write in a cell for "nothing here".
NOTHING = frozenset(
    {"", "-", "--", "–", "—", "——", "−", "/", "x", "n/a", "na", "n.a.", "nan", "none"}
    | {"null", "无"}
    | ENDLESS
)
#: What a formula that has failed leaves in a text file.
_SPREADSHEET_ERROR = re.compile(r"\s*#(N/A|NV\b|[A-Z/0]+[!?])", re.IGNORECASE)
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")
#: A figure such as 1,200, whose separator may mark thousands or decimals.
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
#: For each decimal mark, a figure with separators of thousands.
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?"),
}
_NOT_SIMPLE = re.compile(r"[^0-9.\n]")
_LIKE_A_FIGURE = re.compile(r"[+-]?\.?\d[\d.,' ]*(e[+-]?\d+)?( (k?m|mi|t|kg|teu|h|eur|usd))?")
_CURRENCY = "$€£¥"
#: A cell is judged to be a figure, and is quoted as none, by its first so many characters.
_LONGEST_FIGURE = 40
_LONGEST_NAME = 200
#: What people write in a cell for yes, and for no.
YES = {"yes", "y", "true", "t", "1", "x", "✓", "on", "ja", "oui", "si", "sí", "wahr", "vrai", "是"}
NO = {"no", "n", "false", "f", "0", "-", "off", "nein", "non", "falsch", "faux", "否"}
#: A workbook stores a duration as a date, which counts from the start of one of two calendars.
_DAY_ZERO = {1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class Exact(str):
    """The text of a cell that was stored as a number, so that it needs no interpreting."""

    __slots__ = ()


class Measured(Exact):
    """A stored number whose cell's format shows a ``unit`` beside it."""

    unit: str


class Midnight(str):
    """A stored time of 00:00, as its date. pandas stores a bare date in the same way."""

    __slots__ = ()


class Broken(str):
    """What stands in a workbook's cell that has no value. It is neither a name nor a blank."""

    __slots__ = ()


class Covered(str):
    """A cell that a merged cell to its left covers.

    It is blank in a title, a header or a remark. In a row of data it can have that cell's value.
    """

    __slots__ = ()


def cell_text(value: object) -> str:
    """A typed cell of a workbook, a record or a data frame as text."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return Exact(int(value) if value.is_integer() else repr(float(value)))
    if isinstance(value, date) and value.year in _DAY_ZERO:
        value = datetime.fromisoformat(value.isoformat()) - _DAY_ZERO[value.year]
    if isinstance(value, datetime) and value.time() == time() and not value.tzinfo:
        return Midnight(value.date())
    if isinstance(value, timedelta):
        return time_text(value.total_seconds())
    return "" if value is None else str(value)


def time_text(seconds: float, decimals: int = 0) -> str:
    """Some seconds as h:mm:ss, which reads as a duration or as a time of day."""
    minutes, seconds = divmod(round(seconds, decimals), 60)
    hours, minutes = divmod(minutes, 60)
    width = len("00.") + decimals if decimals else len("00")
    return f"{hours:z.0f}:{minutes:02.0f}:{seconds:0{width}.{decimals}f}"


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _is_like_a_formula(text) else text


def unguard(text: str) -> str:
    """Undo `guard`."""
    return text[1:] if text.startswith("'") and _is_like_a_formula(text) else text


def _is_like_a_formula(text: str) -> bool:
    """Apostrophes in front are passed over, so that guarding twice can be undone twice."""
    return text.lstrip("'").startswith(_FORMULA_STARTS)


class NumberStyle:
    """The decimal mark of one sheet, as far as its own cells show it.

    ``1,200`` and ``1.200`` are read by that evidence, with a notice. Without evidence ``1,200``
    is refused, and so is ``1.200`` where there is reason to ``expect_commas``.
    ``notices`` has one such notice for each separator.
    """

    def __init__(self, columns: Iterable[Sequence[str]], expect_commas: bool) -> None:
        self._columns = list(columns)
        self._has_commas = any("," in "".join(cells) for cells in self._columns)
        self._point_is_doubtful = expect_commas or self._has_commas
        self.notices: dict[str, str] = {}

    def has_decimal_commas(self) -> bool:
        """Whether some figure can be read only with a decimal comma."""
        return self._has_commas and "," in self._decimal_marks

    def read_simple(self, cells: Sequence[str]) -> Floats | None:
        """A whole column of plain digits at once, with NaN for blanks; None for any other."""
        text = "\n".join(cells)
        if _NOT_SIMPLE.search(text) or (self._point_is_doubtful and "." in text):
            return None
        try:
            return np.array([float(cell) if cell else math.nan for cell in cells])
        except ValueError:
            return None

    def read(self, cell: str, is_own_unit: Callable[[str], bool] = lambda _: False) -> float:
        """One cell; NaN if it stands for nothing. A unit may follow if it ``is_own_unit``.

        Raises
        ------
        ValueError
            With advice, if the cell is no number or can be read two ways.
        """
        if isinstance(cell, Exact):
            return math.nan if float(cell) == math.inf else float(cell)
        text = _bare(cell)
        if text in NOTHING:
            return math.nan
        quoted = cell.strip()[:_LONGEST_FIGURE]
        if _SPREADSHEET_ERROR.match(cell):
            raise ValueError(f"'{quoted}' is an error; correct or empty the cell")
        number, _, unit = text.rpartition(" ")
        if number and unit[:1].isalpha() and is_own_unit(unit):
            text = number
        if _TWO_WAYS.fullmatch(text):
            return self._read_two_way(text)
        for mark in ".,":
            if (value := _with_mark(text, mark)) is not None:
                return value
        raise ValueError(f"'{quoted}' is not a number; write one such as 12.5")

    def _read_two_way(self, text: str) -> float:
        separator = "," if "," in text else "."
        as_decimal = float(text.replace(separator, "."))
        as_thousands = float(text.replace(separator, ""))
        marks = self._decimal_marks
        if separator == "." and (marks == {"."} or not self._point_is_doubtful):
            return as_decimal
        if len(marks) != 1:
            raise ValueError(
                f"'{text}' may be {as_thousands:g} or {as_decimal:g}; "
                f"write {as_thousands:g} or {text}0"
            )
        value = as_decimal if separator in marks else as_thousands
        style = "points" if "." in marks else "commas"
        self.notices.setdefault(
            separator, f"'{text}' is read as {value:g}, because other figures have decimal {style}"
        )
        return value

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The decimal marks of the figures that can be read in only one way."""
        typed = {cell for cells in self._columns for cell in cells if not isinstance(cell, Exact)}
        marks = set()
        for text in map(_bare, typed):
            possible = [mark for mark in ".," if _with_mark(text, mark) is not None]
            if len(possible) == 1:
                marks.update(possible)
        return marks


def is_figure(cell: str) -> bool:
    """Whether a cell looks like a number, perhaps with a currency before it or a unit after."""
    return isinstance(cell, Exact) or bool(_LIKE_A_FIGURE.fullmatch(_bare(cell[:_LONGEST_FIGURE])))


def is_nothing(cell: str) -> bool:
    """Whether a cell is empty, or holds a mark for nothing."""
    return _bare(cell[:_LONGEST_FIGURE]) in NOTHING


def name_fault(cell: str, kind: str) -> str | None:
    """Why a cell cannot be a name, if it cannot."""
    name = tidy(cell)
    if not name:
        return f"the {kind} is missing; enter one"
    if isinstance(cell, Broken) or _SPREADSHEET_ERROR.fullmatch(cell):
        return f"'{cell}' is no {kind}; enter one"
    if CONTROL.search(name) or len(name) > _LONGEST_NAME:
        return f"a {kind} needs a name of at most {_LONGEST_NAME} printable characters"
    return None


def _bare(cell: str) -> str:
    """A cell in plain characters, without a currency or a spreadsheet's marks for text."""
    text = unicodedata.normalize("NFKC", cell).casefold().replace("−", "-").replace("’", "'")
    text = text.strip(" \t\r\n\u200b").removeprefix("'")
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    return text.strip(_CURRENCY).strip() or text


def _with_mark(text: str, mark: str) -> float | None:
    """The value of the text if ``mark`` is the decimal mark; None if it is then no number."""
    other = "," if mark == "." else "."
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(f"[{other} ']", "", text)
    if other in text:
        return None
    text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) else None
