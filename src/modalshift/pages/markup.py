"""A table of text, written as Markdown or LaTeX. Whatever a cell holds stays text."""

import itertools
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from modalshift.pages.columns import cell, heading, is_text

# Brackets alone are no link, and windows are easier to read without backslashes.
_MARKDOWN = re.compile(r"[\\`*<>|$&~]|(?<![^\W_])_|_(?![^\W_])|(?<=\])[(\[]")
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

    def escaped(part: str) -> str:
        return "".join(_LATEX.get(character, character) for character in part)

    def with_fallback(run: re.Match[str]) -> str:
        plain = unicodedata.normalize("NFKD", run[0]).encode("ascii", "ignore").decode()
        codes = " ".join(f"U+{ord(character):04X}" for character in run[0])
        return (
            f"\\anyscript{{{run[0]}}}{{{escaped(plain) if len(plain) == len(run[0]) else codes}}}"
        )

    return _BEYOND_PDFLATEX.sub(with_fallback, escaped(text))


@dataclass(frozen=True)
class Grid:
    """Cells under headings. Headings such as ``Printed: cost`` form a group."""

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
        """These columns under these headings. Blank ones are left out, but for ``keep``."""
        columns = columns or {name: heading(name) for name in frame.columns}
        cells = {name: [cell(name, v) for v in frame[name]] for name in columns if name in frame}
        shown = [name for name in cells if any(cells[name]) or name in keep]
        rows = [list(row) for row in zip(*(cells[name] for name in shown), strict=True)]
        return cls(caption, [columns[n] for n in shown], rows, [is_text(frame[n]) for n in shown])

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Each group of headings and its width; none if no heading has a group."""
        names = [text.rpartition(": ")[0] for text in self.header]
        return [(g, len(list(run))) for g, run in itertools.groupby(names)] if any(names) else []

    @property
    def subheadings(self) -> list[str]:
        """The headings without their groups."""
        return [text.rpartition(": ")[2] for text in self.header]

    def markdown(self) -> str:
        """A pipe table, below its caption."""
        lines = [[as_markdown(text) for text in row] for row in (self.header, *self.rows)]
        lines.insert(1, [":--" if left else "--:" for left in self.left])
        table = "".join(f"| {' | '.join(line)} |\n" for line in lines) if self.rows else "None.\n"
        return f"{as_markdown(self.caption)}\n\n{table}" if self.caption else table

    def latex(self) -> str:
        """A booktabs table, scaled down if it is wider than the text."""
        groups, rules, first = [], "", 1
        for group, span in self.groups:
            groups.append(f"\\multicolumn{{{span}}}{{c}}{{{as_latex(group)}}}")
            rules += f"\\cmidrule(lr){{{first}-{first + span - 1}}}" if group else ""
            first += span
        lines = [
            r"\begin{table}[htbp]",
            r"\centering",
            f"\\caption{{{as_latex(self.caption)}}}\\smallskip",
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            f"\\begin{{tabular}}{{{''.join('l' if left else 'r' for left in self.left)}}}",
            r"\toprule",
            *([" & ".join(groups) + r" \\", rules] if rules else []),
            _latex_row(self.subheadings),
            r"\midrule",
            *map(_latex_row, self.rows),
            r"\bottomrule",
            r"\end{tabular}}",
            r"\end{table}",
        ]
        return "\n".join(lines) + "\n"


def _latex_row(cells: Iterable[str]) -> str:
    return " & ".join(map(as_latex, cells)) + r" \\"
