"""A table of text, written as Markdown or LaTeX. Whatever a cell holds stays text."""

import itertools
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from modalshift.pages.columns import cell, heading, is_text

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
            left=[is_text(frame[name]) for name in cells],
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
