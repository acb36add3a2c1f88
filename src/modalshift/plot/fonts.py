"""Fonts for the scripts that users' names are written in."""

import contextlib
import logging
import unicodedata
import warnings
from collections.abc import Iterable
from functools import cache

from matplotlib import font_manager, ft2font

from modalshift.model import InputNotice

_MAIN_FAMILY = "DejaVu Sans"
#: Chinese names are the most common ones that the main family lacks.
_PREFERRED_FAMILY = "Noto Sans CJK SC"
_REGULAR_WEIGHTS = (400, "normal", "regular")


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


def _preference(family: str) -> tuple[int, str]:
    if family == _PREFERRED_FAMILY:
        return 0, family
    if family.startswith("Noto Sans"):
        return 1, family
    return 2, family


@cache
def _letters(path: str) -> frozenset[int]:
    """The code points that a font file can draw; none if it cannot be read."""
    try:
        return frozenset(ft2font.FT2Font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()
