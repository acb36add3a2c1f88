"""A table of text, written as Markdown or LaTeX. Whatever a cell holds stays text.

The name of a column decides its heading and the format of its numbers.
"""

import itertools
import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from modalshift.model.rounding import thresholds
from modalshift.model.tolerance import TOLERANCE

#: What Markdown would take for markup. Brackets alone are no link, and a window such as [40, 50]
#: is easier to read without backslashes.
_MARKDOWN = re.compile(
    r"""
    [\\`*<>|$&~]
    | (?<![^\W_])_ | _(?![^\W_])    # An underscore that is not inside a word.
    | (?<=\])[(\[]                  # A bracket that would make a link of the one before.
    """,
    re.VERBOSE,
)
_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
#: A run of characters that pdfLaTeX cannot set with its default fonts.
_BEYOND_PDFLATEX = re.compile("[^ -~À-ÏÑ-Ýß-ïñ-öø-ýÿŒœŁłŠšŽžČčŘřĆćŚśŹźŻżŃń–—’]+")
LATEX_HEADER = r"""% Needs the packages booktabs and graphicx. For names in other scripts, use
% XeLaTeX or LuaLaTeX with a font that has them; pdfLaTeX shows plain letters or code points.
\providecommand{\anyscript}[2]{\ifdefined\Umathcode#1\else#2\fi}
"""
_HEADINGS = {
    "co2_kg": "CO2 (kg)",
    "time_h": "Time (h)",
    "deadline_h": "Deadline (h)",
    "untaxed_cost": "Untaxed cost",
    "cost_per_ton_avoided": "Per t avoided, against the plan above",
    "cost_per_ton_against_first": "Against the first",
    "selected_by_tax": "Some tax selects it",
}
#: The first of these that a column's name contains decides its format.
_FORMATS = {
    "_matched": ",.0f",
    "evaluations": ",.0f",
    "igd_plus": ".4f",
    "_kg": ",.1f",
    "cost": ",.2f",
    "tax_": ",.4f",
    "plateau_tax": ",.4f",
    "_pct": ".2f",
    "time_h": ",.2f",
    "deadline_h": ",.2f",
    "p_value": ".2g",
    "depart_h": ",.2f",
    "arrive_h": ",.2f",
    "wait_h": ",.2f",
    "transfer_h": ",.2f",
    "difference": ",.2f",
}
_DEFAULT_FORMAT = ",.10g"
_ENDLESS = "any"
#: At a break point itself two plans tie, so the tax that is shown lies at least this far past it.
_PAST_THE_BREAK_POINT = 1e-10


def as_markdown(text: object) -> str:
    """Text that Markdown shows as it is."""
    return _MARKDOWN.sub(r"\\\g<0>", " ".join(str(text).split()))


def as_latex(text: str) -> str:
    """Text that LaTeX shows as it is. Letters that pdfLaTeX lacks go through `LATEX_HEADER`."""
    return _BEYOND_PDFLATEX.sub(_with_fallback, _escaped(text))


def _escaped(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)


def _with_fallback(match: re.Match[str]) -> str:
    """Letters, and what pdfLaTeX shows for them: the same without accents, or their code points."""
    letters = match[0]
    unaccented = unicodedata.normalize("NFKD", letters).encode("ascii", "ignore").decode()
    if len(unaccented) == len(letters):
        fallback = _escaped(unaccented)
    else:
        fallback = " ".join(f"U+{ord(letter):04X}" for letter in letters)
    return f"\\anyscript{{{letters}}}{{{fallback}}}"


