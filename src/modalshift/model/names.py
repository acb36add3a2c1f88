"""When two spellings name the same city or mode, and in which order names stand."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable

CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_WHOLE_NUMBER = re.compile(r"(\d+)[.,]0{1,2}")
_PLAIN = str.maketrans("‘’ʼ“”‐–", "'''\"\"--")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_WORDS = {
    "road": "road|truck|highway|lorry|hgv|lkw|strasse|camion|ftl|ltl|公路|汽运|汽车",
    "rail": "rail|train|铁路",
    "water": "water|sea|ship|barge|river|ocean|水路",
    "air": "air|plane|航空",
}


def tidy(name: str) -> str:
    """The name as it is shown: without stray spaces, and ``1.0`` as ``1``."""
    name = " ".join(unicodedata.normalize("NFC", name).translate(_INVISIBLE).split())
    whole = _WHOLE_NUMBER.fullmatch(name)
    return whole[1] if whole else name


def name_key(name: str) -> str:
    """What all spellings of one name have in common."""
    return unicodedata.normalize("NFKC", tidy(name)).casefold().translate(_PLAIN)


def name_order(name: str) -> tuple[int, int, str]:
    """Sort key: numbers by their value, then words regardless of case."""
    return (0, len(name), name) if name.isdecimal() else (1, 0, name.casefold())


def split_cells(text: str) -> list[str]:
    """Names between commas. One that holds a comma stands in quotation marks."""
    return next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])


def joined_cells(names: Iterable[str]) -> str:
    """The inverse of `split_cells`."""
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(names)
    return text.getvalue()


def mode_kind(name: str) -> str:
    """``road``, ``rail``, ``water`` or ``air``; empty if the name suggests none of them."""
    for kind, words in _WORDS.items():
        if re.search(words, name.casefold().replace("railroad", "rail")):
            return kind
    return ""
