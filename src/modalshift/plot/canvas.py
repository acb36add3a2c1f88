"""One look for every figure, and saving them."""

import io
import logging
import warnings
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter

from modalshift.io.files import write_atomically

#: Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
DASHES = ("-", "--", "-.", ":")
GREY = "#777777"

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "figure.titlesize": 10.5,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.6,
    "pdf.fonttype": 42,
    "svg.hashsalt": "modalshift",
    # Names such as "$x$" are text.
    "text.parse_math": False,
    "text.usetex": False,
}
_NO_DATE = {".png": {"Software": None}, ".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


def save_figure(draw: Callable[[Figure], None], paths: Iterable[Path]) -> None:
    """Draw once, and write a file for each path in the format of its suffix."""
    with matplotlib.rc_context({**_STYLE, "font.family": _fonts()}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure = Figure(figsize=(7.2, 4), layout="constrained")
        draw(figure)
        if any(max(text.get_text(), default="") > "\u2e7f" for text in figure.findobj(Text)):
            # The Chinese font has PostScript outlines, which Type 42 would mislabel.
            matplotlib.rcParams["pdf.fonttype"] = 3
        for path in paths:
            buffer, suffix = io.BytesIO(), path.suffix.lower()
            figure.savefig(buffer, format=suffix[1:], dpi=200, metadata=_NO_DATE[suffix])
            figure.set_layout_engine("none")
            write_atomically(path, buffer.getvalue())


def style(number: int) -> dict[str, Any]:
    """Colour and dashes of the n-th series."""
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": DASHES[number % len(DASHES)]}


def marked(number: int) -> dict[str, Any]:
    """`style`, with a marker."""
    return {**style(number), "marker": MARKERS[number % len(MARKERS)], "markersize": 4.5}


def plain_numbers(axes: Axes, which: str = "y") -> None:
    """Write 1,200 and 0.01 on an axis, rather than offsets and powers of ten."""
    for name in which:
        axis = getattr(axes, f"{name}axis")
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.12g}"))
        axis.set_minor_formatter(FuncFormatter(lambda value, _: ""))


def legend_below(figure: Figure, columns: int) -> None:
    """One legend for all panels, each label once."""
    found: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            found.setdefault(label, handle)
    if found:
        figure.legend(found.values(), list(found), loc="outside lower center", ncols=columns)


def as_label(name: str) -> str:
    """A user's name as a legend label, which matplotlib would hide if it began with ``_``."""
    return f" {name}" if name.startswith("_") else name


@cache
def _fonts() -> list[str]:
    """DejaVu Sans, falling back on the bundled Noto Sans CJK for Chinese names."""
    from noto_cjk_sans_otc import FONT_PATH

    logging.getLogger("fontTools").setLevel(logging.ERROR)
    font_manager.fontManager.addfont(str(FONT_PATH))
    names = {font.name for font in font_manager.fontManager.ttflist if font.fname == str(FONT_PATH)}
    return ["DejaVu Sans", "Noto Sans CJK SC" if "Noto Sans CJK SC" in names else min(names)]