@dataclass(frozen=True)
class Grid:
    """A table whose cells are text.

    Attributes
    ----------
    caption, header, rows
        All in plain text. Neighbouring headings such as ``Printed: cost`` and ``Printed: CO2``
        form a group.
    left
        For each column, whether it is aligned to the left.
    """

    caption: str
    header: list[str]
    rows: list[list[str]]
    left: list[bool]

    @classmethod
    def of(
        cls,
        frame: pd.DataFrame,
        columns: Mapping[str, str] | None = None,
        caption: str = "",
        keep: Collection[str] = (),
    ) -> "Grid":
        """The table of a frame, with ``columns`` mapping the names to show to their headings.

        By default it shows every column. A column that is blank throughout is left out, unless it
        is in ``keep``.
        """
        headings = columns or {name: heading(name) for name in frame.columns}
        cells = {}
        for name in headings:
            if name not in frame:
                continue
            texts = [cell(name, value) for value in frame[name]]
            if any(texts) or name in keep:
                cells[name] = texts
        return cls(
            caption=caption,
            header=[headings[name] for name in cells],
            rows=[list(row) for row in zip(*cells.values(), strict=True)],
            left=[_is_text(frame[name]) for name in cells],
        )

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Each group of headings and its number of columns; empty if no heading has a group."""
        names = [text.rpartition(": ")[0] for text in self.header]
        if not any(names):
            return []
        return [(name, len(list(run))) for name, run in itertools.groupby(names)]

    @property
    def subheadings(self) -> list[str]:
        """The headings without their groups."""
        return [text.rpartition(": ")[2] for text in self.header]

    def markdown(self) -> str:
        """A pipe table, below its caption."""
        if self.rows:
            table = _markdown_row(map(as_markdown, self.header))
            table += _markdown_row(":--" if is_left else "--:" for is_left in self.left)
            table += "".join(_markdown_row(map(as_markdown, row)) for row in self.rows)
        else:
            table = "None.\n"
        return f"{as_markdown(self.caption)}\n\n{table}" if self.caption else table

    def latex(self) -> str:
        """A booktabs table, scaled down if it is wider than the text."""
        alignment = "".join("l" if is_left else "r" for is_left in self.left)
        lines = [
            r"\begin{table}[htbp]",
            r"\centering",
            f"\\caption{{{as_latex(self.caption)}}}\\smallskip",
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            f"\\begin{{tabular}}{{{alignment}}}",
            r"\toprule",
            *self._latex_groups(),
            _latex_row(self.subheadings),
            r"\midrule",
            *map(_latex_row, self.rows),
            r"\bottomrule",
            r"\end{tabular}}",
            r"\end{table}",
        ]
        return "\n".join(lines) + "\n"

    def _latex_groups(self) -> list[str]:
        """The row with the names of the groups, and the rules below them; empty without groups."""
        cells = []
        rules = ""
        first_column = 1
        for name, span in self.groups:
            cells.append(f"\\multicolumn{{{span}}}{{c}}{{{as_latex(name)}}}")
            if name:
                rules += f"\\cmidrule(lr){{{first_column}-{first_column + span - 1}}}"
            first_column += span
        if not cells:
            return []
        return [" & ".join(cells) + r" \\", rules]


def _markdown_row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |\n"


def _latex_row(cells: Iterable[str]) -> str:
    return " & ".join(map(as_latex, cells)) + r" \\"


class _FormattedNumber(str):
    """A number that is text already, and is still aligned as a number."""

    __slots__ = ()


def heading(name: str) -> str:
    """A column's name in words."""
    if name.startswith("share_"):
        return f"{name.removeprefix('share_').removesuffix('_pct')} %"
    return _HEADINGS.get(name, name.replace("_", " ").capitalize())


def cell(name: str, value: Any) -> str:
    """A value as text, in the format of its column. A missing one is blank."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return ""
    if math.isinf(value):
        return _ENDLESS
    return _number(name, value)


def _number(name: str, value: float) -> str:
    if name in ("base", "changed", "investment"):
        return f"{value:,.2f}"
    if name.startswith("share_"):
        return f"{value:.1f}"
    if name.startswith("printed_"):  # With the paper's own decimals: none, or two.
        return f"{value:,.0f}" if value == round(value) else f"{value:,.2f}"
    if name.endswith(("_s", "_ms")):
        return significant(value)
    formats = (number_format for part, number_format in _FORMATS.items() if part in name)
    text = format(value, next(formats, _DEFAULT_FORMAT))
    is_rounded_to_0 = not text.strip("-0.")
    return text.removeprefix("-") if is_rounded_to_0 else text


def significant(value: float, digits: int = 3) -> str:
    """A figure to a few significant digits, without an exponent."""
    decimals = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"


def with_safe_limits(curve: pd.DataFrame) -> pd.DataFrame:
    """A curve with its deadlines, taxes and CO2 caps as text, rounded up.

    Each gets enough decimals that, typed back in, it gives the plan of its row.
    """
    texts: dict[str, list[str]] = {}
    if "deadline_h" in curve:
        texts["deadline_h"] = thresholds(curve["deadline_h"].tolist(), 2, TOLERANCE / 2)
    if "selected_by_tax" in curve:  # Only on a frontier is the CO2 a limit.
        texts["co2_kg"] = thresholds(curve["co2_kg"].tolist(), 1, TOLERANCE / 2)
    if "tax_from" in curve:
        texts |= _tax_ranges(curve["tax_from"].tolist(), curve["tax_to"].tolist())
    columns = {
        name: pd.Series(list(map(_FormattedNumber, column)), index=curve.index, dtype=object)
        for name, column in texts.items()
    }
    return curve.assign(**columns)


def _tax_ranges(starts: list[float], ends: list[float]) -> dict[str, list[str]]:
    """Both ends of each range. A range that ends where another starts shows the same figure."""
    taxes = [tax for tax in starts + ends if tax < math.inf]
    rounded = dict(zip(taxes, thresholds(taxes, 4, -_PAST_THE_BREAK_POINT), strict=True))
    start_texts = {tax: rounded[tax] for tax in starts}
    return {
        "tax_from": [start_texts[tax] for tax in starts],
        "tax_to": [start_texts.get(tax) or cell("tax_to", tax) for tax in ends],
    }


def _is_text(column: "pd.Series[Any]") -> bool:
    """Whether a column is aligned to the left."""
    if len(column) and isinstance(column.iloc[0], _FormattedNumber):
        return False
    return not pd.api.types.is_numeric_dtype(column) or pd.api.types.is_bool_dtype(column)


def window(row: Any) -> str:
    """A row's window, as in [40, 50]."""
    return f"[{row['earliest_h']:g}, {row['latest_h']:g}]"


def with_windows(frame: pd.DataFrame) -> pd.DataFrame:
    """A copy with the column ``window`` as text. It is ``own`` where each shipment has its own."""
    rows = frame.to_dict("records")
    return frame.assign(window=["own" if pd.isna(row["latest_h"]) else window(row) for row in rows])
