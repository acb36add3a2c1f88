"""Fonts for the scripts that users' names are written in."""

import contextlib
import logging
import unicodedata
import warnings
from collections.abc import Iterable
from functools import cache

from matplotlib import font_manager, ft2font

from modalshift.model import InputNotice

_FIRST = "DejaVu Sans"


def families_for(texts: Iterable[str]) -> list[str]:
    """DejaVu Sans, then installed fonts for the letters that it lacks. The rest get a notice."""
    texts, families = list(texts), [_FIRST]
    letters = {ord(c) for text in texts for c in text if unicodedata.category(c)[0] not in "CZ"}
    missing = letters - _letters(font_manager.findfont(_FIRST))
    for name, path in _other_fonts() if missing else ():
        if found := missing & _letters(path):
            families.append(name)
            missing -= found
        if not missing:
            break
    if missing:
        example = next(text for text in texts if missing & set(map(ord, text)))
        script = unicodedata.name(chr(min(missing)), "these").split()[0].title()
        advice = "pip install '.[fonts]'" if script == "Cjk" else f"install Noto Sans {script}"
        message = f"no installed font can draw '{example}', so the plot shows boxes; {advice}"
        warnings.warn(InputNotice(message), stacklevel=2)
    return families


@cache
def _other_fonts() -> list[tuple[str, str]]:
    """Name and file of each upright font, Noto's first. Newly installed ones are found too."""
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    manager, paths = font_manager.fontManager, font_manager.findSystemFonts()
    with contextlib.suppress(ImportError):
        from noto_cjk_sans_otc import FONT_PATH

        paths.append(str(FONT_PATH))
    for path in sorted(set(paths) - {font.fname for font in manager.ttflist}):
        with contextlib.suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    found = {
        font.name: font.fname
        for font in manager.ttflist
        if font.style == "normal" and font.weight in (400, "normal", "regular")
        if "lastresort" not in font.name.lower().replace(" ", "") and "Emoji" not in font.name
    }
    return sorted(
        found.items(),
        key=lambda font: (font[0] != "Noto Sans CJK SC", not font[0].startswith("Noto Sans"), font),
    )


@cache
def _letters(path: str) -> frozenset[int]:
    try:
        return frozenset(ft2font.FT2Font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()
