"""The kind of transport that a mode's name suggests."""

import re

_WORDS = {
    "road": "road|truck|highway|lorry|hgv|lkw|strasse|camion|ftl|ltl|公路|汽运|汽车",
    "rail": "rail|train|铁路",
    "water": "water|sea|ship|barge|river|ocean|水路",
    "air": "air|plane|航空",
}


def mode_kind(name: str) -> str:
    """``road``, ``rail``, ``water`` or ``air``; empty if the name suggests none of them."""
    for kind, words in _WORDS.items():
        if re.search(words, name.casefold().replace("railroad", "rail")):
            return kind
    return ""
