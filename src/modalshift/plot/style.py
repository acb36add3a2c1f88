"""One look for every figure, and saving them."""

import contextlib
import io
import itertools
import logging
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager, ft2font
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter

from modalshift.io.output.files import write_atomically
from modalshift.model import InputNotice
from modalshift.model.names import mode_kind

_MAIN_FAMILY = "DejaVu Sans"
#: Chinese names are the most common ones that the main family lacks.
_PREFERRED_FAMILY = "Noto Sans CJK SC"
_REGULAR_WEIGHTS = (400, "normal", "regular")
Draw = Callable[[Figure], None]

#: Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
DASHES = ("-", "--", "-.", ":")
GREY = "#777777"
#: The colour of a city that is invested in, in every picture.
INVESTMENT_COLOUR = "#F0E442"
#: The width of every saved figure, in inches.
PAGE_WIDTH = 7.2
#: The series of each kind of mode, in every picture.
_MODE_SERIES = {"water": 0, "road": 1, "rail": 2, "air": 3}

_STYLE: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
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
#: Metadata that is left out, so that the same picture always gives the same file.
_NO_DATE = {".png": {"Software": None}, ".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


def families_for(texts: Iterable[str]) -> list[str]:
    """DejaVu Sans, then installed fonts for the letters that it lacks.

    Letters that no installed font has get an `InputNotice`.
    """
    texts = list(texts)
    families = [_MAIN_FAMILY]
    needed = {ord(character) for character in "".join(texts) if _is_visible(character)}
    missing = needed - _letters(font_manager.findfont(_MAIN_FAMILY))
    if not missing:
        return families
    for family, path in _other_fonts():
        if supplied := missing & _letters(path):
            families.append(family)
            missing -= supplied
        if not missing:
            return families
    example = next(text for text in texts if missing & set(map(ord, text)))
    script = unicodedata.name(chr(min(missing)), "these").split()[0].title()
    advice = "pip install '.[fonts]'" if script == "Cjk" else f"install Noto Sans {script}"
    message = f"no installed font can draw '{example}', so the plot shows boxes; {advice}"
    warnings.warn(InputNotice(message), stacklevel=2)
    return families


def _is_visible(character: str) -> bool:
    """Whether a character is neither a control character nor a space."""
    return not unicodedata.category(character).startswith(("C", "Z"))


@cache
def _other_fonts() -> list[tuple[str, str]]:
    """The family and the file of each regular font for text, in order of preference."""
    _register_new_fonts()
    fonts = filter(_is_regular_text_font, font_manager.fontManager.ttflist)
    paths = {font.name: font.fname for font in fonts}
    return [(family, paths[family]) for family in sorted(paths, key=_preference)]


def _register_new_fonts() -> None:
    """Add the fonts that were installed after matplotlib cached its list, and the extra's font."""
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    paths = set(font_manager.findSystemFonts())
    with contextlib.suppress(ImportError):
        from noto_cjk_sans_otc import FONT_PATH

        paths.add(str(FONT_PATH))
    known_paths = {font.fname for font in font_manager.fontManager.ttflist}
    for path in sorted(paths - known_paths):
        with contextlib.suppress(OSError, RuntimeError, ValueError):
            font_manager.fontManager.addfont(path)


def _is_regular_text_font(font: font_manager.FontEntry) -> bool:
    draws_only_boxes = "lastresort" in font.name.lower().replace(" ", "")
    if draws_only_boxes or "Emoji" in font.name:
        return False
    return font.style == "normal" and font.weight in _REGULAR_WEIGHTS


def _preference(family: str) -> tuple[bool, bool, str]:
    """The preferred family sorts first, then the others of Noto Sans, and then the rest."""
    return family != _PREFERRED_FAMILY, not family.startswith("Noto Sans"), family


@cache
def _letters(path: str) -> frozenset[int]:
    """The code points that a font file can draw; none if it cannot be read."""
    try:
        return frozenset(ft2font.FT2Font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()


@contextmanager
def drawing_on(ax: Axes | None, size: tuple[float, float] = (6.4, 4)) -> Iterator[Axes]:
    """The caller's axes, or those of a new pyplot figure, with users' names kept as text."""
    with _styled():
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.figure(figsize=size, layout="constrained").subplots()
        yield ax
        _choose_fonts(ax)


def figure_files(draw: Draw, suffixes: Iterable[str]) -> list[bytes]:
    """Draw once, and return the picture in each format, such as ``.png``."""
    with _styled():
        figure = Figure(figsize=(PAGE_WIDTH, 4), layout="constrained")
        draw(figure)
        families = _choose_fonts(figure)
        if len(families) > 1:
            # The Chinese font has PostScript outlines, which Type 42 would mislabel.
            matplotlib.rcParams["pdf.fonttype"] = 3
        files = []
        for suffix in suffixes:
            buffer = io.BytesIO()
            figure.savefig(buffer, format=suffix[1:], dpi=200, metadata=_NO_DATE[suffix])
            figure.set_layout_engine("none")  # The next format keeps this layout.
            files.append(buffer.getvalue())
        return files


def save_figure(draw: Draw, paths: Sequence[Path]) -> None:
    """Write a file for each path, in the format of its suffix."""
    files = figure_files(draw, [path.suffix.lower() for path in paths])
    for path, content in zip(paths, files, strict=True):
        write_atomically(path, content)


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


def _choose_fonts(artist: Artist) -> list[str]:
    """Give the texts that are not ASCII the font families that they need, and return those."""
    texts = [text for text in artist.findobj(Text) if not text.get_text().isascii()]
    families = families_for(text.get_text() for text in texts)
    if len(families) > 1:
        for text in texts:
            text.set_fontfamily(families)
    return families


def style(number: int) -> dict[str, Any]:
    """Colour and dashes of the n-th series."""
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": DASHES[number % len(DASHES)]}


def marked(number: int) -> dict[str, Any]:
    """`style`, with a marker."""
    return {**style(number), "marker": MARKERS[number % len(MARKERS)], "markersize": 4.5}


def mode_series(modes: Sequence[str]) -> list[int]:
    """The number of each mode's series, which `style` turns into a colour and dashes.

    The first mode of a known kind, such as rail, gets the series of that kind. Every other mode
    gets one that is still free.
    """
    fixed: dict[str, int] = {}
    for mode in modes:
        series = _MODE_SERIES.get(mode_kind(mode))
        if series is not None and series not in fixed.values():
            fixed[mode] = series
    free = (series for series in itertools.count() if series not in fixed.values())
    return [fixed[mode] if mode in fixed else next(free) for mode in modes]


def mode_colours(modes: Sequence[str]) -> list[str]:
    """The colour of each mode's series."""
    return [style(series)["color"] for series in mode_series(modes)]


def in_money(text: str, currency: str) -> str:
    """The label of an axis of costs, with their currency if that is known."""
    return f"{text} ({currency})" if currency else text


def plain_numbers(axes: Axes, which: str = "y") -> None:
    """Write 1,200 and 0.01 on an axis, rather than offsets and powers of ten."""
    for name in which:
        axis = getattr(axes, f"{name}axis")
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.12g}"))
        axis.set_minor_formatter(FuncFormatter(lambda value, _: ""))


def legend_below(figure: Figure, columns: int) -> None:
    """One legend for all panels, each label once."""
    handle_of: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        for handle, label in zip(handles, labels, strict=True):
            handle_of.setdefault(label, handle)
        if panel_legend := axes.get_legend():
            panel_legend.remove()
    if handle_of:
        labels = list(handle_of)
        figure.legend(handle_of.values(), labels, loc="outside lower center", ncols=columns)


def as_label(name: str) -> str:
    """A user's name as a legend label, which matplotlib would hide if it began with ``_``."""
    return f" {name}" if name.startswith("_") else name


def shortened(name: str, length: int = 30) -> str:
    """A name that is cut off if it is too long for a label."""
    return name if len(name) <= length else f"{name[: length - 1]}…"
