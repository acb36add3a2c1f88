"""The currency that headers and cells name. It only labels amounts, and is never converted."""

import re
from collections.abc import Collection

_CODES = "usd eur cny gbp nok sek dkk chf jpy inr pln cad aud brl"
#: Each spelling, and how it is shown. Several currencies share the signs $ and ¥.
_SHOWN_AS = {
    **{code: code.upper() for code in _CODES.split()},
    **dict.fromkeys(["€", "euro", "euros"], "EUR"),
    **dict.fromkeys(["rmb", "yuan", "元"], "CNY"),
    **dict.fromkeys(["$", "dollar", "dollars"], "$"),
    "£": "GBP",
    "¥": "¥",
}
_CODES_OF_SIGN = {"$": {"USD", "CAD", "AUD", "BRL"}, "¥": {"CNY", "JPY"}}
_WORD_OR_SIGN = re.compile("[a-z]+|[$€£¥元]")


def currencies_in(text: str) -> set[str]:
    """The currencies that a text names."""
    words = _WORD_OR_SIGN.findall(text.casefold())
    return {_SHOWN_AS[word] for word in words if word in _SHOWN_AS}


def only_currency(named: Collection[str]) -> str:
    """The one currency that all these can mean; empty if there is none."""
    distinct = set(named)
    for sign, codes in _CODES_OF_SIGN.items():
        if distinct & codes:
            distinct.discard(sign)
    return distinct.pop() if len(distinct) == 1 else ""
